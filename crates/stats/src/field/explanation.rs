//! Step 7: the same tests again, on what is left once the conditions have had their share.

use std::f64::consts::LN_10;

use super::condition::{Cause, Kind, MOST_TREND, Term};
use super::curve::{Curve, dot, gather};
use super::evidence::{Calibration, Evidence};
use super::model::FieldModel;
use super::response::{Fit, Response};
use super::summary::{Room, Summary};
use crate::measure::correlation;

/// A curve with a greater p has no change to explain.
const WORTH_EXPLAINING: f64 = 0.1;
/// A rough response is taken to be wrong by this share of its variance.
const MISFIT: f64 = 0.1;
/// A response that is only plausible must leave a curve that looks constant, so the p of that is
/// raised to this power. Part of any slow signal looks like the airmass, and would otherwise be lost.
const PLAUSIBLE_POWER: f64 = 3.0;
/// The least correlation of a cycle of filters with the stars' zero points.
const WITH_THE_STARS: f64 = 0.7;

impl FieldModel<'_> {
    /// All the shapes that something other than the source can give to its curve in these frames.
    fn terms(&self, source: usize, frames: &[usize], fit: &Fit) -> Vec<Term> {
        let part = |all: &[f64]| {
            let mut part = Vec::new();
            gather(all, frames, &mut part);
            part
        };
        let (has_stars, zero_points) =
            (self.ensemble.stars > 0, part(&self.ensemble.zero_points()));
        let conditions = self.field.conditions.iter().chain(self.field.sources[source].conditions);
        let mut terms: Vec<_> =
            conditions.flat_map(|each| each.cause.terms(part(&each.values), has_stars)).collect();
        let has_clouds = fit.exceeds_reference_noise(&zero_points);
        let zero_points = if has_clouds { zero_points } else { vec![0.0; frames.len()] };
        if has_stars {
            // The peak counts follow from the clouds and the seeing, even where the recorded ones are cut off.
            let seeing =
                terms.iter().find(|term| term.cause == Cause::Seeing).map(|term| &term.shape);
            let ln_peak = |frame: usize| {
                -0.4 * LN_10 * zero_points[frame]
                    - 2.0 * seeing.map_or(0.0, |ln_seeing| ln_seeing[frame])
            };
            let ln_peaks: Vec<_> = (0..frames.len()).map(ln_peak).collect();
            let has_seeing = seeing.is_some();
            terms.extend(
                (self.levels()[source] <= self.bright_level)
                    .then(|| fit.saturation(&ln_peaks))
                    .flatten(),
            );
            let peaks = has_seeing.then(|| ln_peaks.into_iter().map(libm::exp).collect());
            terms.extend(peaks.into_iter().flat_map(|peaks| Cause::Saturation.terms(peaks, true)));
        }
        // The stars must change with the filters too.
        let is_shared = |term: &Term| {
            !has_stars || correlation(&term.shape, &zero_points).abs() > WITH_THE_STARS
        };
        terms.extend(
            Cause::Filters.terms(fit.values.to_vec(), has_stars).into_iter().filter(is_shared),
        );
        terms.extend(Cause::Transparency.terms(zero_points, has_stars));
        let trend = self.trend.as_ref().map(|trend| trend.of_others(source));
        if let Some((shape, size)) = trend.filter(|&(_, size)| size > MOST_TREND) {
            let scale = size * (shape.len() as f64).sqrt();
            terms.extend(
                Cause::Stars.terms(part(shape).iter().map(|value| scale * value).collect(), true),
            );
        }
        terms.sort_by_key(|term| term.cause);
        terms
    }

    /// Raises p to that of what is left of the source's `residuals` without the conditions' share. If the
    /// source is one of the stars, `star` is its place among them.
    pub(super) fn explain(
        &self,
        (source, star): (usize, Option<usize>),
        evidence: Evidence,
        residuals: impl FnOnce() -> Curve,
        calibration: &mut Calibration,
        room: &mut Room,
    ) -> Evidence {
        if evidence.p > WORTH_EXPLAINING && evidence.plain.is_none() {
            return evidence;
        }
        let (mut curve, mut times, mut roots) = (residuals(), Vec::new(), Vec::new());
        gather(self.field.times, &curve.frames, &mut times);
        curve.subtract_median();
        self.weigh_frames(source, &curve.frames, &curve.values, &mut roots);
        let mut clipped = curve.clone();
        clipped.clip();
        clipped
            .outliers
            .iter()
            .filter(|outlier| outlier.is_alone)
            .for_each(|outlier| roots[outlier.place] = 0.0);
        let reference = 1.0 - self.ensemble.predicted[source] / self.expected[source];
        let fit = Fit { values: &curve.values, times: &times, roots: &roots, reference };

        let terms = self.terms(source, &curve.frames, &fit);
        let shown = fit.shown(&terms);
        let plausible = terms.into_iter().filter(|term| term.kind != Kind::Step);
        let (all, mut explained) =
            (Vec::from_iter(shown.iter().cloned().chain(plausible)), evidence);
        for (terms, power) in [(shown, 1.0), (all, PLAUSIBLE_POWER)] {
            let Some(response) = fit.response(&terms) else { continue };
            let rest = self.without(source, &response, &mut curve.clone(), room);
            let rest = rest.and_then(|rest| calibration.test(&rest, star, 1.0));
            let p = rest.map_or(1.0, |rest| libm::pow(rest.p, power));
            if p > explained.p {
                explained = Evidence { p, cause: Some(response.cause), ..evidence };
                if p > WORTH_EXPLAINING {
                    break;
                }
            }
        }
        explained
    }

    /// The summary of a curve less a response, with an allowance for the error of that.
    fn without(
        &self,
        source: usize,
        response: &Response,
        curve: &mut Curve,
        room: &mut Room,
    ) -> Option<Summary> {
        curve.values.iter_mut().zip(&response.values).for_each(|(value, part)| *value -= part);
        let allowance = MISFIT * dot(&response.rough, &response.rough) / curve.values.len() as f64;
        let mut summary = self.summary(source, curve, room, allowance)?;
        if let Some(ratios) = &mut summary.ratios {
            curve.values.clone_from(&response.rough);
            let parts = room.basis.measure(self.field.times, curve, &room.roots);
            for (ratio, part) in ratios.iter_mut().zip(parts) {
                *ratio = ratio.allowing(MISFIT * part.value * part.noise);
            }
        }
        Some(summary)
    }
}
