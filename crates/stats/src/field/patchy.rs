//! A field whose sources may lack epochs, measured frame by frame. On complete data it gives what
//! [`Calibration`](super::Calibration) does, which is the faster form.

use std::collections::HashMap;

use rayon::prelude::*;

use super::binning::runs;
use super::excess::{Excess, Sampling};
use super::noise_curve::NoiseCurve;
use super::scatter::Scatter;
use super::star_mean::{StarMean, softening};
use crate::{Groups, VectorPath};

/// The fewest epochs on which a source is tested.
pub(super) const LEAST_FRAMES: usize = 6;
/// A variance, in mag², that only rounding errors give.
pub(super) const FLAT: f64 = 1e-24;

/// A source's magnitudes and error bars, with NaN magnitudes for the epochs that it lacks.
#[derive(Clone, Copy, Debug)]
pub struct Patchy<'a> {
    /// One magnitude for each frame of the field.
    pub mags: &'a [f64],
    /// One error bar for each frame of the field.
    pub errors: Option<&'a [f64]>,
}

pub(super) struct Field<'a> {
    sources: &'a [Patchy<'a>],
    frames: usize,
    /// Whether all sources have error bars.
    has_errors: bool,
    /// The number of epochs that each source has.
    pub(super) epochs: Vec<usize>,
    /// Each source's mean magnitude, allowing for the zero points of the frames that it is in.
    pub(super) levels: Vec<f64>,
    /// Each source's typical noise variance.
    variances: Vec<f64>,
}

/// A mean of stars about their levels.
pub(super) struct Ensemble {
    pub(super) members: Vec<bool>,
    /// See [`softening`]. `None` weighs all stars alike.
    softening: Option<f64>,
    /// One for each frame.
    sums: Vec<StarMean>,
}

impl Ensemble {
    fn weight(&self, source: usize, variance: f64) -> f64 {
        if self.members[source] {
            self.softening.map_or(1.0, |added| 1.0 / (variance + added))
        } else {
            0.0
        }
    }
}

/// One frame of a source against an ensemble.
#[derive(Clone, Copy)]
pub(super) struct Residual {
    pub(super) frame: usize,
    pub(super) value: f64,
    /// 1 / its noise variance.
    pub(super) weight: f64,
}

/// The bins of a curve of each length that has been met.
#[derive(Default)]
pub(super) struct Binnings(HashMap<usize, (Groups, Sampling)>);

impl Binnings {
    pub(super) fn excess(&mut self, curve: &[Residual]) -> Excess {
        let frames = curve.len().max(LEAST_FRAMES);
        let (bins, sampling) = self
            .0
            .entry(frames)
            .or_insert_with(|| (runs(frames), Sampling::new(runs(frames).count() - 1)));
        let mut scatter = Scatter::EMPTY;
        for bin in bins.ranges().iter().filter(|_| curve.len() == frames) {
            let mut own = Scatter::EMPTY;
            curve[bin.clone()].iter().for_each(|point| own.add(point.value, point.weight));
            scatter.add(own.mean(), own.weight);
        }
        Excess::new(scatter.ratio(bins.count(), frames, FLAT), *sampling)
    }
}

