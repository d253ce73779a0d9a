//! What all the nights say together, object by object.

use microvar_stats::{Alpha, measure};

use super::long_term::LongTerm;
use super::night::NightResult;
use super::reason::caveat;
use super::request::Request;
use crate::number::{shown_probability, significant};
use crate::words::{distinct, listed};
use crate::{Verdict, verdict};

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
    /// Each night's results.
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
}

/// How much of the time one object was seen to vary in one band.
#[derive(Debug)]
pub struct DutyCycle {
    /// The band.
    pub band: Option<String>,
    /// The verdict of each night that could be tested, and its length in hours if that is known.
    pub nights: Vec<(Verdict, Option<f64>)>,
}

impl DutyCycle {
    /// The number of nights with this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.nights.iter().filter(|night| night.0 == verdict).count()
    }

    /// The duty cycle in per cent, of the nights whose verdict is at least `least`.
    pub fn per_cent(&self, least: Verdict) -> Option<f64> {
        let nights = self.nights.iter().map(|&(verdict, hours)| Some((verdict >= least, hours?)));
        measure::duty_cycle(&nights.collect::<Option<Vec<_>>>()?)
    }
}

impl Analysis {
    /// Analyses each night, and then each object.
    pub fn new(request: &Request) -> Self {
        let (numbered, alpha) = (request.nights.iter().zip(1..), request.alpha);
        let nights: Vec<_> =
            numbered.map(|(night, number)| NightResult::new(request, night, number)).collect();
        let (mut warnings, several) = (request.notes.clone(), nights.len() > 1);
        for night in &nights {
            let place =
                if several { night.observed.label(night.number) + ": " } else { String::new() };
            warnings.extend(night.warnings.iter().map(|warning| format!("{place}{warning}")));
        }
        let names = distinct(nights.iter().map(|night| night.observed.object()));
        let object = |&(target, field): &(&str, Option<&str>)| {
            let own = nights.iter().filter(|night| night.observed.object() == (target, field));
            let needs_field = names.iter().filter(|other| other.0 == target).count() > 1;
            let title = field
                .filter(|_| needs_field)
                .map_or(target.into(), |field| format!("{target} in {field}"));
            ObjectResult::new(&own.collect::<Vec<_>>(), title, alpha)
        };
        let objects: Vec<_> = names.iter().map(object).collect();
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
        Self { alpha, verdict, reason, objects, nights, warnings: distinct(warnings) }
    }
}

impl ObjectResult {
    /// Of m tests, within nights and between them, one must have a p below alpha / m.
    fn new(nights: &[&NightResult], title: String, alpha: Alpha) -> Self {
        let (mut duty_cycles, mut long_term) = (Vec::new(), Vec::new());
        for band in distinct(nights.iter().map(|night| &night.observed.session.band)) {
            let own = nights.iter().copied().filter(|night| night.observed.session.band == *band);
            long_term.extend(LongTerm::new(own.clone().collect(), alpha));
            let tested = own.filter(|night| night.verdict != Verdict::NotTested);
            let nights = tested.map(|night| (night.verdict, night.observed.hours())).collect();
            duty_cycles.push(DutyCycle { band: band.clone(), nights });
        }
        let between = long_term.iter().filter_map(|test| Some(test.change?.p));
        let all: Vec<_> = nights.iter().filter_map(|night| night.p()).chain(between).collect();
        let least = all.iter().copied().reduce(f64::min);
        let (alone, together) =
            (verdict::of(least, alpha), verdict::of(least.map(|p| p * all.len() as f64), alpha));
        let by_chance = alone == Verdict::Variable && together < alone;
        let reason = match nights {
            [only] => only.reason.clone(),
            _ => {
                // The strongest finding comes first.
                let between =
                    long_term.iter().map(|test| (test.verdict, between_nights(&title, test)));
                let within = nights
                    .iter()
                    .map(|night| night.verdict)
                    .max()
                    .map(|verdict| (verdict, counted(&title, nights)));
                let mut parts: Vec<_> = within.into_iter().chain(between).collect();
                parts.sort_by_key(|part| std::cmp::Reverse(part.0));
                parts[0].1 +=
                    if by_chance { " Among so many tests, chance could give that." } else { "" };
                parts.into_iter().map(|part| part.1).collect::<Vec<_>>().join(" ")
            }
        };
        let (target, field) = nights[0].observed.object();
        let lacks_field =
            nights.iter().filter_map(|night| night.evidence).any(|own| own.lacks_field);
        let verdict = if by_chance || lacks_field {
            together.max(Verdict::PossiblyVariable)
        } else {
            together
        };
        Self {
            target: target.into(),
            field: field.map(Into::into),
            title,
            verdict,
            reason,
            duty_cycles,
            long_term,
        }
    }
}

fn counted(title: &str, nights: &[&NightResult]) -> String {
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

fn between_nights(title: &str, test: &LongTerm) -> String {
    let band = test.band.as_ref().map_or(String::new(), |band| format!(" in {band}"));
    let start = format!("Between its {} nights{band}, {title}", test.nights);
    let Some(change) = test.change else {
        return format!(
            "{start} cannot be tested, for want of frames or of stars that they share."
        );
    };
    let (size, p) = (significant(change.amplitude, 2), shown_probability(change.p));
    let stars = change.star_amplitude.map_or(String::new(), |size| {
        format!(", and its {} field stars by up to {} mag", change.stars, significant(size, 2))
    });
    let verb = match test.verdict {
        Verdict::Variable => "changes",
        Verdict::PossiblyVariable => "may change",
        _ => {
            return format!(
                "{start} differs by {size} mag{stars}, which is no evidence of change (p = {p})."
            );
        }
    };
    format!("{start} {verb} by {size} mag{stars} (p = {p}).{}", caveat(change.stars))
}
