//! Bands, apertures and times that belong to single columns of a table.

use std::collections::{HashMap, HashSet};

use super::{Layout, Series};
use crate::error::Result;
use crate::hint::hint;
use crate::table::Table;
use crate::vocabulary::names::{is_band, is_time_name, key};

/// `target_V` or `V_target` as the star and the band.
pub(super) fn star_and_band(name: &str) -> Option<(&str, &str)> {
    const JOINTS: [char; 4] = ['_', ' ', '-', '.'];
    let first = name.split_once(JOINTS).map(|(band, star)| (star, band));
    name.rsplit_once(JOINTS).into_iter().chain(first).find(|(_, band)| is_band(band))
}

/// Gives each series its band, if all names have one and some star comes in several.
pub(super) fn split_bands(series: &mut [Series]) {
    let parts = series.iter().map(|series| star_and_band(&series.name));
    let parts = parts.map(|part| part.map(|(star, band)| (star.to_owned(), band.to_owned())));
    let Some(parts) = parts.collect::<Option<Vec<_>>>() else { return };
    if parts.iter().map(|(star, _)| star).collect::<HashSet<_>>().len() < parts.len() {
        for (series, (star, band)) in series.iter_mut().zip(&parts) {
            (series.name, series.band) = (star.clone(), Some(band.clone()));
        }
        let firsts: HashMap<_, _> =
            parts.iter().enumerate().rev().map(|(i, part)| (&part.1, i)).collect();
        series.sort_by_cached_key(|own| own.band.as_ref().map(|band| firsts[band]));
    }
}

/// Refuses `target_ap1` beside `target_ap2`, which would be each other's comparison star.
pub(super) fn check_apertures(table: &Table, series: &[Series]) -> Result<()> {
    let mut seen = HashSet::new();
    for series in series {
        let name = key(&table.names[series.value]);
        let word = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let star = ["aperture", "aper", "ap"].iter().find_map(|tag| word.strip_suffix(tag));
        if star.is_some_and(|star| star.len() > 1 && !seen.insert(star.to_owned())) {
            let column = table.title(series.value);
            return Err(table
                .error(format!("column {column} is a second aperture of one source"))
                .hint(hint!(
                    "keep one aperture with {}, or use {} if it is another star",
                    Columns,
                    InputFormat.set_to("wide")
                )));
        }
    }
    Ok(())
}

/// Gives each band the column of times before it, if columns of times stand between the series.
/// Refuses stars whose times differ, since the rows are then no common frames.
pub(super) fn assign_times(table: &Table, layout: &mut Layout) -> Result<()> {
    /// In days. Light-time corrections and rounding explain less than this.
    const SAME_FRAME: f64 = 1e-3;
    let is_time = |&column: &usize| {
        is_time_name(&table.names[column]) && table.is_numeric(column) && !table.is_whole(column)
    };
    let times: Vec<_> = (0..table.names.len()).filter(is_time).collect();
    let before = |series: &Series| {
        times[..times.partition_point(|&time| time < series.value)].last().copied()
    };
    let own: Option<Vec<_>> = layout.series.iter().map(before).collect();
    let Some(own) = own.filter(|own| own.iter().any(|&time| time != own[0])) else { return Ok(()) };
    if layout.series.iter().all(|series| series.band.is_some()) {
        layout.series.iter_mut().zip(own).for_each(|(series, time)| series.time = Some(time));
        return Ok(());
    }
    let differs = |&&time: &&usize| {
        table
            .numbers(time)
            .zip(table.numbers(own[0]))
            .take(1)
            .any(|(a, b)| (SAME_FRAME..1e4).contains(&(a - b).abs()))
    };
    let Some(&other) = own.iter().find(differs).filter(|_| !layout.chosen.contains(&own[0])) else {
        return Ok(());
    };
    let cause = format!(
        "the sources have times of their own, in {} and {}",
        table.title(own[0]),
        table.title(other)
    );
    Err(table
        .error(cause)
        .hint(hint!("if each row is one frame all the same, name its time with {}", TimeColumn)))
}
