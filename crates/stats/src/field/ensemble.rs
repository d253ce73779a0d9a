//! Step 1: each source against a robust weighted mean of the other stars.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::curve::{Curve, Field, LEAST_FRAMES, LightCurve, NOISE_FLOOR, Outlier, robust_scatter};
use super::levels;
use super::parallel::{SOURCES_PER_PART, each_source, frame_sums};
use crate::order::{median, median_of, sorted_by_key, upper_tenth};

/// A star is unsteady at this many times the median star's variance, both in magnitudes and for its
/// predicted noise. That is 3.5 times the scatter, which would spoil the mean.
const UNSTEADY: f64 = 12.0;
/// The weights are worked out twice: about the stars' median, and then about their mean.
const ROUNDS: usize = 2;
/// A star counts half in a frame in which it is this many standard deviations from the stars' median,
/// and hardly at all at twice that. So its wild frames harm no other curve.
const WILD: f64 = 3.0;
/// A frame loses weight if several stars are over this many times their scatter from their medians in it.
const POOR_FRAME: f64 = 2.5;
/// That is judged on at most this many stars.
const JUDGES: usize = 40;
/// The share of a frame's weight below which the other stars count as absent.
const LEAST_SHARE: f64 = 1e-9;

/// The stars' mean in each frame.
pub(super) struct Ensemble {
    /// The number of frames that each source has.
    pub(super) epochs: Vec<usize>,
    /// Each source's mean magnitude.
    pub(super) levels: Vec<f64>,
    /// Each source's weight. It is 0 unless the source is a steady star.
    pub(super) weights: Vec<f64>,
    /// Each source's median error bar, or NaN if it has none.
    pub(super) typical_errors: Vec<f64>,
    /// Each source's noise variance as its error bars or its magnitude predict it, up to one factor.
    pub(super) predicted: Vec<f64>,
    /// The median star's noise variance. It is added to each star's before the star is weighed, so
    /// that no bright star carries the mean.
    pub(super) typical_noise: f64,
    /// The number of steady stars.
    pub(super) stars: usize,
    /// The frames in which the stars disagree, each with the most that the root of its weight can be.
    pub(super) poor_frames: Vec<(usize, f64)>,
    roundings: Vec<f64>,
    /// What each star's outliers add to its level.
    pulls: Vec<f64>,
    /// For each star, one over the square of the distance from the median at which it counts half.
    wildness: Vec<f64>,
    /// The stars' median in each frame.
    medians: Vec<f64>,
    /// The weighted sum of their distances from that.
    sums: Vec<f64>,
    /// The weight of the stars that each frame has.
    totals: Vec<f64>,
}

/// A distance from the stars' median, or less if it is wild.
#[inline(always)]
fn tamed(distance: f64, wildness: f64) -> f64 {
    let square = wildness * distance * distance;
    distance / (1.0 + (square * square) * (square * square))
}

#[inline(always)]
fn typical_error(LightCurve { mags, errors, .. }: LightCurve, curve: &mut Curve) -> f64 {
    let known =
        |(&error, mag): (&f64, &f64)| if error > 0.0 && mag.is_finite() { error } else { f64::NAN };
    curve.fill(errors.unwrap_or_default().iter().zip(mags).map(known));
    median(&mut curve.values)
}

/// A source with no error bars is given photon noise, on the scale of the others' error bars.
fn predicted(levels: &[f64], typical_errors: &[f64]) -> Vec<f64> {
    let middle = median_of(levels.iter().copied());
    let photon = |level: f64| libm::exp10(0.4 * (level - middle));
    let sources = || levels.iter().zip(typical_errors);
    let scale = median_of(sources().map(|(&level, error)| error * error / photon(level)));
    let scale = if scale > 0.0 { scale } else { 1.0 };
    sources()
        .map(|(&level, &error)| if error > 0.0 { error * error } else { scale * photon(level) })
        .collect()
}

