//! Change between the nights of one object in one band.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;

use microvar_photometry::{DAY, Source, zero_points};
use microvar_stats::field::{Condition, Field, LightCurve, NightlyChange, between_nights};
use microvar_stats::{Alpha, VectorPath};

use super::night::NightResult;
use super::ties;
use crate::words::distinct;
use crate::{ObservedNight, Verdict, conditions, verdict};

/// A star is used only if it was measured in at least this share of the nights, and on two.
const LEAST_COVERAGE: f64 = 0.5;

/// A p under this share of alpha leaves room for the other tests of an object.
const BEYOND_DOUBT: f64 = 0.1;

/// The test of change between nights.
#[derive(Debug)]
pub struct LongTerm {
    /// The band.
    pub band: Option<String>,
    /// The verdict.
    pub verdict: Verdict,
    /// What was found, unless the nights share no star by which to compare them.
    pub change: Option<NightlyChange>,
    /// The number of nights, with those that could not be compared.
    pub nights: usize,
    /// What can explain its change, in words, if that keeps it from being called variable.
    pub cause: Option<String>,
}

/// One source through all the nights. NaN is a frame that it lacks.
#[derive(Default)]
struct Joined {
    mags: Vec<f64>,
    errors: Vec<f64>,
    nights: usize,
}

/// The frames of a light curve that were taken on one night.
struct Part<'a> {
    curve: &'a ObservedNight,
    frames: Range<usize>,
    /// The stars that are not known to vary in it.
    stars: Vec<usize>,
    /// Whether it was tested by itself.
    is_tested: bool,
}

impl<'a> Part<'a> {
    /// The nights of a light curve. It has none unless it is dated.
    fn all(curve: &'a ObservedNight, stars: &[usize]) -> Vec<Self> {
        let part = |frames: Range<usize>| {
            let is_tested = frames.len() == curve.session.times.len() && !curve.session.is_brief;
            Self { curve, frames, stars: stars.into(), is_tested }
        };
        let nights = curve.session.nights().into_iter();
        nights.filter(|_| curve.session.start_jd.is_some()).map(part).collect()
    }

    /// The time of a frame of its light curve, in seconds since JD 0.
    fn time(&self, frame: usize) -> f64 {
        self.curve.session.start_jd.unwrap_or(0.0) * DAY + self.curve.session.times[frame]
    }

    fn start(&self) -> f64 {
        self.time(self.frames.start)
    }
}

/// The nights whose magnitudes are of the kind that most have, and whose stars match.
fn comparable<'p, 'a>(all: &'p [Part<'a>]) -> Vec<&'p Part<'a>> {
    let is_standard =
        2 * all.iter().filter(|part| part.curve.session.is_standard).count() > all.len();
    let all: Vec<_> =
        all.iter().filter(|part| part.curve.session.is_standard == is_standard).collect();
    let levels: Vec<_> =
        all.iter().map(|own| ties::levels(own.curve, &own.stars, own.frames.clone())).collect();
    let misfits = ties::misfits(&Vec::from_iter(levels.iter().map(Vec::as_slice)));
    let fitting =
        all.into_iter().enumerate().filter(|(place, _)| misfits.binary_search(place).is_err());
    fitting.map(|(_, part)| part).collect()
}

/// Of nights that overlap, as two telescopes' do, the longest stays. They must come in order.
fn without_overlaps<'p, 'a>(all: impl IntoIterator<Item = &'p Part<'a>>) -> Vec<&'p Part<'a>> {
    let mut kept = Vec::<&Part>::new();
    for part in all {
        match kept.last_mut().filter(|last| part.start() < last.time(last.frames.end - 1)) {
            Some(last) if part.frames.len() > last.frames.len() => *last = part,
            Some(_) => {}
            None => kept.push(part),
        }
    }
    kept
}

impl LongTerm {
    /// `None` unless there are several light curves, on several dated nights.
    pub(super) fn new<'a>(
        tested: impl Iterator<Item = &'a NightResult>,
        brief: impl Iterator<Item = &'a ObservedNight>,
        alpha: Alpha,
    ) -> Option<Self> {
        let tested = tested.map(|night| {
            let steady = night.stars.iter().filter(|star| star.is_steady);
            Part::all(&night.observed, &Vec::from_iter(steady.map(|star| star.source)))
        });
        let brief = brief.map(|night| Part::all(night, &night.curves.design().stars));
        let curves = Some(Vec::from_iter(tested.chain(brief))).filter(|all| all.len() > 1)?;
        let mut parts: Vec<_> = curves.into_iter().flatten().collect();
        parts.sort_by(|a, b| a.start().total_cmp(&b.start()));
        let nights = Some(without_overlaps(&parts).len()).filter(|&nights| nights > 1)?;
        let all = without_overlaps(comparable(&parts));
        // One poor frame can spoil a snapshot, and hide what the longer nights show. So those are
        // also tested alone, and the lesser p is doubled, unless all nights leave no doubt.
        let has_short = all.iter().any(|part| !part.is_tested);
        let long = has_short.then(|| change(&all, |part| part.is_tested));
        let found = [change(&all, |_| true), long.flatten()];
        let change = NightlyChange::strongest(
            found.into_iter().flatten().collect(),
            BEYOND_DOUBT * alpha.get(),
        );
        let explained =
            change.as_ref().filter(|&change| verdict::is_explained(change.into(), alpha));
        let read = all.iter().flat_map(|part| &part.curve.session.conditions);
        let cause = explained.and_then(|change| Some(conditions::in_words(change.cause?, read)));
        let (band, verdict) =
            (parts[0].curve.session.band.clone(), verdict::of(change.as_ref(), alpha));
        Some(Self { band, verdict, change, nights, cause })
    }
}

