use crate::Real;
use crate::spread::Spread;

/// s = s0 + A exp(m), fitted to comparison stars' scatters s and means m by least squares with
/// s0, A ≥ 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ErrorFit<T> {
    pub(crate) s0: T,
    pub(crate) a: T,
    /// exp(m) of the brightest comparison star.
    brightest: T,
}

impl<T: Real> ErrorFit<T> {
    /// With a single star there is no fit: the curve is level at that star's scatter.
    #[inline(always)]
    pub(crate) fn new<'a>(stars: impl Iterator<Item = &'a Spread<T>>) -> Self
    where
        T: 'a,
    {
        let (mut x, mut s, mut xx, mut xs) = (T::ZERO, T::ZERO, T::ZERO, T::ZERO);
        let (mut brightest, mut count) = (T::splat(f64::INFINITY), 0.0);
        for star in stars {
            x += star.exp_mean;
            s += star.sd;
            xx += star.exp_mean * star.exp_mean;
            xs += star.exp_mean * star.sd;
            brightest = brightest.above(star.exp_mean, star.exp_mean, brightest);
            count += 1.0;
        }
        let lever = xx * count - x * x;
        let free = ((xs * count - x * s) / lever).at_least(T::ZERO);
        // Stars of one brightness, to within rounding, say nothing about the slope.
        const ROUNDING: f64 = 1e-14;
        let a = lever.above(x * x * ROUNDING, free, T::ZERO);
        let s0 = (s - a * x) * (1.0 / count);
        Self { s0: s0.at_least(T::ZERO), a: T::ZERO.above(s0, xs / xx, a), brightest }
    }

    #[inline(always)]
    pub(crate) fn at(&self, exp_mean: T) -> T {
        self.s0 + self.a * exp_mean
    }

    /// The scatter expected of a target. The guard takes it at the brightest comparison star if
    /// the target is brighter still.
    #[inline(always)]
    pub(crate) fn for_target(&self, exp_mean: T, extrapolate: bool) -> T {
        self.at(if extrapolate { exp_mean } else { exp_mean.at_least(self.brightest) })
    }

    /// A star's variance in units of the fit.
    #[inline(always)]
    pub(crate) fn scaled_variance(&self, star: &Spread<T>) -> T {
        let expected = self.at(star.exp_mean);
        star.variance / (expected * expected)
    }
}
