//! The one table reader. It knows kinds of file, and nothing of what their columns mean.

mod astropy;
mod binary;
mod date_parts;
mod declaration;
mod dictionary;
mod digits;
mod extract;
mod filter;
pub(crate) mod number;
mod text;
mod whole;

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::hint::{Setting, hint};
use crate::input::{Input, dataset, file_name, readme};
use crate::options::ReadOptions;
use crate::vocabulary::names::{split_bracketed, split_unit};
use crate::words::{choices, clip, count, positions};
pub use binary::is_guarding_decoder;
pub(crate) use declaration::Declaration;
use extract::{Cell, Chunk, Collector};
pub(crate) use extract::{Column, Extract, Kind, Request};
use number::Decimal;
pub use text::{TextTable, read_text_table};
pub use whole::{WholeColumn, read_columns};

/// How many rows the guesses are made from.
const SAMPLE_ROWS: usize = 1000;
/// How much of a file is read before its kind is known.
const HEAD_BYTES: u64 = 4 << 20;
/// A table of over so many bytes is a survey's, and not a night's.
const LARGE_BYTES: u64 = 4 * HEAD_BYTES;

/// A table whose names and first rows are known, and whose other rows are read on request.
pub(crate) struct Table {
    pub(crate) file: String,
    /// The kind of file, in a word.
    pub(crate) container: &'static str,
    /// Empty for a column that has no name, or that the user skips.
    pub(crate) names: Vec<String>,
    pub(crate) declared: Vec<Declaration>,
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
    Records(Vec<Record>),
    Binary(Box<dyn binary::Arrays>),
    /// The files of a dataset, one after another.
    Parts(Vec<Table>),
}

/// A row's line number and cells.
type Record = (usize, Vec<String>);

impl Table {
    fn new(file: &str, container: &'static str, names: Vec<String>, body: Body) -> Self {
        Self {
            file: file.to_owned(),
            container,
            declared: vec![Declaration::default(); names.len()],
            names,
            preamble: Vec::new(),
            sample: Vec::new(),
            decimal: Decimal::POINT,
            is_large: false,
            notes: Vec::new(),
            body,
        }
    }

    /// The table that one file holds, or that several hold between them.
    pub(crate) fn open(paths: &[PathBuf], options: &ReadOptions) -> Result<Self> {
        let parts: Vec<_> = paths.par_iter().map(|path| Self::open_file(path, options)).collect();
        let mut parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
        let mut table = if parts.len() == 1 { parts.remove(0) } else { Self::join(paths, parts)? };
        if table.sample.is_empty() && !matches!(table.body, Body::Text(_)) {
            return Err(table.error("the table has no rows"));
        }
        if let Some(names) = &options.columns {
            table.rename(names)?;
        }
        Ok(table)
    }

    fn open_file(path: &Path, options: &ReadOptions) -> Result<Self> {
        microvar_interrupt::check();
        if let Some(held) = binary::held::open(path) {
            return held;
        }
        let input = Input::open(path)?;
        let mut head = Vec::new();
        input.read(&mut head, HEAD_BYTES)?;
        let large = input.length > LARGE_BYTES;
        let description = options.allow_readme().then(|| readme::description(path)).flatten();
        let is_plain = description.is_none() && binary::reader(&head).is_none();
        let mut table = if large && is_plain && text::streams(&head, options) {
            text::stream(input, head, options)?
        } else {
            let bytes = input.load(head)?;
            match binary::reader(&bytes) {
                Some(read) => read(&input.name, bytes, options)?,
                None => text::load(&input.name, &bytes, description.as_ref(), options)?,
            }
        };
        table.is_large = large;
        table.apply_declarations();
        for (name, value) in
            dataset::root(path).map(|_| dataset::partitions(path)).unwrap_or_default()
        {
            table.add_constant(&name, &value);
        }
        Ok(table)
    }

