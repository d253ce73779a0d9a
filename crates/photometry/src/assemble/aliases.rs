//! One object that the observers in an archive's download call by names from several catalogues.

use std::collections::HashMap;

use super::rows::Rows;
use super::spellings::{counts, merge_under_commonest};
use crate::calendar::DAY;
use crate::layout::Layout;
use crate::median::median;
use crate::vocabulary::names::{is_constellation, key};
use crate::words::{clip, list};

/// Observers of one object seldom disagree by more magnitudes than this.
const AGREEMENT: f64 = 0.5;
/// Rows that are further apart say little of each other.
const NEARBY: f64 = 30.0 * DAY;

/// Whether two names are from one catalogue, in which they must be two objects.
fn share_a_catalogue(first: &str, second: &str) -> bool {
    let is_variable_star =
        |name: &str| name.rsplit_once([' ', '_']).is_some_and(|(_, end)| is_constellation(end));
    let prefix = |name: &str| key(name.split(|c: char| !c.is_alphabetic()).next().unwrap_or(name));
    let suffix = |name: &str| key(name.rsplit(' ').next().unwrap_or(name));
    (is_variable_star(first) && is_variable_star(second))
        || prefix(first) == prefix(second)
        || suffix(first) == suffix(second)
}

/// For each name, how far its magnitudes are from those of the `main` name just before or after them.
fn differences(rows: &Rows, layout: &Layout, names: usize, main: u32) -> Vec<Vec<f64>> {
    let (names, mags) = (rows.labels(names), rows.numbers(layout.series[0].value));
    let (mut differences, mut last) = (vec![Vec::new(); names.labels.len()], HashMap::new());
    let measured = (0..rows.len).filter(|&row| mags[row].is_finite());
    for row in measured {
        let band = layout.band.map(|column| rows.labels(column).codes[row]);
        let is_main = names.codes[row] == main;
        last.insert((band, is_main), row);
        let Some(&before) = last.get(&(band, !is_main)) else { continue };
        if (rows.times[row] - rows.times[before]).abs() <= NEARBY {
            let other = names.codes[if is_main { before } else { row }];
            differences[other as usize].push((mags[row] - mags[before]).abs());
        }
    }
    differences
}

/// Joins to the commonest name those whose magnitudes agree with its own, if the rows are in one
/// order of time, as those of one download are. Returns a note if it joins any.
pub(super) fn join(rows: &mut Rows, layout: &Layout) -> Option<String> {
    let column = layout.field.filter(|_| layout.may_have_aliases && !layout.series.is_empty())?;
    let times = rows.times.iter().filter(|time| time.is_finite());
    if rows.times.is_empty() || !(times.clone().is_sorted() || times.rev().is_sorted()) {
        return None;
    }
    let (names, counts) = (&rows.labels(column).labels, counts(rows.labels(column)));
    let main = (0..names.len()).rev().max_by_key(|&name| counts[name])?;
    let differences = differences(rows, layout, column, main as u32);
    let is_alias = |name: usize| {
        !share_a_catalogue(&names[name], &names[main])
            && median(differences[name].iter().copied()).is_some_and(|usual| usual < AGREEMENT)
    };
    let aliases: Vec<_> = (0..names.len()).filter(|&name| is_alias(name)).collect();
    let earliest = main.min(*aliases.first()?);
    let mut first: Vec<_> = (0..names.len()).collect();
    aliases.iter().chain([&main]).for_each(|&name| first[name] = earliest);
    let note = format!(
        "the rows named {} were taken to be of {}, whose magnitudes they share; `--where` selects one name",
        list(aliases.iter().map(|&name| &names[name]), 5),
        clip(&names[main])
    );
    merge_under_commonest(rows.labels_mut(column), &first);
    Some(note)
}
