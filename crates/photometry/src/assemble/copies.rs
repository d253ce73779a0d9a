//! Frames that a file holds twice, as after pasting two overlapping lists together.

use std::collections::HashSet;

use crate::field::Field;
use crate::words::count;

/// Drops each frame that has the time and all the values of an earlier one.
pub(super) fn drop(field: &mut Field) {
    let (mut copied, mut start) = (vec![false; field.times.len()], 0);
    for tied in field.times.chunk_by(|a, b| a == b) {
        let mut seen = HashSet::new();
        for frame in (start..start + tied.len()).filter(|_| tied.len() > 1) {
            let curves = field.sources.iter().flat_map(|s| s.errors.iter().chain([&s.mags]));
            copied[frame] = !seen.insert(curves.map(|c| c[frame].to_bits()).collect::<Vec<_>>());
        }
        start += tied.len();
    }
    let copies = copied.iter().filter(|&&copy| copy).count();
    // A lone star may repeat a rounded magnitude at a rounded time, but not in half of its frames.
    let lone = field.sources.iter().filter(|source| !source.pivot).count() == 1;
    if copies == 0 || (lone && 2 * copies < copied.len()) {
        return;
    }
    let kept: Vec<_> = (0..copied.len()).filter(|&frame| !copied[frame]).collect();
    field.keep(&kept);
    field.notes.push(format!("skipped {} that the file repeats exactly", count(copies, "frame")));
}
