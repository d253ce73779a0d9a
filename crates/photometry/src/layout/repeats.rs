//! Rows that repeat a frame. If the column that tells them apart (the star, band or aperture) has
//! an unknown name, they would be read as one jagged light curve.

use std::collections::{HashMap, HashSet};

use super::Layout;
use crate::error::Result;
use crate::hint::{Setting, hint};
use crate::median::{median, scatter};
use crate::options::ReadOptions;
use crate::table::Table;
use crate::vocabulary::names::{is_catalogued, is_star_name, key};

/// The columns that are known to tell one row from another, if the table has times or frames.
fn known(layout: &Layout) -> Option<Vec<usize>> {
    let time = layout.time.as_ref();
    let frame = time.map(|time| time.column).or(layout.frame)?;
    let date = time.and_then(|time| time.date).map(|(column, _)| column);
    Some(
        [Some(frame), date, layout.star, layout.band, layout.field].into_iter().flatten().collect(),
    )
}

/// How often each combination of the cells of some columns occurs in the first rows.
fn counts(table: &Table, known: &[usize], extra: Option<usize>) -> Vec<usize> {
    let mut counts = HashMap::<Vec<&str>, usize>::new();
    for row in &table.sample {
        *counts.entry(known.iter().chain(&extra).map(|&c| &*row[c]).collect()).or_default() += 1;
    }
    counts.into_values().collect()
}

/// Whether frames have under 1.5 rows on average, which the rounding of times can explain.
fn are_mostly_single(counts: &[usize]) -> bool {
    3 * counts.len() > 2 * counts.iter().sum::<usize>()
}

/// The columns by which `--where` chooses rows.
fn chosen(table: &Table, options: &ReadOptions) -> impl Iterator<Item = usize> {
    options.filters.iter().filter_map(|(name, _)| table.find(name, Setting::Where).ok())
}

/// The columns that have no role yet, and that `--where` does not settle.
fn unused(table: &Table, layout: &Layout, options: &ReadOptions) -> Vec<usize> {
    let roles = [layout.frame, layout.group, layout.instrument].into_iter().flatten();
    let flags = layout.series.iter().flat_map(|series| &series.flags).map(|flag| flag.column);
    let values = layout.series.iter().map(|series| series.value).chain(flags);
    let used: HashSet<_> = (chosen(table, options).chain(roles).chain(values))
        .chain(layout.flags.iter().map(|flag| flag.column))
        .chain(known(layout).unwrap_or_default())
        .collect();
    (0..table.names.len()).filter(|column| !used.contains(column)).collect()
}

/// Refuses a table that measures each source several ways in a frame, as in two apertures.
pub(super) fn check_repeats(table: &Table, layout: &Layout, options: &ReadOptions) -> Result<()> {
    let Some(known) = known(layout).filter(|_| layout.frame.is_none()) else { return Ok(()) };
    let (repeats, rows) = (counts(table, &known, None), table.sample.len());
    if are_mostly_single(&repeats) || table.distinct(known[0]) < 2 {
        return Ok(());
    }
    let most = repeats.iter().copied().max().unwrap_or(0);
    let separates = |&column: &usize| {
        let (ways, name) = (table.distinct(column), key(&table.names[column]));
        let parts = || counts(table, &known, Some(column)).len();
        // Rounded times repeat too, and then only its name tells an aperture from a frame counter.
        let aperture = name.starts_with("ap") || name.contains("radius");
        (layout.star.is_some() && ways == most && parts() == rows)
            || (aperture && (2..=most).contains(&ways) && 10 * parts() >= 9 * ways * repeats.len())
    };
    // Where two columns tell the same, as a number and a radius do, choosing by one settles both.
    if chosen(table, options).any(|column| separates(&column)) {
        return Ok(());
    }
    let Some(column) = unused(table, layout, options).into_iter().find(separates) else {
        return Ok(());
    };
    let column = table.title(column);
    Err(table
        .error(format!("a source has several rows at one time, which differ in column {column}"))
        .hint(hint!("choose one value with {}, or name the column with {}", Where, BandColumn)))
}

/// A note on a column of a few words that take turns in a source's rows, as filters do.
pub(super) fn alternating(table: &Table, layout: &Layout, options: &ReadOptions) -> Option<String> {
    let has_bands = layout.band.is_some() || layout.series.iter().any(|own| own.band.is_some());
    let first = table.sample.first().filter(|_| !has_bands)?;
    let own = table.sample.iter().filter(|row| layout.star.is_none_or(|c| row[c] == first[c]));
    let own: Vec<_> = own.collect();
    let alternates = |&column: &usize| {
        let words: HashSet<_> = own.iter().map(|row| row[column].as_str()).collect();
        let runs = own.chunk_by(|a, b| a[column] == b[column]).count();
        (2..=8).contains(&words.len())
            && runs >= 3 * words.len()
            && !words.contains("")
            && !table.is_numeric(column)
    };
    let column = table.title(unused(table, layout, options).into_iter().find(alternates)?);
    Some(format!(
        "the values of column {column} take turns; if they are filters, name it with `--band-column`"
    ))
}

