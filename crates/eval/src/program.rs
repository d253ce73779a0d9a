use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use microvar_lang::ast::{Expr, Name, Statement};
use microvar_lang::{Diagnostic, MOST_BYTES, Sources, Span};
use microvar_photometry::Spelling;

use crate::limits;

/// Where an experiment comes from.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// The main file.
    pub path: PathBuf,
    /// Texts that stand in for files: an editor's unsaved ones, or ones that were never on disk.
    pub texts: BTreeMap<PathBuf, String>,
    /// Each `name=expression` that replaces a `param`.
    pub sets: Vec<String>,
    /// How hints name a setting. Unless it is as a key, a program wrote the text, and the user has
    /// not seen it.
    pub spelling: Spelling,
}

/// The parsed text of an experiment, with every `use` followed.
#[derive(Debug, Default)]
pub struct Program {
    /// The files, then the `--set` values.
    pub sources: Sources,
    /// How many of the sources are files.
    pub files: usize,
    /// The statements of all files, each file's where it is first used.
    pub statements: Vec<Statement>,
    /// The errors in reading and parsing.
    pub errors: Vec<Diagnostic>,
    pub(crate) sets: Vec<(Name, Expr)>,
    /// The paths of the main file and of each `use`.
    pub(crate) named: Vec<PathBuf>,
    /// As in [`Inputs`].
    pub spelling: Spelling,
}

impl Program {
    /// Reads and parses the main file and those that it uses.
    pub fn load(inputs: &Inputs) -> Self {
        let mut program = Self { spelling: inputs.spelling, ..Self::default() };
        program.include(inputs, &inputs.path, None, &mut Vec::new(), &mut Vec::new());
        program.files = program.sources.files().len();
        for set in &inputs.sets {
            match program.parse_set(set) {
                Ok(set) => program.sets.push(set),
                Err(error) => program.errors.push(error),
            }
        }
        program
    }

    /// The text of an experiment file in any usual encoding, or why it cannot be had.
    pub fn read(path: &Path) -> Result<String, String> {
        let cannot =
            |cause: &dyn std::fmt::Display| format!("cannot read {}: {cause}", path.display());
        let metadata = std::fs::metadata(path).map_err(|error| cannot(&error))?;
        if !metadata.is_file() {
            return Err(cannot(&"it is not an ordinary file"));
        } else if metadata.len() > MOST_BYTES as u64 {
            return Err(cannot(&format!(
                "an experiment file may hold at most {} MiB",
                MOST_BYTES >> 20
            )));
        }
        let bytes = std::fs::read(path).map_err(|error| cannot(&error))?;
        microvar_photometry::decode(&bytes, &path.to_string_lossy())
            .map_err(|_| cannot(&"it is not a text file"))
    }

    /// Whether a parameter is replaced from outside.
    pub fn is_set(&self, parameter: &str) -> bool {
        self.sets.iter().any(|set| set.0.text == parameter)
    }

    /// The main file, once it has been read.
    pub fn path(&self) -> &Path {
        self.sources.files().first().map_or(Path::new(""), |file| &file.path)
    }

    /// The folder against which the paths at `span` are resolved.
    pub(crate) fn folder(&self, span: Span) -> &Path {
        self.sources.files()[span.file].path.parent().unwrap_or(Path::new(""))
    }

    /// A path as seen from the main file's folder, with `/` on every system. One outside that
    /// folder's reach gives its last part, so that no absolute path gets into a result.
    pub fn relative(&self, path: &Path) -> String {
        let inside =
            path.strip_prefix(self.folder(Span::default())).ok().filter(|path| path.is_relative());
        let parts = inside.or(path.file_name().map(Path::new)).unwrap_or(path).components();
        parts
            .map(|part| part.as_os_str().to_string_lossy())
            .collect::<Vec<_>>()
            .join("/")
            .replace(char::is_control, " ")
    }

    /// `open` holds the files that are being read, and `done` those that have been.
    fn include(
        &mut self,
        inputs: &Inputs,
        path: &Path,
        from: Option<Span>,
        open: &mut Vec<PathBuf>,
        done: &mut Vec<PathBuf>,
    ) {
        let error = |message: String| Diagnostic { span: from, message, hint: None };
        self.named.push(path.into());
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        if let Some(first) = open.iter().position(|file| *file == identity) {
            let names = open[first..]
                .iter()
                .chain([&identity])
                .map(|file| file.file_name().unwrap_or_default().to_string_lossy());
            let cycle = error(format!(
                "files use each other in a cycle: {}",
                names.collect::<Vec<_>>().join(" → ")
            ));
            return self.errors.push(cycle.hint("move what they share to a file of its own"));
        } else if done.contains(&identity) {
            return;
        } else if self.sources.files().len() >= limits::FILES {
            return self
                .errors
                .push(error(format!("an experiment may use at most {} files", limits::FILES)));
        }
        let text = match inputs
            .texts
            .get(path)
            .or(inputs.texts.get(&identity))
            .cloned()
            .map_or_else(|| Self::read(path), Ok)
        {
            Ok(text) => text,
            Err(message) => {
                let hint = from.map(|_| "a path is relative to the file that names it".into());
                return self.errors.push(Diagnostic { hint, ..error(message) });
            }
        };
        let file = self.sources.add(path.into(), text);
        open.push(identity);
        match microvar_lang::parse(file, &self.sources.files()[file].text) {
            Err(error) => self.errors.push(error),
            Ok(statements) => {
                for statement in statements {
                    if let Statement::Use(used) = &statement {
                        let path = self.folder(used.span).join(&used.text);
                        self.include(inputs, &path, Some(used.span), open, done);
                    }
                    self.statements.push(statement);
                }
            }
        }
        done.extend(open.pop());
    }

    fn parse_set(&mut self, set: &str) -> Result<(Name, Expr), Diagnostic> {
        let Some((name, value)) = set.split_once('=') else {
            return Err(Diagnostic::unplaced(format!("`--set {set}` has no `=`"))
                .hint("write `--set name=value`"));
        };
        // Blanking the name keeps the value's spans true to the whole text.
        let file = self.sources.add("--set".into(), set.into());
        let value = microvar_lang::parse_expression(file, &(" ".repeat(name.len() + 1) + value))?;
        Ok((
            Name { text: name.trim().into(), span: Span { file, start: 0, end: name.len() } },
            value,
        ))
    }
}
