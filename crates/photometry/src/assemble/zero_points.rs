//! Rows of one light curve that were measured against different zero points.

use std::collections::BTreeMap;

use super::frames::Frames;
use super::rows::Rows;
use crate::error::Result;
use crate::field::Field;
use crate::hint::hint;
use crate::layout::Layout;
use crate::median::{median, scatter, usual_step};
use crate::table::Table;
use crate::table::number::is_missing;
use crate::words::{clip, list};

/// An offset is beyond chance at so many standard errors.
const SIGNIFICANT: f64 = 5.0;
/// Frames are neighbours if they are no further apart than so many usual steps.
const NEIGHBOURS: f64 = 10.0;
/// Objects or filters that are taken in turn seldom have more frames in a row.
const LONGEST_TURN: usize = 3;
const SHOWN_LABELS: usize = 4;

fn is_differential(kind: &&String) -> bool {
    kind.eq_ignore_ascii_case("dif")
}

/// Whether the rows say what kind of magnitudes they hold, and none is differential.
pub(super) fn is_standard(layout: &Layout, rows: &Rows) -> bool {
    let kinds = layout.zero_point_kind.map_or(&[][..], |column| &rows.labels(column).labels);
    kinds.iter().any(|kind| !is_missing(kind)) && !kinds.iter().any(|kind| is_differential(&kind))
}

/// Refuses rows whose zero points are known or seen to differ. Returns notes if they only may.
pub(super) fn check(
    field: &Field,
    (table, layout): (&Table, &Layout),
    rows: &Rows,
    frames: &Frames,
) -> Result<Vec<String>> {
    if let Some(column) = layout.zero_point_kind {
        let kinds = &rows.labels(column).labels;
        let other = kinds.iter().find(|kind| !is_differential(kind) && !is_missing(kind));
        if kinds.iter().any(|kind| is_differential(&kind)) && other.is_some() {
            let title = table.title(column);
            let cause = format!("column {title}: differential and standard magnitudes are mixed");
            let kinds = list(kinds, SHOWN_LABELS);
            return Err(table.error(cause).hint(hint!("choose among {} with {}", kinds, Where)));
        }
    }
    let difference = |column: usize| {
        let column = rows.labels(column);
        let by_frame = frames.labels(&column.codes, &column.labels).ok()?;
        let (first, second, offset) = offset(field, &by_frame)?;
        let (names, offset) = ([first, second].map(clip), offset.abs());
        Some(format!("`{}` and `{}` differ by {offset:.3} mag", names[0], names[1]))
    };
    let mut notes = Vec::new();
    for &column in &layout.unknown_labels {
        let Some(difference) = difference(column) else { continue };
        let cause = format!("column {}: the rows of {difference}", table.title(column));
        // A word for a long run of rows may be a remark on a real change, such as `eclipse`.
        let runs = rows.labels(column).codes.chunk_by(|a, b| a == b).count();
        if LONGEST_TURN * runs < rows.len {
            notes
                .push(format!("{cause}; if they are objects or telescopes, `--where` selects one"));
            continue;
        }
        return Err(table.error(cause).hint(hint!(
            "choose one with {}; if they are objects or filters, name it with {} or {}; \
             if the change is real, skip it with {}",
            Where,
            StarColumn,
            BandColumn,
            Columns
        )));
    }
    let Some(column) = layout.instrument.filter(|&c| rows.labels(c).labels.len() > 1) else {
        return Ok(notes);
    };
    notes.push(format!(
        "column {} has several values ({}), whose zero points may differ; `--where` selects one",
        table.title(column),
        list(&rows.labels(column).labels, SHOWN_LABELS)
    ));
    Ok(notes)
}

/// Two labels whose neighbouring frames disagree by enough to pass for the source's variation.
fn offset<'a>(field: &Field, labels: &'a [String]) -> Option<(&'a str, &'a str, f64)> {
    let (mags, nearby) = (&field.sources[0].mags, NEIGHBOURS * usual_step(&field.times)?);
    let frames: Vec<_> = (0..mags.len()).filter(|&frame| mags[frame].is_finite()).collect();
    let (mut last, mut within, mut across) =
        (BTreeMap::new(), Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for &frame in &frames {
        within.extend(last.insert(&labels[frame], mags[frame]).map(|before| mags[frame] - before));
    }
    for pair in
        frames.windows(2).filter(|pair| field.times[pair[1]] - field.times[pair[0]] <= nearby)
    {
        let [a, b] =
            if labels[pair[0]] < labels[pair[1]] { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
        across.entry((&*labels[a], &*labels[b])).or_default().push(mags[a] - mags[b]);
    }
    let (noise, variation) = (scatter(&within), scatter(mags));
    across.into_iter().filter(|((a, b), _)| a != b && noise > 0.0).find_map(|((a, b), steps)| {
        let offset = median(steps.iter().copied())?;
        let least = (SIGNIFICANT * noise / (steps.len() as f64).sqrt()).max(variation / 2.0);
        (offset.abs() > least).then_some((a, b, offset))
    })
}
