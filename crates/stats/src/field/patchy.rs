//! A field whose sources may lack epochs, measured frame by frame. On complete data it gives what
//! [`Calibration`](super::Calibration) does, which is the faster form.

use rayon::prelude::*;

use super::brightness::Brightness;
use super::ensemble::{Ensemble, LEAST_FRAMES, Points, Residuals};
use super::excess::Excess;
use super::levels;
use super::noise_curve::NoiseCurve;
use super::scatter::Scatter;
use super::weights::{least_error, softening};
use crate::{Real, VectorPath};

/// A source's magnitudes and error bars, with NaN magnitudes for the epochs that it lacks.
#[derive(Clone, Copy, Debug)]
pub struct Patchy<'a> {
    /// Its name.
    pub name: &'a str,
    /// One magnitude for each frame of the field.
    pub mags: &'a [f64],
    /// One error bar for each frame of the field.
    pub errors: Option<&'a [f64]>,
}

pub(super) struct Field<'a> {
    pub(super) sources: &'a [Patchy<'a>],
    pub(super) path: VectorPath,
    frames: usize,
    /// Whether every source has every frame.
    pub(super) complete: bool,
    /// Whether all sources have error bars.
    has_errors: bool,
    /// The number of epochs that each source has.
    pub(super) epochs: Vec<usize>,
    /// Each source's mean magnitude, allowing for the zero points of the frames that it is in.
    pub(super) levels: Vec<f64>,
    /// Each source's typical noise variance.
    variances: Vec<f64>,
    least_errors: Vec<f64>,
    pub(super) brightness: Brightness,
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
            let frames = source.mags.iter().enumerate().filter(|(_, mag)| mag.is_finite());
            let error = |frame: usize| {
                source.errors.filter(|_| has_errors).map_or(1.0, |errors| errors[frame])
            };
            let least = least_error(frames.clone().map(|(frame, _)| error(frame)));
            let (mut mags, mut precision) = (Scatter::EMPTY, 0.0);
            for (frame, &mag) in frames {
                let error = error(frame).at_least(least);
                mags.add(mag, 1.0);
                precision += 1.0 / (error * error);
            }
            ((mags.weight as usize, least), (mags.mean(), mags.weight / precision))
        };
        let ((epochs, least_errors), (mut levels, mut variances)): ((Vec<_>, _), (Vec<_>, Vec<_>)) =
            sources.par_iter().map(summary).unzip();
        let stars: Vec<_> =
            (0..sources.len()).filter(|&star| epochs[star] >= LEAST_FRAMES).collect();
        let complete = epochs.iter().all(|&epochs| epochs == frames);
        let fit = |variances: &[f64]| {
            levels::fit(sources, &stars, variances, softening(variances, &stars))
        };
        // Without error bars all stars weigh alike in this fit, which is repeated once their noise
        // is known.
        if !complete {
            levels = fit(&variances);
        }
        let brightness = Brightness::of(stars.iter().map(|&star| levels[star]));
        if !has_errors {
            let mags: Vec<_> = sources
                .iter()
                .zip(&levels)
                .map(|(source, &level)| brightness.mag(level, source.name))
                .collect();
            let mut by_mag = stars.clone();
            by_mag.sort_by(|&a, &b| mags[a].total_cmp(&mags[b]));
            let mut curve = NoiseCurve::with_room(path, stars.len(), frames);
            curve.fit(&by_mag, |star| (mags[star], sources[star].mags));
            variances = mags.iter().map(|&mag| curve.variance(mag)).collect();
            if !complete {
                levels = fit(&variances);
            }
        }
        (
            Self {
                sources,
                path,
                frames,
                complete,
                has_errors,
                epochs,
                levels,
                brightness,
                variances,
                least_errors,
            },
            stars,
        )
    }

    /// See [`Brightness::mag`].
    pub(super) fn mag(&self, source: usize) -> f64 {
        self.brightness.mag(self.levels[source], self.sources[source].name)
    }

    fn points(&self, source: usize) -> Points<'a> {
        let Patchy { mags, errors, .. } = self.sources[source];
        let (errors, least) = (errors.filter(|_| self.has_errors), self.least_errors[source]);
        Points { mags, level: self.levels[source], errors, typical: self.variances[source], least }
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

    /// Every source's excess against the weighted mean of `stars`.
    pub(super) fn measure(&self, stars: &Stars, excesses: &mut [Excess]) {
        excesses.par_iter_mut().enumerate().for_each_init(
            Residuals::default,
            |curve, (source, excess)| {
                self.curve(stars, source, curve);
                *excess = curve.excess(self.mag(source));
            },
        );
    }
}
