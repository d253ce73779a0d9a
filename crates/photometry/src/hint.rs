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
    Nights, Per,
}

impl Setting {
    /// The setting with a value, as a part of a hint.
    pub(crate) fn set_to(self, value: impl Into<String>) -> Phrase {
        Phrase::Setting(self, Some(value.into()))
    }

    /// As `set_to`, for the value that is most likely right.
    pub(crate) fn likely(self, value: impl Into<String>) -> Phrase {
        Phrase::Likely(vec![(self, value.into())])
    }

    /// As `likely` if the evidence picks the value, and else as `set_to`, which offers no command.
    pub(crate) fn likely_if(self, is_picked: bool, value: &str) -> Phrase {
        if is_picked { self.likely(value) } else { self.set_to(value) }
    }

    /// The name alone. It is made of the words of the variant's name.
    fn name(self, spelling: Spelling) -> String {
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

    fn spelled(self, value: &Option<String>, spelling: Spelling) -> String {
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

/// A value from a file, as a shell or an experiment's file needs it.
fn quoted(setting: Setting, value: &str, spelling: Spelling) -> String {
    match spelling {
        Spelling::Flag => shell_word(value),
        Spelling::Key if setting == Setting::Columns => {
            format!("{:?}", Vec::from_iter(value.split(',')))
        }
        Spelling::Key => format!("{value:?}"),
        Spelling::Argument => value.to_owned(),
    }
}

/// Text as one word of a shell's command, in quotes if it needs them.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+.,=/:".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A part of a hint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Phrase {
    Text(String),
    Setting(Setting, Option<String>),
    /// The settings that most likely read the file.
    Likely(Vec<(Setting, String)>),
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Setting> for Phrase {
    fn from(setting: Setting) -> Self {
        Self::Setting(setting, None)
    }
}

/// What the user can do about an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    template: &'static str,
    phrases: Vec<Phrase>,
}

impl Hint {
    pub(crate) fn new(template: &'static str, phrases: Vec<Phrase>) -> Self {
        debug_assert_eq!(template.matches("{}").count(), phrases.len());
        Self { template, phrases }
    }

    /// The settings that most likely read the file, ready to add to a command or a call.
    pub fn likely(&self, spelling: Spelling) -> Option<String> {
        let settings = self.phrases.iter().find_map(|phrase| match phrase {
            Phrase::Likely(settings) => Some(settings),
            _ => None,
        })?;
        let spelled = settings
            .iter()
            .map(|(name, value)| name.spelled(&Some(quoted(*name, value, spelling)), spelling));
        Some(spelled.collect::<Vec<_>>().join(if spelling == Spelling::Flag { " " } else { ", " }))
    }

    /// The hint as a sentence, with each setting in backquotes.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let mut phrases = self.phrases.iter().map(|phrase| match phrase {
            Phrase::Text(text) => text.clone(),
            Phrase::Setting(name, value) => format!("`{}`", name.spelled(value, spelling)),
            Phrase::Likely(_) => format!("`{}`", self.likely(spelling).unwrap_or_default()),
        });
        let texts = self.template.split("{}");
        texts.map(|text| text.to_owned() + &phrases.next().unwrap_or_default()).collect()
    }
}

/// A [`Hint`] from a template, with a setting or some text for each `{}`.
macro_rules! hint {
    ($template:literal $(, $phrase:expr)* $(,)?) => {{
        #[allow(unused_imports, reason = "some hints name no setting")]
        use $crate::hint::Setting::*;
        $crate::hint::Hint::new($template, vec![$($phrase.into()),*])
    }};
}
pub(crate) use hint;
