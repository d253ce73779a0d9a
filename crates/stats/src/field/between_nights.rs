//! Change from one night to another.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::curve::{Curve, Field, LightCurve, NOISE_FLOOR};
use super::screening::Assessment;
use crate::distribution::{Dof, Null};
use crate::measure::{mean, variance};

/// With fewer than two stars, nothing shows how well the nights agree. They are then taken to
/// differ by about this many magnitudes, as flat fields and extinction do, with these degrees of freedom.
const USUAL_OFFSETS: (f64, f64) = (0.02, 4.0);

/// How a target changed between nights.
#[derive(Clone, Debug)]
pub struct NightlyChange {
    /// The chance that a constant source would seem to change so much.
    pub p: f64,
    /// The same from its nightly means alone, however few frames they rest on.
    pub means_p: f64,
    /// The range of its nightly means, in magnitudes.
    pub amplitude: f64,
    /// The greatest such range among the stars, if there are two.
    pub star_amplitude: Option<f64>,
    /// The nights on which it could be measured.
    pub nights: usize,
    /// The stars that it was measured against.
    pub stars: usize,
    /// Its curve against them.
    pub curve: Curve,
}

impl NightlyChange {
    /// Of several tests of one target, the one with the least p, which is multiplied by their number.
    pub fn strongest(tests: Vec<Self>) -> Option<Self> {
        let count = tests.len() as f64;
        let best = tests.into_iter().min_by(|a, b| a.p.total_cmp(&b.p))?;
        Some(Self { p: (count * best.p).min(1.0), ..best })
    }
}

/// Tests the first source against the others. Its joined curve must vary, and its nightly means
/// must also scatter more than theirs do, since one step between nights is only one number.
///
/// If there are stars, only the nights that they link can be compared. Each such set is tested, and the
/// least p is multiplied by their number.
pub fn between_nights(field: Field, nights: &[Range<usize>]) -> Option<NightlyChange> {
    let is_star = (0..field.sources.len()).map(|source| source > 0).collect();
    let (Assessment { model, evidence, is_star }, mut curve) =
        (Assessment::new(field, is_star, true), Curve::default());
    let sets = linked(field, &is_star, nights);
    if sets.len() > 1 {
        let several = sets.iter().filter(|set| set.len() > 1);
        let found: Vec<_> = several.filter_map(|set| between_some(field, set)).collect();
        return NightlyChange::strongest(found);
    }
    let mut nightly_means = |source: usize| -> Vec<f64> {
        model.residuals(source, &mut curve);
        let place = |frame: usize| curve.frames.partition_point(|&own| own < frame);
        let means =
            nights.iter().map(|night| mean(&curve.values[place(night.start)..place(night.end)]));
        means.filter(|mean| mean.is_finite()).collect()
    };
    let target = Some(nightly_means(0)).filter(|means| means.len() > 1)?;
    let stars = (0..is_star.len()).filter(|&star| is_star[star]).map(nightly_means);
    let stars: Vec<_> = stars.filter(|means| means.len() > 1).collect();
    let (count, dof) =
        (stars.len() as f64, stars.iter().map(|means| means.len() as f64 - 1.0).sum::<f64>());
    let (usual, dof) = if stars.len() < 2 {
        (USUAL_OFFSETS.0 * USUAL_OFFSETS.0, USUAL_OFFSETS.1)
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
    model.residuals(0, &mut curve);
    Some(NightlyChange {
        p: evidence[0]?.p.max(means_p),
        means_p,
        curve,
        amplitude: range(&target),
        star_amplitude: stars.iter().map(range).reduce(f64::max),
        nights: target.len(),
        stars: is_star.iter().filter(|&&is| is).count(),
    })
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
