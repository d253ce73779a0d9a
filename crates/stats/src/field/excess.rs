use crate::Real;
use crate::distribution::{digamma, trigamma};

/// Before a field is seen, its stars' excesses are taken to differ by this much beyond sampling.
const PRIOR_SPREAD: f64 = 0.4;

/// How much one magnitude counts beside one unit of noise level, when stars are put in order.
///
/// Error bars are often rounded, or the same for all stars, and brightness then decides. Nothing
/// that depends on the excess may: a source would be compared with the quietest of its equals.
const PER_MAG: f64 = 0.01;

/// What the degrees of freedom of a variance imply for its logarithm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sampling {
    pub(super) bias: f64,
    variance: f64,
}

impl Sampling {
    pub(super) fn new(dof: usize) -> Self {
        let shape = dof as f64 / 2.0;
        Self { bias: digamma(shape) - libm::log(shape), variance: trigamma(shape) }
    }

    /// The least variance that the excesses of ordinary stars are believed to have.
    #[inline(always)]
    pub(super) fn least_variance(self) -> f64 {
        self.variance + PRIOR_SPREAD * PRIOR_SPREAD
    }
}

/// How much more a source's binned curve scatters than its noise explains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excess<T = f64> {
    /// ln(measured / expected variance), corrected for the bias of a logarithm. NaN if the curve
    /// is flat, or if `level` is NaN.
    pub(super) value: T,
    /// ln(expected variance): the noise level.
    pub(super) level: T,
    /// See [`Brightness::mag`](super::brightness::Brightness::mag).
    mag: f64,
    pub(super) sampling: Sampling,
}

impl<T: Real> Excess<T> {
    pub(super) const UNKNOWN: Self = Self {
        value: T::NAN,
        level: T::NAN,
        mag: 0.0,
        sampling: Sampling { bias: 0.0, variance: 0.0 },
    };

    /// From the measured variance over the expected one, and the expected one.
    #[inline(always)]
    pub(super) fn new((ratio, expected): (T, T), mag: f64, sampling: Sampling) -> Self {
        let (value, level) = (ratio.ln() - T::splat(sampling.bias), expected.ln());
        Self { value: level.if_known(value, T::NAN), level, mag, sampling }
    }

    /// Stars are alike if they are close in this.
    #[inline(always)]
    pub(super) fn faintness(&self) -> T {
        self.level + T::splat(PER_MAG * self.mag)
    }
}
