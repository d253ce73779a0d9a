//! The conditions of each frame, and those of each source in it.

use std::ops::Range;

use super::frames::Frames;
use super::rows::Rows;
use crate::condition::{Condition, ConditionKind};
use crate::layout::{Layout, Series};
use crate::table::number::is_missing;
use crate::table::{Column, Table};

/// The columns of conditions in some rows, and the frames that the rows belong to.
pub(super) struct Conditions<'a> {
    pub(super) table: &'a Table,
    pub(super) layout: &'a Layout,
    pub(super) rows: &'a Rows,
    pub(super) frames: &'a Frames,
}

impl Conditions<'_> {
    /// Whether a column has a value for each source, as it has in a table with a row for each.
    fn is_of_each_source(&self, kind: ConditionKind) -> bool {
        self.rows.stars(self.layout).is_some() && kind.is_of_each_source()
    }

    /// `None` if the column is empty.
    fn named(&self, (column, kind): (usize, ConditionKind), values: Vec<f64>) -> Option<Condition> {
        let has_any = values.iter().any(|value| value.is_finite());
        has_any.then(|| Condition { kind, column: self.table.names[column].clone(), values })
    }

    /// Those that all sources share.
    pub(super) fn of_frames(&self) -> Vec<Condition> {
        let Self { layout, rows, frames, .. } = self;
        let curve = |&(column, kind): &(usize, ConditionKind)| {
            let values = match kind {
                _ if self.is_of_each_source(kind) => return None,
                ConditionKind::PierSide => frames.curve(&numbered(rows.labels(column))),
                ConditionKind::Airmass | ConditionKind::Seeing => {
                    frames.means(rows.numbers(column))
                }
                _ => frames.curve(rows.numbers(column)),
            };
            self.named((column, kind), values)
        };
        layout.conditions.iter().filter_map(curve).collect()
    }

    /// The observer or instrument of each frame, if there are several.
    pub(super) fn of_instruments(&self) -> Option<Condition> {
        let column = self.layout.instrument?;
        let labels = Some(self.rows.labels(column)).filter(|column| column.labels.len() > 1)?;
        self.named((column, ConditionKind::Instrument), self.frames.curve(&numbered(labels)))
    }

    /// Those of a source that has columns of its own.
    pub(super) fn of_series(&self, series: &Series) -> Vec<Condition> {
        let curve = |&place: &(usize, ConditionKind)| {
            self.named(place, self.frames.curve(self.rows.numbers(place.0)))
        };
        series.conditions.iter().filter_map(curve).collect()
    }

    /// Those of some sources that have rows of their own.
    pub(super) fn of_sources(&self, sources: Range<usize>) -> Vec<Vec<Condition>> {
        let mut all = vec![Vec::new(); sources.len()];
        for &place in self.layout.conditions.iter().filter(|place| self.is_of_each_source(place.1))
        {
            let curves = self.frames.grid.curves(self.rows.numbers(place.0), sources.clone());
            for (conditions, values) in all.iter_mut().zip(curves) {
                conditions.extend(self.named(place, values));
            }
        }
        all
    }
}

/// A number for each row's label. It is a hash of the letters, and so is the same in every file.
fn numbered(column: &Column) -> Vec<f64> {
    let number = |label: &String| {
        let add = |hash: u32, byte: u8| hash.wrapping_mul(257).wrapping_add(byte.into());
        if is_missing(label) { f64::NAN } else { label.to_lowercase().bytes().fold(0, add).into() }
    };
    let numbers: Vec<_> = column.labels.iter().map(number).collect();
    column.codes.iter().map(|&code| numbers[code as usize]).collect()
}
