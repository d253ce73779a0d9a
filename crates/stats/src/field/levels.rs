//! The sources' levels in a field with missing epochs: a least-squares fit of each magnitude as a
//! level plus its frame's zero point.

use rayon::prelude::*;

use super::patchy::Patchy;

/// The fit ends when no zero point is off by this many magnitudes, the others being as they are.
/// Where few stars link two sets of frames, the step between them is off by far more than that.
const TOLERANCE: f64 = 1e-11;
/// The fit takes a few steps for each pointing in a chain of overlapping ones.
const MOST_STEPS: usize = 1000;

/// The mean of `values` over the frames that a source has.
fn mean_over(mags: &[f64], values: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut count) = (0.0, 0_u32);
    for (mag, value) in mags.iter().zip(values) {
        sum += std::hint::select_unpredictable(mag.is_finite(), value, 0.0);
        count += u32::from(mag.is_finite());
    }
    sum / f64::from(count)
}

/// Stars' curves, each with its weight.
struct Fit<'a> {
    stars: Vec<(&'a [f64], f64)>,
    frames: usize,
}

impl<'a> Fit<'a> {
    /// For each frame, the weighted sum over its stars of `values`, each star's less their own
    /// mean if `centred`.
    fn sums<'b>(&self, centred: bool, values: impl Fn(&'a [f64]) -> &'b [f64] + Sync) -> Vec<f64> {
        let part = |stars: &[(&'a [f64], f64)]| {
            let mut sums = vec![0.0; self.frames];
            for &(mags, weight) in stars {
                let values = values(mags);
                let mean = if centred { mean_over(mags, values.iter().copied()) } else { 0.0 };
                for ((sum, mag), value) in sums.iter_mut().zip(mags).zip(values) {
                    *sum += if mag.is_finite() { weight * (value - mean) } else { 0.0 };
                }
            }
            sums
        };
        // Parts of a fixed size, added in order, give the same bits on any number of threads.
        let parts: Vec<_> = self.stars.par_chunks(100).map(part).collect();
        (0..self.frames).map(|frame| parts.iter().map(|part| part[frame]).sum()).collect()
    }

    /// By conjugate gradients, since fitting levels and zero points in turn would take thousands of
    /// rounds where the links are few. Their weighted mean is 0.
    fn zero_points(&self) -> Vec<f64> {
        let (ones, mut zero_points) = (vec![1.0; self.frames], vec![0.0; self.frames]);
        let (totals, mut misfit) = (self.sums(false, |_| &ones), self.sums(true, |mags| mags));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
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
            let effect = self.sums(true, |_| &direction);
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

/// Each source's mean magnitude, allowing for the zero points of the frames that it is in.
///
/// `stars` set the zero points, each weighing 1 / (its noise variance + `softening`). The fit is
/// then repeated with the scatter that each has shown, if that is larger. A variable star would
/// otherwise put a false step into the few others that link the same two pointings.
pub(super) fn fit(
    sources: &[Patchy],
    stars: &[usize],
    variances: &[f64],
    softening: f64,
) -> Vec<f64> {
    let frames = sources.first().map_or(0, |source| source.mags.len());
    let fit = |variance: &(dyn Fn(usize) -> f64 + Sync)| {
        let weighed = |&star: &usize| (sources[star].mags, 1.0 / (variance(star) + softening));
        Fit { stars: stars.par_iter().map(weighed).collect(), frames }.zero_points()
    };
    let level = |mags: &[f64], zero_points: &[f64]| {
        mean_over(mags, mags.iter().zip(zero_points).map(|(mag, zero)| mag - zero))
    };
    let first = fit(&|star| variances[star]);
    let zero_points = fit(&|star| {
        let (mags, level) = (sources[star].mags, level(sources[star].mags, &first));
        let distances = mags.iter().zip(&first).map(|(mag, zero)| mag - zero - level);
        mean_over(mags, distances.map(|distance| distance * distance)).max(variances[star])
    });
    sources.par_iter().map(|source| level(source.mags, &zero_points)).collect()
}
