use std::fmt;

use microvar_stats::Alpha;
use microvar_stats::field::Evidence;

/// Evidence is suggestive up to this many times alpha.
const SUGGESTIVE: f64 = 5.0;

/// The answer to "is this object really varying?", from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// It has too few frames, or its curve is flat.
    NotTested,
    /// It changes no more than a constant star of that night would.
    NotVariable,
    /// The evidence is suggestive, or only the lack of field stars holds it back.
    PossiblyVariable,
    /// It changes more than noise and the field's own trends can explain.
    Variable,
}

/// The verdict that a calibrated p gives.
pub(crate) fn of(p: Option<f64>, alpha: Alpha) -> Verdict {
    match p {
        None => Verdict::NotTested,
        Some(p) if p < alpha.get() => Verdict::Variable,
        Some(p) if p < SUGGESTIVE * alpha.get() => Verdict::PossiblyVariable,
        Some(_) => Verdict::NotVariable,
    }
}

/// Whether a light curve is at least possibly variable, as one of so many tests.
pub(crate) fn is_suggestive(evidence: Evidence, tests: usize, alpha: Alpha) -> bool {
    evidence.is_plain() || evidence.p_without_factor * (tests as f64) < SUGGESTIVE * alpha.get()
}

/// The verdict on one light curve.
pub(crate) fn of_evidence(evidence: Option<Evidence>, alpha: Alpha) -> Verdict {
    match of(evidence.map(|evidence| evidence.p), alpha) {
        Verdict::NotVariable if evidence.is_some_and(|own| is_suggestive(own, 1, alpha)) => {
            Verdict::PossiblyVariable
        }
        verdict => verdict,
    }
}

impl Verdict {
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
