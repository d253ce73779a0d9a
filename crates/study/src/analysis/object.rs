//! What all the nights and bands of one object say together.

use microvar_photometry::DAY;
use microvar_stats::Alpha;
use microvar_stats::field::p_of_agreement;

use super::campaign::Campaign;
use super::duty_cycle::DutyCycle;
use super::long_term::LongTerm;
use super::night::{NightResult, overlapping};
use super::reason::caveat;
use super::request::Request;
use crate::Verdict;
use crate::number::{shown_probability, significant};
use crate::verdict::{self, Finding};
use crate::words::{distinct, listed};

/// What all the nights and bands of one object say.
#[derive(Debug)]
pub struct ObjectResult {
    /// The target's name.
    pub target: String,
    /// Its field, if the file names one.
    pub field: Option<String>,
    /// Its name in sentences, which has the field where that is needed to tell objects apart.
    pub title: String,
    /// The verdict.
    pub verdict: Verdict,
    /// What the verdict rests on, if any test could be made.
    pub(super) finding: Option<Finding>,
    /// The reason for it.
    pub reason: String,
    /// For each band.
    pub duty_cycles: Vec<DutyCycle>,
    /// For each band that has several nights.
    pub long_term: Vec<LongTerm>,
    /// Its calibrated curves and their measures. It is empty for one light curve, unless any is asked for.
    pub campaign: Campaign,
}

impl ObjectResult {
    pub(super) fn has(&self, night: &NightResult) -> bool {
        night.observed.object() == (&self.target, self.field.as_deref())
    }

    /// The chance that a constant object would seem to vary so much, in any of its tests.
    pub fn p(&self) -> Option<f64> {
        self.finding.map(|finding| finding.p)
    }

    /// The tests within nights share half of alpha, and those between nights the other half. So
    /// further nights do not weaken the test between them.
    pub(super) fn new(request: &Request, nights: &[&NightResult], title: String) -> Self {
        let (mut duty_cycles, mut long_term, alpha) = (Vec::new(), Vec::new(), request.alpha);
        let brief = request.brief_nights(nights[0].observed.object());
        let all = nights.iter().map(|night| &*night.observed).chain(brief.clone());
        for band in distinct(all.map(|night| &night.session.band)) {
            let in_band =
                nights.iter().copied().filter(|night| night.observed.session.band == *band);
            let brief = brief.clone().filter(|night| night.session.band == *band);
            long_term.extend(LongTerm::new(in_band.clone(), brief, alpha));
            let cycle = || DutyCycle::new(band.clone(), in_band.clone(), request.status.is_some());
            duty_cycles.extend(in_band.clone().next().map(|_| cycle()));
        }
        let within = overlapping(nights.iter().copied());
        let within: Vec<_> =
            within.iter().filter_map(|curves| of_one_time(curves, alpha)).collect();
        let between =
            long_term.iter().filter_map(|test| Some(Finding::from(test.change.as_ref()?)));
        let kinds = [
            Finding::strongest(&within, alpha),
            Finding::of_bands(&Vec::from_iter(between), alpha),
        ];
        let finding = Finding::strongest(&Vec::from_iter(kinds.into_iter().flatten()), alpha);
        let reason = match nights {
            [only] if long_term.is_empty() => only.reason.clone(),
            _ => reason(&title, nights, &long_term, finding, alpha),
        };
        let is_assumed = nights.iter().any(|night| night.observed.session.are_magnitudes_assumed);
        let assumption = " The values were taken as magnitudes, which the file does not say; fluxes need `--values flux`.";
        let reason = reason + if is_assumed { assumption } else { "" };
        let (target, field) = nights[0].observed.object();
        Self {
            target: target.into(),
            field: field.map(Into::into),
            title,
            verdict: verdict::of(finding, alpha),
            finding,
            reason,
            duty_cycles,
            long_term,
            campaign: Campaign::default(),
        }
    }
}

/// The evidence of light curves that overlap in time. Those in one band may hold the same frames, so
/// only the strongest counts.
fn of_one_time(curves: &[&NightResult], alpha: Alpha) -> Option<Finding> {
    let of_band = |band: &Option<String>| {
        let in_band = curves.iter().filter(|curve| curve.observed.session.band == *band);
        Finding::strongest(
            &Vec::from_iter(in_band.filter_map(|curve| Some(curve.evidence?.into()))),
            alpha,
        )
    };
    let bands = distinct(curves.iter().map(|curve| &curve.observed.session.band));
    let together =
        Finding::of_bands(&Vec::from_iter(bands.into_iter().filter_map(of_band)), alpha)?;
    let p = agreement(curves);
    Some(Finding { p: together.p.min(p), p_of_change: together.p_of_change.min(p), ..together })
}

