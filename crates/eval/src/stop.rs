use microvar_lang::Diagnostic;
use microvar_study::words::listed;

/// Why something has no value.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    /// An error that has not been reported yet.
    Error(Box<Diagnostic>),
    /// It depends on an error that has been reported, or on rows that do not exist yet.
    Unknown,
}

pub(crate) type Eval<T> = Result<T, Stop>;

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Error(Box::new(error))
    }
}

/// "did you mean `x`?", for the choice that is close to `word`, if one is.
pub(crate) fn did_you_mean<'a>(
    word: &str,
    choices: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let word = word.to_lowercase();
    let similar = choices
        .into_iter()
        .filter(|choice| word.len() < 100 && choice.len().abs_diff(word.len()) < 5);
    let scored =
        similar.map(|choice| (strsim::osa_distance(&word, &choice.to_lowercase()), choice));
    let (_, choice) = scored
        .min()
        .filter(|&(distance, _)| distance <= word.len().div_ceil(3) && distance < word.len())?;
    Some(format!("did you mean `{choice}`?"))
}

/// A suggestion if there is one, and otherwise the list of the `what`.
pub(crate) fn suggest<'a>(
    word: &str,
    what: &str,
    choices: impl IntoIterator<Item = &'a str> + Clone,
) -> String {
    did_you_mean(word, choices.clone()).unwrap_or_else(|| match listed(choices) {
        none if none.is_empty() => format!("there are no {what}"),
        all => format!("the {what} are {all}"),
    })
}
