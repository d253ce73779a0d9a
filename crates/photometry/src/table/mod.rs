//! The one table reader. It knows kinds of file, and nothing of what their columns mean.

mod binary;
mod dictionary;
mod digits;
mod extract;
mod filter;
pub(crate) mod number;
mod text;

use std::collections::HashSet;
use std::fmt::Display;
use std::path::Path;

use crate::error::{Error, Result};
use crate::hint::{Setting, hint};
use crate::input::Input;
use crate::options::ReadOptions;
use crate::words::{choices, clip, count, positions};
pub use binary::is_guarding_decoder;
pub(crate) use extract::{Column, Extract, Kind, Request};
use number::Decimal;
pub use text::{TextTable, read_text_table};

/// How many rows the guesses are made from.
const SAMPLE_ROWS: usize = 1000;
/// How much of a file is read before its kind is known.
const HEAD_BYTES: u64 = 4 << 20;

/// A table whose names and first rows are known, and whose other rows are read on request.
pub(crate) struct Table {
    pub(crate) file: String,
    /// The kind of file, in a word.
    pub(crate) container: &'static str,
    /// Empty for a column that has no name, or that the user skips.
    pub(crate) names: Vec<String>,
    pub(crate) units: Vec<String>,
    /// Comments and titles above the data.
    pub(crate) preamble: Vec<String>,
    /// The first rows, each as long as `names`.
    pub(crate) sample: Vec<Vec<String>>,
    pub(crate) decimal: Decimal,
    /// Whether the file has the size of a survey, and not of a night.
    pub(crate) is_large: bool,
    pub(crate) notes: Vec<String>,
    body: Body,
}

enum Body {
    Text(text::Rows),
    Binary(Box<dyn binary::Arrays>),
}

impl Table {
    pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let input = Input::open(path)?;
        let mut head = Vec::new();
        input.read(&mut head, HEAD_BYTES)?;
        let large = input.length > 4 * HEAD_BYTES;
        let mut table = if large && binary::reader(&head).is_none() && text::streams(&head, options)
        {
            text::stream(input, head, options)?
        } else {
            let bytes = input.load(head)?;
            match binary::reader(&bytes) {
                Some(read) => read(&input.name, bytes, options)?,
                None => text::load(&input.name, &bytes, options)?,
            }
        };
        table.is_large = large;
        if let Some(names) = &options.columns {
            table.rename(names)?;
        }
        Ok(table)
    }

    fn rename(&mut self, names: &[String]) -> Result<()> {
        let blank = |column: usize| self.cells(column).all(str::is_empty);
        if names.len() > self.names.len() || !(names.len()..self.names.len()).all(blank) {
            let (given, found) = (count(names.len(), "name"), count(self.names.len(), "column"));
            return Err(self
                .error(format!("{given} given for {found}"))
                .hint(hint!("{} needs a name for each column; `-` skips one", Columns)));
        }
        self.names.fill(String::new());
        for (name, new) in self.names.iter_mut().zip(names).filter(|(_, new)| new.trim() != "-") {
            new.trim().clone_into(name);
        }
        Ok(())
    }

    pub(crate) fn error(&self, cause: impl Display) -> Error {
        Error::in_file(&self.file, cause)
    }

    /// A column as messages name it.
    pub(crate) fn title(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => (column + 1).to_string(),
            name => format!("`{}`", clip(name)),
        }
    }

    /// The column that a setting names.
    pub(crate) fn find(&self, wanted: &str, setting: Setting) -> Result<usize> {
        let names = self.names.iter().map(String::as_str);
        let numbered = wanted.trim().parse().ok().filter(|n| (1..=self.names.len()).contains(n));
        match (&positions(names.clone(), wanted)[..], numbered) {
            (&[column], _) => Ok(column),
            ([], Some(number)) => Ok(number - 1),
            ([], None) => {
                let choices = choices(names.filter(|name| !name.is_empty()), wanted, "columns");
                Err(self.error(format!("there is no column named `{}`", clip(wanted))).hint(hint!(
                    "check {}: {}",
                    setting,
                    choices
                )))
            }
            _ => Err(self
                .error(format!("several columns are named `{}`", clip(wanted)))
                .hint(hint!("give {} the column's number", setting))),
        }
    }

    /// A column's cells in the sample.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row[column].as_str())
    }

    /// A column's cells in the sample that are not marked missing.
    pub(crate) fn filled(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.cells(column).filter(|cell| !number::is_missing(cell))
    }

    /// A column's finite numbers in the sample.
    pub(crate) fn numbers(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        let numbers = self.cells(column).filter_map(|cell| self.decimal.parse(cell.as_bytes()));
        numbers.filter(|number| number.is_finite())
    }

    /// Whether a column is meant to hold numbers, although some cells may be wrong.
    pub(crate) fn is_numeric(&self, column: usize) -> bool {
        let parsed = |cell: &&str| {
            [Decimal::POINT, Decimal::COMMA].iter().any(|d| d.parse(cell.as_bytes()).is_some())
        };
        2 * self.filled(column).filter(parsed).count() >= self.filled(column).count()
    }

    /// Whether all of a column's numbers are whole.
    pub(crate) fn is_whole(&self, column: usize) -> bool {
        self.numbers(column).all(|number| number.fract() == 0.0)
    }

    /// Whether a column holds words or whole numbers, as names and identifiers are.
    pub(crate) fn holds_labels(&self, column: usize) -> bool {
        !self.is_numeric(column) || self.is_whole(column)
    }

    /// Whether any two rows agree in a column. If none do in the sample, the rest is read.
    pub(crate) fn repeats(&self, column: usize) -> bool {
        let in_rest = || {
            let request = Request { columns: vec![(column, Kind::Label)], ..Request::default() };
            // A damaged row is reported when the table is read in earnest.
            self.extract(&request).is_ok_and(|all| all.columns[0].labels.len() < all.rows)
        };
        self.distinct(column) < self.sample.len() || in_rest()
    }

    /// How many different cells a column has in the sample.
    pub(crate) fn distinct(&self, column: usize) -> usize {
        self.cells(column).collect::<HashSet<_>>().len()
    }

    /// A column's unit, from the file or from the brackets that end its name.
    pub(crate) fn unit(&self, column: usize) -> &str {
        let bracketed = self.names[column]
            .strip_suffix([')', ']'])
            .and_then(|name| name.rsplit_once(['(', '[']));
        match self.units[column].trim_matches(['(', ')', '[', ']', ' ']) {
            "" => bracketed.map_or("", |(_, unit)| unit.trim()),
            unit => unit,
        }
    }

    pub(crate) fn extract(&self, request: &Request) -> Result<Extract> {
        let mut collector = extract::Collector::new(self, request);
        match &self.body {
            Body::Text(rows) => rows.read(self, request, &mut collector)?,
            Body::Binary(arrays) => binary::read(&**arrays, self, request, &mut collector)?,
        }
        collector.finish()
    }
}
