//! Frames that a file holds twice: as copies, after two overlapping lists were pasted together or a
//! night was exported on two clocks, or with other values, after a night was measured again.

use std::collections::HashSet;

use super::frames::Frames;
use crate::calendar::DAYTIME_GAP;
use crate::field::Field;
use crate::median::usual_step;
use crate::words::count;

/// So many frames in a row do not repeat earlier times by chance.
const FEWEST_REPEATS: usize = 4;

/// Rounded values repeat by chance too, but not in so many frames at one distance in time.
const FEWEST_SHIFTED: usize = 8;
/// The share of the frames that must then have a twin. A few may be in one export only.
const LEAST_TWINNED: f64 = 0.9;
/// Times are rounded, and a barycentric correction drifts, by up to about this many seconds.
const CLOCK_TOLERANCE: f64 = 2.0;

/// The values of all sources in a frame.
fn values(field: &Field, frame: usize) -> impl Iterator<Item = u64> {
    let curves = field.sources.iter().flat_map(|s| s.errors.iter().chain([&s.mags]));
    curves.map(move |curve| curve[frame].to_bits())
}

/// Whether each frame has all the values of an earlier one, at the same time or on another clock.
pub(super) fn find(field: &Field) -> Vec<bool> {
    let (mut copied, mut start) = (vec![false; field.times.len()], 0);
    for tied in field.times.chunk_by(|a, b| a == b) {
        let mut seen = HashSet::new();
        for frame in (start..start + tied.len()).filter(|_| tied.len() > 1) {
            copied[frame] = !seen.insert(values(field, frame).collect::<Vec<_>>());
        }
        start += tied.len();
    }
    on_another_clock(field).into_iter().flatten().for_each(|frame| copied[frame] = true);
    copied
}

/// The later frame of each pair, if nearly all frames of a night come in equal pairs at one
/// distance in time.
fn on_another_clock(field: &Field) -> Option<Vec<usize>> {
    let times = &field.times;
    let is_same = |a: usize, b: usize| values(field, a).eq(values(field, b));
    let twin = |frame: usize, shift: f64| {
        let near = |side: f64| times.partition_point(|&time| time < times[frame] + shift + side);
        (near(-CLOCK_TOLERANCE).max(frame + 1)..near(CLOCK_TOLERANCE))
            .take(FEWEST_REPEATS)
            .find(|&other| is_same(frame, other))
    };
    let is_near_twin = |&frame: &usize| {
        times[frame] > times[0] && times[frame] - times[0] < DAYTIME_GAP && is_same(0, frame)
    };
    let with_twins = |frame: usize| {
        let shift = times[frame] - times[0];
        let twins: Vec<_> = (0..times.len()).filter_map(|frame| twin(frame, shift)).collect();
        (2.0 * twins.len() as f64 >= LEAST_TWINNED * times.len() as f64).then_some((shift, twins))
    };
    let mut candidates = (1..times.len()).filter(is_near_twin).take(FEWEST_SHIFTED);
    let (shift, twins) = candidates.find_map(with_twins)?;
    // In a flat or a periodic curve, the twins have twins again.
    let chained = twins.iter().filter(|&&frame| twin(frame, shift).is_some()).count();
    (twins.len() >= FEWEST_SHIFTED && 4 * chained <= twins.len()).then_some(twins)
}

pub(super) fn drop(field: &mut Field, copied: &[bool]) {
    let copies = copied.iter().filter(|&&copy| copy).count();
    // A lone star may repeat a rounded magnitude at a rounded time, but not in half of its frames.
    let lone = field.sources.iter().filter(|source| !source.pivot).count() == 1;
    if copies == 0 || (lone && 2.0 * (copies as f64) < LEAST_TWINNED * copied.len() as f64) {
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
