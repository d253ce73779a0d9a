//! The check stars of an AAVSO file.

use std::collections::HashSet;

use super::clean::blank_markers;
use super::frames::Frames;
use super::rows::Rows;
use crate::calendar::DAYTIME_GAP;
use crate::field::Source;
use crate::layout::CheckStarColumns;
use crate::magnitudes::LARGEST_DIFFERENCE;
use crate::median::median;
use crate::table::number::is_missing;

/// Where check stars change, a night needs so many frames to have its own. In a sparse curve they
/// would only cost the frames that lack them.
const FEWEST_FRAMES: usize = 10;
/// More than this many are an archive's observers, and not one campaign's choices.
const MOST_STARS: usize = 100;

/// The check stars, measured as the target is against the comparison star or ensemble, and the name
/// of that. A night has one only if all of its frames name the same two stars.
pub(super) fn find(
    check: &CheckStarColumns,
    rows: &Rows,
    frames: &Frames,
) -> Option<(Vec<Source>, String)> {
    let names =
        |column: usize| frames.labels(&rows.labels(column).codes, &rows.labels(column).labels).ok();
    let curve = |column: usize| {
        let mut mags = frames.curve(rows.numbers(column));
        mags.iter_mut().filter(|mag| mag.is_infinite()).for_each(|mag| *mag = f64::NAN);
        blank_markers(&mut mags, false);
        mags
    };
    let (checks, comparisons) = (names(check.name)?, names(check.comparison_name)?);
    let (own, other) = (curve(check.mag), curve(check.comparison_mag));
    let pair = |frames: std::ops::Range<usize>| {
        only(&checks[frames.clone()]).zip(only(&comparisons[frames]))
    };
    let mut nights = vec![0..own.len(); 1];
    if pair(0..own.len()).is_none() {
        let lengths = frames.times.chunk_by(|a, b| b - a <= DAYTIME_GAP).map(<[_]>::len);
        nights = lengths
            .scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end))
            .collect();
        nights.retain(|night| night.len() >= FEWEST_FRAMES);
    }
    let (mut sources, mut references) = (Vec::<Source>::new(), HashSet::new());
    for night in nights {
        let Some((name, comparison)) = pair(night.clone()).filter(|(a, b)| a != b) else {
            continue;
        };
        // With an ensemble the check star is already calibrated; otherwise both are instrumental.
        let is_ensemble = comparison.eq_ignore_ascii_case("ensemble");
        let mags: Vec<_> = night
            .clone()
            .map(|frame| own[frame] - if is_ensemble { 0.0 } else { other[frame] })
            .collect();
        // Further apart, one of the two is instrumental and the other calibrated.
        let level = median(mags.iter().copied())
            .filter(|apart| is_ensemble || apart.abs() < LARGEST_DIFFERENCE);
        // Some programs write the catalogue's value in every row.
        if level.is_none_or(|level| mags.iter().all(|&mag| mag.is_nan() || mag == level)) {
            continue;
        }
        let place = sources.iter().position(|source| source.name == name).unwrap_or(sources.len());
        if place == MOST_STARS {
            return None;
        } else if place == sources.len() {
            sources.push(Source {
                name: name.to_owned(),
                mags: vec![f64::NAN; own.len()],
                ..Source::default()
            });
        }
        sources[place].mags[night].copy_from_slice(&mags);
        references.insert(comparison);
    }
    let reference = references
        .iter()
        .next()
        .map(|name| if references.len() == 1 { name } else { "comparison" })?;
    Some((sources, reference.to_owned()))
}

/// Whether most frames have one of these check stars.
pub(super) fn cover_most(stars: &[Source]) -> bool {
    let measured = stars.iter().flat_map(|star| &star.mags).filter(|mag| mag.is_finite());
    stars.first().is_some_and(|star| 2 * measured.count() > star.mags.len())
}

fn only(names: &[String]) -> Option<&str> {
    let mut names = names.iter().filter(|name| !is_missing(name));
    names.next().filter(|first| names.all(|name| name == *first)).map(String::as_str)
}