impl Ensemble {
    /// With `screen`, unsteady stars get no weight.
    pub(super) fn new(field: Field, is_star: &[bool], screen: bool) -> Self {
        let frames = field.times.len();
        let epochs = each_source(
            field,
            #[inline(always)]
            |(), source| field.sources[source].mags.iter().filter(|mag| mag.is_finite()).count(),
        );
        let is_complete = epochs.iter().all(|&epochs| epochs == frames);
        let stars: Vec<_> =
            (0..epochs.len()).filter(|&i| is_star[i] && epochs[i] >= LEAST_FRAMES).collect();
        let mut weights = vec![0.0; epochs.len()];
        stars.iter().for_each(|&star| weights[star] = 1.0);
        let levels = levels::fit(field, &weights, is_complete, true);
        let typical_errors = each_source(
            field,
            #[inline(always)]
            |curve, source| typical_error(field.sources[source], curve),
        );
        let mut ensemble = Self {
            weights: vec![0.0; epochs.len()],
            predicted: predicted(&levels, &typical_errors),
            typical_errors,
            typical_noise: 0.0,
            stars: 0,
            poor_frames: Vec::new(),
            roundings: each_source(field, |(), source| field.sources[source].rounding()),
            pulls: vec![0.0; epochs.len()],
            wildness: vec![0.0; epochs.len()],
            medians: median_zero_points(field, |star| levels[star], &stars),
            sums: vec![0.0; frames],
            totals: vec![1.0; frames],
            levels,
            epochs,
        };
        for _ in 0..if stars.is_empty() { 0 } else { ROUNDS } {
            ensemble.weigh(field, &mut weights, is_star, screen);
            if !is_complete {
                ensemble.levels = levels::fit(field, &weights, false, false);
            }
            ensemble.weights.clone_from(&weights);
            let steady: Vec<_> =
                stars.iter().copied().filter(|&star| weights[star] > 0.0).collect();
            ensemble.stars = steady.len();
            ensemble.medians = median_zero_points(field, |star| ensemble.centre(star), &steady);
            ensemble.average(field);
        }
        ensemble.judge_frames(field, &stars);
        ensemble
    }

    /// A source's level without its outliers.
    #[inline(always)]
    fn centre(&self, source: usize) -> f64 {
        self.levels[source] - self.pulls[source]
    }

    /// The stars' mean in each frame, which shows the sky's transparency.
    pub(super) fn zero_points(&self) -> Vec<f64> {
        let frames = self.medians.iter().zip(&self.sums).zip(&self.totals);
        frames.map(|((median, sum), total)| median + sum / total).collect()
    }

    /// The steady stars, from the one of greatest weight.
    pub(super) fn by_weight(&self) -> Vec<usize> {
        let stars = (0..self.weights.len()).filter(|&star| self.weights[star] > 0.0);
        sorted_by_key(stars, |star| -self.weights[star])
    }

    /// Finds the frames in which several stars are far from their usual magnitudes.
    fn judge_frames(&mut self, field: Field, stars: &[usize]) {
        if let [star] = stars {
            // A lone star has only its own neighbouring frames to disagree with.
            let mut curve = Curve::default();
            curve.fill(field.sources[*star].mags.iter().copied());
            let noise = curve.step_noise();
            curve.clip();
            let poor =
                |outlier: &Outlier| (curve.frames[outlier.place], noise / outlier.excess.abs());
            return self.poor_frames = curve.outliers.iter().map(poor).collect();
        }
        let (mut curve, mut distances) = (Curve::default(), vec![Vec::new(); field.times.len()]);
        for &star in stars.iter().step_by(stars.len().div_ceil(JUDGES).max(1)) {
            self.residuals(field, star, &mut curve).subtract_median();
            let usual = robust_scatter(&curve.values, curve.rounding, &mut curve.scratch);
            for (&frame, value) in curve.frames.iter().zip(&curve.values) {
                distances[frame].push(value.abs() / usual);
            }
        }
        let poor = |(frame, distances): (usize, &mut Vec<f64>)| {
            let distance = upper_tenth(distances).filter(|&distance| distance > POOR_FRAME)?;
            Some((frame, POOR_FRAME / distance))
        };
        self.poor_frames = distances.iter_mut().enumerate().filter_map(poor).collect();
    }

