//! One star, or no value at all, that is typed in more than one way.

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use rayon::prelude::*;

use crate::table::Column;
use crate::table::number::is_missing;
use crate::vocabulary::names::{is_catalogued, is_constellation};
use crate::words::fold;

/// Joins the names that differ only in case, under the first spelling, unless they are measured at
/// one time, as stars `a` and `A` of a chart would be.
pub(super) fn join(stars: &mut Column, times: &[f64]) {
    let mut firsts = HashMap::with_capacity(stars.labels.len());
    let folded: Vec<_> = stars.labels.par_iter().map(|label| fold(label)).collect();
    let first = |(label, code)| *firsts.entry(label).or_insert(code);
    let first: Vec<u32> = folded.iter().zip(0..).map(first).collect();
    if firsts.len() == first.len() || times.is_empty() {
        return;
    }
    let (mut seen, mut distinct) = (HashMap::new(), HashSet::new());
    for (&code, time) in stars.codes.iter().zip(times) {
        // Light-time corrections differ a little between the stars of a frame.
        let key = (first[code as usize], time.round() as i64);
        if *seen.entry(key).or_insert(code) != code {
            distinct.insert(key.0);
        }
    }
    merge(stars, |code| if distinct.contains(&first[code]) { code } else { first[code] as usize });
}

/// Joins the labels that stand for no value, such as `NaN`, as the empty one. `Na` is a sodium filter.
pub(super) fn join_missing(column: &mut Column) {
    let is_blank = |label: &String| is_missing(label) && label != "Na";
    let Some(first) = column.labels.iter().position(is_blank) else { return };
    let blank: Vec<_> = column.labels.iter().map(is_blank).collect();
    column.labels[first].clear();
    merge(column, |code| if blank[code] { first } else { code });
}

/// A name without spaces, the zeros that pad its number, or a constellation after a catalogue's number.
fn plain(name: &str) -> String {
    let name = fold(&name.replace('_', " "));
    let split =
        name.rsplit_once(' ').filter(|(start, end)| is_catalogued(start) && is_constellation(end));
    let name = split.map_or(&*name, |(start, _)| start).replace(' ', "");
    let (letters, number) = name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(0));
    [letters, if letters.is_empty() { number } else { number.trim_start_matches('0') }].concat()
}

/// Joins the names of one object: `V0339 Del` with `V339DEL`, `OJ 287 Cnc` with `OJ287`, and any that
/// have one identifier.
pub(super) fn join_designations(names: &mut Column, ids: Option<&Column>) {
    let mut keys: Vec<_> = names.labels.iter().map(|name| plain(name)).collect();
    for (ids, (&name, &id)) in
        ids.iter().flat_map(|ids| names.codes.iter().zip(&ids.codes).map(move |pair| (ids, pair)))
    {
        if !is_missing(&ids.labels[id as usize]) {
            keys[name as usize].clone_from(&ids.labels[id as usize]);
        }
    }
    let mut firsts = HashMap::new();
    let first: Vec<usize> =
        keys.iter().zip(0..).map(|(key, code)| *firsts.entry(key).or_insert(code)).collect();
    merge_under_commonest(names, &first);
}

/// How many rows have each label.
pub(super) fn counts(column: &Column) -> Vec<usize> {
    let mut counts = vec![0; column.labels.len()];
    column.codes.iter().for_each(|&code| counts[code as usize] += 1);
    counts
}

/// As [`merge`], but each set of labels takes the spelling that most of its rows have.
pub(super) fn merge_under_commonest(column: &mut Column, first: &[usize]) {
    let mut counts = counts(column);
    for (code, &first) in first.iter().enumerate() {
        if counts[code] > counts[first] {
            counts.swap(code, first);
            column.labels.swap(code, first);
        }
    }
    merge(column, |code| first[code]);
}

/// Gives each label's rows the label `first` of it, which is itself or an earlier one.
fn merge(column: &mut Column, first: impl Fn(usize) -> usize) {
    let (mut labels, mut codes) = (Vec::new(), Vec::new());
    for (code, label) in std::mem::take(&mut column.labels).into_iter().enumerate() {
        if first(code) == code {
            codes.push(labels.len() as u32);
            labels.push(label);
        } else {
            codes.push(codes[first(code)]);
        }
    }
    column.codes.iter_mut().for_each(|code| *code = codes[*code as usize]);
    column.labels = labels;
}
