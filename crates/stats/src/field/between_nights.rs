//! Change from one night to another.

use std::ops::Range;

use super::curve::{Curve, Field, NOISE_FLOOR};
use super::screening::Assessment;
use crate::distribution::{Dof, Null};
use crate::measure::{mean, variance};

/// With fewer than two stars, nothing shows how well the nights agree. They are then taken to
/// differ by about this many magnitudes, as flat fields and extinction do, with these degrees of freedom.
const USUAL_OFFSETS: (f64, f64) = (0.02, 4.0);

/// How a target changed between nights.
#[derive(Clone, Copy, Debug)]
pub struct NightlyChange {
    /// The chance that a constant source would seem to change so much.
    pub p: f64,
    /// The range of its nightly means, in magnitudes.
    pub amplitude: f64,
    /// The greatest such range among the stars, if there are two.
    pub star_amplitude: Option<f64>,
    /// The nights on which it could be measured.
    pub nights: usize,
    /// The stars that it was measured against.
    pub stars: usize,
}

/// Tests the first source against the others. Its joined curve must vary, and its nightly means
/// must also scatter more than theirs do, since one step between nights is only one number.
pub fn between_nights(field: Field, nights: &[Range<usize>]) -> Option<NightlyChange> {
    let is_star = (0..field.sources.len()).map(|source| source > 0).collect();
    let (Assessment { model, evidence, is_star }, mut curve) =
        (Assessment::new(field, is_star, true), Curve::default());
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
    let p = evidence[0]?.p.max(libm::exp(null.ln_p(variance(&target) / usual)));
    Some(NightlyChange {
        p,
        amplitude: range(&target),
        star_amplitude: stars.iter().map(range).reduce(f64::max),
        nights: target.len(),
        stars: is_star.iter().filter(|&&is| is).count(),
    })
}
