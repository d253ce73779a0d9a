//! Measurements that the file itself marks as bad.

use std::borrow::Cow;

use super::clean::FLAGGED;
use super::rows::Rows;
use crate::error::Result;
use crate::hint::hint;
use crate::layout::{Flag, FlagKind, Layout, Series};
use crate::table::Table;
use crate::table::number::{Decimal, LIMIT, is_missing};

const CLEAR: &[&str] = &[
    "", "-", "--", "nan", "na", "null", "none", "indef", "false", "f", "no", "n", "ok", "good",
    "g", "noerror",
];

/// The letters that the AAVSO's own program, VStar, takes as discrepant (D, T, N) or bad (Y, Q).
const DISCREPANT: &[&str] = &["D", "T", "N", "Y", "Q"];

fn is_set(label: &str, kind: FlagKind) -> bool {
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(label));
    let number = [Decimal::POINT, Decimal::COMMA].iter().find_map(|d| d.parse(label.as_bytes()));
    match kind {
        FlagKind::Discrepant => is(DISCREPANT),
        FlagKind::Bits(mask) => number.is_some_and(|number| number as u64 & mask != 0),
        FlagKind::CodesBut(harmless) => {
            let is_harmless = |code: &str| harmless.contains(&code.trim().trim_end_matches(".0"));
            !is(CLEAR) && !label.split(',').all(is_harmless)
        }
        FlagKind::Zero => {
            number.is_some_and(|number| number <= 0.0) || is(&["false", "f", "no", "n", "bad"])
        }
        FlagKind::Blank => is_missing(label),
        // A table that has passed through a spreadsheet has lost the leading zeros.
        FlagKind::Character(place, width) => {
            !is(CLEAR) && format!("{label:0>width$}").as_bytes()[place] != b'0'
        }
        FlagKind::Bad | FlagKind::Quality | FlagKind::Limit => number != Some(0.0) && !is(CLEAR),
    }
}

/// Whether each row has a flag set.
fn marked(rows: &Rows, column: usize, kind: FlagKind) -> impl Iterator<Item = bool> {
    let column = rows.labels(column);
    let set: Vec<_> = column.labels.iter().map(|label| is_set(label, kind)).collect();
    column.codes.iter().map(move |&code| set[code as usize])
}

/// Some programs write 1 for a good row, and dropping those would leave only the bad ones.
pub(super) fn check_quality_flags(table: &Table, layout: &Layout, rows: &Rows) -> Result<()> {
    for flag in layout.flags.iter().filter(|flag| flag.kind == FlagKind::Quality) {
        if 2 * marked(rows, flag.column, flag.kind).filter(|&set| set).count() > rows.len {
            let column = table.title(flag.column);
            let cause = format!("column {column} flags most rows, so its sense is unclear");
            return Err(table.error(cause).hint(hint!(
                "choose the good rows with {}, or keep all with {}",
                Where.set_to("COLUMN=VALUE"),
                KeepFlagged
            )));
        }
    }
    Ok(())
}

/// A series' values by row, with the marked ones replaced.
pub(super) fn values<'a>(rows: &'a Rows, layout: &Layout, series: &Series) -> Cow<'a, [f64]> {
    let mut values = Cow::Borrowed(rows.numbers(series.value));
    for &Flag { column, kind } in layout.flags.iter().chain(&series.flags) {
        for (row, _) in marked(rows, column, kind).enumerate().filter(|(_, set)| *set) {
            values.to_mut()[row] = if kind.marks_limits() { LIMIT } else { FLAGGED };
        }
    }
    if let Some((column, peak)) = layout.saturation.zip(series.peak) {
        // The limit is not in the file, but it is no higher than the lowest peak that passed it.
        let highest = rows.numbers(column);
        let limit =
            highest.iter().copied().filter(|&peak| peak > 0.0).fold(f64::INFINITY, f64::min);
        let over = |peak: usize, row: usize| rows.numbers(peak)[row] >= limit * (1.0 - 1e-6);
        for row in (0..rows.len).filter(|&row| highest[row] > 0.0) {
            // If no star reaches the limit, as when the column is 0 or 1, all of the frame goes.
            if over(peak, row)
                || !layout.series.iter().filter_map(|s| s.peak).any(|peak| over(peak, row))
            {
                values.to_mut()[row] = FLAGGED;
            }
        }
    }
    values
}
