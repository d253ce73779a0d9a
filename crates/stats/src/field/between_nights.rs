//! Change from one night to another.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::condition::{Cause, Condition, MOST_TREND};
use super::curve::{Curve, Field, LightCurve, NOISE_FLOOR};
use super::model::FieldModel;
use super::screening::Assessment;
use super::summary::NIGHTLY_OFFSET;
use crate::distribution::{Dof, Null};
use crate::measure::{mean, median_of, variance};

/// With fewer than two stars, nothing shows how well the nights agree. Their usual offset is then
/// trusted as one from so many degrees of freedom would be.
const OFFSET_DOF: f64 = 4.0;

/// How a target changed between nights.
#[derive(Clone, Debug)]
pub struct NightlyChange {
    /// The chance that a constant source would seem to change so much.
    pub p: f64,
    /// The same before the conditions are allowed for.
    pub p_of_change: f64,
    /// The condition that explains most of the change, if any raises p.
    pub cause: Option<Cause>,
    /// The chance from its nightly means alone, however few frames they rest on.
    pub means_p: f64,
    /// The range of its nightly means, in magnitudes.
    pub amplitude: f64,
    /// The greatest such range among the stars, if there are two.
    pub star_amplitude: Option<f64>,
    /// The nights on which it could be measured.
    pub nights: usize,
    /// The stars that it was measured against.
    pub stars: usize,
}

impl NightlyChange {
    /// Of several tests of one target, the first whose p is under `level`, or else the one with the least.
    /// Each p is multiplied by their number.
    pub fn strongest(tests: Vec<Self>, level: f64) -> Option<Self> {
        let count = tests.len() as f64;
        let rank = |test: &Self| (count * test.p).max(level);
        let best = tests.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b)))?;
        let [p, p_of_change] = [best.p, best.p_of_change].map(|p| (count * p).min(1.0));
        Some(Self { p, p_of_change, ..best })
    }
}

/// Tests the first source against the others. Its joined curve must vary, and its nightly means
/// must also scatter more than theirs do, since one step between nights is only one number.
///
/// If there are stars, only the nights that they link can be compared. Each such set is tested, and the
/// least p is multiplied by their number.
pub fn between_nights(field: Field, nights: &[Range<usize>]) -> Option<NightlyChange> {
    let is_star: Vec<_> = (0..field.sources.len()).map(|source| source > 0).collect();
    let conditions = Vec::from_iter(
        field.conditions.iter().cloned().chain(disagreement(field, &is_star, nights)),
    );
    let Assessment { model, evidence, is_star } =
        Assessment::new(Field { conditions: &conditions, ..field }, is_star, true);
    let sets = linked(field, &is_star, nights);
    if sets.len() > 1 {
        let several = sets.iter().filter(|set| set.len() > 1);
        let found: Vec<_> = several.filter_map(|set| between_some(field, set)).collect();
        return NightlyChange::strongest(found, 0.0);
    }
    let nightly_means = |source: usize| -> Vec<f64> {
        nightly_means(&model, source, nights).into_iter().filter(|mean| mean.is_finite()).collect()
    };
    let target = Some(nightly_means(0)).filter(|means| means.len() > 1)?;
    let stars = (0..is_star.len()).filter(|&star| is_star[star]).map(nightly_means);
    let stars: Vec<_> = stars.filter(|means| means.len() > 1).collect();
    let (count, dof) =
        (stars.len() as f64, stars.iter().map(|means| means.len() as f64 - 1.0).sum::<f64>());
    let (usual, dof) = if stars.len() < 2 {
        (NIGHTLY_OFFSET * NIGHTLY_OFFSET, OFFSET_DOF)
    } else {
        let squares: f64 =
            stars.iter().map(|means| variance(means) * (means.len() as f64 - 1.0)).sum();
        (squares / dof + NOISE_FLOOR, dof * (1.0 - 1.0 / count))
    };
    let null = Null::F(Dof::new(target.len() as f64 - 1.0)?, Dof::new(dof)?);
    let range = |means: &Vec<f64>| {
        let [low, high] =
            [f64::min, f64::max].map(|pick| means.iter().copied().fold(f64::NAN, pick));
        high - low
    };
    let means_p = libm::exp(null.ln_p(variance(&target) / usual));
    let joined = evidence[0]?;
    Some(NightlyChange {
        p: joined.p.max(means_p),
        p_of_change: joined.p_of_change.max(means_p),
        cause: joined.cause.filter(|_| joined.p > means_p),
        means_p,
        amplitude: range(&target),
        star_amplitude: stars.iter().map(range).reduce(f64::max),
        nights: target.len(),
        stars: is_star.iter().filter(|&&is| is).count(),
    })
}

