//! The evidence of several bands together.

use super::curve::{Curve, robust_scatter};
use super::evidence::SCATTER_SHARE;
use super::scatter::p_by_errors;
use crate::distribution::{Dof, Null, normal_deviate};
use crate::measure::correlation;
use crate::order::median_of;

/// Bands share the night's faults, so the deviates of a constant source are taken to correlate so much.
const SHARED: f64 = 0.5;
/// The systematic error, in magnitudes, that two bands are taken to share.
const SHARED_ERROR: f64 = 0.007;
/// No frame lies further out than this many times the scatter, so that no few frames make bands agree.
const REACH: f64 = 2.5;
/// Fewer pairs of frames than this show no agreement.
const LEAST_PAIRS: usize = 8;

/// One p from those of several bands: by Stouffer's sum of their normal deviates, or from the least
/// alone, since an event may be in one band only. A band with no sign of change takes nothing away.
pub fn p_of_bands(each: &[f64]) -> f64 {
    let count = each.len() as f64;
    let sum: f64 = each.iter().map(|&p| normal_deviate(p.min(0.5))).sum();
    let deviate = sum / (count + SHARED * count * (count - 1.0)).sqrt();
    let together =
        if each.len() > 1 && sum > 0.0 { libm::exp(Null::NormalAbove.ln_p(deviate)) } else { 1.0 };
    each.iter().fold(together, |least, p| least.min(count * p))
}

/// The chance that a constant source with no field stars changes so much alike in two bands. Each is a
/// list of times and magnitudes. What the bands share is no noise, however wrong the error bars, so it is
/// set against their shared systematic error alone.
pub fn p_of_agreement(first: &[(f64, f64)], second: &[(f64, f64)]) -> f64 {
    let (sparse, dense) =
        if first.len() <= second.len() { (first, second) } else { (second, first) };
    let near = 0.5 * median_of(sparse.windows(2).map(|pair| pair[1].0 - pair[0].0));
    let nearest = |time: f64| {
        let after = dense.partition_point(|point| point.0 < time);
        let beside = &dense[after.saturating_sub(1)..dense.len().min(after + 1)];
        let distance = |point: &&(f64, f64)| (point.0 - time).abs();
        beside
            .iter()
            .filter(|point| distance(point) <= near)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let (a, b): (Vec<_>, Vec<_>) =
        sparse.iter().filter_map(|&(time, mag)| Some((mag, nearest(time)?.1))).unzip();
    let pairs = a.len();
    let Some(dof) = Dof::new(pairs as f64 - 2.0).filter(|_| pairs >= LEAST_PAIRS) else {
        return 1.0;
    };
    let [(a, a_scatter), (b, b_scatter)] = [a, b].map(|values| {
        let mut curve = Curve { values, ..Curve::default() };
        curve.subtract_median();
        let scatter = robust_scatter(&curve.values, 0.0, &mut curve.scratch);
        curve
            .values
            .iter_mut()
            .for_each(|value| *value = value.min(REACH * scatter).max(-REACH * scatter));
        (curve.values, scatter)
    });
    let r = correlation(&a, &b);
    let Some(by_size) =
        p_by_errors(r * a_scatter * b_scatter / (SHARED_ERROR * SHARED_ERROR), pairs)
    else {
        return 1.0;
    };
    let by_chance =
        libm::exp(Null::StudentT(dof).ln_p(r * (dof.get() / (1.0 - r * r).max(1e-12)).sqrt()));
    (by_size.max(by_chance) / SCATTER_SHARE).min(1.0)
}
