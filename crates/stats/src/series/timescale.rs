//! How fast a curve changes.

use std::f64::consts::LOG10_2;

use super::curve::Series;
use crate::Alpha;
use crate::distribution::{Dof, Null};

/// A doubling of the flux, in magnitudes.
const DOUBLING: f64 = 2.5 * LOG10_2;
/// The bins of the structure function in each factor of ten of the lag.
const BINS_PER_DECADE: f64 = 6.0;
/// Longer lags than this share of a curve rest on too few independent pairs, and show false breaks.
const LONGEST_LAG: f64 = 0.5;
/// A bin with fewer pairs than this is left out, as mere noise.
const LEAST_PAIRS: usize = 5;

/// The standard errors by which a pair of so many `samples` must differ, so that noise passes in
/// any pair with a chance of at most `alpha`. The errors are known with `dof` degrees of freedom.
pub fn pair_threshold(samples: usize, dof: Dof, alpha: Alpha) -> Option<f64> {
    let tails = (samples * samples.checked_sub(1)?) as f64;
    Some(Null::StudentT(dof).critical(Alpha::new(alpha.get() / tails)?))
}

/// The time in which the flux would double or halve, at the rate of one part of a curve.
#[derive(Clone, Copy, Debug)]
pub struct Doubling {
    /// The time in seconds: Δt / |log₂(F₂ / F₁)|.
    pub time: f64,
    /// Its standard error, from those of the samples.
    pub error: f64,
    /// The time of the first sample.
    pub start: f64,
    /// The time from it to the last.
    pub interval: f64,
    /// The change of magnitude in that time. It is negative where the flux rises.
    pub change: f64,
}

impl Doubling {
    /// That of a straight line through a stretch of the curve. The stretch is the one whose slope is
    /// steepest once `threshold` standard errors are taken off, so noise does not choose it.
    pub fn fitted(Series(samples): &Series, threshold: f64) -> Option<Self> {
        let (mut best, mut steepest) = (None, 0.0);
        for (index, first) in samples.iter().enumerate() {
            // The weighted sums of 1, t, m, t² and t m, with both measured from the first sample.
            let mut sums = [0.0; 5];
            for last in &samples[index..] {
                let (interval, mag) = (last.time - first.time, last.mag - first.mag);
                let terms = [1.0, interval, mag, interval * interval, interval * mag];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term / last.variance());
                let [weight, t, m, tt, tm] = sums;
                let lever = tt - t * t / weight;
                let (slope, error) = ((tm - t * m / weight) / lever, 1.0 / lever.sqrt());
                if slope.abs() - threshold * error > steepest {
                    let (time, change) = (DOUBLING / slope.abs(), slope * interval);
                    steepest = slope.abs() - threshold * error;
                    best = Some(Self {
                        time,
                        error: time * error / slope.abs(),
                        start: first.time,
                        interval,
                        change,
                    });
                }
            }
        }
        best
    }

    /// The shortest among the pairs that differ by more than `threshold` standard errors, as papers give
    /// it. The least of many noisy ratios is well under the truth.
    pub fn shortest(Series(samples): &Series, threshold: f64) -> Option<Self> {
        let pairs = samples.iter().enumerate().flat_map(|(index, early)| {
            samples[index + 1..].iter().filter_map(move |late| {
                let (interval, change) = (late.time - early.time, late.mag - early.mag);
                let variance = early.variance() + late.variance();
                (interval > 0.0 && change * change > threshold * threshold * variance).then(|| {
                    let time = interval * DOUBLING / change.abs();
                    let error = time * variance.sqrt() / change.abs();
                    Self { time, error, start: early.time, interval, change }
                })
            })
        });
        pairs.min_by(|a, b| a.time.total_cmp(&b.time))
    }
}

/// One bin of a structure function.
#[derive(Clone, Copy, Debug, Default)]
pub struct StructurePoint {
    /// The mean lag of its pairs, in seconds.
    pub lag: f64,
    /// The number of pairs.
    pub pairs: usize,
    /// Their mean squared difference, less `noise`. Chance can make it negative.
    pub value: f64,
    /// What their errors add to the mean squared difference.
    pub noise: f64,
}

/// The first-order structure function, in bins that are even in the logarithm of the lag.
pub fn structure_function(series: &Series) -> Vec<StructurePoint> {
    let (samples, cadence, longest) =
        (&series.0, series.cadence(), LONGEST_LAG * series.duration());
    // The first bin is centred on the cadence, and takes any shorter lags too.
    let edges = (0..).map(|bin| cadence * libm::exp10((f64::from(bin) + 0.5) / BINS_PER_DECADE));
    let edges: Vec<_> = edges.take_while(|&edge| edge < longest).collect();
    let mut sums = vec![StructurePoint::default(); edges.len() + 1];
    for (index, early) in samples.iter().enumerate() {
        let mut bin = 0;
        for late in samples[index + 1..].iter().take_while(|late| late.time - early.time <= longest)
        {
            let (lag, change) = (late.time - early.time, late.mag - early.mag);
            bin += edges[bin..].iter().take_while(|&&edge| edge < lag).count();
            sums[bin].lag += lag;
            sums[bin].pairs += 1;
            sums[bin].value += change * change;
            sums[bin].noise += early.variance() + late.variance();
        }
    }
    let mean = |StructurePoint { lag, pairs, value, noise }| {
        let count = pairs as f64;
        StructurePoint {
            lag: lag / count,
            pairs,
            value: (value - noise) / count,
            noise: noise / count,
        }
    };
    sums.into_iter().filter(|sum| sum.pairs >= LEAST_PAIRS).map(mean).collect()
}
