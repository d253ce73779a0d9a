//! Each frame's side of the pier, exposure time and position of the target.

use super::frames::Frames;
use super::rows::Rows;
use crate::layout::{Condition, Layout};
use crate::table::number::is_missing;
use crate::table::{Column, Table};

pub(super) fn by_frame(
    (table, layout): (&Table, &Layout),
    rows: &Rows,
    frames: &Frames,
    target: Option<usize>,
) -> Vec<(String, Vec<f64>)> {
    let stars = rows.stars(layout);
    let curve = |&(column, condition): &(usize, Condition)| {
        let values = match (condition, stars) {
            (Condition::PierSide, _) => frames.curve(&numbered(rows.labels(column))),
            (Condition::Position, Some(stars)) => {
                let star = target.unwrap_or_else(|| most_measured(stars));
                frames.grid.curves(rows.numbers(column), star..star + 1).remove(0)
            }
            _ => frames.curve(rows.numbers(column)),
        };
        let is_empty = values.iter().all(|value| value.is_nan());
        (!is_empty).then(|| (table.names[column].clone(), values))
    };
    layout.conditions.iter().filter_map(curve).collect()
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

fn most_measured(stars: &Column) -> usize {
    let mut counts = vec![0_usize; stars.labels.len()];
    stars.codes.iter().for_each(|&code| counts[code as usize] += 1);
    (0..counts.len()).rev().max_by_key(|&star| counts[star]).unwrap_or(0)
}