impl<'a> Field<'a> {
    /// The field, and those of its sources that have enough epochs.
    pub(super) fn new(sources: &'a [Patchy<'a>]) -> (Self, Vec<usize>) {
        let frames = sources.first().map_or(0, |source| source.mags.len()).max(1);
        let has_errors = sources.iter().all(|source| source.errors.is_some());
        let summary = |source: &Patchy| {
            let (mut mags, mut precision) = (Scatter::EMPTY, 0.0);
            for (frame, &mag) in source.mags.iter().enumerate().filter(|(_, mag)| mag.is_finite()) {
                mags.add(mag, 1.0);
                precision +=
                    source.errors.map_or(1.0, |errors| 1.0 / (errors[frame] * errors[frame]));
            }
            (mags.weight as usize, (mags.mean(), mags.weight / precision))
        };
        let (epochs, (levels, variances)) = sources.par_iter().map(summary).unzip();
        let mut field = Self { sources, frames, has_errors, epochs, levels, variances };
        let stars: Vec<_> =
            (0..sources.len()).filter(|&star| field.epochs[star] >= LEAST_FRAMES).collect();
        if !has_errors {
            let (levels, mut by_mag) = (&field.levels, stars.clone());
            by_mag.sort_by(|&a, &b| levels[a].total_cmp(&levels[b]));
            let mut curve = NoiseCurve::with_room(VectorPath::portable(), stars.len(), frames);
            curve.fit(&by_mag, |star| (levels[star], sources[star].mags));
            field.variances = levels.iter().map(|&level| curve.variance(level)).collect();
        }
        field.settle_levels(&stars);
        (field, stars)
    }

    /// Calls `each` with the frame, the distance from the source's level, and the noise variance.
    fn points(&self, source: usize, mut each: impl FnMut(usize, f64, f64)) {
        let (Patchy { mags, errors }, level) = (self.sources[source], self.levels[source]);
        let errors = errors.filter(|_| self.has_errors);
        for (frame, mag) in mags.iter().enumerate().filter(|(_, mag)| mag.is_finite()) {
            each(
                frame,
                mag - level,
                errors.map_or(self.variances[source], |e| e[frame] * e[frame]),
            );
        }
    }

    pub(super) fn ensemble(&self, stars: &[usize], weighted: bool) -> Ensemble {
        let softening = weighted.then(|| softening(&self.variances, stars));
        let mut ensemble = Ensemble {
            members: vec![false; self.sources.len()],
            softening,
            sums: vec![StarMean::default(); self.frames],
        };
        stars.iter().for_each(|&star| ensemble.members[star] = true);
        let part = |stars: &[usize]| {
            let mut sums = ensemble.sums.clone();
            for &star in stars {
                self.points(star, |frame, distance, variance| {
                    sums[frame].add(distance, variance, ensemble.weight(star, variance));
                });
            }
            sums
        };
        // Parts of a fixed size, added in order, give the same bits on any number of threads.
        for part in stars.par_chunks(100).map(part).collect::<Vec<_>>() {
            ensemble.sums.iter_mut().zip(part).for_each(|(sums, part)| sums.join(part));
        }
        ensemble
    }

    /// A source against the rest of an ensemble, in the frames that have another of its stars.
    pub(super) fn curve(&self, ensemble: &Ensemble, source: usize, curve: &mut Vec<Residual>) {
        curve.clear();
        curve.reserve(self.epochs[source]);
        self.points(source, |frame, distance, variance| {
            let (own, stars) = (ensemble.weight(source, variance), ensemble.sums[frame]);
            if stars.total > own {
                let (value, weight) = stars.residual(distance, variance, own);
                curve.push(Residual { frame, value, weight });
            }
        });
    }

    /// Fits levels and zero points in turn, which matters only where epochs are missing.
    fn settle_levels(&mut self, stars: &[usize]) {
        let complete = self.epochs.iter().all(|&epochs| epochs == self.frames);
        for _ in 0..if complete { 0 } else { 20 } {
            let sums = self.ensemble(stars, true).sums;
            let zero_points: Vec<_> = sums.iter().map(|mean| mean.value()).collect();
            let mut settled = true;
            for source in 0..self.sources.len() {
                let mut moved = Scatter::EMPTY;
                self.points(source, |frame, distance, _| {
                    moved.add(distance - zero_points[frame], 1.0)
                });
                self.levels[source] += moved.mean();
                settled &= moved.weight == 0.0
                    || moved.mean() * moved.mean() <= 0.01 * self.variances[source];
            }
            if settled {
                break;
            }
        }
    }

    /// Every source's excess against the weighted mean of `stars`.
    pub(super) fn excesses(&self, stars: &[usize]) -> Vec<Excess> {
        let ensemble = self.ensemble(stars, true);
        let excess = |(curve, binnings): &mut (Vec<_>, Binnings), source| {
            self.curve(&ensemble, source, curve);
            binnings.excess(curve)
        };
        (0..self.sources.len()).into_par_iter().map_init(Default::default, excess).collect()
    }
}
