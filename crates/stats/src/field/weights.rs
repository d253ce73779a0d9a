//! How frames and stars are weighed.

use crate::Real;
use crate::measure::median;

/// What is added to each star's variance before it is weighed: the median one. It keeps one bright
/// star, whose faults would reach every curve, from carrying the mean.
pub(super) fn softening(variances: &[f64], stars: &[usize]) -> f64 {
    median(&mut stars.iter().map(|&star| variances[star]).collect::<Vec<_>>())
}

/// The least error bar that the calibration believes of a source: half of its median one. It is 0
/// if plainly none is below that. One that is too small by chance would otherwise outweigh all the rest.
pub(super) fn least_error(errors: impl Iterator<Item = f64> + Clone) -> f64 {
    let range = |(low, high): (f64, f64), error: f64| (low.at_most(error), high.at_least(error));
    let (low, high) = errors.clone().fold((f64::INFINITY, 0.0), range);
    if 2.0 * low < high { 0.5 * median(&mut errors.collect::<Vec<_>>()) } else { 0.0 }
}

/// Each source's weight in the mean of `stars`.
pub(super) fn ensemble_weights(variances: &[f64], stars: &[usize]) -> Vec<f64> {
    let (softening, mut weights) = (softening(variances, stars), vec![0.0; variances.len()]);
    for &star in stars {
        weights[star] = 1.0 / (variances[star] + softening);
    }
    weights
}

/// Takes a source out of a mean of stars that has the sums `total` = Σ w and `noise` =
/// Σ w² variance. `weight` is the source's own in it, or 0.
///
/// Returns 1 / the others' Σ w, and 1 / the variance of the source minus their mean.
#[inline(always)]
pub(super) fn leave_out<T: Real>(total: T, noise: T, variance: T, weight: T) -> (T, T) {
    let share = T::splat(1.0) / (total - weight);
    let expected = variance + (noise - weight * weight * variance) * share * share;
    (share, T::splat(1.0) / expected)
}
