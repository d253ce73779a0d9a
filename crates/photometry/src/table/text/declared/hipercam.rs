//! The log of HiPERCAM's `reduce`. Each CCD has its own apertures, and so its own columns.

use std::collections::HashMap;

use super::{Parsed, Records, numbered, wrong_length};
use crate::error::Error;
use crate::limits;
use crate::words::clip;

/// From `# 2 = CCD nframe MJD ...`: the CCD and the names of its columns.
pub(super) fn names(line: &str) -> Option<(&str, &str)> {
    let (ccd, names) = line.strip_prefix("# ")?.split_once(" = ")?;
    names.starts_with("CCD nframe MJD").then_some((ccd, names))
}

pub(super) fn read(text: &str) -> Parsed {
    let (mut all, mut places, mut ccds) = (Vec::new(), HashMap::new(), HashMap::new());
    for (ccd, own) in text.lines().filter_map(names) {
        let place = |name| {
            *places.entry(name).or_insert_with(|| {
                all.push(String::from(name));
                all.len() - 1
            })
        };
        ccds.insert(ccd, own.split_whitespace().map(place).collect::<Vec<_>>());
    }
    let mut rows = Vec::new();
    for (number, line) in numbered(text).filter(|(_, line)| !line.starts_with('#')) {
        let cells: Vec<_> = line.split_whitespace().collect();
        let ccd = cells.first().copied().unwrap_or_default();
        let unknown = || Error::new(format!("the header names no columns for CCD `{}`", clip(ccd)));
        let places = ccds.get(ccd).ok_or_else(|| (number, unknown()))?;
        if cells.len() != places.len() {
            return Err(wrong_length(number, cells.len(), places.len()));
        } else if rows.len() * all.len() > limits::RECORD_CELLS {
            return Err((number, super::too_many_cells()));
        }
        let mut row = vec![String::new(); all.len()];
        places.iter().zip(cells).for_each(|(&place, cell)| row[place] = cell.to_owned());
        rows.push((number, row));
    }
    Ok(Records::new("text", all, rows))
}
