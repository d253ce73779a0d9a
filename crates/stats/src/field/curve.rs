//! The light curves that go in, and one differential curve as it is worked on.

use super::condition::Condition;
use crate::VectorPath;
use crate::order::{greatest_size, median};

/// The fewest frames on which a source is tested. They can show only a large change.
pub const LEAST_FRAMES: usize = 4;
/// Fewer frames than this leave no degrees of freedom for a source's own noise.
pub const LEAST_FOR_SHAPE: usize = 6;
/// An outlier stands alone if it is this many times as far out as its neighbours' own steps are long.
const ALONE: f64 = 3.0;
/// A variance below this, in square magnitudes, is only rounding.
pub(super) const NOISE_FLOOR: f64 = 1e-12;
/// A frame is an outlier at this many standard deviations, which normal noise seldom reaches.
const OUTLIER: f64 = 4.5;
/// It is then moved to this many. To move it further would make a larger change look smaller.
const CLIPPED: f64 = 2.7;
/// The standard deviation of normal noise over its median absolute deviation.
const SD_PER_MAD: f64 = 1.4826;
/// The standard deviation of white normal noise over its median step: 1 / (0.6745 √2).
const SD_PER_MEDIAN_STEP: f64 = 1.0484;

/// A source's measurements, with one value for each frame of its field.
#[derive(Clone, Copy, Debug, Default)]
pub struct LightCurve<'a> {
    /// The magnitudes. NaN is a frame that the source lacks.
    pub mags: &'a [f64],
    /// The error bars, if it has any.
    pub errors: Option<&'a [f64]>,
    /// What was measured of this source alone, such as its position.
    pub conditions: &'a [Condition],
}

/// The sources that were measured on one set of frames.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// Each frame's time in seconds, in order.
    pub times: &'a [f64],
    /// The sources.
    pub sources: &'a [LightCurve<'a>],
    /// The conditions that they all share.
    pub conditions: &'a [Condition],
    /// The instructions to compute with.
    pub path: VectorPath,
}

/// A differential curve, on the frames that it has.
#[derive(Clone, Debug, Default)]
pub struct Curve {
    /// The frames.
    pub frames: Vec<usize>,
    /// The magnitudes.
    pub values: Vec<f64>,
    /// The [`rounding`](LightCurve::rounding) of its source, which its noise is never under.
    pub(super) rounding: f64,
    /// The frames that clipping has changed.
    pub(super) outliers: Vec<Outlier>,
    /// Room to work in.
    pub(crate) scratch: Vec<f64>,
}

/// A frame that lies far from the running median.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlier {
    /// Its place in its curve.
    pub(super) place: usize,
    /// What clipping took from its value.
    pub(super) excess: f64,
    /// Whether its neighbours are quiet, as they are not beside the peak of a flare or an eclipse.
    pub(super) is_alone: bool,
}

/// Σ f(a, b). Its eight running sums fill vector registers, and give the same bits on any processor.
#[inline(always)]
pub(crate) fn sum_of_pairs(a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + f(a[i], b[i]));
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(&a, &b)| f(a, b)).sum();
    (sums[0] + sums[4] + (sums[2] + sums[6])) + (sums[1] + sums[5] + (sums[3] + sums[7])) + rest
}

/// Σ a b.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of_pairs(a, b, |a, b| a * b)
}

/// Σ f(x).
#[inline(always)]
pub(crate) fn sum_of(values: &[f64], f: impl Fn(f64) -> f64) -> f64 {
    sum_of_pairs(values, values, |value, _| f(value))
}

/// Fills `own` with a curve's part of `all`, which has a value for each frame of the field.
#[inline(always)]
pub(crate) fn gather(all: &[f64], frames: &[usize], own: &mut Vec<f64>) {
    own.clear();
    if frames.len() == all.len() {
        own.extend(all);
    } else {
        own.extend(frames.iter().map(|&frame| all[frame]));
    }
}

/// The standard deviation of normal noise that has the same median departure, or `least` if that is more.
#[inline(always)]
pub(super) fn robust_scatter(departures: &[f64], least: f64, sizes: &mut Vec<f64>) -> f64 {
    sizes.clear();
    sizes.extend(departures.iter().map(|departure| departure.abs()));
    (SD_PER_MAD * median(sizes)).max(least).max(NOISE_FLOOR.sqrt())
}

impl LightCurve<'_> {
    /// Half of the last digit, if the magnitudes have three decimals or fewer. Most of them can then be
    /// equal, and their scatter is no measure of their noise.
    pub(super) fn rounding(&self) -> f64 {
        let is_multiple = |digit: f64| {
            !self.mags.iter().any(|mag| (mag / digit - (mag / digit).round()).abs() > 1e-6)
        };
        let is_zero = || self.mags.iter().all(|&mag| mag == 0.0);
        [0.1, 0.01, 0.001]
            .into_iter()
            .find(|&digit| is_multiple(digit) && !is_zero())
            .map_or(0.0, |digit| 0.5 * digit)
    }
}

