//! How large a slow change would have been found, by injection and recovery.

use std::f64::consts::TAU;

use super::curve::Curve;
use super::evidence::Calibration;
use super::model::FieldModel;
use super::summary::Room;
use crate::Alpha;

/// The wave is tried at this many phases.
const PHASES: usize = 20;
/// It may be missed at one in five.
const MOST_MISSED: usize = PHASES / 5;
/// The normal deviate that is exceeded one time in five.
const MARGIN: f64 = 0.84;
/// A curve whose p is below this even when it is whitened changes too fast for its noise to be seen.
const NOT_ONLY_NOISE: f64 = 0.05;
/// The search gives up at about a thousand times the noise of the curve's mean.
const DOUBLINGS: usize = 10;
/// These leave the amplitude at most 5% too large.
const BISECTIONS: usize = 4;

impl FieldModel<'_> {
    /// The least amplitude, from peak to peak, at which a sinusoid with one cycle in the curve is found
    /// when it is added to a source that is no star. `None` if no amplitude is, as in very few frames.
    pub fn detectable_amplitude(&self, source: usize, alpha: Alpha) -> Option<f64> {
        let block =
            self.blocks.iter().find(|block| block.iter().any(|own| own.source == source))?;
        let (mut calibration, mut room) = (Calibration::new(block), Room::default());
        let mut has_p_under = |level: f64, curve: &Curve, is_explained: bool| {
            let summary = self.summary(source, &mut curve.clone(), &mut room, 0.0);
            let found = summary.and_then(|summary| calibration.test(&summary, None, level));
            found.is_some_and(|found| {
                let curve = || curve.clone();
                !is_explained
                    || self.explain((source, None), found, curve, &mut calibration, &mut room).p
                        <= level
            })
        };
        let mut noise = Curve::default();
        self.residuals(source, &mut noise);
        if has_p_under(alpha.get(), &noise, false) {
            noise.values = whitened(&noise.values);
            if has_p_under(NOT_ONLY_NOISE, &noise, false) {
                return None;
            }
        }
        // The noise of two like curves of N frames differs by about 1 / √N, and this one may be quiet.
        let margin = 1.0 + MARGIN / (noise.values.len() as f64).sqrt();
        noise.values.iter_mut().for_each(|value| *value *= margin);
        let mut trial = noise.clone();
        let (times, frames) = (self.field.times, &noise.frames);
        let (first, last) = (times[frames[0]], times[frames[frames.len() - 1]]);
        let wave: Vec<_> = frames
            .iter()
            .map(|&frame| libm::sincos(TAU * (times[frame] - first) / (last - first)))
            .collect();
        let mut is_found = |amplitude: f64| {
            let mut missed = (0..PHASES).filter(|&phase| {
                let (a, b) = libm::sincos(TAU * phase as f64 / PHASES as f64);
                let signal = wave.iter().map(|(sin, cos)| 0.5 * amplitude * (a * sin + b * cos));
                trial.values.clear();
                trial
                    .values
                    .extend(noise.values.iter().zip(signal).map(|(noise, signal)| noise + signal));
                !has_p_under(alpha.get(), &trial, true)
            });
            missed.nth(MOST_MISSED).is_none()
        };

        // A wave whose sum of squares is the noise's variance is lost in it.
        let lost = noise.clone().step_noise() * (8.0 / frames.len() as f64).sqrt();
        let mut doubled = (1..=DOUBLINGS).map(|doublings| lost * f64::from(1 << doublings));
        let mut high = doubled.find(|&amplitude| last > first && is_found(amplitude))?;
        let mut low = 0.5 * high;
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            *if is_found(middle) { &mut high } else { &mut low } = middle;
        }
        Some(high)
    }
}

/// The noise of a curve that varies: its second differences over √6, with signs that follow no slow pattern.
fn whitened(values: &[f64]) -> Vec<f64> {
    let noise = |i: usize| {
        let sign = if (i * i).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        let middle = i.clamp(1, values.len() - 2);
        sign * (values[middle - 1] - 2.0 * values[middle] + values[middle + 1]) / f64::sqrt(6.0)
    };
    (0..values.len()).map(noise).collect()
}
