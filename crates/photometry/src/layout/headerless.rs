//! Names for the columns of a table that has none, where they can be told with safety.

use super::measures::may_be_error_of;
use super::time::{JULIAN_DATES, MODIFIED_DATES, Notation, notation};
use crate::calendar::{self, DateOrder};
use crate::error::Result;
use crate::hint::hint;
use crate::magnitudes::{
    IMPOSSIBLE, LARGEST_DIFFERENCE, LARGEST_ERROR, NEAR_ZERO, look_like_magnitudes,
};
use crate::median::{extremes, median, step_scatter};
use crate::table::Table;
use crate::vocabulary::names::{is_band, is_time_name, key};
use crate::words::count;

/// Smaller whole numbers identify stars or frames, and larger ones are counts.
const FEWEST_COUNTS: f64 = 1000.0;

/// What a column's first rows look like.
#[derive(Clone, Copy, PartialEq)]
enum Appearance {
    Empty,
    Date,
    Time,
    Band,
    Text,
    Whole,
    /// Small and positive, as error bars are.
    Small,
    Real,
}

impl Appearance {
    fn is_fraction(self) -> bool {
        matches!(self, Self::Small | Self::Real)
    }
}

pub(super) struct Guess {
    pub(super) names: Vec<String>,
    pub(super) format: &'static str,
    /// Whether the sources have the names that a comment gives them.
    pub(super) is_named: bool,
    /// Whether the layout is that of a program which writes magnitudes.
    pub(super) is_of_magnitudes: bool,
}

pub(super) fn guess(table: &Table, format: Option<&str>, are_fluxes: bool) -> Result<Guess> {
    let mut appearances: Vec<_> =
        (0..table.names.len()).map(|column| appearance(table, column)).collect();
    while appearances.last() == Some(&Appearance::Empty) {
        appearances.pop();
    }
    let guess = match format {
        Some("iraf") => txdump(table, &appearances),
        Some("wide" | "single") => timed(table, &appearances, format, are_fluxes),
        Some("aavso") => aavso(table, &appearances),
        _ => aavso(table, &appearances)
            .or_else(|| vast(table, &appearances))
            .or_else(|| timed(table, &appearances, format, are_fluxes))
            .or_else(|| txdump(table, &appearances)),
    };
    let mut guess = guess.ok_or_else(|| {
        let columns = count(appearances.len(), "column");
        let cause = format!("there is no header, and the {columns} could mean several things");
        if appearances.len() == 3 && is_time(table, appearances[0]) && appearances[2].is_fraction() {
            return table.error(cause).hint(hint!(
                "if the last is an error bar, use {}, with {} for fluxes; if it is a star, use {}; or name them with {}",
                InputFormat.set_to("single"),
                Values.set_to("flux"),
                InputFormat.set_to("wide"),
                Columns
            ));
        }
        if let Some(names) = likely_names(table, &appearances) {
            return table
                .error(cause)
                .hint(hint!("name them, as with {}, where `-` skips one", Columns.likely(names)));
        }
        table.error(cause).hint(hint!(
            "name them with {}, as in {}, where `-` skips one",
            Columns,
            Columns.set_to("image,id,-,-,mag,merr,time")
        ))
    })?;
    guess.names.resize(table.names.len(), String::new());
    Ok(guess)
}

fn level(table: &Table, column: usize) -> f64 {
    median(table.numbers(column).filter(|value| value.abs() != 99.999)).unwrap_or(0.0)
}

fn appearance(table: &Table, column: usize) -> Appearance {
    let level = level(table, column);
    let mut numbers = table.numbers(column);
    match notation(table, column) {
        _ if table.cells(column).all(str::is_empty) => Appearance::Empty,
        Notation::Date => Appearance::Date,
        Notation::Clock | Notation::Stamp => Appearance::Time,
        Notation::Other if table.filled(column).next().is_none() => Appearance::Real,
        Notation::Other if table.filled(column).all(is_band) => Appearance::Band,
        Notation::Other => Appearance::Text,
        Notation::Number if table.filled(column).all(|cell| cell.parse::<i64>().is_ok()) => {
            Appearance::Whole
        }
        Notation::Number if JULIAN_DATES.contains(&level) => Appearance::Time,
        Notation::Number
            if level < LARGEST_ERROR
                && numbers.all(|v| v >= 0.0 || v <= -9.0 || v == -1.0)
                && level > 0.0 =>
        {
            Appearance::Small
        }
        Notation::Number => Appearance::Real,
    }
}