/// A source's mean against the other stars on each night. NaN where it has no frame.
fn nightly_means(model: &FieldModel, source: usize, nights: &[Range<usize>]) -> Vec<f64> {
    let mut curve = Curve::default();
    model.residuals(source, &mut curve);
    let place = |frame: usize| curve.frames.partition_point(|&other| other < frame);
    nights.iter().map(|night| mean(&curve.values[place(night.start)..place(night.end)])).collect()
}

/// The nightly levels of the most restless star, if the stars move too much for the nights to be of one
/// field. One star may vary, so that is judged by the geometric mean of its movement and of that at the
/// upper quartile. Screening would hide it, by keeping the stars that agree by chance.
fn disagreement(field: Field, is_star: &[bool], nights: &[Range<usize>]) -> Option<Condition> {
    let model = FieldModel::new(field, is_star, false);
    let mut stars: Vec<_> =
        (1..is_star.len()).map(|star| nightly_means(&model, star, nights)).collect();
    for night in 0..nights.len() {
        let middle = median_of(stars.iter().map(|means| means[night]));
        stars.iter_mut().for_each(|means| means[night] -= middle);
    }
    let size = |means: &[f64]| {
        let known: Vec<_> = means.iter().copied().filter(|mean| mean.is_finite()).collect();
        (variance(&known) * (1.0 - 1.0 / known.len() as f64)).sqrt().max(0.0)
    };
    stars.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let (means, typical) = (stars.first()?, stars.get((stars.len() / 4).max(1))?);
    ((size(means) * size(typical)).sqrt() > MOST_TREND).then_some(())?;
    let mut values = vec![f64::NAN; field.times.len()];
    nights.iter().zip(means).for_each(|(night, &mean)| values[night.clone()].fill(mean));
    Some(Condition { cause: Cause::Stars, values })
}

/// The sets of nights that are joined by a chain of shared stars. With no stars all form one.
fn linked(field: Field, is_star: &[bool], nights: &[Range<usize>]) -> Vec<Vec<Range<usize>>> {
    let has_stars = field.sources.len() > 1;
    let mut sets: Vec<_> =
        (0..nights.len()).map(|night| if has_stars { night } else { 0 }).collect();
    for (star, _) in field.sources.iter().zip(is_star).filter(|(_, is_star)| **is_star) {
        let is_in =
            |night: &Range<usize>| star.mags[night.clone()].iter().any(|mag| mag.is_finite());
        let own = sets.iter().zip(nights).filter(|(_, night)| is_in(night));
        let own: BTreeSet<_> = own.map(|(&set, _)| set).collect();
        if let Some(&first) = own.first() {
            sets.iter_mut().filter(|set| own.contains(set)).for_each(|set| *set = first);
        }
    }
    let mut members = BTreeMap::<_, Vec<_>>::new();
    sets.iter()
        .zip(nights)
        .for_each(|(set, night)| members.entry(set).or_default().push(night.clone()));
    members.into_values().collect()
}

/// The same test, without the frames of any other night.
fn between_some(field: Field, nights: &[Range<usize>]) -> Option<NightlyChange> {
    let mut mags = vec![vec![f64::NAN; field.times.len()]; field.sources.len()];
    for (kept, source) in mags.iter_mut().zip(field.sources) {
        nights
            .iter()
            .for_each(|night| kept[night.clone()].copy_from_slice(&source.mags[night.clone()]));
    }
    let sources =
        mags.iter().zip(field.sources).map(|(mags, source)| LightCurve { mags, ..*source });
    between_nights(Field { sources: &Vec::from_iter(sources), ..field }, nights)
}
