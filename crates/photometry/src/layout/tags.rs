//! Bands and apertures that are written into the names of the stars' columns.

use std::collections::{HashMap, HashSet};

use super::Series;
use crate::error::Result;
use crate::hint::hint;
use crate::table::Table;
use crate::vocabulary::names::{is_band, key};

/// `target_V` or `V_target` as the star and the band.
fn star_and_band(name: &str) -> Option<(&str, &str)> {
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
