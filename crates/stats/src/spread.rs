use crate::Real;

/// The mean and scatter of a differential curve. The scatter is NaN if the curve is flat.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread<T> {
    pub(crate) variance: T,
    pub(crate) sd: T,
    /// The exponential of the mean, which is the abscissa of the error fit.
    pub(crate) exp_mean: T,
}

impl<T: Real> Spread<T> {
    pub(crate) const ZERO: Self = Self { variance: T::ZERO, sd: T::ZERO, exp_mean: T::ZERO };

    #[inline(always)]
    pub(crate) fn of(curve: &[T], reference: &[T], flat_variance: f64) -> Self {
        let frames = curve.len() as f64;
        let (first, sum, squares) = shifted_sums(curve, reference);
        let shift = sum * (1.0 / frames);
        let variance = (squares - sum * shift) * (1.0 / (frames - 1.0));
        let variance = variance.nan_unless_above(flat_variance);
        Self { variance, sd: variance.sqrt(), exp_mean: (first + shift).exp() }
    }
}

/// The first value of `curve − reference`, and the sum and sum of squares of the others' distances
/// from it. Measured from a member of the set, one pass loses no digits.
#[inline(always)]
pub(crate) fn shifted_sums<T: Real>(curve: &[T], reference: &[T]) -> (T, T, T) {
    let first = curve[0] - reference[0];
    let (mut sum, mut squares) = (T::ZERO, T::ZERO);
    for (&mag, &zero) in curve[1..].iter().zip(&reference[1..]) {
        let distance = mag - zero - first;
        sum += distance;
        squares += distance * distance;
    }
    // This hides the sums' later use from the compiler, which might otherwise regroup their lanes
    // and halve the loop's speed.
    std::hint::black_box((first, sum, squares))
}
