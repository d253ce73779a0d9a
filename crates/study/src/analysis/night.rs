//! The verdict on one night, and the numbers that describe it.

use std::sync::Arc;

use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::{Curves, Reason, measure};

use super::details::Details;
use super::field::{ScreenedField, StarResult};
use super::request::Request;
use super::tests::TestResult;
use super::{doubts, tests};
use crate::number::{probability, significant};
use crate::words::listed;
use crate::{NamedTest, ObservedNight, Verdict};

/// What was found on one night, in one band.
#[derive(Debug)]
pub struct NightResult {
    /// Its place among the nights, from 1.
    pub number: usize,
    /// The data.
    pub observed: Arc<ObservedNight>,
    /// The index of the reference star, if there is one.
    pub reference: Option<usize>,
    /// The verdict.
    pub verdict: Verdict,
    /// The reason for it, as a sentence.
    pub reason: String,
    /// The p of the calibrated test.
    pub p: Option<f64>,
    /// The target's scatter over that of a typical star of its brightness.
    pub scatter_ratio: Option<f64>,
    /// The size of a slow change, from peak to peak, that would most likely have been seen.
    pub detectable: Option<f64>,
    /// How much the target changed.
    pub amplitudes: Amplitudes,
    /// The tests of the target, and then of the control.
    pub tests: Vec<TestResult>,
    /// Each field star against the others.
    pub stars: Vec<StarResult>,
    /// The working, if it was asked for.
    pub details: Option<Details>,
    /// What was dropped in reading, and what casts doubt on the results.
    pub warnings: Vec<String>,
}

/// The usual measures of how much a source changed. They need error bars.
#[derive(Clone, Copy, Debug, Default)]
pub struct Amplitudes {
    /// The amplitude of Heidt and Wagner (1996), in magnitudes.
    pub seen: Option<f64>,
    /// The amplitude that noise alone would give.
    pub noise: Option<f64>,
    /// The fractional variability and its error.
    pub f_var: Option<(f64, f64)>,
}

impl Amplitudes {
    fn of(curves: &Curves) -> Option<Self> {
        let (curve, errors) = (curves.differential(0), curves.differential_errors(0)?);
        let level = measure::mean(&curve);
        let fluxes: Vec<_> = curve.iter().map(|mag| libm::exp10(-0.4 * (mag - level))).collect();
        let flux_error = |(flux, error): (&f64, &f64)| 0.4 * std::f64::consts::LN_10 * flux * error;
        let flux_errors: Vec<_> = fluxes.iter().zip(&errors).map(flux_error).collect();
        Some(Self {
            seen: measure::amplitude(&curve, &errors),
            noise: measure::noise_amplitude(&errors),
            f_var: measure::fractional_variability(&fluxes, &flux_errors),
        })
    }
}

impl NightResult {
    pub(super) fn new(request: &Request, observed: &Arc<ObservedNight>, number: usize) -> Self {
        let (field, alpha) = (ScreenedField::new(observed, request.screen), request.alpha);
        let mut warnings = observed.session.notes.clone();
        let tests = field.targets().flat_map(|curves| tests::run(request, &curves, &mut warnings));
        let tests = tests.collect();

        let (assessment, stars) =
            (field.assessment.as_ref().ok(), field.curves.design().stars.len());
        let check = assessment.map(|field| field.check(0));
        let (ln_p, scatter_ratio) =
            check.map_or((None, None), |check| (check.ln_p, check.scatter_ratio));
        let detectable = assessment.and_then(|field| field.detectable_amplitude(alpha));
        let most = request.counts.iter().flatten().last().map_or(stars, |&most| most.min(stars));
        let outcomes = request
            .tests
            .iter()
            .filter_map(|named| Some((named, named.test.run(&field.curves, most).ok()?)));
        let (rejecting, accepting): (Vec<_>, Vec<_>) =
            outcomes.partition(|(_, outcome)| outcome.rejects(alpha));
        let rejecting: Vec<_> = rejecting.into_iter().map(|(named, _)| named).collect();
        let verdict =
            Verdict::new(ln_p.map(|ln_p| libm::exp(ln_p) < alpha.get()), !rejecting.is_empty());

        let (target, names) = (observed.name(0), listed(rejecting.iter().map(|test| &test.name)));
        let formal = match rejecting.len() {
            0 if accepting.is_empty() => format!("No test of {target} could be computed"),
            0 => format!("None of the tests rejects a constant {target}"),
            1 => format!("A constant {target} is rejected by the test {names}"),
            _ => format!("A constant {target} is rejected by the tests {names}"),
        };
        let p = ln_p.map_or_else(String::new, |ln_p| probability(ln_p * std::f64::consts::LOG10_E));
        let limit = detectable.map_or_else(String::new, |amplitude| significant(amplitude, 2));
        let reason = match (verdict, scatter_ratio.map(|ratio| significant(ratio, 2))) {
            (Verdict::Variable, Some(ratio)) => format!(
                "{target} changes {ratio} times as much as stars of its brightness do in this field of {stars} (calibrated p = {p})."
            ),
            (Verdict::NotVariable, _) => format!(
                "{formal}, and it behaves like the {stars} field stars (calibrated p = {p}); a slow change of {limit} mag from peak to peak would most likely have been seen."
            ),
            (_, Some(_)) => format!(
                "{formal}, but it does not stand out from what the {stars} field stars do (calibrated p = {p})."
            ),
            (_, None) => format!(
                "{formal}, and the field cannot tell whether that holds ({}).",
                field.assessment.as_ref().err().unwrap_or(&Reason::FlatCurve)
            ),
        };

        let calibrated = NamedTest::new(Calibrated { screen: false });
        let detecting = if verdict == Verdict::Variable { vec![&calibrated] } else { rejecting };
        warnings.extend(doubts::of_detection(&field, &detecting, alpha));
        warnings.extend(doubts::of_stars(&field, request.screen));
        let mut result = Self {
            number,
            observed: observed.clone(),
            reference: field.curves.reference(),
            verdict,
            reason,
            p: ln_p.map(libm::exp),
            scatter_ratio,
            detectable,
            amplitudes: Amplitudes::of(&field.curves).unwrap_or_default(),
            tests,
            stars: observed
                .curves
                .design()
                .stars
                .iter()
                .map(|&star| field.star_result(star))
                .collect(),
            details: request.details.then(|| Details::new(&field)),
            warnings,
        };
        let screened = Some(listed(result.star_names(false))).filter(|names| !names.is_empty());
        result.warnings.extend(screened.map(|names| {
            format!("left out as comparison stars, since they vary or misbehave: {names}")
        }));
        result
    }

    /// The name of a source. The target is source 0.
    pub fn name(&self, source: usize) -> &str {
        self.observed.name(source)
    }

    /// The names of the stars that are used, or of those that are not.
    pub fn star_names(&self, used: bool) -> Vec<&str> {
        let chosen = self.stars.iter().filter(|star| star.used == used);
        chosen.map(|star| self.name(star.source)).collect()
    }
}
