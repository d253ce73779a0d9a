//! What all the nights say together, object by object.

use microvar_stats::Alpha;
use rayon::prelude::*;

use super::campaign::Campaign;
use super::duty_cycle::{DutyCycle, SampleDutyCycle};
use super::long_term::LongTerm;
use super::night::NightResult;
use super::reason::caveat;
use super::request::Request;
use crate::number::{shown_probability, significant};
use crate::words::{distinct, listed};
use crate::{NamedTest, Verdict, verdict};

/// The results of an analysis.
#[derive(Debug)]
pub struct Analysis {
    /// The significance level.
    pub alpha: Alpha,
    /// The verdict on all nights together. With several objects, it is the strongest of theirs.
    pub verdict: Verdict,
    /// The reason for it.
    pub reason: String,
    /// Each object's results.
    pub objects: Vec<ObjectResult>,
    /// The test that gave each night its status. `None` is the verdict.
    pub status: Option<NamedTest>,
    /// The duty cycle of all objects in each band, if there are several.
    pub sample: Vec<SampleDutyCycle>,
    /// Each night's results, in the order of object and date.
    pub nights: Vec<NightResult>,
    /// The warnings of all nights.
    pub warnings: Vec<String>,
}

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
    /// The reason for it.
    pub reason: String,
    /// For each band.
    pub duty_cycles: Vec<DutyCycle>,
    /// For each band that has several nights.
    pub long_term: Vec<LongTerm>,
    /// Its calibrated curves and their measures. It is empty for one light curve, unless any is asked for.
    pub campaign: Campaign,
}

impl Analysis {
    /// Analyses each night, and then each object.
    pub fn new(request: &Request) -> Self {
        let (numbered, alpha) = (request.nights.par_iter().enumerate(), request.alpha);
        let mut nights: Vec<_> =
            numbered.map(|(index, night)| NightResult::new(request, night, index + 1)).collect();
        let names = distinct(request.nights.iter().map(|night| night.object()));
        let (mut warnings, several) = (request.notes.clone(), nights.len() > 1);
        for night in &nights {
            let place =
                if several { night.observed.label(night.number) + ": " } else { String::new() };
            warnings.extend(night.warnings.iter().map(|warning| format!("{place}{warning}")));
        }
        let is_campaign = several || !request.brief.is_empty() || request.measures.has_any();
        let object = |&(target, field): &(&str, Option<&str>)| {
            let own = nights.iter().filter(|night| night.observed.object() == (target, field));
            let needs_field = names.iter().filter(|other| other.0 == target).count() > 1;
            let title = field
                .filter(|_| needs_field)
                .map_or(target.into(), |field| format!("{target} in {field}"));
            let own: Vec<_> = own.collect();
            let object = ObjectResult::new(request, &own, title);
            let campaign = is_campaign.then(|| Campaign::new(request, &own, &object.long_term));
            ObjectResult { campaign: campaign.unwrap_or_default(), ..object }
        };
        let objects: Vec<_> = names.par_iter().map(object).collect();
        for ObjectResult { title, campaign, long_term, .. } in &objects {
            warnings.extend(long_term.iter().filter_map(|test| test.step.as_ref()).map(|names| {
                format!("between nights, {title} has a step that comes with a change of {names}, so the change may not be its own")
            }));
            warnings.extend(campaign.warnings.iter().map(|warning| format!("{title}: {warning}")));
        }
        put_in_order(&mut nights, &objects);
        let sample = sample_duty_cycles(&objects, &mut warnings);
        let verdict =
            objects.iter().map(|object| object.verdict).max().unwrap_or(Verdict::NotTested);
        let reason = match &objects[..] {
            [only] => only.reason.clone(),
            _ => {
                let each =
                    objects.iter().map(|object| format!("{} is {}", object.title, object.verdict));
                format!("Of these {} objects, {}.", objects.len(), listed(each))
            }
        };
        let (status, warnings) = (request.status.clone(), distinct(warnings));
        Self { alpha, verdict, reason, status, objects, sample, nights, warnings }
    }

    /// Whether there are several light curves, or one and some nights that are too brief to test.
    pub fn has_several_nights(&self) -> bool {
        self.nights.len() > 1 || self.objects.iter().any(|object| !object.long_term.is_empty())
    }

    /// The light curves of one object.
    pub fn nights_of(&self, object: &ObjectResult) -> impl Iterator<Item = &NightResult> + Clone {
        self.nights.iter().filter(|night| object.has(night))
    }

    /// The name of the rule that the nights' status and the duty cycles follow.
    pub fn rule(&self) -> &str {
        self.status.as_ref().map_or("verdict", |test| &test.name)
    }
}

/// Tells each light curve when its night started, and sorts them by object and night.
fn put_in_order(nights: &mut [NightResult], objects: &[ObjectResult]) {
    let object = |night: &NightResult| objects.iter().position(|own| own.has(night));
    for night in nights.iter_mut() {
        let whole =
            object(night).and_then(|own| objects[own].campaign.night_of(night.night_start?));
        if let Some(whole) = whole {
            (night.night_start, night.night_date) = (whole.start_jd, whole.date.clone());
        }
    }
    // The bits of positive numbers are in the order of the numbers.
    nights.sort_by_cached_key(|night| (object(night), night.night_start.map(f64::to_bits)));
}

