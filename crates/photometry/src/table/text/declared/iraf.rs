//! The output of IRAF's photometry tasks. A record has one line for each `#N` line of the header,
//! in the widths of the `#F` lines, and repeats its last line for each aperture.

use std::collections::HashMap;

use super::{Parsed, Records, numbered, wrong_length};
use crate::limits;
use crate::table::text::dialect::is_value;

/// What `allstar` and its like give once for each image, as `#K` lines.
const KEYWORDS: [&str; 4] = ["IMAGE", "OTIME", "IFILTER", "XAIRMASS"];

pub(super) fn is_names(line: &str) -> bool {
    line.starts_with("#N ")
}

pub(super) fn is_header(line: &str) -> bool {
    line.starts_with("#K ") || line.starts_with("#U ")
}

/// A line without the marks that continue a record and an array.
fn content(line: &str) -> &str {
    line.trim_end().trim_end_matches(['\\', '*'])
}

/// The width in a format such as `%-10.3f`, and whether the value is text.
fn width(format: &str) -> Option<(usize, bool)> {
    let digits = format.trim_start_matches(['%', '-']).split(|c: char| !c.is_ascii_digit()).next();
    Some((digits?.parse().ok()?, format.ends_with('s')))
}

/// A full cell touches the next, so only the widths tell them apart. `None` if they do not fit.
fn cut<'a>(mut line: &'a str, widths: &[(usize, bool)]) -> Option<Vec<&'a str>> {
    let (mut cells, mut was_cut) = (Vec::new(), false);
    for &(width, is_text) in widths {
        let (whole, rest) = line.split_at_checked(width.min(line.len()))?;
        let cell = whole.trim();
        // Cells start at the left. Only text or a very long number fills its width.
        let aligned = cells.is_empty() || cell.is_empty() || !whole.starts_with(' ') || was_cut;
        if !aligned || !(is_text || cell == "INDEF" || is_value(cell)) {
            return None;
        }
        cells.push(cell);
        (line, was_cut) = (rest, cell.len() == width);
    }
    line.trim().is_empty().then_some(cells)
}

pub(super) fn read(text: &str) -> Parsed {
    let header = text.lines().take_while(|line| line.starts_with('#') || line.trim().is_empty());
    let declared = |tag: &str| -> Vec<Vec<&str>> {
        let lines = header.clone().filter_map(|line| content(line).strip_prefix(tag));
        lines.map(|line| line.split_whitespace().collect()).collect()
    };
    let (groups, formats) = (declared("#N "), declared("#F "));
    let mut names = groups.concat();
    let stored = names.len();
    let given = declared("#K ").into_iter().filter_map(|words| words.first().copied());
    let keywords: Vec<_> =
        given.filter(|key| KEYWORDS.contains(key) && !names.contains(key)).collect();
    names.extend(&keywords);
    let split = |group: usize, line| -> Vec<&str> {
        let formats = formats.get(group).filter(|formats| formats.len() == groups[group].len());
        let widths: Option<Vec<_>> = formats.and_then(|all| all.iter().map(|f| width(f)).collect());
        let cut = widths.and_then(|widths| cut(content(line), &widths));
        cut.unwrap_or_else(|| content(line).split_whitespace().collect())
    };

    let (mut rows, mut record, mut values) = (Vec::new(), Vec::new(), HashMap::new());
    for (number, line) in numbered(text) {
        if let Some((key, rest)) = line.strip_prefix("#K ").and_then(|line| line.split_once('=')) {
            values.insert(key.trim(), rest.split_whitespace().next().unwrap_or_default());
        }
        record.extend((!line.starts_with('#')).then_some((number, line)));
        if record.is_empty() || line.trim_end().ends_with('\\') {
            continue;
        }
        // A dump has all of a record on one line.
        let shared = groups.len().clamp(1, record.len()) - 1;
        let start: Vec<_> = (0..shared).flat_map(|group| split(group, record[group].1)).collect();
        for &(number, line) in &record[shared..] {
            let mut cells = [start.clone(), split(shared, line)].concat();
            if cells.len() != stored {
                return Err(wrong_length(number, cells.len(), stored));
            } else if rows.len() * names.len() > limits::RECORD_CELLS {
                return Err((number, super::too_many_cells()));
            }
            cells.extend(keywords.iter().map(|key| values.get(key).copied().unwrap_or_default()));
            rows.push((number, cells.into_iter().map(str::to_owned).collect()));
        }
        record.clear();
    }
    match record.last() {
        Some(&(number, _)) => Err((number, crate::error::Error::new("the record is cut short"))),
        None => Ok(Records::new("IRAF", names.into_iter().map(str::to_owned).collect(), rows)),
    }
}
