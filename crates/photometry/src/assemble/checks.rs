//! Checks of the rows that were read, and the errors and notes that they give.

use super::frames::Measurements;
use super::rows::Rows;
use crate::error::{Error, Result};
use crate::field::Source;
use crate::hint::hint;
use crate::layout::Layout;
use crate::magnitudes::IMPOSSIBLE;
use crate::median::{extremes, median};
use crate::table::Table;
use crate::words::{clip, count, list};

/// No source changes by so many magnitudes.
const WIDEST_RANGE: f64 = 30.0;
/// Normalised and relative fluxes are positive and smaller than this, and most magnitudes larger.
const LARGEST_NORMALISED: f64 = 6.0;

pub(super) fn repeated_hours(table: &Table, column: usize) -> Error {
    let column = table.title(column);
    table
        .error(format!("column {column}: the clock runs over the same hours more than once"))
        .hint(hint!("add a `date` column for several nights, or sort the rows of one night"))
}

pub(super) fn repeated_rows(table: &Table, frame: &str) -> Error {
    table.error(format!("sources have more than one row in frame `{}`", clip(frame))).hint(hint!(
        "choose one aperture or band with {}, or set {} or {}",
        Where,
        FrameColumn,
        StarColumn
    ))
}

pub(super) fn split_frame(table: &Table, column: usize, frame: usize) -> Error {
    let (column, frame) = (table.title(column), frame + 1);
    table.error(format!("column {column}: the rows of frame {frame} are in different groups")).hint(
        hint!("name the right column with {}, or skip this one with {}", GroupColumn, Columns),
    )
}

pub(super) fn too_sparse(file: &str, measurements: Measurements, frames: usize) -> Error {
    let (sources, rows) = (measurements.star_count, measurements.stars.len());
    let cause = format!("{sources} sources by {frames} frames is past the limit for {rows} rows");
    Error::in_file(file, cause).hint(hint!(
        "check {} and {}, or choose one field with {}",
        StarColumn,
        FrameColumn,
        Where
    ))
}

/// Counts taken for magnitudes would give wrong numbers that look right. Large values that hardly
/// scatter may be a statistician's test data, and get only a note.
pub(super) fn check_magnitudes(table: &Table, sources: &[Source]) -> Result<Option<String>> {
    let level = |source: &Source| median(source.mags.iter().copied()).unwrap_or(0.0);
    let range = |source: &Source| extremes(source.mags.iter().copied()).map_or(0.0, |(a, b)| b - a);
    let large: Vec<_> = sources.iter().filter(|source| level(source).abs() > IMPOSSIBLE).collect();
    if let Some(source) = large.iter().find(|source| range(source) > WIDEST_RANGE) {
        let cause = format!("the values of `{}` do not look like magnitudes", clip(&source.name));
        return Err(table.error(cause).hint(hint!(
            "say what they are with {} or {}, or skip the column with {}",
            Values.set_to("flux"),
            Values.set_to("mag"),
            Columns
        )));
    }

    let small =
        sources.iter().all(|source| level(source) > 0.0 && level(source) < LARGEST_NORMALISED);
    let doubtful =
        large.first().map(|source| format!("the large values of {}", clip(&source.name)));
    Ok(doubtful
        .or(small.then(|| "the values".to_owned()))
        .map(|what| format!("{what} were taken as magnitudes; fluxes need `--values flux`")))
}

pub(super) fn tied_times(times: &[f64]) -> Option<String> {
    let tied = times.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (tied > 0).then(|| {
        format!("{} with the same time as the one before, kept in file order", count(tied, "frame"))
    })
}

pub(super) fn instruments(table: &Table, layout: &Layout, rows: &Rows) -> Option<String> {
    let column = layout.instrument.filter(|&c| rows.labels(c).labels.len() > 1)?;
    Some(format!(
        "column {} has several values ({}), whose zero points may differ; `--where` selects one",
        table.title(column),
        list(&rows.labels(column).labels, 4)
    ))
}