fn named(names: &[&str], format: &'static str) -> Guess {
    let names = names.iter().map(|&name| name.to_owned()).collect();
    Guess { names, format, is_named: false, is_of_magnitudes: true }
}

/// The names in a last title such as `# JD B V R`, which names no error bars.
fn titled(table: &Table, sources: usize) -> Option<Vec<&str>> {
    let words = table.preamble.last()?.split(['#', ' ', '\t', ',', ';']);
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let (time, names) = words.split_first()?;
    let is_time = is_time_name(time) || key(time) == "phase";
    (is_time && names.len() == sources).then(|| names.to_vec())
}

/// The AAVSO's older download, which has a band, an observer and a validation letter in set places.
fn aavso(table: &Table, appearances: &[Appearance]) -> Option<Guess> {
    const NAMES: &str = "JD,Magnitude,Uncertainty,HQuncertainty,Band,Observer Code,Comment Code(s),\
        Comp Star 1,Comp Star 2,Charts,Comments,Transformed,Airmass,Validation Flag,Cmag,Kmag,HJD,\
        Star Name,Observer Affiliation,Measurement Method";
    let is_letter = |cell: &str| matches!(cell.as_bytes(), [b'A'..=b'Z']);
    let fits = matches!(
        appearances,
        [Appearance::Time, _, _, _, Appearance::Band | Appearance::Text, Appearance::Text, ..]
    ) && appearances.get(17) == Some(&Appearance::Text)
        && table.cells(13).all(is_letter);
    fits.then(|| named(&Vec::from_iter(NAMES.split(',')), "AAVSO download"))
}

/// The names that are likely if the columns begin with a time, a magnitude and its error bar.
fn likely_names(table: &Table, appearances: &[Appearance]) -> Option<String> {
    let [first, Appearance::Real, Appearance::Small, ..] = appearances else { return None };
    // A column of a few words may tell bands or objects apart, which must not be mixed.
    let divides = |column: usize| {
        !table.is_numeric(column) && (2..=table.sample.len() / 2).contains(&table.distinct(column))
    };
    let are_magnitudes = look_like_magnitudes(&Vec::from_iter(table.numbers(1)));
    (is_time(table, *first) && are_magnitudes && !(3..appearances.len()).any(divides))
        .then(|| format!("time,mag,err{}", ",-".repeat(appearances.len() - 3)))
}

/// JD, magnitude, error, x, y, aperture, image.
fn vast(table: &Table, appearances: &[Appearance]) -> Option<Guess> {
    let numeric = |appearance: &Appearance| {
        matches!(appearance, Appearance::Real | Appearance::Whole | Appearance::Small)
    };
    let shaped = matches!(
        appearances,
        [Appearance::Time, Appearance::Real, _, _, _, _, Appearance::Text, ..]
    );
    let pixels = || level(table, 2) < 1.0 && level(table, 3) > 0.0 && level(table, 4) > 0.0;
    let images = || table.filled(6).all(|cell| cell.contains('.'));
    (shaped && appearances[2..6].iter().all(numeric) && pixels() && images())
        .then(|| named(&["JD", "mag", "err"], "VaST"))
}

