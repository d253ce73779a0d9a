//! Columns that mark a change of set-up, which can put a step into a light curve.

use super::{Columns, Layout};
use crate::vocabulary::names::{EXPOSURE, PIER_SIDE, X_POSITION, Y_POSITION, key};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Condition {
    PierSide,
    Exposure,
    Position,
}

pub(super) fn find(columns: &Columns, layout: &Layout) -> Vec<(usize, Condition)> {
    let table = columns.table;
    // A survey has no target, and these columns would only slow its scan.
    if table.is_large && layout.star.is_some() {
        return Vec::new();
    }
    let is_free = |&column: &usize| {
        table.filled(column).next().is_some()
            && layout.series.iter().all(|series| series.value != column)
            && layout.flags.iter().all(|flag| flag.column != column)
    };
    let number = |keys: &[&str]| columns.all(keys).filter(is_free).find(|&c| table.is_numeric(c));
    let target = layout.target.as_deref().map(key).unwrap_or_default();
    let position = |keys: &[&str]| {
        let own = |name: &&str| number(&[&format!("{name}{target}"), &format!("{target}{name}")]);
        keys.iter().find_map(own).or_else(|| number(keys))
    };
    let found = [
        (columns.all(PIER_SIDE).find(is_free), Condition::PierSide),
        (number(EXPOSURE), Condition::Exposure),
        (position(X_POSITION), Condition::Position),
        (position(Y_POSITION), Condition::Position),
    ];
    found.into_iter().filter_map(|(column, condition)| Some((column?, condition))).collect()
}
