use std::fmt;

use microvar_stats::Alpha;
use microvar_stats::field::{Evidence, NightlyChange, p_of_bands};

/// Evidence is suggestive up to this many times alpha.
const SUGGESTIVE: f64 = 5.0;

/// The answer to "is this object really varying?", from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The data show no change, but some kinds of change could not have shown in them.
    NotTested,
    /// It changes no more than a constant star of that night would.
    NotVariable,
    /// The evidence is suggestive, or the curve changes in a way that the night can explain.
    PossiblyVariable,
    /// It changes more than its noise, the field's trends and the night's conditions can explain.
    Variable,
}

impl Verdict {
    pub(crate) const STRONGEST_FIRST: [Self; 4] =
        [Self::Variable, Self::PossiblyVariable, Self::NotVariable, Self::NotTested];

    /// Its words, as results show them.
    pub fn name(self) -> &'static str {
        match self {
            Self::NotTested => "not tested",
            Self::NotVariable => "not variable",
            Self::PossiblyVariable => "possibly variable",
            Self::Variable => "variable",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What a verdict rests on: one test, or several together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finding {
    /// The chance that a constant source would seem to vary so much, given the conditions.
    pub(crate) p: f64,
    /// The same before the conditions are allowed for.
    pub(crate) p_of_change: f64,
    /// Whether there is a change that is too plain to be denied, whatever p is.
    pub(crate) is_plain: bool,
    /// Whether every kind of change could be looked for.
    pub(crate) is_complete: bool,
}

impl From<Evidence> for Finding {
    fn from(Evidence { p, p_of_change, plain, untested, .. }: Evidence) -> Self {
        Self { p, p_of_change, is_plain: plain.is_some(), is_complete: untested.is_none() }
    }
}

impl From<&NightlyChange> for Finding {
    fn from(&NightlyChange { p, p_of_change, .. }: &NightlyChange) -> Self {
        Self { p, p_of_change, is_plain: false, is_complete: true }
    }
}

/// The verdict on a test that may have had no result.
pub(crate) fn of(finding: Option<impl Into<Finding>>, alpha: Alpha) -> Verdict {
    finding.map_or(Verdict::NotTested, |finding| finding.into().verdict(alpha))
}

/// Whether the curve's change would earn it a stronger verdict than its p does, but for a condition.
pub(crate) fn is_explained(finding: Finding, alpha: Alpha) -> bool {
    let by = |p: f64| Finding { p, p_of_change: p, is_plain: false, ..finding }.verdict(alpha);
    by(finding.p_of_change) > by(finding.p)
        || (finding.is_plain && by(finding.p) < Verdict::PossiblyVariable)
}

impl Finding {
    pub(crate) fn verdict(self, alpha: Alpha) -> Verdict {
        if self.p < alpha.get() {
            Verdict::Variable
        } else if self.is_plain || self.p_of_change < SUGGESTIVE * alpha.get() {
            Verdict::PossiblyVariable
        } else if self.is_complete {
            Verdict::NotVariable
        } else {
            Verdict::NotTested
        }
    }

    fn joined(all: &[Self], p_of: impl Fn(&[f64]) -> f64) -> Option<Self> {
        let joined = |p: fn(&Self) -> f64| p_of(&Vec::from_iter(all.iter().map(p))).min(1.0);
        (!all.is_empty()).then(|| Self {
            p: joined(|each| each.p),
            p_of_change: joined(|each| each.p_of_change),
            is_plain: all.iter().any(|each| each.is_plain),
            is_complete: all.iter().any(|each| each.is_complete),
        })
    }

    /// The strongest of several tests, with Bonferroni's allowance for their number. A change that is
    /// significant by itself is not denied.
    pub(crate) fn strongest(all: &[Self], alpha: Alpha) -> Option<Self> {
        let least = |each: &[f64]| each.iter().copied().fold(1.0, f64::min) * each.len() as f64;
        let has_change = all.iter().any(|each| each.p_of_change < alpha.get());
        Self::joined(all, least).map(|all| Self { is_plain: all.is_plain || has_change, ..all })
    }

    /// The tests of one stretch of time in different bands, which add their evidence.
    pub(crate) fn of_bands(all: &[Self], alpha: Alpha) -> Option<Self> {
        let is_plain = Self::strongest(all, alpha)?.is_plain;
        Self::joined(all, p_of_bands).map(|all| Self { is_plain, ..all })
    }
}