/// A time, then one star with its error bar or several stars. A band may stand before or after
/// those, or a group after them.
fn timed(
    table: &Table,
    appearances: &[Appearance],
    format: Option<&str>,
    are_fluxes: bool,
) -> Option<Guess> {
    let mut names: Vec<String> = match appearances {
        [Appearance::Date, Appearance::Time, ..] => vec!["date".into(), "time".into()],
        [first, _, ..] if is_time(table, *first) => vec!["time".into()],
        _ => return None,
    };
    names.extend((appearances.get(names.len()) == Some(&Appearance::Band)).then(|| "band".into()));
    let first = names.len();
    let (values, last) = match &appearances[first..] {
        [values @ .., Appearance::Band] => (values, Some("band")),
        [values @ .., Appearance::Whole | Appearance::Text]
            if !values.is_empty() && is_grouped(table, appearances.len() - 1) =>
        {
            (values, Some("group"))
        }
        values => (values, None),
    };

    let bright = |(i, appearance): (usize, &Appearance)| match appearance {
        Appearance::Real | Appearance::Small => true,
        Appearance::Whole => {
            values.iter().all(|&appearance| appearance == Appearance::Whole)
                && level(table, first + i) > FEWEST_COUNTS
        }
        _ => false,
    };
    if values.is_empty() || !values.iter().enumerate().all(bright) {
        return None;
    }
    let star = |i: usize| if i == 0 { "quasar".to_owned() } else { format!("s{i}") };
    let range = |i: usize| {
        extremes(table.numbers(first + i).filter(|v| v.abs() < 9.0)).map_or(0.0, |(a, b)| b - a)
    };
    // Beside differential values, an error bar shows itself by being steadier than they are.
    let is_error = |i: usize| {
        values.get(i) == Some(&Appearance::Small)
            && (level(table, first + i - 1).abs() > NEAR_ZERO
                || (level(table, first + i) < 0.1 && 3.0 * range(i) <= range(i - 1)))
    };
    // Beside counts, a much smaller column may be their errors or a faint star.
    let may_be_error = |i: usize| {
        let before = level(table, first + i - 1).abs();
        (is_error(i) && before > NEAR_ZERO)
            || (before > IMPOSSIBLE && 10.0 * level(table, first + i).abs() < before)
            || (i == 1 && may_be_error_of(table, first, first + 1))
    };
    let paired = (values.len().is_multiple_of(2) && (1..values.len()).step_by(2).all(is_error))
        || (are_fluxes && values.len() == 2 && is_error_of_flux(table, first, first + 1));
    let mut guess = Guess { is_of_magnitudes: false, ..named(&[], "headerless table") };
    if format != Some("wide")
        && (values.len() == 1 || format == Some("single") || (paired && values.len() == 2))
    {
        names.extend(["mag", "err"].map(String::from));
        names.resize(first + values.len(), String::new());
        guess.format = "single light curve";
    } else if paired {
        let titled = titled(table, values.len() / 2);
        let star = |i: usize| titled.as_ref().map_or_else(|| star(i), |names| names[i].to_owned());
        names.extend((0..values.len() / 2).flat_map(|i| [star(i), format!("{}_err", star(i))]));
        guess.is_named = titled.is_some();
    } else if format.is_none() && (1..values.len()).any(may_be_error) {
        return None;
    } else {
        names.extend((0..values.len()).map(star));
    }
    names.extend(last.map(String::from));
    Some(Guess { names, ..guess })
}

/// Whether a column is too faint to be a star beside these fluxes, as it is lost in their noise.
fn is_error_of_flux(table: &Table, flux: usize, column: usize) -> bool {
    /// At a lower S/N the column could as well be a star that is two magnitudes fainter.
    const LEAST_SNR: f64 = 10.0;
    /// A star is measured only if it is more than so many times the noise.
    const DETECTED: f64 = 5.0;
    let noise = step_scatter(&Vec::from_iter(table.numbers(flux)));
    let limit = (DETECTED * noise).min(level(table, flux) / LEAST_SNR);
    may_be_error_of(table, flux, column) && level(table, column) < limit
}

