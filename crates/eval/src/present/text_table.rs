use microvar_study::number::{Format, grouped, probability, shown_probability};
use serde::Serialize;

use super::float::Float;
use crate::table::{Cell, Row, Table};

/// A table whose cells are ready to print.
#[derive(Clone, Debug, Default, Serialize)]
pub struct TextTable {
    /// Its name and caption.
    #[serde(flatten)]
    pub float: Float,
    /// A note for its foot.
    pub note: String,
    /// Whether to write it as AASTeX's `deluxetable`, and not with booktabs.
    pub deluxe: bool,
    /// Rows of headings above the titles, each of which spans some columns.
    pub over: Vec<Vec<Heading>>,
    /// Each column's title.
    pub titles: Vec<String>,
    /// Whether each column holds numbers, which are set to the right.
    pub numeric: Vec<bool>,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

/// A heading over one or more columns.
#[derive(Clone, Debug, Serialize)]
pub struct Heading {
    /// Its text, which may be empty.
    pub text: String,
    /// Its first column, from 1.
    pub first: usize,
    /// The number of columns.
    pub span: usize,
}

/// A cell for people to read.
pub fn show(cell: &Cell) -> String {
    match cell {
        Cell::Null => "–".into(),
        Cell::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        Cell::Integer(count) => grouped(*count),
        Cell::Number(value) => Format::Significant.show(*value, None),
        Cell::Text(text) => text.to_string(),
    }
}

fn is_probability(column: &str) -> bool {
    matches!(column, "p" | "q") || column.ends_with("_p") && column != "log10_p"
}

impl Row<'_> {
    /// A number to compute with or to format. A p value that has underflowed is the least double,
    /// so that it never goes into a paper as 0.
    pub(crate) fn value(self, column: &str) -> Option<f64> {
        self[column].number().map(|value| {
            if value == 0.0 && is_probability(column) { f64::MIN_POSITIVE } else { value }
        })
    }

    /// A cell for people to read, in the format that suits its column.
    pub fn show(self, column: &str) -> String {
        let Some(cell) = self.find(column) else { return show(&Cell::Null) };
        let beside = |column| self.find(column).and_then(Cell::number);
        let (Cell::Number(value), is_key) = (cell, self.is_key(column)) else { return show(cell) };
        match (column, beside("log10_p")) {
            _ if value.is_nan() => show(cell),
            ("p", Some(log10_p)) => probability(log10_p),
            _ if is_probability(column) || column == "p_printed" && *value > 0.0 => {
                shown_probability(*value)
            }
            ("rate" | "low" | "high", _) => Format::Fixed.show(
                *value,
                Some(beside("runs").map_or(4, |runs| if runs > 1e5 { 5 } else { 4 })),
            ),
            ("mag", _) => Format::Fixed.show(*value, Some(3)),
            _ if (is_key || column == "alpha") && cell.to_string().len() <= 10 => {
                cell.to_string().replace('-', "−").replace("e−", "e-")
            }
            _ => show(cell),
        }
    }
}

impl TextTable {
    /// These columns of a result, as they are. With `None`, all that have a value somewhere.
    ///
    /// # Panics
    /// If the result lacks one of the columns.
    pub fn of(table: &Table, columns: Option<&[&str]>) -> Self {
        let filled = |column: &&str| {
            table.rows.is_empty() || table.iter().any(|row| row[column] != Cell::Null)
        };
        let columns = columns.map_or_else(
            || table.columns.iter().map(String::as_str).filter(filled).collect(),
            <[_]>::to_vec,
        );
        let mut text = Self::default();
        for column in columns {
            text.push_column(
                column,
                table.iter().map(|row| (row[column].clone(), row.show(column))),
            );
        }
        text
    }

    /// Adds a column, from each cell and its text.
    pub(crate) fn push_column(&mut self, title: &str, cells: impl Iterator<Item = (Cell, String)>) {
        let mut numeric = true;
        for (index, (cell, text)) in cells.enumerate() {
            numeric &= !matches!(cell, Cell::Text(_) | Cell::Bool(_));
            if index == self.rows.len() {
                self.rows.push(Vec::new());
            }
            self.rows[index].push(text);
        }
        self.titles.push(title.into());
        self.numeric.push(numeric);
    }

    /// Sets the headings from those of each column, outermost first. Neighbours that agree merge.
    pub(crate) fn set_headings(&mut self, columns: &[Vec<String>]) {
        let depth = columns.iter().map(Vec::len).max().unwrap_or(0);
        let padded: Vec<_> = columns
            .iter()
            .map(|own| [&vec![String::new(); depth - own.len()], &own[..]].concat())
            .collect();
        let level = |level: usize| {
            let mut first = 1;
            let runs = padded.chunk_by(|a, b| a[..=level] == b[..=level]).map(|run| {
                first += run.len();
                Heading { text: run[0][level].clone(), first: first - run.len(), span: run.len() }
            });
            runs.collect()
        };
        self.over = (0..depth).map(level).collect();
    }
}
