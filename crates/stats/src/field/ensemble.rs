//! A mean of stars frame by frame, and curves against it. The loops over frames have no branches,
//! so that they vectorise.

use std::collections::HashMap;

use super::binning::runs;
use super::excess::{Excess, Sampling};
use super::scatter::Scatter;
use super::weights::leave_out;
use crate::{Groups, Real};

/// The fewest epochs on which a source is tested.
pub const LEAST_FRAMES: usize = 6;
/// A variance, in mag², that only rounding errors give.
pub(super) const FLAT: f64 = 1e-24;

/// One source's measurements.
#[derive(Clone, Copy)]
pub(super) struct Points<'a> {
    /// NaN in the frames that it lacks.
    pub(super) mags: &'a [f64],
    pub(super) level: f64,
    /// Without them, every frame has the noise variance `typical`.
    pub(super) errors: Option<&'a [f64]>,
    pub(super) typical: f64,
    /// Smaller error bars are raised to this.
    pub(super) least: f64,
}

impl Points<'_> {
    /// Calls `each` with every one of `slots`, and its frame's distance from the level and noise
    /// variance.
    #[inline(always)]
    fn zip<S>(self, slots: impl Iterator<Item = S>, mut each: impl FnMut(S, f64, f64)) {
        match self.errors {
            Some(errors) => {
                for (slot, (mag, error)) in slots.zip(self.mags.iter().zip(errors)) {
                    let error = error.at_least(self.least);
                    each(slot, mag - self.level, error * error);
                }
            }
            None => {
                for (slot, mag) in slots.zip(self.mags) {
                    each(slot, mag - self.level, self.typical);
                }
            }
        }
    }
}

/// A mean of stars about their levels.
#[derive(Clone)]
pub(super) struct Ensemble {
    /// See [`softening`](super::weights::softening). `None` weighs all stars alike.
    softening: Option<f64>,
    /// For each frame Σ w distance, Σ w, and Σ w² variance.
    sums: [Vec<f64>; 3],
}

#[inline(always)]
fn weight(softening: Option<f64>, variance: f64) -> f64 {
    softening.map_or(1.0, |added| 1.0 / (variance + added))
}

impl Ensemble {
    pub(super) fn empty(frames: usize, softening: Option<f64>) -> Self {
        Self { softening, sums: [(); 3].map(|()| vec![0.0; frames]) }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, star: Points) {
        let (softening, [sums, totals, noises]) = (self.softening, &mut self.sums);
        star.zip(
            sums.iter_mut().zip(totals).zip(noises),
            #[inline(always)]
            |((sum, total), noise), distance, variance| {
                let weight = weight(softening, variance);
                let if_measured = |term: f64| if distance.is_finite() { term } else { 0.0 };
                *sum += if_measured(weight * distance);
                *total += if_measured(weight);
                *noise += if_measured(weight * weight * variance);
            },
        );
    }

    pub(super) fn join(&mut self, other: &Self) {
        let terms = other.sums.iter().flatten();
        self.sums.iter_mut().flatten().zip(terms).for_each(|(sum, term)| *sum += term);
    }

    /// A source against the rest of the stars, in every frame. It is NaN in those that lack the
    /// source, or that have no other star.
    #[inline(always)]
    pub(super) fn compare(&self, source: Points, is_member: bool, curve: &mut Residuals) {
        let [sums, totals, noises] = &self.sums;
        curve.values.resize(sums.len(), 0.0);
        curve.weights.resize(sums.len(), 0.0);
        let slots = curve.values.iter_mut().zip(&mut curve.weights);
        source.zip(
            slots.zip(sums.iter().zip(totals).zip(noises)),
            #[inline(always)]
            |((value, precision), ((sum, &total), &noise)), distance, variance| {
                let own = if is_member { weight(self.softening, variance) } else { 0.0 };
                let (share, weight) = leave_out(total, noise, variance, own);
                let known = distance.is_finite() & (total > own);
                *value = if known { (distance * total - sum) * share } else { f64::NAN };
                *precision = weight;
            },
        );
    }
}

/// A source against an ensemble.
#[derive(Default)]
pub(super) struct Residuals {
    pub(super) values: Vec<f64>,
    /// 1 / their noise variances.
    weights: Vec<f64>,
    /// The bins of a curve of each length that has been met.
    binnings: HashMap<usize, (Groups, Sampling)>,
}

impl Residuals {
    /// Takes out the frames that are NaN.
    #[inline(always)]
    pub(super) fn close_gaps(&mut self) {
        if self.values.iter().fold(false, |any, value| any | value.is_nan()) {
            let mut kept = 0;
            for frame in 0..self.values.len() {
                (self.values[kept], self.weights[kept]) = (self.values[frame], self.weights[frame]);
                kept += usize::from(!self.values[frame].is_nan());
            }
            self.values.truncate(kept);
            self.weights.truncate(kept);
        }
    }

    pub(super) fn remove_most_outlying(&mut self) {
        let distances = self.values.iter().zip(&self.weights).map(|(v, weight)| v * v * weight);
        if let Some((worst, _)) = distances.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.values.remove(worst);
            self.weights.remove(worst);
        }
    }

    pub(super) fn variance(&self) -> f64 {
        let (first, mut scatter) = (self.values.first().unwrap_or(&0.0), Scatter::EMPTY);
        self.values.iter().for_each(|value| scatter.add(value - first, 1.0));
        scatter.chi_square() / (scatter.weight - 1.0)
    }

    pub(super) fn excess(&mut self, mag: f64) -> Excess {
        let frames = self.values.len().max(LEAST_FRAMES);
        let new = || (runs(frames), Sampling::new(runs(frames).count() - 1));
        let (bins, sampling) = self.binnings.entry(frames).or_insert_with(new);
        let mut scatter = Scatter::EMPTY;
        for bin in bins.ranges().iter().filter(|_| self.values.len() == frames) {
            let mut own = Scatter::EMPTY;
            let points = self.values[bin.clone()].iter().zip(&self.weights[bin.clone()]);
            points.for_each(|(&value, &weight)| own.add(value, weight));
            scatter.add(own.mean(), own.weight);
        }
        Excess::new(scatter.ratio(bins.count(), frames, FLAT), mag, *sampling)
    }
}
