use crate::Real;

/// Sums for the chi-square of values about their weighted mean.
#[derive(Clone, Copy)]
pub(super) struct Scatter<T = f64> {
    pub(super) weight: T,
    sum: T,
    squares: T,
}

impl<T: Real> Scatter<T> {
    pub(super) const EMPTY: Self = Self { weight: T::ZERO, sum: T::ZERO, squares: T::ZERO };

    #[inline(always)]
    pub(super) fn add(&mut self, value: T, weight: T) {
        self.join(weight, weight * value, weight * value * value);
    }

    /// Adds several values by their sums: Σ w, Σ w value and Σ w value².
    #[inline(always)]
    pub(super) fn join(&mut self, weight: T, sum: T, squares: T) {
        *self = Self {
            weight: self.weight + weight,
            sum: self.sum + sum,
            squares: self.squares + squares,
        };
    }

    #[inline(always)]
    pub(super) fn mean(self) -> T {
        self.sum / self.weight
    }

    #[inline(always)]
    pub(super) fn chi_square(self) -> T {
        self.squares - self.sum * self.mean()
    }

    /// The measured variance over the expected one, and the expected one, of the means of `bins`
    /// bins of `frames` frames that were added to this. The first is NaN if they are flat.
    #[inline(always)]
    pub(super) fn ratio(self, bins: usize, frames: usize, flat: f64) -> (T, T) {
        let inverse = T::splat(1.0) / self.weight;
        let ratio = (self.squares - self.sum * self.sum * inverse) * (1.0 / (bins - 1) as f64);
        let expected = inverse * frames as f64;
        ((ratio * expected).above(T::splat(flat), ratio, T::NAN), expected)
    }
}