/// The least p of agreement between two bands, times the number of pairs. It is for curves whose scatter no
/// stars can judge, and in which no condition shows.
fn agreement(curves: &[&NightResult]) -> f64 {
    /// The longest curves are plenty, and the pairs of many would take long.
    const MOST_CURVES: usize = 6;
    let mut lone = curves.to_vec();
    lone.retain(|curve| {
        curve.evidence.is_some_and(|found| found.scatter_ratio.is_none() && found.cause.is_none())
    });
    lone.sort_by_key(|curve| std::cmp::Reverse(curve.residuals.len()));
    lone.truncate(MOST_CURVES);
    let points = |curve: &NightResult| -> Vec<_> {
        let session = &curve.observed.session;
        let times = session.times.iter().map(|time| session.start_jd.unwrap_or(0.0) * DAY + time);
        times.zip(curve.residuals.iter().copied()).collect()
    };
    let pairs =
        lone.iter().enumerate().flat_map(|(place, a)| lone[..place].iter().map(move |b| (a, b)));
    let pairs = pairs.filter(|(a, b)| a.observed.session.band != b.observed.session.band);
    let each: Vec<_> = pairs.map(|(a, b)| p_of_agreement(&points(a), &points(b))).collect();
    each.iter().map(|p| p * each.len() as f64).fold(1.0, f64::min)
}

/// What the light curves show, and what the tests between nights do, with the strongest first.
fn reason(
    title: &str,
    nights: &[&NightResult],
    long_term: &[LongTerm],
    finding: Option<Finding>,
    alpha: Alpha,
) -> String {
    let between = long_term.iter().map(|test| {
        let stars = test.change.as_ref().map(|change| change.stars);
        let stars = stars.filter(|_| test.verdict > Verdict::NotVariable);
        (test.verdict, between_nights(title, test, alpha), stars.map_or("", caveat))
    });
    let within = nights.iter().map(|night| night.verdict).max();
    let within = within.map(|verdict| (verdict, counted(title, nights), ""));
    let mut parts: Vec<_> = within.into_iter().chain(between).collect();
    parts.sort_by_key(|part| std::cmp::Reverse(part.0));
    // What the answer rests on is said once.
    for place in 0..parts.len() {
        let caveat = parts[place].2;
        if !parts.iter().any(|part| part.1.contains(caveat)) {
            parts[place].1 += caveat;
        }
    }
    let (strongest, together) = (parts[0].0, verdict::of(finding, alpha));
    if strongest == Verdict::Variable && together < strongest {
        parts[0].1 += " Among so many tests, chance could give that.";
    }
    let bands = finding.filter(|_| together > strongest.max(Verdict::NotVariable)).map(|finding| {
        format!(
            "{title} is {together} in its bands together (p = {}), though in none alone.",
            shown_probability(finding.p)
        )
    });
    bands.into_iter().chain(parts.into_iter().map(|part| part.1)).collect::<Vec<_>>().join(" ")
}

fn counted(title: &str, nights: &[&NightResult]) -> String {
    if let [only] = nights {
        return format!("Within the one night that can be tested, {}", only.reason);
    }
    let counts = Verdict::STRONGEST_FIRST
        .map(|verdict| (nights.iter().filter(|night| night.verdict == verdict).count(), verdict));
    let counts = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, verdict)| format!("{verdict} in {count}"));
    let varying = nights.iter().filter(|night| night.verdict == Verdict::Variable);
    let bands = listed(distinct(varying.filter_map(|night| night.observed.session.band.as_ref())));
    let bands = if bands.is_empty() { bands } else { format!(" It varies in {bands}.") };
    let causes =
        listed(distinct(nights.iter().filter_map(|night| night.cause).map(crate::cause_name)));
    let causes = if causes.is_empty() {
        causes
    } else {
        format!(" Some of its changes can be due to the {causes}.")
    };
    format!(
        "Within its {} light curves, {title} is {}.{bands}{causes}",
        nights.len(),
        listed(counts)
    )
}

fn between_nights(title: &str, test: &LongTerm, alpha: Alpha) -> String {
    let band = test.band.as_ref().map_or(String::new(), |band| format!(" in {band}"));
    let used = test.change.as_ref().map(|change| change.nights).filter(|&used| used < test.nights);
    let used = used.map_or(String::new(), |used| format!("{used} of "));
    let start = format!("Between {used}its {} nights{band}, {title}", test.nights);
    let Some(change) = &test.change else {
        return format!(
            "{start} cannot be tested, for want of frames or of stars that agree on them."
        );
    };
    let (size, p) = (significant(change.amplitude, 2), shown_probability(change.p));
    let stars = change.star_amplitude.map_or(String::new(), |size| {
        format!(", and its {} field stars by up to {} mag", change.stars, significant(size, 2))
    });
    let (verb, doubt) = match (test.verdict, &test.cause) {
        (Verdict::Variable, _) => ("changes", String::new()),
        (Verdict::PossiblyVariable, Some(cause)) => {
            ("differs", format!(", but {cause} can explain that"))
        }
        (Verdict::PossiblyVariable, None) => ("may change", String::new()),
        _ if change.means_p < alpha.get() => {
            ("differs", ", but its noise or a few bad frames can explain that".into())
        }
        _ => ("differs", ", which is no evidence of change".into()),
    };
    format!("{start} {verb} by {size} mag{stars}{doubt} (p = {p}).")
}
