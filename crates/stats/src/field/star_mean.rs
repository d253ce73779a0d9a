use crate::Real;
use crate::measure::median;

/// What is added to each star's variance before it is weighed: the median one. It keeps one bright
/// star, whose faults would reach every curve, from carrying the mean.
pub(super) fn softening(variances: &[f64], stars: &[usize]) -> f64 {
    median(&mut stars.iter().map(|&star| variances[star]).collect::<Vec<_>>())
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

/// The weighted mean of some stars in one frame, from which any one can be left out.
#[derive(Clone, Copy, Default)]
pub(super) struct StarMean {
    /// Σ w value.
    sum: f64,
    /// Σ w.
    pub(super) total: f64,
    /// Σ w² variance.
    noise: f64,
}

impl StarMean {
    pub(super) fn add(&mut self, value: f64, variance: f64, weight: f64) {
        self.join(Self { sum: weight * value, total: weight, noise: weight * weight * variance });
    }

    pub(super) fn join(&mut self, other: Self) {
        self.sum += other.sum;
        self.total += other.total;
        self.noise += other.noise;
    }

    /// The mean, or 0 of no stars.
    pub(super) fn value(self) -> f64 {
        if self.total > 0.0 { self.sum / self.total } else { 0.0 }
    }

    /// A source minus the mean of the others, and 1 / the variance of that. `weight` is the
    /// source's own in this mean, or 0.
    pub(super) fn residual(self, value: f64, variance: f64, weight: f64) -> (f64, f64) {
        let (share, precision) = leave_out(self.total, self.noise, variance, weight);
        ((value * self.total - self.sum) * share, precision)
    }
}