/// Whether the first column, which looks so, holds times. Bare numbers do by their size, or because
/// they mostly rise.
fn is_time(table: &Table, first: Appearance) -> bool {
    if !first.is_fraction() && first != Appearance::Whole {
        return matches!(first, Appearance::Time | Appearance::Date);
    }
    let values: Vec<_> = table.numbers(0).collect();
    let steps =
        |test: fn(&f64, &f64) -> bool| values.windows(2).filter(|p| test(&p[0], &p[1])).count();
    let fractional = values.iter().any(|value| value.fract() != 0.0);
    let dates = fractional
        && MODIFIED_DATES.contains(&level(table, 0))
        && extremes(values.iter().copied()).is_some_and(|(a, b)| b - a < 0.2 * b);
    let rising = 10 * steps(f64::gt) <= values.len() && 2 * steps(f64::lt) >= values.len();
    let magnitudes = (LARGEST_DIFFERENCE..IMPOSSIBLE).contains(&level(table, 1).abs());
    let unlike =
        fractional && magnitudes && !(NEAR_ZERO..IMPOSSIBLE).contains(&level(table, 0).abs());
    dates || rising || unlike
}

/// Whether a column's labels form runs once the rows are in time order.
fn is_grouped(table: &Table, column: usize) -> bool {
    let time = |row: &[String]| {
        let clock = |cell: &String| calendar::clock(cell);
        let date = calendar::stamp(&row[0], DateOrder::DayFirst)
            .map(|date| date + clock(&row[1]).unwrap_or(0.0));
        table.decimal.parse(row[0].as_bytes()).or(clock(&row[0])).or(date).unwrap_or(f64::NAN)
    };
    let mut rows: Vec<_> = table.sample.iter().map(|row| (time(row), &row[column])).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let runs = rows.chunk_by(|a, b| a.1 == b.1).count();
    // Midnight may cut one group in two. Times that recur in each run mark stars and not groups.
    let cut = usize::from(calendar::clock(&table.sample[0][0]).is_some());
    let is_flag =
        table.distinct(column) > 1 && table.cells(column).all(|cell| matches!(cell, "0" | "1"));
    runs < rows.len() && runs <= table.distinct(column) + cut && !is_flag
}

/// One image column, one of identifiers, and one magnitude with its error beside it.
fn txdump(table: &Table, appearances: &[Appearance]) -> Option<Guess> {
    let only = |wanted: Appearance| {
        let mut columns = (0..appearances.len()).filter(|&column| appearances[column] == wanted);
        (columns.next(), columns.next().is_none())
    };
    let magnitude =
        |c: usize| appearances[c] == Appearance::Real && (-30.0..35.0).contains(&level(table, c));
    let (Some(id), true) = only(Appearance::Whole) else { return None };
    let (Some(error), true) = only(Appearance::Small) else { return None };
    let ((image, true), (time, true), (band, true)) =
        (only(Appearance::Text), only(Appearance::Time), only(Appearance::Band))
    else {
        return None;
    };
    let mag = error.checked_sub(1).filter(|&mag| magnitude(mag))?;
    // A second aperture's magnitudes would lie just before these.
    let twin = mag
        .checked_sub(1)
        .is_some_and(|c| magnitude(c) && (level(table, c) - level(table, mag)).abs() < 1.0);
    // Identifiers differ within a frame, which a flag or an exposure time does not.
    let frame = image.or(time)?;
    let pairs: std::collections::HashSet<_> =
        table.sample.iter().map(|row| (&row[frame], &row[id])).collect();
    let frames: std::collections::HashSet<_> = table.cells(frame).collect();
    if twin || pairs.len() < table.sample.len() || 3 * frames.len() > 2 * pairs.len() {
        return None;
    }
    let mut guess = named(
        &vec![""; appearances.len()],
        if image.is_some() { "IRAF txdump" } else { "long table" },
    );
    let columns = [Some(id), Some(mag), Some(error), image, time, band];
    for (column, name) in
        columns.into_iter().zip(["id", "mag", "merr", "image", "otime", "ifilter"])
    {
        column.into_iter().for_each(|column| guess.names[column] = name.to_owned());
    }
    Some(guess)
}
