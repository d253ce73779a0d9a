//! One night's field, once its stars are settled.

use microvar_stats::field::{Cause, Curve, Evidence, LEAST_STARS};
use microvar_stats::{Alpha, Curves, Indices};

use crate::stars::{anova_of_stars, assess, steady_stars};
use crate::{ObservedNight, verdict};

/// One field star against the others.
#[derive(Debug)]
pub struct StarResult {
    /// Its index among the night's sources.
    pub source: usize,
    /// Whether it serves as a comparison star.
    pub used: bool,
    /// Whether it neither varies nor misbehaves. The verdict uses no other.
    pub is_steady: bool,
    /// Its mean magnitude.
    pub mag: f64,
    /// The indices of its curve against the others.
    pub indices: Indices,
    /// The calibrated test.
    pub evidence: Option<Evidence>,
    /// The p of nested ANOVA, if the field is large enough for it to mean anything.
    pub nested_anova_p: Option<f64>,
}

pub(super) struct ScreenedField<'a> {
    pub(super) night: &'a ObservedNight,
    /// The target against the stars that the tests use.
    pub(super) curves: Curves,
    /// The calibrated test of the target.
    pub(super) evidence: Option<Evidence>,
    /// The condition that takes away the significance of the target's change, if any does.
    pub(super) cause: Option<Cause>,
    /// The target's frames that the verdict sets aside, and the frames in which the reference star is wild.
    pub(super) set_aside: Vec<usize>,
    pub(super) reference_outliers: Vec<usize>,
    pub(super) detectable: Option<f64>,
    /// Each source against the mean of the steady stars.
    pub(super) residuals: Vec<Vec<f64>>,
    pub(super) stars: Vec<StarResult>,
}

impl<'a> ScreenedField<'a> {
    /// With `screen`, the tests use only the steady stars. The verdict always does.
    pub(super) fn new(night: &'a ObservedNight, screen: bool, alpha: Alpha) -> Self {
        let (design, steady) = (night.curves.design(), steady_stars(&night.curves));
        let curves = night.curves.choose(0, if screen { &steady } else { &design.stars });
        let (used, anova) = (&curves.design().stars, anova_of_stars(&curves));
        assess(&night.curves, &steady, |found| {
            let (model, evidence) = (&found.model, found.model.test(|_| 1.0));
            let indexed = |source| {
                let mut curve = Curve::default();
                (Indices::of(model, source, &mut curve), curve)
            };
            let (indices, residuals): (Vec<_>, Vec<_>) =
                (0..design.sources.len()).map(indexed).unzip();
            let star = |&source: &usize| StarResult {
                source,
                used: used.contains(&source),
                is_steady: steady.contains(&source),
                mag: design.sources[source].mag,
                indices: indices[source],
                evidence: evidence[source],
                nested_anova_p: (used.len() >= LEAST_STARS)
                    .then(|| Some(anova(source)?.p()))
                    .flatten(),
            };
            let stars = design.stars.iter().map(star).collect();
            // A lone star has no others to be measured against.
            let whole = |curve: Curve| {
                if curve.values.is_empty() { vec![0.0; design.frames()] } else { curve.values }
            };
            let wild = |star: usize| model.outlying_frames(star);
            Self {
                night,
                curves: curves.clone(),
                evidence: evidence[0],
                cause: evidence[0]
                    .filter(|&target| verdict::is_explained(target.into(), alpha))
                    .and_then(|target| target.cause),
                set_aside: model.set_aside(0, evidence[0]),
                reference_outliers: curves.reference().map(wild).unwrap_or_default(),
                detectable: model.detectable_amplitude(0, alpha),
                residuals: residuals.into_iter().map(whole).collect(),
                stars,
            }
        })
    }

    /// The target against the stars in use, and then the control against them.
    pub(super) fn targets(&self) -> impl Iterator<Item = Curves> {
        let targets = [0].into_iter().chain(self.night.control);
        targets.map(|target| self.curves.choose(target, &self.curves.design().stars))
    }
}
