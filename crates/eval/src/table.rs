use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Cell;

/// A row of cells, each made from a number, a count, text or an `Option` of one.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::Cell::from($value)),*] };
}
pub(crate) use cells;

/// A tidy table of results.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// The columns' names.
    pub columns: Vec<String>,
    /// The columns that together tell one row from another.
    pub keys: Vec<String>,
    /// Each row's cells, in the order of the columns.
    pub rows: Vec<Vec<Cell>>,
}

/// One row of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    table: &'a Table,
    pub(crate) cells: &'a [Cell],
}

impl Table {
    /// An empty table, from its columns' names with spaces between them. A `*` marks a key.
    pub(crate) fn new(columns: &str) -> Self {
        let names = columns.split_whitespace();
        Self {
            columns: names.clone().map(|name| name.trim_start_matches('*').into()).collect(),
            keys: names.filter_map(|name| name.strip_prefix('*')).map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    pub(crate) fn push(&mut self, row: Vec<Cell>) {
        assert_eq!(row.len(), self.columns.len(), "one cell for each of {:?}", self.columns);
        self.rows.push(row);
    }

    /// A column's place.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// The rows for which `keep` holds.
    pub fn filter(&self, keep: impl Fn(Row) -> bool) -> Self {
        self.with_rows(self.iter().filter(|row| keep(*row)))
    }

    /// The first `count` rows.
    pub fn head(&self, count: usize) -> Self {
        self.with_rows(self.iter().take(count))
    }

    fn with_rows<'a>(&self, rows: impl Iterator<Item = Row<'a>>) -> Self {
        Self {
            columns: self.columns.clone(),
            keys: self.keys.clone(),
            rows: rows.map(|row| row.cells.to_vec()).collect(),
        }
    }

    /// The rows, for writing as a list of objects.
    pub fn records(&self) -> Vec<Row<'_>> {
        self.iter().collect()
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.rows.iter().map(|cells| Row { table: self, cells })
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.table.columns.iter().zip(self.cells))
    }
}

impl<'a> Row<'a> {
    /// The cell in a column, or [`Cell::Null`] if there is no such column.
    pub fn get(self, column: &str) -> &'a Cell {
        self.table.column(column).and_then(|place| self.cells.get(place)).unwrap_or(&Cell::Null)
    }

    /// The number in a column, if there is one.
    pub fn number(self, column: &str) -> Option<f64> {
        self.get(column).number()
    }

    /// The text in a column, or "" if there is none.
    pub fn text(self, column: &str) -> &'a str {
        self.get(column).text().unwrap_or_default()
    }

    pub(crate) fn is_key(self, column: &str) -> bool {
        self.table.keys.iter().any(|key| key == column)
    }

    /// Its keys, as `target: quasar, stars: 3`.
    pub fn label(self) -> String {
        let known = self.table.keys.iter().filter(|key| *self.get(key) != Cell::Null);
        known.map(|key| format!("{key}: {}", self.get(key))).collect::<Vec<_>>().join(", ")
    }
}

/// The items without repeats, in the order of their first appearance.
pub(crate) fn distinct<T: fmt::Debug>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    items.into_iter().filter(|item| seen.insert(format!("{item:?}"))).collect()
}
