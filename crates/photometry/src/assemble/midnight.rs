//! Clock times that cross midnight.

use crate::calendar::DAY;
use crate::median::extremes;

/// So many rows in time order are no accident: shuffled rows make runs of about 2.
const ORDERED_RUN: usize = 8;

/// Makes times of day count on past midnight. The night begins after the longest time without
/// frames, so the order of the rows does not matter.
///
/// Returns false if the rows of one source, given by `is_first_source`, seem to cover the same
/// hours on several nights.
pub(super) fn unwrap(times: &mut [f64], is_first_source: impl Fn(usize) -> bool) -> bool {
    times.iter_mut().for_each(|time| *time = time.rem_euclid(DAY));
    let mut sorted = times.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (Some(&first), Some(&last)) = (sorted.first(), sorted.last()) else { return true };
    let gaps = sorted.windows(2).map(|pair| (pair[1] - pair[0], pair[1]));
    let (_, start) = gaps.fold((first + DAY - last, first), |a, b| if b.0 > a.0 { b } else { a });
    times.iter_mut().filter(|time| **time < start).for_each(|time| *time += DAY);

    let own: Vec<_> =
        (0..times.len()).filter(|&row| is_first_source(row)).map(|row| times[row]).collect();
    // Long runs in time order that cover the same hours are separate nights.
    let runs = own.chunk_by(|a, b| a <= b).filter(|run| run.len() >= ORDERED_RUN);
    let covered: usize = runs.clone().map(<[_]>::len).sum();
    // Images sorted as text (q1, q10, q100, q101) start each run with up to two early frames.
    let mut spans: Vec<_> = runs.filter_map(|run| extremes(run[2..].iter().copied())).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    2 * covered <= own.len() || spans.windows(2).all(|pair| pair[0].1 <= pair[1].0)
}
