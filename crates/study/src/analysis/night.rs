//! The verdict on one night, and the numbers that describe it.

use std::sync::Arc;

use microvar_stats::field::{Cause, Evidence};
use microvar_stats::method::f_eta::FEta;
use microvar_stats::{Curves, measure};

use super::amplitudes::Amplitudes;
use super::details::Details;
use super::field::{ScreenedField, StarResult};
use super::request::Request;
use super::tests::TestResult;
use super::{doubts, reason, tests};
use crate::{NamedTest, ObservedNight, Verdict, verdict};

/// What was found on one night, in one band.
#[derive(Debug)]
pub struct NightResult {
    /// Its place among the nights as they were read, from 1.
    pub number: usize,
    /// The Julian date of the first frame of this object and night, in any band.
    pub night_start: Option<f64>,
    /// The date of that night, as [`CampaignNight::date`](super::campaign::CampaignNight::date).
    pub night_date: Option<String>,
    /// The data.
    pub observed: Arc<ObservedNight>,
    /// The index of the reference star, if there is one.
    pub reference: Option<usize>,
    /// The verdict.
    pub verdict: Verdict,
    /// What the test that was chosen for the status says, or else the verdict.
    pub status: Verdict,
    /// The reason for the verdict, as a sentence.
    pub reason: String,
    /// The calibrated test, on which the verdict rests.
    pub evidence: Option<Evidence>,
    /// What can explain its change, if that keeps it from being called variable.
    pub cause: Option<Cause>,
    /// The frames that the verdict sets aside, by their places in the curve.
    pub set_aside: Vec<usize>,
    /// The target against the mean of the steady stars.
    pub(super) residuals: Vec<f64>,
    /// The size, from peak to peak, of a wave of one cycle that would most likely have been seen.
    pub detectable: Option<f64>,
    /// How much the target changed.
    pub amplitudes: Amplitudes,
    /// The tests of the target, and then of the control.
    pub tests: Vec<TestResult>,
    /// The η of each test that scales the error bars by one, whether it was given or measured.
    pub tested_etas: Vec<f64>,
    /// Each field star against the others.
    pub stars: Vec<StarResult>,
    /// The working, if it was asked for.
    pub details: Option<Details>,
    /// What was dropped in reading, and what casts doubt on the results.
    pub warnings: Vec<String>,
}

/// F is var / (η² e²), which gives η back.
fn tested_etas(request: &Request, curves: &Curves, stars: usize) -> Vec<f64> {
    let parts = request.tests.iter().flat_map(NamedTest::parts);
    let eta = |part: &NamedTest| {
        let squares: Vec<_> = curves.differential_errors(0)?.iter().map(|e| e * e).collect();
        let ratio = measure::variance(&curves.differential(0)) / measure::mean(&squares);
        Some((ratio / part.test.run(curves, stars).ok()?.statistic).sqrt())
    };
    parts.filter(|part| part.test.about()[0].name == FEta::ABOUT.name).filter_map(eta).collect()
}

/// The sets of light curves that overlap in time. One that has no date is a set by itself.
pub(super) fn overlapping<'a>(
    curves: impl Iterator<Item = &'a NightResult>,
) -> Vec<Vec<&'a NightResult>> {
    let (mut curves, mut sets, mut end) = (Vec::from_iter(curves), Vec::<Vec<_>>::new(), f64::NAN);
    curves.sort_by(|a, b| a.span()[0].total_cmp(&b.span()[0]));
    for curve in curves {
        let [first, last] = curve.span();
        match sets.last_mut().filter(|_| first <= end) {
            Some(set) => set.push(curve),
            None => sets.push(vec![curve]),
        }
        end = end.max(last);
    }
    sets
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
        let verdict = verdict::of(field.evidence, alpha);
        warnings.extend(doubts::of_outliers(&field, &rejecting, alpha));
        warnings.extend(doubts::of_stars(&field));
        // The status has the most stars that the tests were given.
        let stars = field.curves.design().stars.len();
        let counts = request.counts.iter().flatten().copied();
        let stars = counts.filter(|&count| count <= stars).max().unwrap_or(stars);
        let status = request.status.as_ref().map_or(verdict, |NamedTest { name, test, .. }| {
            match test.run(&field.curves, stars) {
                Ok(outcome) if outcome.rejects(alpha) => Verdict::Variable,
                Ok(_) => Verdict::NotVariable,
                Err(reason) => {
                    warnings.push(format!("{name} gives no status: {reason}"));
                    Verdict::NotTested
                }
            }
        });
        Self {
            number,
            status,
            night_start: observed.session.start_jd,
            night_date: observed.session.date.clone(),
            observed: observed.clone(),
            reference: field.curves.reference(),
            verdict,
            reason: reason::of(&field, verdict, &rejecting),
            evidence: field.evidence,
            detectable: field.detectable,
            amplitudes: Amplitudes::of(&field, status).unwrap_or_default(),
            tested_etas: tested_etas(request, &field.curves, stars),
            tests,
            details: request.details.then(|| Details::new(&field)),
            cause: field.cause,
            residuals: field.residuals[0].clone(),
            set_aside: field.set_aside,
            stars: field.stars,
            warnings,
        }
    }

    /// The p of the calibrated test.
    pub fn p(&self) -> Option<f64> {
        self.evidence.map(|evidence| evidence.p)
    }

    /// The Julian date at so many hours after its first frame.
    pub fn jd(&self, hours: f64) -> Option<f64> {
        self.observed.session.start_jd.map(|start| start + hours / 24.0)
    }

    /// The Julian dates of its first frame and its last. NaN if it has no dates.
    pub(super) fn span(&self) -> [f64; 2] {
        [0.0, self.observed.hours().unwrap_or(0.0)].map(|hours| self.jd(hours).unwrap_or(f64::NAN))
    }

    /// The same time in hours since the night's first frame in any band.
    pub fn night_hours(&self, hours: f64) -> f64 {
        let starts = self.observed.session.start_jd.zip(self.night_start);
        hours + starts.map_or(0.0, |(own, night)| 24.0 * (own - night))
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
