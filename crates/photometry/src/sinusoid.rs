//! How nearly a curve is one repeating wave.

use std::f64::consts::TAU;

/// With fewer points, one of the many waves that are tried may fit by chance.
const FEWEST_POINTS: usize = 30;
/// So many points are enough to judge by, and keep the search brief.
const MOST_POINTS: usize = 300;
/// Any slow drift is like a part of a wave, so the curve must hold two. The most are ten years of a Cepheid.
const CYCLES: std::ops::Range<u32> = 2..700;
/// With so many trials for each further cycle, the best one loses under 1% of the variance.
const TRIALS_PER_CYCLE: u32 = 10;

/// The largest share of the variance that a sinusoid explains, by least squares. Times are sorted.
pub(crate) fn share_explained(times: &[f64], values: &[f64]) -> f64 {
    let points = times.iter().zip(values).filter(|(_, value)| value.is_finite());
    let stride = points.clone().count().div_ceil(MOST_POINTS).max(1);
    let (times, values): (Vec<f64>, Vec<f64>) = points.step_by(stride).unzip();
    if times.len() < FEWEST_POINTS {
        return 0.0;
    }
    let (span, values) = (times[times.len() - 1] - times[0], centred(values));
    // Even steps cannot tell a drift from a wave of about one step, so waves must be longer than two.
    let step = crate::median::usual_step(&times).unwrap_or(span);
    let trials = CYCLES.start * TRIALS_PER_CYCLE..CYCLES.end * TRIALS_PER_CYCLE;
    let frequencies = trials.map(|trial| f64::from(trial) / f64::from(TRIALS_PER_CYCLE) / span);
    let share = |frequency: f64| {
        let [cos, sin] = [libm::cos, libm::sin]
            .map(|wave| centred(times.iter().map(|time| wave(TAU * frequency * time)).collect()));
        let (cc, ss, cs) = (dot(&cos, &cos), dot(&sin, &sin), dot(&cos, &sin));
        let (yc, ys) = (dot(&values, &cos), dot(&values, &sin));
        (ss * yc * yc + cc * ys * ys - 2.0 * cs * yc * ys)
            / (cc * ss - cs * cs)
            / dot(&values, &values)
    };
    let shares = frequencies.take_while(|frequency| 2.0 * step * frequency < 1.0).map(share);
    shares.filter(|share| share.is_finite()).fold(0.0, f64::max)
}

fn centred(values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.into_iter().map(|value| value - mean).collect()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
