//! What all the nights say together, object by object.

use microvar_stats::Alpha;
use rayon::prelude::*;

use super::campaign::Campaign;
use super::duty_cycle::SampleDutyCycle;
use super::night::NightResult;
use super::object::ObjectResult;
use super::request::Request;
use crate::verdict::Finding;
use crate::words::{distinct, listed, listed_up_to};
use crate::{NamedTest, Verdict, verdict};

/// The objects of one verdict that a reason names.
const MOST_TITLES: usize = 8;

/// The results of an analysis.
#[derive(Debug)]
pub struct Analysis {
    /// The significance level.
    pub alpha: Alpha,
    /// The verdict on all nights together. With several objects, it is the strongest of theirs once their
    /// number is allowed for.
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
        for ObjectResult { title, campaign, .. } in &objects {
            warnings.extend(campaign.warnings.iter().map(|warning| format!("{title}: {warning}")));
        }
        put_in_order(&mut nights, &objects);
        let sample = sample_duty_cycles(&objects, &mut warnings);
        let findings: Vec<_> = objects.iter().filter_map(|object| object.finding).collect();
        let verdict = verdict::of(Finding::strongest(&findings, alpha), alpha);
        let reason = match &objects[..] {
            [only] => only.reason.clone(),
            _ => {
                let named = |verdict: Verdict| {
                    let titles = objects
                        .iter()
                        .filter(|object| object.verdict == verdict)
                        .map(|object| &object.title);
                    let verb = if titles.clone().count() == 1 { "is" } else { "are" };
                    titles
                        .clone()
                        .next()
                        .map(|_| format!("{} {verb} {verdict}", listed_up_to(MOST_TITLES, titles)))
                };
                let each = Verdict::STRONGEST_FIRST
                    .into_iter()
                    .filter_map(named)
                    .collect::<Vec<_>>()
                    .join("; ");
                let by_chance = verdict < Verdict::Variable
                    && objects.iter().any(|object| object.verdict == Verdict::Variable);
                let doubt =
                    if by_chance { " Among so many objects, chance could give that." } else { "" };
                format!("Of these {} objects, {each}.{doubt}", objects.len())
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
