//! Columns that a user has worked out from others, and that would pass for more stars.

use std::collections::HashSet;

use super::measures::NamedColumn;
use crate::magnitudes::LARGEST_DIFFERENCE;
use crate::median::median;
use crate::table::Table;
use crate::vocabulary::names::{is_target_name, key};
use crate::words::list;

/// Wider tables are not searched for differences, since the work grows as the cube of the width.
const MOST_COMPARED: usize = 64;

/// What rounding three columns to a thousandth can add up to.
const ROUNDING: f64 = 0.0016;

/// Words for a combination of stars.
const COMBINED: [&str; 6] = ["average", "avg", "ensemble", "master", "sum", "total"];

/// Whether a name is `word`, perhaps with one for what is combined: `AvgComp`, `total_flux`.
fn is_combined(name: &str, word: &str) -> bool {
    let name = key(name);
    let rest = name.strip_prefix(word).or(name.strip_suffix(word));
    rest.is_some_and(|rest| ["", "comp", "comps", "ref", "stars", "mag", "flux"].contains(&rest))
}

/// Takes the differences and averages of stars out of `values` if the stars themselves are there too.
pub(super) fn extract(table: &Table, values: &mut Vec<NamedColumn>) -> Vec<NamedColumn> {
    let raw = || values.iter().filter(|value| !value.meaning.differential);
    if raw().count() < 2 {
        return Vec::new();
    }
    let stems: HashSet<_> = raw().map(|value| key(&value.meaning.stem)).collect();
    let first_rows = |value: &NamedColumn| -> Vec<f64> {
        let cells = table.cells(value.column).take(20);
        cells.map(|cell| table.decimal.parse(cell.as_bytes()).unwrap_or(f64::NAN)).collect()
    };
    let is_small =
        |rows: &[f64]| median(rows.iter().copied()).is_some_and(|m| m.abs() < LARGEST_DIFFERENCE);
    let stars: Vec<_> =
        raw().take(MOST_COMPARED).map(first_rows).filter(|rows| !is_small(rows)).collect();
    let is_difference = |own: Vec<f64>| {
        let of = |a: &[f64], b: &[f64]| {
            let rests = a.iter().zip(b).zip(&own).map(|((a, b), own)| (a - b - own).abs());
            let mut rests = rests.filter(|rest| rest.is_finite());
            rests.clone().count() >= 4 && rests.all(|rest| rest < ROUNDING)
        };
        is_small(&own) && stars.iter().any(|a| stars.iter().any(|b| a != b && of(a, b)))
    };
    // Without the target's own column, a differential one may be all that there is of it.
    let has_target = raw().any(|value| is_target_name(&value.meaning.stem));
    // Beside only the target and a check star, an ensemble is the one comparison that there is.
    let (few, several) = (values.len() <= MOST_COMPARED, raw().count() > 3);
    let is_derived = |value: &mut NamedColumn| {
        let pair = value.meaning.stem.split_once('-');
        (value.meaning.differential && has_target)
            || pair.is_some_and(|(a, b)| stems.contains(&key(a)) && stems.contains(&key(b)))
            || (pair.is_some() && has_target && !stars.is_empty() && is_small(&first_rows(value)))
            || (several
                && COMBINED.iter().any(|word| is_combined(&table.names[value.column], word)))
            || (few && is_difference(first_rows(value)))
    };
    values.extract_if(.., is_derived).collect()
}

pub(super) fn note(table: &Table, derived: &[NamedColumn]) -> Option<String> {
    let names = list(derived.iter().map(|value| table.title(value.column)), 5);
    (!derived.is_empty()).then(|| {
        format!("left out {names} as derived from other columns; `--mag-column` reads one alone")
    })
}
