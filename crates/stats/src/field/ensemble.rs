//! Step 1: each source against the weighted mean of the other stars.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::curve::{Curve, Field, LEAST_FRAMES, LightCurve, NOISE_FLOOR};
use super::levels;
use super::parallel::{SOURCES_PER_PART, each_source, frame_sums};
use crate::order::{median, median_of};

/// A star is unsteady at this many times the median star's variance, both in magnitudes and for its
/// predicted noise. That is 3.5 times the scatter, which would spoil the mean.
const UNSTEADY: f64 = 12.0;
/// The weights are worked out twice: about the stars' median, and then about their mean.
const ROUNDS: usize = 2;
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
    zero_points: Vec<f64>,
    /// The weight of the stars that each frame has.
    totals: Vec<f64>,
}

#[inline(always)]
fn typical_error(LightCurve { mags, errors }: LightCurve, curve: &mut Curve) -> f64 {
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
            zero_points: median_zero_points(field, &levels, &stars),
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
            ensemble.average(field);
        }
        ensemble
    }

    /// Gives each star a new weight, unless none can be measured, as a lone star cannot.
    fn weigh(&mut self, field: Field, weights: &mut [f64], is_star: &[bool], screen: bool) {
        let variances = each_source(
            field,
            #[inline(always)]
            |curve: &mut Curve, source| {
                let usable = is_star[source] && self.residuals(field, source, curve).clip();
                if usable {
                    [curve.variance(), curve.step_variance()].map(|v| v + NOISE_FLOOR)
                } else {
                    [f64::NAN; 2]
                }
            },
        );
        let relative = |source: usize| variances[source][0] / self.predicted[source];
        let [total, noise] = [0, 1].map(|kind| median_of(variances.iter().map(|both| both[kind])));
        let usual = median_of((0..variances.len()).map(relative));
        if noise > 0.0 {
            for (source, (weight, [own_total, own_noise])) in
                weights.iter_mut().zip(&variances).enumerate()
            {
                let unsteady =
                    screen && *own_total > UNSTEADY * total && relative(source) > UNSTEADY * usual;
                *weight =
                    if unsteady || own_noise.is_nan() { 0.0 } else { 1.0 / (own_noise + noise) };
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
                let (weight, level) = (self.weights[source], self.levels[source]);
                for ((sum, total), mag) in
                    sums.iter_mut().zip(totals).zip(field.sources[source].mags)
                {
                    let counts = (weight > 0.0) & mag.is_finite();
                    *sum += select_unpredictable(counts, weight * (mag - level), 0.0);
                    *total += select_unpredictable(counts, weight, 0.0);
                }
            },
        );
        self.zero_points = sums.iter().zip(&totals).map(|(sum, total)| sum / total).collect();
        self.totals = totals;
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
        let (level, weight) = (self.levels[source], self.weights[source]);
        let frames = field.sources[source].mags.iter().zip(&self.zero_points).zip(&self.totals);
        curve.fill(frames.map(|((mag, zero_point), &total)| {
            let others =
                if total - weight > LEAST_SHARE * total { total - weight } else { f64::NAN };
            (mag - level - zero_point) * total / others
        }));
        curve
    }
}

/// The stars' median in each frame, which no single star can move. With no stars it is zero.
fn median_zero_points(field: Field, levels: &[f64], stars: &[usize]) -> Vec<f64> {
    /// It is only a start, for which this many stars are plenty.
    const ENOUGH: usize = 1000;
    let mut zero_points = vec![0.0; field.times.len()];
    // The stars are taken at even steps through the list, which may be in order of brightness.
    let step = stars.len().div_ceil(ENOUGH);
    let order = (0..step).flat_map(|first| stars[first..].iter().step_by(step));
    let order: Vec<_> = order.map(|&star| (field.sources[star].mags, levels[star])).collect();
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
