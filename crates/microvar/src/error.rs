use std::fmt;

use crate::engine::Failure;

/// What went wrong, in words that name the file, the place and the cause.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) String);

impl Error {
    pub(crate) fn of(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }

    pub(crate) fn rendered(Failure(errors): Failure) -> Self {
        let each = errors.list.iter().map(|error| error.render(&errors.sources, false));
        Self(each.collect::<Vec<_>>().join("\n\n"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