impl Curve {
    /// Takes the frames in which `value` is finite.
    #[inline(always)]
    pub(crate) fn fill(&mut self, values: impl ExactSizeIterator<Item = f64>) {
        self.frames.clear();
        self.frames.extend(0..values.len());
        self.values.clear();
        self.values.extend(values);
        if self.values.iter().fold(false, |any, value| any | !value.is_finite()) {
            // Unlike `retain`, this has no branch for the processor to guess wrongly.
            let mut kept = 0;
            for frame in 0..self.values.len() {
                let value = self.values[frame];
                (self.frames[kept], self.values[kept]) = (frame, value);
                kept += usize::from(value.is_finite());
            }
            self.frames.truncate(kept);
            self.values.truncate(kept);
        }
    }

    #[inline(always)]
    pub(super) fn mean(&self) -> f64 {
        sum_of(&self.values, |value| value) / self.values.len() as f64
    }

    /// Subtracts the mean.
    #[inline(always)]
    pub(crate) fn centre(&mut self) {
        let mean = self.mean();
        self.values.iter_mut().for_each(|value| *value -= mean);
    }

    /// Subtracts the median.
    #[inline(always)]
    pub(super) fn subtract_median(&mut self) {
        self.scratch.clone_from(&self.values);
        let middle = median(&mut self.scratch);
        self.values.iter_mut().for_each(|value| *value -= middle);
    }

    /// The variance of a centred curve.
    #[inline(always)]
    pub fn variance(&self) -> f64 {
        dot(&self.values, &self.values) / (self.values.len() as f64 - 1.0)
    }

    /// Half of the mean squared step, which is the variance of white noise.
    #[inline(always)]
    pub(crate) fn step_variance(&mut self) -> f64 {
        self.take_steps();
        0.5 * dot(&self.scratch, &self.scratch) / self.scratch.len() as f64
    }

    /// The standard deviation of the noise, from the median step. Where most steps are zero, as in
    /// coarsely rounded values, the mean step stands in.
    #[inline(always)]
    pub(super) fn step_noise(&mut self) -> f64 {
        self.take_steps();
        let typical = Some(median(&mut self.scratch)).filter(|&step| step > 0.0);
        SD_PER_MEDIAN_STEP
            * typical
                .unwrap_or_else(|| self.scratch.iter().sum::<f64>() / self.scratch.len() as f64)
    }

    #[inline(always)]
    fn take_steps(&mut self) {
        self.scratch.clear();
        let later = self.values.get(1..).unwrap_or_default();
        self.scratch.extend(later.iter().zip(&self.values).map(|(b, a)| (b - a).abs()));
    }

    /// Moves each outlier towards the running median of five frames, and centres the curve. It
    /// gives false if the curve is too short to test.
    #[inline(always)]
    pub(super) fn clip(&mut self) -> bool {
        self.outliers.clear();
        if self.values.len() < LEAST_FRAMES {
            return false;
        }
        // A frame can be far from the running median only if it is far from a neighbour. Most curves
        // have no such step, and a count shows that sooner than their median step would.
        self.take_steps();
        let least_median = greatest_size(&self.scratch) / (OUTLIER * SD_PER_MEDIAN_STEP);
        if 2 * self.scratch.iter().filter(|&&step| step > least_median).count()
            <= self.scratch.len()
        {
            let limit = OUTLIER * self.step_noise().max(self.rounding);
            let (values, last) = (&mut self.values, self.frames.len() - 1);
            self.scratch.clear();
            self.scratch.extend([values[2], values[1]].iter().chain(&*values));
            self.scratch.extend([values[last - 1], values[last - 2]]);
            for (place, (value, near)) in
                values.iter_mut().zip(self.scratch.array_windows::<5>()).enumerate()
            {
                if (near[1] - *value).abs().max((near[3] - *value).abs()) > limit {
                    let smooth = median(&mut { *near });
                    let excess = *value - smooth;
                    if excess.abs() > limit {
                        // The mirrored frames beyond the ends show no step of the neighbours.
                        let before = f64::from(place > 1) * (near[1] - near[0]).abs();
                        let after = f64::from(place + 1 < last) * (near[4] - near[3]).abs();
                        let mut is_alone = excess.abs() > ALONE * before.max(after);
                        let is_beside = |other: &&mut Outlier| {
                            other.place + 1 == place && other.excess * excess > 0.0
                        };
                        if let Some(neighbour) = self.outliers.last_mut().filter(is_beside) {
                            (neighbour.is_alone, is_alone) = (false, false);
                        }
                        let clipped = smooth + (limit * (CLIPPED / OUTLIER)).copysign(excess);
                        self.outliers.push(Outlier { place, excess: *value - clipped, is_alone });
                        *value = clipped;
                    }
                }
            }
        }
        self.centre();
        true
    }
}
