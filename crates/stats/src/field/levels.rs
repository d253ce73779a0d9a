//! The sources' levels in a field: a least-squares fit of each magnitude as a
//! level plus its frame's zero point.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::curve::{Curve, Field, dot, sum_of, sum_of_pairs};
use super::parallel::{each_source, frame_sums};
use crate::order::median;

/// The fit ends when no zero point is off by this many magnitudes, the others being as they are.
/// Where few stars link two sets of frames, the step between them is off by far more than that.
const TOLERANCE: f64 = 1e-11;
/// The fit takes a few steps for each pointing in a chain of overlapping ones.
const MOST_STEPS: usize = 1000;

/// The mean of `values` over the frames that a source has.
#[inline(always)]
fn mean_over(mags: &[f64], values: &[f64]) -> f64 {
    let known = |mag: f64, value: f64| select_unpredictable(mag.is_finite(), value, 0.0);
    sum_of_pairs(mags, values, known) / sum_of(mags, |mag| known(mag, 1.0))
}

/// A star's curve from its first epoch to its last, which in a drift scan is a small part.
struct Star<'a> {
    frames: Range<usize>,
    mags: &'a [f64],
    weight: f64,
}

impl<'a> Star<'a> {
    fn new(mags: &'a [f64], weight: f64) -> Self {
        let start = mags.iter().position(|mag| mag.is_finite()).unwrap_or(0);
        let frames = start..mags.iter().rposition(|mag| mag.is_finite()).map_or(0, |last| last + 1);
        Self { mags: &mags[frames.clone()], frames, weight }
    }
}

struct Fit<'a> {
    stars: Vec<Star<'a>>,
    field: Field<'a>,
}

impl Fit<'_> {
    /// For each frame, the weighted sum over its stars of their magnitudes, or else of `values`.
    /// If `centred`, each star's own mean of them is taken off.
    fn sums(&self, centred: bool, values: Option<&[f64]>) -> Vec<f64> {
        let [sums] = frame_sums(
            self.field,
            self.stars.len(),
            #[inline(always)]
            |star, [sums]| {
                let Star { frames, mags, weight } = &self.stars[star];
                let values = values.map_or(*mags, |values| &values[frames.clone()]);
                let mean = if centred { mean_over(mags, values) } else { 0.0 };
                for ((sum, mag), value) in sums[frames.clone()].iter_mut().zip(*mags).zip(values) {
                    *sum += select_unpredictable(mag.is_finite(), weight * (value - mean), 0.0);
                }
            },
        );
        sums
    }

    /// By conjugate gradients, since fitting levels and zero points in turn would take thousands of
    /// rounds where the links are few. Their weighted mean is 0.
    fn zero_points(&self) -> Vec<f64> {
        let frames = self.field.times.len();
        let (ones, mut zero_points) = (vec![1.0; frames], vec![0.0; frames]);
        let (totals, mut misfit) = (self.sums(false, Some(&ones)), self.sums(true, None));
        let (mut direction, mut last_size) = (zero_points.clone(), f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let shift = |(sum, &total): (&f64, &f64)| if total > 0.0 { sum / total } else { 0.0 };
            let shifts: Vec<_> = misfit.iter().zip(&totals).map(shift).collect();
            let size = dot(&shifts, &misfit);
            if !shifts.iter().any(|shift| shift.abs() > TOLERANCE) || !size.is_finite() {
                break;
            }
            let carried = size / std::mem::replace(&mut last_size, size);
            direction.iter_mut().zip(shifts).for_each(|(way, shift)| *way = shift + carried * *way);
            let effect = self.sums(true, Some(&direction));
            let step = size / dot(&direction, &effect);
            // Where rounding is all that is left, as with huge values, the step has no meaning.
            if !(0.0..1e9).contains(&step) {
                break;
            }
            zero_points.iter_mut().zip(&direction).for_each(|(zero, way)| *zero += step * way);
            misfit.iter_mut().zip(effect).for_each(|(misfit, effect)| *misfit -= step * effect);
        }
        zero_points
    }
}

/// Each source's mean magnitude, allowing for the zero points of the frames that it is in. The
/// sources of positive weight set those. If no source lacks a frame, they change nothing.
///
/// While variables still have weight, they spoil the zero points of frames that hold few stars. So
/// with `robust` the median stands in for the mean.
pub(super) fn fit(field: Field, weights: &[f64], is_complete: bool, robust: bool) -> Vec<f64> {
    let stars = field.sources.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
    let stars = stars.map(|(star, &weight)| Star::new(star.mags, weight));
    let zero_points = if is_complete {
        vec![0.0; field.times.len()]
    } else {
        Fit { stars: stars.collect(), field }.zero_points()
    };
    each_source(
        field,
        #[inline(always)]
        |curve: &mut Curve, source| {
            curve.fill(
                field.sources[source].mags.iter().zip(&zero_points).map(|(mag, zero)| mag - zero),
            );
            if robust && !is_complete { median(&mut curve.values) } else { curve.mean() }
        },
    )
}
