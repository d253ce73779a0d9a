//! The check star of an AAVSO file.

use super::clean::blank_markers;
use super::frames::Frames;
use super::rows::Rows;
use crate::field::Source;
use crate::layout::CheckStarColumns;
use crate::magnitudes::LARGEST_DIFFERENCE;
use crate::median::median;
use crate::table::number::is_missing;

/// The check star measured as the target is, against the comparison star or ensemble, and the name
/// of that. This is sound only if every frame has the same two.
pub(super) fn find(
    check: &CheckStarColumns,
    rows: &Rows,
    frames: &Frames,
) -> Option<(Source, String)> {
    let only = |column: usize| {
        let mut names = rows.labels(column).labels.iter().filter(|name| !is_missing(name));
        names.next().filter(|_| names.next().is_none()).cloned()
    };
    let curve = |column: usize| {
        let mut mags = frames.curve(rows.numbers(column));
        mags.iter_mut().filter(|mag| mag.is_infinite()).for_each(|mag| *mag = f64::NAN);
        blank_markers(&mut mags, false);
        mags
    };
    let (name, comparison) = (only(check.name)?, only(check.comparison_name)?);
    let mut mags = curve(check.mag);
    // With an ensemble the check star is already calibrated; otherwise both are instrumental.
    if !comparison.eq_ignore_ascii_case("ensemble") {
        mags.iter_mut().zip(curve(check.comparison_mag)).for_each(|(mag, other)| *mag -= other);
        // Further apart, one of the two is instrumental and the other calibrated.
        median(mags.iter().copied()).filter(|apart| apart.abs() < LARGEST_DIFFERENCE)?;
    }
    // Some programs write the catalogue's value in every row.
    let first = median(mags.iter().copied())?;
    let measured = mags.iter().any(|&mag| mag.is_finite() && mag != first);
    (measured && name != comparison)
        .then_some((Source { name, mags, errors: None, pivot: false }, comparison))
}
