//! The verdict on one night, and the numbers that describe it.

use std::sync::Arc;

use microvar_stats::field::Evidence;
use microvar_stats::{Curves, measure};

use super::details::Details;
use super::field::{ScreenedField, StarResult};
use super::request::Request;
use super::tests::TestResult;
use super::{doubts, reason, tests};
use crate::{ObservedNight, Verdict, verdict};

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
    /// The calibrated test, on which the verdict rests.
    pub evidence: Option<Evidence>,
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
        let (field, alpha) =
            (ScreenedField::new(observed, request.screen, request.alpha), request.alpha);
        let mut warnings = observed.session.notes.clone();
        let tests = field.targets().flat_map(|curves| tests::run(request, &curves, &mut warnings));
        let tests: Vec<_> = tests.collect();

        // Each test of the target, with the most stars that it was given.
        let last = tests
            .chunk_by(|a, b| (a.target, &a.test.name) == (b.target, &b.test.name))
            .filter_map(<[_]>::last);
        let rejects = |result: &&TestResult| {
            result.target == 0
                && result.outcome.as_ref().is_ok_and(|outcome| outcome.rejects(alpha))
        };
        let rejecting: Vec<_> = last.filter(rejects).map(|result| &result.test).collect();
        let verdict = verdict::of_evidence(field.evidence, alpha);
        warnings.extend(doubts::of_outliers(&field, &rejecting, alpha));
        if verdict > Verdict::NotVariable || !rejecting.is_empty() {
            warnings.extend(doubts::of_conditions(&field));
        }
        warnings.extend(doubts::of_stars(&field));
        Self {
            number,
            observed: observed.clone(),
            reference: field.curves.reference(),
            verdict,
            reason: reason::of(&field, verdict, &rejecting),
            evidence: field.evidence,
            detectable: field.detectable,
            amplitudes: Amplitudes::of(&field.curves).unwrap_or_default(),
            tests,
            details: request.details.then(|| Details::new(&field)),
            stars: field.stars,
            warnings,
        }
    }

    /// The p of the calibrated test.
    pub fn p(&self) -> Option<f64> {
        self.evidence.map(|evidence| evidence.p)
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
