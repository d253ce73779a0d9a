//! Cutting plain rows into cells, 64 bytes at a time. A plain row has no quotes, no padding, and
//! one cell for each column. All others are left to [`split`](super::split).

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x64};

use super::cells::TextCells;
use super::is_comment;

const WORD: usize = 64;

/// Adds the places of the separators and line breaks from `at` on, until there are `wanted` of
/// them or the text stops being plain. Returns how many of them are line breaks.
#[inline(always)]
fn find_ends<S: Simd>(
    simd: S,
    cells: &mut TextCells,
    at: usize,
    separator: u8,
    wanted: usize,
) -> usize {
    cells.ends.resize(wanted.min(cells.text.len() - at) + 2 * WORD, 0);
    let (mut found, mut lines, mut carried) = (0, 0, [1, 0, 0]);
    for (start, word) in (at..).step_by(WORD).zip(cells.text[at..].chunks_exact(WORD)) {
        let bytes = u8x64::from_slice(simd, word);
        let breaks = bytes.simd_eq(b'\n').to_bitmask();
        let mut ends = breaks | bytes.simd_eq(separator).to_bitmask();
        let spaces = bytes.simd_eq(b' ').to_bitmask() & !ends;
        let returns = bytes.simd_eq(b'\r').to_bitmask();
        // Padding and quotes all come before `#` in ASCII. Spaces may stand inside a cell.
        let stray = bytes.simd_lt(b'#').to_bitmask() & !(ends | spaces | returns);
        let after = |bits: u64, kind: usize| (bits << 1) | carried[kind];
        let padding = (after(ends, 0) & spaces) | (after(spaces, 1) & (ends | returns));
        if stray | padding | (after(returns, 2) & !breaks) != 0 || found >= wanted {
            break;
        }
        carried = [ends >> 63, spaces >> 63, returns >> 63];
        // Writing ten places at a time, even unused ones, is faster than a branch for each place.
        let count = ends.count_ones() as usize;
        for group in cells.ends[found..].as_chunks_mut::<10>().0.iter_mut().take(count.div_ceil(10))
        {
            for end in group {
                *end = start + ends.trailing_zeros() as usize;
                ends &= ends.wrapping_sub(1);
            }
        }
        (found, lines) = (found + count, lines + breaks.count_ones() as usize);
    }
    cells.ends.truncate(found);
    lines
}

/// Fills the empty `cells` with the plain rows from `at` on, up to about `wanted` cells, and
/// returns where they end. A row that begins with `title` may be a header, and so is not plain.
pub(super) fn rows(
    cells: &mut TextCells,
    at: usize,
    (separator, title): (u8, Option<&[u8]>),
    wanted: usize,
) -> usize {
    let lines = dispatch!(Level::new(), simd => find_ends(simd, cells, at, separator, wanted));
    let TextCells { text, width, offsets, starts, ends } = cells;
    starts.push(at);
    starts.extend(ends.iter().map(|end| end + 1));
    let is_break = |&end: &usize| text[end] == b'\n';
    let even = lines == ends.len() / *width
        && ends.chunks_exact(*width).all(|row| is_break(&row[*width - 1]));
    let mut start = at;
    for row in ends.chunks_exact_mut(*width) {
        let last = row[*width - 1];
        let whole = even || row.iter().position(is_break) == Some(*width - 1);
        row[*width - 1] -= usize::from(text[start..last].ends_with(b"\r") && separator != b'\r');
        let blank = row[*width - 1] - start < *width;
        let first = &text[start..row[0]];
        let is_title = title.is_some_and(|title| title.first() == first.first() && title == first);
        if !whole || blank || is_title || is_comment(&text[start..]) {
            break;
        }
        offsets.push(std::mem::replace(&mut start, last + 1));
    }
    starts.truncate(offsets.len() * *width);
    ends.truncate(starts.len());
    start
}