/// The columns of a few words each that have no role in a table of one source. Any of them may
/// tell objects or telescopes apart.
pub(super) fn unknown_labels(table: &Table, layout: &Layout, options: &ReadOptions) -> Vec<usize> {
    /// Each of these is read in full, so their number is limited.
    const MOST_COLUMNS: usize = 8;
    let is_lone = layout.series.len() == 1 && layout.star.is_none() && !layout.by_position;
    if !is_lone || layout.is_known_program {
        return Vec::new();
    }
    let divides = |&column: &usize| {
        !table.is_numeric(column) && (2..=table.sample.len() / 3).contains(&table.distinct(column))
    };
    unused(table, layout, options).into_iter().filter(divides).take(MOST_COLUMNS).collect()
}

/// Where a table was taken to have one frame in each row but its first rows show otherwise, takes
/// the rows of a frame as stars by position, or refuses it.
pub(super) fn check(table: &Table, layout: &mut Layout, options: &ReadOptions) -> Result<()> {
    let Some(known) = known(layout) else { return Ok(()) };
    // Lists of values at one time are refused as such, once they are read.
    let is_list = |column: usize| table.declared[column].is_list;
    if !is_list(known[0]) && layout.series.iter().any(|series| is_list(series.value)) {
        return Ok(());
    }
    let counts = |extra| counts(table, &known, extra);
    let (repeats, rows) = (counts(None), table.sample.len());
    if are_mostly_single(&repeats) {
        return Ok(());
    }
    let values: HashSet<_> = layout.series.iter().map(|series| series.value).collect();
    let separates = |&column: &usize| {
        (!values.contains(&column) || values.len() > 1)
            && table.holds_labels(column)
            && 2 * table.distinct(column) <= rows
            && counts(Some(column)).len() == rows
    };
    if chosen(table, options).any(|column| separates(&column)) {
        return Ok(());
    }
    if let Some(column) = (0..table.names.len()).find(separates) {
        let cause =
            format!("rows share their frames, and differ in column {}", table.title(column));
        if values.len() > 1 && key(&table.names[column]) == "night" {
            return Err(table.error(cause).hint(hint!(
                "write times that run on from night to night, or choose one night with {}",
                Where
            )));
        }
        // The column may as well number apertures or filters.
        let key = key(&table.names[column]);
        let names_stars = ["star", "source", "obj", "name"].iter().any(|word| key.contains(word))
            || table.filled(column).all(|cell| is_star_name(cell) || is_catalogued(cell));
        let star = if names_stars {
            Setting::StarColumn.likely(table.handle(column))
        } else {
            Setting::StarColumn.into()
        };
        return Err(table.error(cause).hint(hint!(
            "name it with {} or {}, or use {} if every row is a frame",
            star,
            BandColumn,
            InputFormat.set_to("wide")
        )));
    }
    // Rounding alone hardly repeats all times equally often. A long sample may end inside a frame.
    let most = repeats.iter().max().unwrap_or(&0);
    let shorter = repeats.iter().filter(|&count| count < most).count();
    let regular = repeats.len() >= 3 && shorter <= usize::from(rows > 500);
    if layout.series.len() == 1
        && regular
        && are_stars(table, layout.series[0].value, known[0], *most)
    {
        layout.by_position = true;
        layout.notes.push(format!(
            "each frame has {most} rows, which were taken as stars 1 to {most} in that order, \
             with the target first"
        ));
    } else if layout.series.len() == 1 && (regular || layout.time.is_none()) {
        return Err(table
            .error("each frame has several rows, but no column names their sources")
            .hint(hint!(
                "name it with {}, or use {} if this is one light curve",
                StarColumn,
                InputFormat.set_to("single")
            )));
    }
    Ok(())
}

/// Whether the rows come in blocks of `size`, in which each place keeps a brightness of its own.
/// Frames whose rounded times are equal do not.
fn are_stars(table: &Table, value: usize, frame: usize, size: usize) -> bool {
    let blocks = table.sample.chunks_exact(size);
    let number = |row: &[String]| table.decimal.parse(row[value].as_bytes()).unwrap_or(f64::NAN);
    let stands_apart = |place: usize| {
        let steps: Vec<_> =
            blocks.clone().map(|block| number(&block[place]) - number(&block[place - 1])).collect();
        median(steps.iter().copied()).is_some_and(|step| step.abs() > 3.0 * scatter(&steps))
    };
    blocks.clone().all(|block| block.iter().all(|row| row[frame] == block[0][frame]))
        && 2 * (1..size).filter(|&place| stands_apart(place)).count() >= size - 1
}
