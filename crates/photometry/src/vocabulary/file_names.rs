//! What the name of a file or a folder says, such as `OJ287_2023-02-26_V`.

use super::names::{is_band, is_constellation, unnumbered};
use crate::words::fold;

/// The words by which the files of one object are numbered.
const RUNS: &[&str] = &["night", "n", "run", "day", "session", "part", "visit", "epoch"];
const SEPARATORS: [char; 3] = ['_', '-', ' '];

/// The name without the date, the night and the band.
pub(crate) fn object_name(name: &str, band: Option<&str>) -> String {
    let is_digits = |word: &str, length| word.len() == length && unnumbered(word).is_empty();
    let is_year =
        |word: &str| (word.starts_with("19") || word.starts_with("20")) && word.len() >= 4;
    let words: Vec<_> = name.split(SEPARATORS).collect();
    let (mut kept, mut rest) = (Vec::new(), &words[..]);
    while let [word, after @ ..] = rest {
        let is_run = RUNS.contains(&&*fold(unnumbered(word)));
        rest = match after {
            [month, day, after @ ..]
                if is_year(word)
                    && is_digits(word, 4)
                    && is_digits(month, 2)
                    && is_digits(day, 2) =>
            {
                after
            }
            [number, after @ ..] if is_run && unnumbered(number).is_empty() => after,
            _ if (is_run && unnumbered(word) != *word) || band == Some(without_suffix(word)) => {
                after
            }
            _ => {
                let date = word.len().checked_sub(8).and_then(|at| word.split_at_checked(at));
                let date = date.filter(|(_, date)| is_digits(date, 8) && is_year(date));
                kept.push(date.map_or(*word, |(name, _)| name));
                after
            }
        };
    }
    kept.retain(|word| !word.is_empty());
    kept.join("_")
}

/// The `V` of `Vband` or `Vfilter`, and any other word as it is.
fn without_suffix(word: &str) -> &str {
    let suffixes = ["band", "Band", "filter", "Filter"];
    suffixes.iter().find_map(|suffix| word.strip_suffix(suffix)).unwrap_or(word)
}

/// The band that a word of a file's name stands for.
fn band_in(word: &str) -> Option<&str> {
    /// Filters for one line. As the name of a column, `Ha` may be the hour angle.
    const NARROW: &[&str] = &["Ha", "Halpha", "Hb", "Hbeta", "OIII", "SII"];
    Some(without_suffix(word)).filter(|band| is_band(band) || NARROW.contains(band))
}

/// The band, if just one word after the first is the name of one.
pub(crate) fn band_name(name: &str) -> Option<&str> {
    let mut bands = name.split(SEPARATORS).skip(1).filter_map(band_in);
    bands.next().filter(|_| bands.next().is_none())
}

/// What may part a band from the rest of a name, as in `q.B` too.
const JOINTS: [char; 4] = ['_', '-', ' ', '.'];

/// The band in the name of each star's file. ATLAS's `o` and `c` are bands only together, since a lone
/// `c` is likelier the third star.
pub(crate) fn bands_of_stars<'a>(names: &[&'a str]) -> Vec<Option<&'a str>> {
    const ATLAS: [&str; 2] = ["o", "c"];
    let ending = |name: &'a str| name.rsplit(JOINTS).next().map(without_suffix);
    let is_atlas = ATLAS.iter().all(|&band| names.iter().any(|name| ending(name) == Some(band)));
    let atlas_band = |name| ending(name).filter(|word| is_atlas && ATLAS.contains(word));
    names.iter().map(|&name| atlas_band(name).or_else(|| band_of_star(name))).collect()
}

/// The band in the name of one star's file: its last word, or else the only word that is a band. The
/// `R` of `R_Leo` is none.
fn band_of_star(name: &str) -> Option<&str> {
    let words: Vec<_> = name.split(JOINTS).collect();
    let is_variable_star =
        matches!(words[..], [_, second, ..] if second.len() == 3 && is_constellation(second));
    let mut bands =
        words.iter().skip(usize::from(is_variable_star)).filter_map(|word| band_in(word));
    let last = words.last().and_then(|word| band_in(word));
    last.or_else(|| bands.next().filter(|_| bands.next().is_none()))
}

/// A name without the word that is its band, if it has one.
pub(crate) fn without_band(name: &str, band: &str) -> Option<String> {
    let mut words: Vec<_> = name.split_inclusive(JOINTS).collect();
    let is_it =
        |word: &&str| without_suffix(word.trim_end_matches(JOINTS)).eq_ignore_ascii_case(band);
    words.remove(words.iter().rposition(is_it)?);
    Some(words.concat().trim_end_matches(JOINTS).to_owned())
}
