use std::fmt;

/// The answer to "is this object really varying?", from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// No test rejects, and the field's stars are enough to tell.
    NotVariable,
    /// Only the formal tests reject, or the stars are too few to tell.
    PossiblyVariable,
    /// It stands out from the field's own stars.
    Variable,
}

impl Verdict {
    /// Its words, as results show them.
    pub fn name(self) -> &'static str {
        match self {
            Self::NotVariable => "not variable",
            Self::PossiblyVariable => "possibly variable",
            Self::Variable => "variable",
        }
    }

    /// `stands_out` is `None` where the field cannot tell.
    #[doc(hidden)]
    pub fn new(stands_out: Option<bool>, formal_rejection: bool) -> Self {
        match stands_out {
            Some(true) => Self::Variable,
            Some(false) if !formal_rejection => Self::NotVariable,
            _ => Self::PossiblyVariable,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
