use std::ops::Range;

use crate::Real;

/// Some consecutive rows of a sorted list. Magnitudes lose different stars, so each has its own.
pub(super) struct Span<T> {
    pub(super) start: T,
    pub(super) end: T,
    /// The rows that any night has.
    pub(super) all: Range<usize>,
    alike: bool,
}

impl<T: Real> Span<T> {
    /// From each lane's own rows.
    #[inline(always)]
    pub(super) fn by_lane(rows: impl Fn(usize) -> Range<usize>) -> Self {
        let (mut start, mut end, mut all) = (T::ZERO, T::ZERO, None::<Range<usize>>);
        for lane in 0..T::WIDTH {
            let own = rows(lane);
            if !own.is_empty() {
                start.set_lane(lane, own.start as f64);
                end.set_lane(lane, own.end as f64);
                all = Some(
                    all.map_or(own.clone(), |all| all.start.min(own.start)..all.end.max(own.end)),
                );
            }
        }
        Self { start, end, all: all.unwrap_or_default(), alike: T::WIDTH == 1 }
    }

    /// From the rows that a list of each lane's length has.
    #[inline(always)]
    pub(super) fn by_length(lengths: T, rows: impl Fn(usize) -> Range<usize>) -> Self {
        let first = lengths.lane(0);
        if lengths.mask(|length| length != first) != 0 {
            return Self::by_lane(|lane| rows(lengths.lane(lane) as usize));
        }
        let all = rows(first as usize);
        Self { start: T::splat(all.start as f64), end: T::splat(all.end as f64), all, alike: true }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> T {
        self.end - self.start
    }

    /// `inside` on the nights that have this row of [`all`](Self::all), and `outside` on the rest.
    #[inline(always)]
    pub(super) fn choose(&self, row: usize, inside: T, outside: T) -> T {
        if self.alike {
            return inside;
        }
        let row = T::splat(row as f64);
        self.start.above(row, outside, self.end.above(row, inside, outside))
    }
}

/// The fewest stars in a block, unless the field has fewer still.
const BLOCK: usize = 60;

/// The number of blocks that a list of at most `length` rows is divided into.
pub(super) fn blocks(length: usize) -> usize {
    (length / BLOCK).max(1)
}

/// One of the equal blocks of a list, or no rows if it has too few blocks.
pub(super) fn block(index: usize, length: usize) -> Range<usize> {
    match blocks(length) {
        count if index >= count => 0..0,
        1 => 0..length,
        count => index * length / count..(index + 1) * length / count,
    }
}

/// The places of the `count` rising keys that are closest to `key`, out of `length`.
pub(super) fn nearest(
    length: usize,
    key_at: impl Fn(usize) -> f64,
    key: f64,
    count: usize,
) -> Range<usize> {
    let (mut start, mut choices) = (0, length.saturating_sub(count) + 1);
    while choices > 1 {
        let (half, left_out) = (choices / 2, start + choices / 2 - 1);
        let further = key - key_at(left_out) > key_at(left_out + count) - key;
        start = std::hint::select_unpredictable(further, start + half, start);
        choices -= half;
    }
    start..length.min(start + count)
}
