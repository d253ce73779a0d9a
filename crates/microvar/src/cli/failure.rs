use std::path::Path;
use std::process::ExitCode;

use microvar_eval::Errors;
use microvar_lang::{Diagnostic, Sources};

use crate::console;

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    /// Whatever the verdict.
    Done = 0,
    /// A claim or a check failed.
    Failed = 1,
    BadInput = 2,
}

impl Status {
    pub(crate) fn unless(failed: bool) -> Self {
        if failed { Self::Failed } else { Self::Done }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// Why a command could not be done.
#[derive(Debug)]
pub(crate) struct Failure(pub(crate) Errors);

pub(crate) type Outcome<T = Status> = Result<T, Failure>;

impl Failure {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::all(vec![Diagnostic::unplaced(message)])
    }

    pub(crate) fn all(list: Vec<Diagnostic>) -> Self {
        Self(Errors { sources: Sources::default(), list })
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.list[0].hint = Some(hint.into());
        self
    }

    /// For `map_err`: "cannot VERB PATH: cause".
    pub(crate) fn io(verb: &str, path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |error| Self::new(format!("cannot {verb} {}: {error}", path.display()))
    }

    /// Errors in text that was written from flags, whose lines the user has never seen.
    pub(crate) fn unplaced(errors: Errors) -> Self {
        let mut list: Vec<_> =
            errors.list.into_iter().map(|error| Diagnostic { span: None, ..error }).collect();
        list.sort();
        list.dedup();
        Self::all(list)
    }

    pub(crate) fn show(&self) {
        const MOST: usize = 50;
        let Errors { sources, list } = &self.0;
        let rendered: Vec<_> =
            list.iter().take(MOST).map(|error| console::diagnostic(error, sources)).collect();
        console::note(&rendered.join("\n\n"));
        if list.len() > MOST {
            console::note(&format!("\nand {} more errors", list.len() - MOST));
        }
    }
}

impl From<Errors> for Failure {
    fn from(errors: Errors) -> Self {
        Self(errors)
    }
}

impl From<microvar_photometry::Error> for Failure {
    fn from(error: microvar_photometry::Error) -> Self {
        let hint = error.hint.map(|hint| hint.spelled(microvar_photometry::Spelling::Flag));
        Self::all(vec![Diagnostic { span: None, message: error.message, hint }])
    }
}

impl From<microvar_report::TemplateError> for Failure {
    fn from(error: microvar_report::TemplateError) -> Self {
        Self::new(error.0)
            .hint("`microvar template NAME` prints a built-in one, which shows what it is given")
    }
}