/// For each band, if there are several objects.
fn sample_duty_cycles(
    objects: &[ObjectResult],
    warnings: &mut Vec<String>,
) -> Vec<SampleDutyCycle> {
    let cycles = objects.iter().filter(|_| objects.len() > 1).flat_map(|object| {
        object.duty_cycles.iter().map(|cycle| (cycle, object.campaign.redshift))
    });
    let lacking: Vec<_> = objects.iter().filter(|own| own.campaign.redshift.is_none()).collect();
    warnings.extend((1..objects.len()).contains(&lacking.len()).then(|| {
        let names = listed(lacking.iter().map(|object| &object.title));
        format!(
            "no redshift is given for {names}, so the sample's duty cycle is in the observed frame"
        )
    }));
    let of_band = |band: &Option<String>| {
        let own: Vec<_> = cycles.clone().filter(|(cycle, _)| cycle.band == *band).collect();
        SampleDutyCycle::new(band.clone(), &own)
    };
    distinct(cycles.clone().map(|(cycle, _)| &cycle.band)).into_iter().map(of_band).collect()
}

impl ObjectResult {
    fn has(&self, night: &NightResult) -> bool {
        night.observed.object() == (&self.target, self.field.as_deref())
    }

    /// The tests within nights share half of alpha, and those between nights the other half. So
    /// further nights do not weaken the test between them.
    fn new(request: &Request, nights: &[&NightResult], title: String) -> Self {
        let (mut duty_cycles, mut long_term, alpha) = (Vec::new(), Vec::new(), request.alpha);
        let brief = request.brief_nights(nights[0].observed.object());
        let all = nights.iter().map(|night| &*night.observed).chain(brief.clone());
        for band in distinct(all.map(|night| &night.session.band)) {
            let own = nights.iter().copied().filter(|night| night.observed.session.band == *band);
            let brief = brief.clone().filter(|night| night.session.band == *band);
            long_term.extend(LongTerm::new(own.clone(), brief, alpha));
            duty_cycles.extend(own.clone().next().map(|_| DutyCycle::new(band.clone(), own)));
        }
        let between = long_term.iter().filter_map(|test| Some(test.change.as_ref()?.p));
        let mut kinds: Vec<Vec<_>> =
            vec![nights.iter().filter_map(|night| night.p()).collect(), between.collect()];
        kinds.retain(|all| !all.is_empty());
        let corrected = |all: &Vec<f64>| {
            all.iter().copied().fold(1.0, f64::min) * (all.len() * kinds.len()) as f64
        };
        let alone = verdict::of(kinds.iter().flatten().copied().reduce(f64::min), alpha);
        let together = verdict::of(kinds.iter().map(corrected).reduce(f64::min), alpha);
        let by_chance = alone == Verdict::Variable && together < alone;
        let reason = match nights {
            [only] if long_term.is_empty() => only.reason.clone(),
            _ => {
                // The strongest finding comes first.
                let between = long_term.iter().map(|test| {
                    let stars = test.change.as_ref().map(|change| change.stars);
                    let stars = stars.filter(|_| test.verdict > Verdict::NotVariable);
                    (test.verdict, between_nights(&title, test, alpha), stars.map_or("", caveat))
                });
                let within = nights.iter().map(|night| night.verdict).max();
                let within = within.map(|verdict| (verdict, counted(&title, nights), ""));
                let mut parts: Vec<_> = within.into_iter().chain(between).collect();
                parts.sort_by_key(|part| std::cmp::Reverse(part.0));
                // What the answer rests on is said once.
                for place in 0..parts.len() {
                    let caveat = parts[place].2;
                    if !parts.iter().any(|part| part.1.contains(caveat)) {
                        parts[place].1 += caveat;
                    }
                }
                parts[0].1 +=
                    if by_chance { " Among so many tests, chance could give that." } else { "" };
                parts.into_iter().map(|part| part.1).collect::<Vec<_>>().join(" ")
            }
        };
        let is_assumed = nights.iter().any(|night| night.observed.session.are_magnitudes_assumed);
        let assumption = " The values were taken as magnitudes, which the file does not say; fluxes need `--values flux`.";
        let reason = reason + if is_assumed { assumption } else { "" };
        let (target, field) = nights[0].observed.object();
        let within = nights.iter().filter_map(|night| night.evidence);
        let tests = within.clone().count() * kinds.len();
        let is_suggestive =
            by_chance || within.clone().any(|own| verdict::is_suggestive(own, tests, alpha));
        let verdict =
            if is_suggestive { together.max(Verdict::PossiblyVariable) } else { together };
        Self {
            target: target.into(),
            field: field.map(Into::into),
            title,
            verdict,
            reason,
            duty_cycles,
            long_term,
            campaign: Campaign::default(),
        }
    }
}

fn counted(title: &str, nights: &[&NightResult]) -> String {
    if let [only] = nights {
        return format!("Within the one night that can be tested, {}", only.reason);
    }
    let verdicts =
        [Verdict::Variable, Verdict::PossiblyVariable, Verdict::NotVariable, Verdict::NotTested];
    let counts = verdicts
        .map(|verdict| (nights.iter().filter(|night| night.verdict == verdict).count(), verdict));
    let counts = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, verdict)| format!("{verdict} in {count}"));
    let varying = nights.iter().filter(|night| night.verdict == Verdict::Variable);
    let bands = listed(distinct(varying.filter_map(|night| night.observed.session.band.as_ref())));
    let bands = if bands.is_empty() { bands } else { format!(" It varies in {bands}.") };
    format!("Within its {} light curves, {title} is {}.{bands}", nights.len(), listed(counts))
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
    let verb = match test.verdict {
        Verdict::Variable => "changes",
        Verdict::PossiblyVariable => "may change",
        _ if change.means_p < alpha.get() => {
            return format!(
                "{start} differs by {size} mag{stars}, but its noise or a few bad frames can explain that (p = {p})."
            );
        }
        _ => {
            return format!(
                "{start} differs by {size} mag{stars}, which is no evidence of change (p = {p})."
            );
        }
    };
    format!("{start} {verb} by {size} mag{stars} (p = {p}).")
}