    fn join(paths: &[PathBuf], mut parts: Vec<Self>) -> Result<Self> {
        let (first, last) = (&parts[0], &parts[parts.len() - 1]);
        let units = |part: &Self| -> Vec<_> {
            part.declared.iter().map(|own| (own.unit.clone(), own.zero_jd)).collect()
        };
        let differs = |part: &&Self| part.names != first.names || units(part) != units(first);
        if let Some(other) = parts.iter().find(differs) {
            let cause = format!("its columns or units are not those of {}", first.file);
            return Err(other.error(cause).hint(hint!(
                "these files are read as parts of one table; move apart any that is not"
            )));
        }
        let folder = dataset::root(&paths[0]).filter(|folder| folder.file_name().is_some());
        let file = folder.map_or_else(|| format!("{} to {}", first.file, last.file), file_name);
        let mut whole =
            Self::new(&file, first.container, first.names.clone(), Body::Parts(Vec::new()));
        (whole.declared, whole.preamble) = (first.declared.clone(), first.preamble.clone());
        (whole.decimal, whole.notes) = (first.decimal, first.notes.clone());
        let samples = parts.iter_mut().map(|part| std::mem::take(&mut part.sample));
        whole.sample =
            samples.collect::<Vec<_>>().into_iter().flatten().take(SAMPLE_ROWS).collect();
        whole.is_large = parts.iter().any(|part| part.is_large);
        Ok(Self { body: Body::Parts(parts), ..whole })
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

    /// A column as a setting can name it.
    pub(crate) fn handle(&self, column: usize) -> String {
        let name = &self.names[column];
        let is_plain = !name.is_empty() && clip(name) == *name && !name.contains('=');
        let is_unique = self.names.iter().filter(|own| *own == name).count() == 1;
        if is_plain && is_unique { name.clone() } else { (column + 1).to_string() }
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
        self.distinct(column) < self.sample.len()
            || self.labels(column).is_some_and(|(labels, rows)| labels < rows)
    }

    /// Whether all rows agree in a column. If those of the sample do, the rest is read.
    pub(crate) fn has_one_value(&self, column: usize) -> bool {
        self.distinct(column) == 1 && self.labels(column).is_some_and(|(labels, _)| labels == 1)
    }

    /// How many different cells and how many rows a whole column has. A damaged row is reported
    /// when the table is read in earnest.
    fn labels(&self, column: usize) -> Option<(usize, usize)> {
        let request = Request { columns: vec![(column, Kind::Label)], ..Request::default() };
        self.extract(&request).ok().map(|all| (all.columns[0].labels.len(), all.rows))
    }

    /// The error for the first row of a text that does not fit its table. A survey is not searched.
    pub(crate) fn malformed_row(&self) -> Option<Error> {
        let is_searched = matches!(self.body, Body::Text(_)) && !self.is_large;
        is_searched.then(|| self.extract(&Request::default()).err())?
    }

    /// How many different cells a column has in the sample.
    pub(crate) fn distinct(&self, column: usize) -> usize {
        self.cells(column).collect::<HashSet<_>>().len()
    }

    /// A column's unit, from the file or from the end of its name.
    pub(crate) fn unit(&self, column: usize) -> &str {
        let declared = self.declared[column].unit.trim();
        let enclosed = split_bracketed(declared).filter(|(before, _)| before.is_empty());
        match enclosed.map_or(declared, |(_, unit)| unit.trim()) {
            "" => split_unit(&self.names[column]).1,
            unit => unit,
        }
    }

    pub(crate) fn extract(&self, request: &Request) -> Result<Extract> {
        let mut collector = Collector::new(self, request);
        self.read(request, &mut collector)?;
        collector.finish()
    }

    fn read<'a>(&'a self, request: &Request, collector: &mut Collector<'a>) -> Result<()> {
        collector.table = self;
        match &self.body {
            Body::Text(rows) => rows.read(self, request, collector),
            Body::Binary(arrays) => binary::read(&**arrays, self, request, collector),
            Body::Parts(parts) => parts.iter().try_for_each(|part| part.read(request, collector)),
            Body::Records(rows) => {
                let mut chunk = Chunk::new(request);
                let cell = |row: usize, column: usize| Cell::Text(rows[row].1[column].as_bytes());
                let outcome = collector.read_rows(&mut chunk, rows.len(), &cell);
                outcome.map_err(|(row, error)| text::at_line(&self.file, rows[row].0, error))?;
                collector.add(&mut [chunk], 1.0)
            }
        }
    }
}
