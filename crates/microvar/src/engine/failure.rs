use std::path::Path;

use microvar_eval::Errors;
use microvar_lang::{Diagnostic, Sources};
use microvar_photometry::Spelling;

/// Why something could not be done.
#[derive(Debug)]
pub struct Failure(pub Errors);

pub(crate) type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self::all(vec![Diagnostic::unplaced(message)])
    }

    pub fn all(list: Vec<Diagnostic>) -> Self {
        Self(Errors { sources: Sources::default(), list })
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.list[0].hint = Some(hint.into());
        self
    }

    /// For `map_err`: "cannot VERB PATH: cause".
    pub fn io(verb: &str, path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |error| Self::new(format!("cannot {verb} {}: {error}", path.display()))
    }

    /// A reader's error, with its settings spelt in one way.
    pub fn of_reader(error: microvar_photometry::Error, spelling: Spelling) -> Self {
        let hint = error.hint.map(|hint| hint.spelled(spelling));
        Self::all(vec![Diagnostic { span: None, message: error.message, hint }])
    }
}

impl From<Errors> for Failure {
    fn from(errors: Errors) -> Self {
        Self(errors)
    }
}

impl From<microvar_report::TemplateError> for Failure {
    fn from(error: microvar_report::TemplateError) -> Self {
        Self::new(error.0)
            .hint("`microvar template NAME` prints a built-in one, which shows what it is given")
    }
}
