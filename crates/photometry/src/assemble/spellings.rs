//! One star whose name is typed in more than one way.

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use rayon::prelude::*;

use crate::table::Column;
use crate::table::number::is_missing;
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

/// Joins the names of one object: `V0339 Del` with `V339DEL`, and any that have one identifier.
pub(super) fn join_designations(names: &mut Column, ids: Option<&Column>) {
    let plain = |name: &String| {
        let name = fold(name).replace([' ', '_'], "");
        name.strip_prefix('v')
            .map_or(name.clone(), |number| format!("v{}", number.trim_start_matches('0')))
    };
    let mut keys: Vec<_> = names.labels.iter().map(plain).collect();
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
    merge(names, |code| first[code]);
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
