use std::fmt::Display;

use crate::hint::Hint;

/// Why a file could not be read, or a selection could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// The fact: file, line or row, column and cause.
    pub message: String,
    /// The remedy, which names the setting that settles the matter.
    pub hint: Option<Hint>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None }
    }

    pub(crate) fn in_file(file: &str, cause: impl Display) -> Self {
        Self::new(format!("{file}: {cause}"))
    }

    pub(crate) fn hint(self, hint: Hint) -> Self {
        Self { hint: Some(hint), ..self }
    }
}
