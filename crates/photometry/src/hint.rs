//! Remedies that name settings, and the three ways in which a caller spells a setting.

/// How the user gives settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spelling {
    /// On the command line: `--time-format mjd`.
    Flag,
    /// In an experiment's file: `time_format: mjd`.
    #[default]
    Key,
    /// In a call from Python: `time_format="mjd"`.
    Argument,
}

/// A field of `ReadOptions` or of `Selection`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub(crate) enum Setting {
    InputFormat, Columns, Where, TimeColumn, StarColumn, MagColumn, FluxColumn, ErrorColumn,
    GroupColumn, FrameColumn, BandColumn, TimeFormat, Values, Separator, Decimal, Encoding, Sheet,
    KeepFlagged, Target, Control, Stars, ExcludeStars, ExcludeFrames, ExcludeGroups, GroupSize,
    Nights,
}

impl Setting {
    /// The setting with a value, as a part of a hint.
    pub(crate) fn set_to(self, value: impl Into<String>) -> Phrase {
        Phrase::Setting(self, Some(value.into()))
    }

    /// The name alone. It is made of the words of the variant's name.
    pub(crate) fn name(self, spelling: Spelling) -> String {
        let variant = format!("{self:?}");
        let words = variant.replace(char::is_lowercase, "");
        let words = words.chars().zip(variant.split(char::is_uppercase).skip(1));
        let words: Vec<_> = words.map(|(a, rest)| format!("{a}{rest}").to_lowercase()).collect();
        match (spelling, self) {
            (Spelling::Flag, _) => format!("--{}", words.join("-")),
            (Spelling::Key, Self::InputFormat) => "format".to_owned(),
            _ => words.join("_"),
        }
    }

    fn spelled(self, value: Option<&str>, spelling: Spelling) -> String {
        let name = self.name(spelling);
        match (spelling, self, value) {
            (Spelling::Argument, Self::KeepFlagged, _) => format!("{name}=True"),
            (_, _, None) => name,
            (Spelling::Flag, _, Some(value)) => format!("{name} {value}"),
            (Spelling::Key, _, Some(value)) => format!("{name}: {value}"),
            (Spelling::Argument, Self::Columns, Some(names)) => {
                format!("{name}={:?}", Vec::from_iter(names.split(',')))
            }
            (Spelling::Argument, _, Some(value)) => format!("{name}={value:?}"),
        }
    }
}

/// A part of a hint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Phrase {
    Text(String),
    Setting(Setting, Option<String>),
}

impl<T: Into<String>> From<T> for Phrase {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

impl From<Setting> for Phrase {
    fn from(setting: Setting) -> Self {
        Self::Setting(setting, None)
    }
}

/// What the user can do about an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint(pub(crate) Vec<Phrase>);

impl Hint {
    /// The hint as a sentence, with each setting in backquotes.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let spelled = |phrase: &Phrase| match phrase {
            Phrase::Text(text) => text.clone(),
            Phrase::Setting(name, value) => {
                format!("`{}`", name.spelled(value.as_deref(), spelling))
            }
        };
        self.0.iter().map(spelled).collect()
    }
}

/// A [`Hint`] from text and settings: `hint!["name it with ", StarColumn]`.
macro_rules! hint {
    ($($phrase:expr),+ $(,)?) => {{
        #[allow(unused_imports, reason = "some hints name no setting")]
        use $crate::hint::Setting::*;
        $crate::hint::Hint(vec![$($phrase.into()),+])
    }};
}
pub(crate) use hint;
