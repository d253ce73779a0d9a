//! One night's field, once its stars are settled.

use microvar_stats::field::Assessment;
use microvar_stats::{Curves, Reason, measure};

use crate::ObservedNight;

/// One field star against the others.
#[derive(Debug)]
pub struct StarResult {
    /// Its index among the night's sources.
    pub source: usize,
    /// Whether it serves as a comparison star.
    pub used: bool,
    /// Its mean magnitude.
    pub mag: f64,
    /// The standard deviation of its curve against the others, unless that is zero.
    pub sd: Option<f64>,
    /// Its scatter over that of a typical star of its brightness.
    pub scatter_ratio: Option<f64>,
    /// The p of the calibrated test.
    pub p: Option<f64>,
    /// The p of nested ANOVA.
    pub nested_anova_p: Option<f64>,
}

pub(super) struct ScreenedField<'a> {
    pub(super) night: &'a ObservedNight,
    pub(super) assessment: Result<Assessment, Reason>,
    /// The target against the stars that are kept.
    pub(super) curves: Curves,
}

impl<'a> ScreenedField<'a> {
    pub(super) fn new(night: &'a ObservedNight, screen: bool) -> Self {
        let assessment = Assessment::new(&night.curves, screen);
        let stars = assessment.as_ref().map_or(&night.curves.design().stars[..], Assessment::kept);
        Self { curves: night.curves.choose(0, stars), night, assessment }
    }

    /// The target against the kept stars, and then the control against them.
    pub(super) fn targets(&self) -> impl Iterator<Item = Curves> {
        let targets = [0].into_iter().chain(self.night.control);
        targets.map(|target| self.curves.choose(target, &self.curves.design().stars))
    }

    /// A source against the mean of the kept stars, or against the reference star if they are few.
    pub(super) fn residuals(&self, source: usize) -> Vec<f64> {
        let assessment = self.assessment.as_ref();
        assessment.map_or_else(|_| self.curves.differential(source), |all| all.residuals(source))
    }

    pub(super) fn star_result(&self, source: usize) -> StarResult {
        let check = self.assessment.as_ref().ok().map(|field| field.check(source));
        let (check, sd) = (check.as_ref(), measure::variance(&self.residuals(source)).sqrt());
        StarResult {
            source,
            used: check.is_none_or(|check| check.kept),
            mag: self.curves.design().sources[source].mag,
            sd: (sd > 0.0).then_some(sd),
            scatter_ratio: check.and_then(|check| check.scatter_ratio),
            p: check.and_then(|check| check.ln_p).map(libm::exp),
            nested_anova_p: check.and_then(|check| Some(check.anova.as_ref()?.p())),
        }
    }
}
