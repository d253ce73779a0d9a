//! S: the stars' weighted sum of squares, once each star's level and each frame's zero point are
//! taken out. For constant stars with true error bars it is chi-square, with (n − 1)(N − 1)
//! degrees of freedom.

use crate::Real;
use crate::spread::shifted_sums;
use crate::statistic::Magnitudes;

/// The rounds in which the stars' levels and the frames' zero points are fitted in turn.
const ROUNDS: usize = 6;

/// The sum of squares of `curve − reference` about its mean.
#[inline(always)]
pub(super) fn centred_squares<T: Real>(curve: &[T], reference: &[T]) -> T {
    let (_, sum, squares) = shifted_sums(curve, reference);
    squares - sum * sum * (1.0 / curve.len() as f64)
}

/// S when the error bars change from frame to frame. `weights` holds 1 / error² star by star.
///
/// One round of the fit is exact if the stars' error bars rise and fall together. Otherwise too few
/// rounds leave S too large, which can hide a signal but cannot give a false alarm.
#[inline(always)]
pub(super) fn two_way_squares<T: Real>(
    nights: &Magnitudes<T>,
    stars: &[usize],
    weights: &[f64],
    zero_points: &mut [T],
    levels: &mut [T],
) -> T {
    let frames = zero_points.len();
    zero_points.copy_from_slice(nights.curve(stars[0]));
    for _ in 0..ROUNDS {
        for (&star, weights) in stars.iter().zip(weights.chunks(frames)) {
            let mut sum = T::ZERO;
            for ((&mag, &zero), &weight) in
                nights.curve(star).iter().zip(&*zero_points).zip(weights)
            {
                sum += (mag - zero) * weight;
            }
            levels[star] = sum * (1.0 / weights.iter().sum::<f64>());
        }
        for (frame, zero) in zero_points.iter_mut().enumerate() {
            let (mut sum, mut total) = (T::ZERO, 0.0);
            for (place, &star) in stars.iter().enumerate() {
                let weight = weights[place * frames + frame];
                sum += (nights.curve(star)[frame] - levels[star]) * weight;
                total += weight;
            }
            *zero = sum * (1.0 / total);
        }
    }
    let mut squares = T::ZERO;
    for (&star, weights) in stars.iter().zip(weights.chunks(frames)) {
        for ((&mag, &zero), &weight) in nights.curve(star).iter().zip(&*zero_points).zip(weights) {
            let residual = mag - zero - levels[star];
            squares += residual * residual * weight;
        }
    }
    squares
}