/// The conditions of these nights, end to end. Columns are matched by their names.
fn joined_conditions(nights: &[&Part]) -> Vec<Condition> {
    let read = || nights.iter().flat_map(|part| &part.curve.session.conditions);
    let joined = |column: &String| {
        let values = nights.iter().flat_map(|part| {
            let found = part.curve.session.conditions.iter().find(|each| each.column == *column);
            part.frames
                .clone()
                .map(move |frame| found.map_or(f64::NAN, |found| found.values[frame]))
        });
        let kind = read().find(|each| each.column == *column)?.kind;
        Some(microvar_photometry::Condition {
            kind,
            column: column.clone(),
            values: values.collect(),
        })
    };
    conditions::for_model(distinct(read().map(|each| &each.column)).into_iter().filter_map(joined))
}

/// Puts the target of the joined nights on one faint scale, if any night has one.
fn share_faint_scale(sources: &mut BTreeMap<Option<&str>, Joined>, nights: &[&Part]) {
    let targets = || nights.iter().map(|part| (&part.curve.session.target, part.frames.clone()));
    let mut sources = sources.values_mut();
    if let Some(Joined { mags, errors, .. }) =
        sources.next().filter(|_| targets().any(|(target, _)| target.faint_scales.is_some()))
    {
        let scales = targets().flat_map(|(target, frames)| frames.map(|frame| target.scale(frame)));
        let mut target = Source {
            mags: take(mags),
            errors: Some(take(errors)),
            faint_scales: Some(scales.collect()),
            ..Source::default()
        };
        target.follow_stars(&zero_points(sources.map(|star| &star.mags[..]), target.mags.len()));
        (*mags, *errors) = (target.mags, target.errors.unwrap_or_default());
    }
}

/// Joins the chosen nights, with their stars matched by name, and tests the target. The frames of
/// the others stay empty, so that a frame has one number whatever is chosen.
fn change(nights: &[&Part], is_chosen: fn(&Part) -> bool) -> Option<NightlyChange> {
    let (mut times, mut ranges) = (Vec::new(), Vec::new());
    let (origin, mut sources) = (nights.first()?.start(), BTreeMap::<_, Joined>::new());
    for part @ Part { curve, frames, stars, .. } in nights {
        let (before, offset) = (times.len(), part.time(0) - origin);
        times.extend(curve.session.times[frames.clone()].iter().map(|time| offset + time));
        if !is_chosen(part) {
            continue;
        }
        ranges.push(before..times.len());
        for &source in [0].iter().chain(stars) {
            // The target sorts first.
            let joined = sources.entry((source > 0).then(|| curve.name(source))).or_default();
            let errors = curve.curves.design().errors(source);
            joined.mags.resize(before, f64::NAN);
            joined.errors.resize(before, 0.0);
            joined.mags.extend(&curve.curves.mags(source)[frames.clone()]);
            joined.errors.extend(errors.map_or(&[][..], |all| &all[frames.clone()]));
            joined.nights += 1;
        }
    }
    let has_stars = sources.len() > 1;
    sources.retain(|_, source| {
        source.nights > 1 && source.nights as f64 >= LEAST_COVERAGE * ranges.len() as f64
    });
    for source in sources.values_mut() {
        source.mags.resize(times.len(), f64::NAN);
        source.errors.resize(times.len(), 0.0);
    }
    share_faint_scale(&mut sources, nights);
    let curves = sources.values().map(|Joined { mags, errors, .. }| LightCurve {
        mags,
        errors: Some(errors),
        conditions: &[],
    });
    let (mut curves, conditions) = (Vec::from_iter(curves), joined_conditions(nights));
    curves.first_mut()?.conditions = &conditions;
    let field =
        Field { times: &times, sources: &curves, conditions: &[], path: VectorPath::portable() };
    // Magnitudes that were meant to be compared with stars cannot be compared without them.
    (sources.len() > usize::from(has_stars)).then(|| between_nights(field, &ranges)).flatten()
}
