//! Frames that a file holds twice: as copies, after two overlapping lists were pasted together, or
//! with other values, after a night was measured again.

use std::collections::HashSet;

use super::frames::Frames;
use crate::field::Field;
use crate::median::usual_step;
use crate::words::count;

/// So many frames in a row do not repeat earlier times by chance.
const FEWEST_REPEATS: usize = 4;

/// Whether each frame has the time and all the values of an earlier one.
pub(super) fn find(field: &Field) -> Vec<bool> {
    let (mut copied, mut start) = (vec![false; field.times.len()], 0);
    for tied in field.times.chunk_by(|a, b| a == b) {
        let mut seen = HashSet::new();
        for frame in (start..start + tied.len()).filter(|_| tied.len() > 1) {
            let curves = field.sources.iter().flat_map(|s| s.errors.iter().chain([&s.mags]));
            copied[frame] = !seen.insert(curves.map(|c| c[frame].to_bits()).collect::<Vec<_>>());
        }
        start += tied.len();
    }
    copied
}

pub(super) fn drop(field: &mut Field, copied: &[bool]) {
    let copies = copied.iter().filter(|&&copy| copy).count();
    // A lone star may repeat a rounded magnitude at a rounded time, but not in half of its frames.
    let lone = field.sources.iter().filter(|source| !source.pivot).count() == 1;
    if copies == 0 || (lone && 2 * copies < copied.len()) {
        return;
    }
    field.keep(&(0..copied.len()).filter(|&frame| !copied[frame]).collect::<Vec<_>>());
    field.notes.push(format!("skipped {} that the file repeats exactly", count(copies, "frame")));
}

/// How many frames were measured again, if rounding cannot explain their equal times. `unit` is
/// that of the file's times, in seconds.
pub(super) fn measured_again(
    field: &Field,
    frames: &Frames,
    copied: &[bool],
    unit: f64,
) -> Option<usize> {
    let is_tied = |&frame: &usize| field.times[frame] == field.times[frame - 1] && !copied[frame];
    let tied: Vec<_> = (1..copied.len()).filter(is_tied).collect();
    if tied.len() < FEWEST_REPEATS {
        return None;
    }
    // Rounding ties rows that are neighbours. A second run lies a fixed number of rows further on.
    let (mut first_rows, mut rows) = (vec![0; copied.len()], vec![0; copied.len()]);
    for (row, &frame) in
        frames.of_row.iter().enumerate().rev().filter(|(_, f)| (**f as usize) < copied.len())
    {
        first_rows[frame as usize] = row;
        rows[frame as usize] += 1;
    }
    let distance = |frame: usize| first_rows[frame].abs_diff(first_rows[frame - 1]);
    let mut runs = tied.chunk_by(|&a, &b| distance(a) == distance(b));
    let is_second_run =
        runs.any(|run| run.len() >= FEWEST_REPEATS && distance(run[0]) > rows[run[0] - 1]);
    // Where rounding ties many frames, the usual step is the last digit of the clock.
    let step = usual_step(&field.times)?;
    let is_power = |ratio: f64, base: f64| {
        let exponent = libm::log(ratio) / libm::log(base);
        (exponent - exponent.round()).abs() < 0.01
    };
    let is_rounding =
        is_power(step / unit, 10.0) || is_power(step / unit, 2.0) || is_power(step, 60.0);
    (is_second_run || (4 * tied.len() > copied.len() && !is_rounding)).then_some(tied.len())
}
