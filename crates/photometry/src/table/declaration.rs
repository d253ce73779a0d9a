//! What a file declares about a column. It outranks every guess.

use super::extract::Cell;
use super::number::{Decimal, is_missing};
use super::{Body, Table, date_parts};

#[derive(Clone, Default)]
pub(crate) struct Declaration {
    pub(crate) unit: String,
    pub(crate) description: String,
    pub(crate) is_time: bool,
    /// Whether each row holds a list of values.
    pub(crate) is_list: bool,
    /// The Julian date at which a column of times reads 0.
    pub(crate) zero_jd: Option<f64>,
    /// The words that give the clock and the place of a column of times, such as `TDB BARYCENTER`.
    pub(crate) time_scale: String,
    /// What stands for a missing value, as text and as a number.
    pub(super) null: Option<(String, f64)>,
    /// The column that is true where this one's value is missing.
    pub(crate) mask: Option<usize>,
    /// The column that holds the second part of a two-part time.
    pub(crate) second_part: Option<usize>,
    /// The value in every row, for a column that a header or a folder's name gives.
    pub(crate) constant: Option<String>,
    /// The columns from the year on, for a column that joins the parts of a date.
    pub(crate) date_parts: Vec<usize>,
}

impl Declaration {
    pub(super) fn with_unit(unit: &str) -> Self {
        Self { unit: unit.trim().to_owned(), ..Self::default() }
    }

    pub(super) fn set_null(&mut self, null: &str) {
        let number = Decimal::POINT.parse(null.as_bytes()).unwrap_or(f64::NAN);
        self.null = (!is_missing(null)).then(|| (null.to_owned(), number));
    }

    /// Whether the column's cells are just as the file stores them.
    pub(super) fn is_plain(&self) -> bool {
        self.null.is_none() && self.mask.or(self.second_part).is_none() && self.is_stored()
    }

    fn is_stored(&self) -> bool {
        self.constant.is_none() && self.date_parts.is_empty()
    }

    /// The stored columns that the cells of this `column` are made from.
    pub(super) fn stored_columns(&self, column: usize) -> impl Iterator<Item = usize> {
        let own = [self.is_stored().then_some(column), self.mask, self.second_part];
        own.into_iter().flatten().chain(self.date_parts.iter().copied())
    }

    /// The cell of this `column`, given the `stored` cells of its row.
    pub(super) fn cell<'c>(
        &'c self,
        column: usize,
        stored: impl Fn(usize) -> Cell<'c>,
    ) -> Cell<'c> {
        if let Some(constant) = &self.constant {
            return Cell::Text(constant.as_bytes());
        }
        if !self.date_parts.is_empty() {
            let parts = self.date_parts.iter().map(|&part| stored(part));
            return date_parts::joined(parts).map_or(Cell::EMPTY, Cell::Number);
        }
        let (cell, number) = (stored(column), |cell: Cell| cell.number(Decimal::POINT));
        let is_null = |(text, null): &(String, f64)| match cell {
            Cell::Text(own) => own == text.as_bytes() || number(cell) == Some(*null),
            // The column may have only single precision.
            Cell::Number(own) => own == *null || own == f64::from(*null as f32),
            Cell::Integer(own) => own as f64 == *null,
        };
        let is_true = |mask| matches!(stored(mask).text().first(), Some(b'T' | b't' | b'1'));
        if self.null.as_ref().is_some_and(is_null) || self.mask.is_some_and(is_true) {
            return Cell::EMPTY;
        }
        let sum = self.second_part.and_then(|second| Some(number(cell)? + number(stored(second))?));
        sum.map_or(cell, Cell::Number)
    }
}

impl Table {
    pub(super) fn add_constant(&mut self, name: &str, value: &str) {
        if !self.names.iter().any(|own| own.eq_ignore_ascii_case(name)) {
            self.add_column(
                name,
                &Declaration { constant: Some(value.into()), ..Default::default() },
            );
        }
    }

    /// Adds a column that the file does not store.
    pub(super) fn add_column(&mut self, name: &str, declared: &Declaration) {
        for row in &mut self.sample {
            let cell = declared.cell(row.len(), |column| Cell::Text(row[column].as_bytes()));
            row.push(String::from_utf8_lossy(&cell.text()).into_owned());
        }
        self.names.push(name.to_owned());
        self.declared.push(declared.clone());
        if let Body::Parts(parts) = &mut self.body {
            parts.iter_mut().for_each(|part| part.add_column(name, declared));
        }
    }

    /// Joins what astropy stores apart: `mag` with `mag.mask`, and `time.jd1` with `time.jd2`.
    /// The second of each pair loses its name. Then applies all declarations to the sample.
    pub(super) fn apply_declarations(&mut self) {
        for suffix in [".mask", ".jd2"] {
            for second in 0..self.names.len() {
                let Some(name) = self.names[second].strip_suffix(suffix) else { continue };
                let (name, first_part) = (name.to_owned(), format!("{name}.jd1"));
                let first = self.names.iter().position(|own| *own == name || *own == first_part);
                let Some(first) = first else { continue };
                let declared = &mut self.declared[first];
                if suffix == ".mask" {
                    declared.mask = Some(second);
                } else {
                    (declared.second_part, declared.is_time) = (Some(second), true);
                    (declared.unit, self.names[first]) = ("d".to_owned(), name);
                }
                self.names[second].clear();
            }
        }
        for (column, declared) in self.declared.iter().enumerate().filter(|(_, d)| !d.is_plain()) {
            for row in &mut self.sample {
                let cell = declared.cell(column, |column| Cell::Text(row[column].as_bytes()));
                row[column] = String::from_utf8_lossy(&cell.text()).into_owned();
            }
        }
    }
}
