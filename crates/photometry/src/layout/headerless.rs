//! Names for the columns of a table that has none, where they can be told with safety.

use super::time::{JULIAN_DATES, Written, written};
use crate::calendar::{self, DateOrder};
use crate::error::Result;
use crate::hint::hint;
use crate::median::{extremes, median};
use crate::table::Table;
use crate::vocabulary::names::is_band;
use crate::words::count;

/// What a column's first rows look like.
#[derive(Clone, Copy, PartialEq)]
enum Look {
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

pub(super) struct Guess {
    pub(super) names: Vec<String>,
    pub(super) format: &'static str,
    pub(super) note: Option<String>,
}

pub(super) fn guess(table: &Table, format: Option<&str>) -> Result<Guess> {
    let mut looks: Vec<_> = (0..table.names.len()).map(|column| look(table, column)).collect();
    while looks.last() == Some(&Look::Empty) {
        looks.pop();
    }
    let guess = match format {
        Some("iraf") => txdump(table, &looks),
        Some("wide" | "single") => timed(table, &looks, format),
        _ => vast(table, &looks)
            .or_else(|| timed(table, &looks, format))
            .or_else(|| txdump(table, &looks)),
    };
    let mut guess = guess.ok_or_else(|| {
        let columns = count(looks.len(), "column");
        let cause = format!("there is no header, and the {columns} could mean several things");
        table.error(cause).hint(hint![
            "name them with ",
            Columns,
            ", as in ",
            Columns.set_to("image,id,-,-,mag,merr,time"),
            ", where `-` skips one"
        ])
    })?;
    guess.names.resize(table.names.len(), String::new());
    Ok(guess)
}

fn level(table: &Table, column: usize) -> f64 {
    median(table.numbers(column).filter(|value| value.abs() != 99.999)).unwrap_or(0.0)
}

fn look(table: &Table, column: usize) -> Look {
    let level = level(table, column);
    let mut numbers = table.numbers(column);
    match written(table, column) {
        _ if table.cells(column).all(str::is_empty) => Look::Empty,
        Written::Date => Look::Date,
        Written::Clock | Written::Stamp => Look::Time,
        Written::Otherwise if table.filled(column).next().is_none() => Look::Real,
        Written::Otherwise if table.filled(column).all(is_band) => Look::Band,
        Written::Otherwise => Look::Text,
        Written::Number if table.filled(column).all(|cell| cell.parse::<i64>().is_ok()) => {
            Look::Whole
        }
        Written::Number if JULIAN_DATES.contains(&level) => Look::Time,
        Written::Number
            if level < 0.5
                && numbers.all(|v| v >= 0.0 || v <= -9.0 || v == -1.0)
                && level > 0.0 =>
        {
            Look::Small
        }
        Written::Number => Look::Real,
    }
}

fn named(names: &[&str], format: &'static str) -> Guess {
    Guess { names: names.iter().map(|&name| name.to_owned()).collect(), format, note: None }
}

/// JD, magnitude, error, x, y, aperture, image.
fn vast(table: &Table, looks: &[Look]) -> Option<Guess> {
    let numeric = |look: &Look| matches!(look, Look::Real | Look::Whole | Look::Small);
    let shaped = matches!(looks, [Look::Time, Look::Real, _, _, _, _, Look::Text, ..]);
    let pixels = || level(table, 2) < 1.0 && level(table, 3) > 0.0 && level(table, 4) > 0.0;
    let images = || table.filled(6).all(|cell| cell.contains('.'));
    (shaped && looks[2..6].iter().all(numeric) && pixels() && images())
        .then(|| named(&["JD", "mag", "err"], "VaST"))
}

/// A time, then one star with its error bar or several stars, then perhaps a band or a group.
fn timed(table: &Table, looks: &[Look], format: Option<&str>) -> Option<Guess> {
    let mut names: Vec<String> = match looks {
        [Look::Date, Look::Time, ..] => vec!["date".into(), "time".into()],
        [Look::Time | Look::Date, ..] => vec!["time".into()],
        [Look::Real | Look::Small | Look::Whole, _, ..] if is_time_like(table) => {
            vec!["time".into()]
        }
        _ => return None,
    };
    let first = names.len();
    let (values, last) = match &looks[first..] {
        [values @ .., Look::Band] => (values, Some("band")),
        [values @ .., Look::Whole | Look::Text]
            if !values.is_empty() && is_grouped(table, looks.len() - 1) =>
        {
            (values, Some("group"))
        }
        values => (values, None),
    };
    // Whole numbers are counts only if they are large, and otherwise identify stars or frames.
    let bright = |(i, look): (usize, &Look)| match look {
        Look::Real | Look::Small => true,
        Look::Whole => {
            values.iter().all(|&look| look == Look::Whole) && level(table, first + i) > 1000.0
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
        values.get(i) == Some(&Look::Small)
            && (level(table, first + i - 1).abs() > 2.0
                || (level(table, first + i) < 0.1 && 3.0 * range(i) <= range(i - 1)))
    };
    // Beside counts, a much smaller column may be their errors or a faint star.
    let may_be_error = |i: usize| {
        let before = level(table, first + i - 1).abs();
        (is_error(i) && before > 2.0)
            || (before > 40.0 && 10.0 * level(table, first + i).abs() < before)
    };
    let paired = values.len().is_multiple_of(2) && (1..values.len()).step_by(2).all(is_error);
    let mut guess = named(&[], "headerless table");
    if format != Some("wide")
        && (values.len() == 1 || format == Some("single") || (paired && values.len() == 2))
    {
        names.extend(
            ["mag", "err", ""]
                .into_iter()
                .chain(std::iter::repeat(""))
                .take(values.len())
                .map(String::from),
        );
        guess.format = "single light curve";
    } else if paired {
        names.extend((0..values.len() / 2).flat_map(|i| [star(i), format!("{}_err", star(i))]));
    } else if format.is_none() && (1..values.len()).any(may_be_error) {
        return None;
    } else {
        names.extend((0..values.len()).map(star));
        if values == [Look::Small; 2] || values == [Look::Real, Look::Small] {
            guess.note = Some(
                "the last column was taken as a star; if it is an error bar, use `--input-format single`"
                    .into(),
            );
        }
    }
    names.extend(last.map(String::from));
    Some(Guess { names, ..guess })
}

/// Whether the first column's numbers are times: by their size, or because they mostly rise.
fn is_time_like(table: &Table) -> bool {
    let values: Vec<_> = table.numbers(0).collect();
    let steps =
        |test: fn(&f64, &f64) -> bool| values.windows(2).filter(|p| test(&p[0], &p[1])).count();
    let fractional = values.iter().any(|value| value.fract() != 0.0);
    let dates = fractional
        && (15_000.0..100_000.0).contains(&level(table, 0))
        && extremes(values.iter().copied()).is_some_and(|(a, b)| b - a < 0.2 * b);
    let rising = 10 * steps(f64::gt) <= values.len() && 2 * steps(f64::lt) >= values.len();
    let magnitudes = (5.0..40.0).contains(&level(table, 1).abs());
    let unlike = fractional && magnitudes && !(2.0..40.0).contains(&level(table, 0).abs());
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
    runs < rows.len() && runs <= table.distinct(column) + 1
}

/// One image column, one of identifiers, and one magnitude with its error beside it.
fn txdump(table: &Table, looks: &[Look]) -> Option<Guess> {
    let only = |wanted: Look| {
        let mut columns = (0..looks.len()).filter(|&column| looks[column] == wanted);
        (columns.next(), columns.next().is_none())
    };
    let magnitude = |c: usize| looks[c] == Look::Real && (-30.0..35.0).contains(&level(table, c));
    let (Some(id), true) = only(Look::Whole) else { return None };
    let (Some(error), true) = only(Look::Small) else { return None };
    let ((image, true), (time, true), (band, true)) =
        (only(Look::Text), only(Look::Time), only(Look::Band))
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
    let mut guess =
        named(&vec![""; looks.len()], if image.is_some() { "IRAF txdump" } else { "long table" });
    let roles = [
        (Some(id), "id"),
        (Some(mag), "mag"),
        (Some(error), "merr"),
        (image, "image"),
        (time, "otime"),
        (band, "ifilter"),
    ];
    for (column, name) in roles {
        if let Some(column) = column {
            guess.names[column] = name.to_owned();
        }
    }
    Some(guess)
}
