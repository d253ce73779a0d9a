//! One star whose name is typed in more than one letter case.

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use rayon::prelude::*;

use crate::table::Column;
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
    let (mut labels, mut codes) = (Vec::new(), Vec::new());
    for (code, label) in std::mem::take(&mut stars.labels).into_iter().enumerate() {
        if first[code] as usize == code || distinct.contains(&first[code]) {
            codes.push(labels.len() as u32);
            labels.push(label);
        } else {
            codes.push(codes[first[code] as usize]);
        }
    }
    stars.codes.iter_mut().for_each(|code| *code = codes[*code as usize]);
    stars.labels = labels;
}
