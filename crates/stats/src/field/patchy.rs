//! A field whose sources may lack epochs, measured frame by frame. On complete data it gives what
//! [`Calibration`](super::Calibration) does, which is the faster form.

use rayon::prelude::*;

use super::ensemble::{Ensemble, LEAST_FRAMES, Points, Residuals};
use super::excess::Excess;
use super::noise_curve::NoiseCurve;
use super::scatter::Scatter;
use super::star_mean::softening;
use crate::VectorPath;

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
    path: VectorPath,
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

/// Some of a field's stars, and their mean.
pub(super) struct Stars {
    /// For each source, whether it is one of them.
    pub(super) members: Vec<bool>,
    mean: Ensemble,
}

impl<'a> Field<'a> {
    /// The field, and those of its sources that have enough epochs.
    pub(super) fn new(sources: &'a [Patchy<'a>], path: VectorPath) -> (Self, Vec<usize>) {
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
        let mut field = Self { sources, path, frames, has_errors, epochs, levels, variances };
        let stars: Vec<_> =
            (0..sources.len()).filter(|&star| field.epochs[star] >= LEAST_FRAMES).collect();
        if !has_errors {
            let (levels, mut by_mag) = (&field.levels, stars.clone());
            by_mag.sort_by(|&a, &b| levels[a].total_cmp(&levels[b]));
            let mut curve = NoiseCurve::with_room(path, stars.len(), frames);
            curve.fit(&by_mag, |star| (levels[star], sources[star].mags));
            field.variances = levels.iter().map(|&level| curve.variance(level)).collect();
        }
        field.settle_levels(&stars);
        (field, stars)
    }

    fn points(&self, source: usize) -> Points<'a> {
        let Patchy { mags, errors } = self.sources[source];
        let errors = errors.filter(|_| self.has_errors);
        Points { mags, level: self.levels[source], errors, typical: self.variances[source] }
    }

    pub(super) fn stars(&self, stars: &[usize], weighted: bool) -> Stars {
        let softening = weighted.then(|| softening(&self.variances, stars));
        let (mut mean, mut members) =
            (Ensemble::empty(self.frames, softening), vec![false; self.sources.len()]);
        stars.iter().for_each(|&star| members[star] = true);
        let part = |stars: &[usize]| {
            let mut part = mean.clone();
            self.path.run(
                #[inline(always)]
                || {
                    for &star in stars {
                        part.add(self.points(star));
                    }
                },
            );
            part
        };
        // Parts of a fixed size, added in order, give the same bits on any number of threads.
        let parts: Vec<_> = stars.par_chunks(100).map(part).collect();
        parts.iter().for_each(|part| mean.join(part));
        Stars { members, mean }
    }

    /// A source against the rest of some stars, in the frames that have it and another of them.
    pub(super) fn curve(&self, stars: &Stars, source: usize, curve: &mut Residuals) {
        self.path.run(
            #[inline(always)]
            || {
                stars.mean.compare(self.points(source), stars.members[source], curve);
                curve.close_gaps();
            },
        );
    }

    /// The same, with each value's frame.
    pub(super) fn frames_and_values(&self, stars: &Stars, source: usize) -> Vec<(usize, f64)> {
        let mut curve = Residuals::default();
        stars.mean.compare(self.points(source), stars.members[source], &mut curve);
        curve.values.into_iter().enumerate().filter(|(_, value)| !value.is_nan()).collect()
    }

    /// Fits levels and zero points in turn, which matters only where epochs are missing.
    fn settle_levels(&mut self, stars: &[usize]) {
        let complete = self.epochs.iter().all(|&epochs| epochs == self.frames);
        for _ in 0..if complete { 0 } else { 20 } {
            let zero_points = self.stars(stars, true).mean.zero_points();
            let is_unsettled = |((level, source), variance): ((&mut f64, &Patchy), &f64)| {
                let mut moved = Scatter::EMPTY;
                for (mag, zero) in source.mags.iter().zip(&zero_points).filter(|p| p.0.is_finite())
                {
                    moved.add(mag - *level - zero, 1.0);
                }
                *level += moved.mean();
                usize::from(moved.mean() * moved.mean() > 0.01 * variance)
            };
            let sources = self.levels.par_iter_mut().zip(self.sources).zip(&self.variances);
            if sources.map(is_unsettled).sum::<usize>() == 0 {
                break;
            }
        }
    }

    /// Every source's excess against the weighted mean of `stars`.
    pub(super) fn measure(&self, stars: &Stars, excesses: &mut [Excess]) {
        excesses.par_iter_mut().enumerate().for_each_init(
            Residuals::default,
            |curve, (source, excess)| {
                self.curve(stars, source, curve);
                *excess = curve.excess(self.levels[source]);
            },
        );
    }
}