    /// Gives each star a new weight, unless none can be measured, as a lone star cannot.
    fn weigh(&mut self, field: Field, weights: &mut [f64], is_star: &[bool], screen: bool) {
        let variances = each_source(
            field,
            #[inline(always)]
            |curve: &mut Curve, source| {
                let usable = is_star[source] && self.residuals(field, source, curve).clip();
                if usable {
                    let pull = curve.outliers.iter().map(|outlier| outlier.excess).sum::<f64>();
                    let pull = pull / curve.values.len() as f64;
                    [curve.variance() + NOISE_FLOOR, curve.step_variance() + NOISE_FLOOR, pull]
                } else {
                    [f64::NAN, f64::NAN, 0.0]
                }
            },
        );
        self.pulls = variances.iter().map(|star| star[2]).collect();
        let relative = |source: usize| variances[source][0] / self.predicted[source];
        let [total, noise] = [0, 1].map(|kind| median_of(variances.iter().map(|both| both[kind])));
        let usual = median_of((0..variances.len()).map(relative));
        if noise > 0.0 {
            for (source, (weight, [own_total, own_noise, _])) in
                weights.iter_mut().zip(&variances).enumerate()
            {
                let unsteady =
                    screen && *own_total > UNSTEADY * total && relative(source) > UNSTEADY * usual;
                *weight =
                    if unsteady || own_noise.is_nan() { 0.0 } else { 1.0 / (own_noise + noise) };
                self.wildness[source] = (1.0 / (WILD * WILD * (own_noise + total))).max(0.0);
            }
            self.typical_noise = noise;
        }
    }

    fn average(&mut self, field: Field) {
        let [sums, totals] = frame_sums(
            field,
            field.sources.len(),
            #[inline(always)]
            |source, [sums, totals]| {
                let (weight, centre) = (self.weights[source], self.centre(source));
                let frames = field.sources[source].mags.iter().zip(&self.medians);
                for ((sum, total), (mag, median)) in sums.iter_mut().zip(totals).zip(frames) {
                    let counts = (weight > 0.0) & mag.is_finite();
                    let distance = tamed(mag - centre - median, self.wildness[source]);
                    *sum += select_unpredictable(counts, weight * distance, 0.0);
                    *total += select_unpredictable(counts, weight, 0.0);
                }
            },
        );
        (self.sums, self.totals) = (sums, totals);
    }

    /// For each source, the variance of the other stars' weighted mean, from each star's own.
    pub(super) fn reference_variances(&self, variance: impl Fn(usize) -> f64) -> Vec<f64> {
        let share = |(star, &weight): (usize, &f64)| {
            if weight > 0.0 { weight * weight * variance(star) } else { 0.0 }
        };
        let shares: Vec<_> = self.weights.iter().enumerate().map(share).collect();
        let (all, total) = (shares.iter().sum::<f64>(), self.weights.iter().sum::<f64>());
        let of_others = |(share, weight): (&f64, &f64)| {
            let others = total - weight;
            if others > 0.0 { (all - share) / (others * others) } else { 0.0 }
        };
        shares.iter().zip(&self.weights).map(of_others).collect()
    }

    /// Fills `curve` with a source against the other stars, in the frames that hold one of them.
    #[inline(always)]
    pub(super) fn residuals<'c>(
        &self,
        field: Field,
        source: usize,
        curve: &'c mut Curve,
    ) -> &'c mut Curve {
        let (centre, weight) = (self.centre(source), self.weights[source]);
        let (mags, wildness) = (field.sources[source].mags, self.wildness[source]);
        curve.rounding = self.roundings[source];
        let frames = mags.iter().zip(&self.medians).zip(&self.sums).zip(&self.totals);
        curve.fill(frames.map(|(((mag, median), sum), &total)| {
            let others =
                if total - weight > LEAST_SHARE * total { total - weight } else { f64::NAN };
            let distance = mag - centre - median;
            distance - (sum - weight * tamed(distance, wildness)) / others
        }));
        curve
    }
}

/// The stars' median in each frame, which no single star can move. With no stars it is zero.
fn median_zero_points(field: Field, level: impl Fn(usize) -> f64, stars: &[usize]) -> Vec<f64> {
    /// It is only a start, for which this many stars are plenty.
    const ENOUGH: usize = 1000;
    let mut zero_points = vec![0.0; field.times.len()];
    // The stars are taken at even steps through the list, which may be in order of brightness.
    let step = stars.len().div_ceil(ENOUGH);
    let order = (0..step).flat_map(|first| stars[first..].iter().step_by(step));
    let order: Vec<_> = order.map(|&star| (field.sources[star].mags, level(star))).collect();
    let least = if stars.len() < SOURCES_PER_PART { usize::MAX } else { 1 };
    let frames = zero_points.par_iter_mut().enumerate().with_min_len(least);
    frames.filter(|_| !stars.is_empty()).for_each_init(Vec::new, |offsets, (frame, zero_point)| {
        let all = order.iter().map(|(mags, level)| mags[frame] - level);
        offsets.clear();
        offsets.extend(all.filter(|offset| offset.is_finite()).take(ENOUGH));
        *zero_point = median(offsets);
    });
    zero_points
}
