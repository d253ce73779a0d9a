//! Which column holds the times, and how they are written.

use super::Columns;
use crate::calendar::{self, DAY, DateOrder, UNIX_EPOCH_JD};
use crate::error::Result;
use crate::hint::{Setting, hint};
use crate::magnitudes::IMPOSSIBLE;
use crate::median::{median, usual_step};
use crate::options::{ReadOptions, TIME_FORMATS, choice};
use crate::table::{Kind, Table};
use crate::vocabulary::names::{TIME, is_julian, key};

const MJD_ZERO: f64 = 2_400_000.5;
/// 1899-12-30, from which spreadsheets count days.
const SPREADSHEET_ZERO: f64 = 2_415_018.5;
/// From the year 1585 to 2406.
pub(crate) const JULIAN_DATES: std::ops::Range<f64> = 2_300_000.0..2_600_000.0;
/// From the year 1900 to 2132.
pub(super) const MODIFIED_DATES: std::ops::Range<f64> = 15_000.0..100_000.0;

/// The years 2000 to 2036 in a spreadsheet, which are the years 1958 to 1995 as MJD.
const SPREADSHEET_DATES: std::ops::Range<f64> = 36_526.0..50_000.0;
/// From the year 1973 to 2096.
const UNIX_TIMES: std::ops::Range<f64> = 1e8..4e9;

/// How a column's values become seconds.
pub(crate) struct Time {
    pub(crate) column: usize,
    pub(crate) kind: Kind,
    /// Seconds in one unit of the column.
    pub(crate) unit: f64,
    /// The Julian date at which the column reads 0, if that is known.
    pub(crate) zero_jd: Option<f64>,
    /// Whether the values start again at midnight.
    pub(crate) wraps: bool,
    /// The column that holds the dates of a column of clock times.
    pub(crate) date: Option<(usize, Kind)>,
}

pub(super) fn find(
    columns: &Columns,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Time>> {
    let table = columns.table;
    let format = choice(Setting::TimeFormat, options.time_format.as_deref(), TIME_FORMATS)?;
    let chosen = columns.chosen(&options.time_column, Setting::TimeColumn)?;
    let Some(column) = chosen.or_else(|| best_column(columns, format)) else {
        notes.push("no times were found, so the frames are taken as evenly spaced".to_owned());
        return Ok(None);
    };
    let mut time =
        Time { column, kind: Kind::Number, unit: 1.0, zero_jd: None, wraps: false, date: None };
    match (format, notation(table, column)) {
        (Some("clock"), _) | (None | Some("iso" | "dmy" | "mdy"), Notation::Clock) => {
            (time.kind, time.wraps) = (Kind::Clock, true);
        }
        (Some("iso" | "dmy" | "mdy"), _) | (None, Notation::Date | Notation::Stamp) => {
            time.kind = Kind::Stamp(date_order(table, column, format)?);
            time.zero_jd = Some(UNIX_EPOCH_JD);
        }
        _ => number_scale(table, &mut time, format, notes),
    }
    let dates =
        (0..table.names.len()).filter(|&c| time.wraps && notation(table, c) == Notation::Date);
    let dated =
        |&c: &usize| TIME.contains(&key(&table.names[c]).as_str()) || table.names[c].is_empty();
    if let Some(date) = dates.into_iter().find(dated) {
        time.date = Some((date, Kind::Stamp(date_order(table, date, format)?)));
        (time.zero_jd, time.wraps) = (Some(UNIX_EPOCH_JD), false);
        let passes_midnight = |rows: &[Vec<String>]| {
            let [before, after] = [0, 1].map(|row| calendar::clock(&rows[row][column]));
            rows[0][date] == rows[1][date]
                && before.zip(after).is_some_and(|(a, b)| a - b > DAY / 2.0)
        };
        if table.sample.windows(2).any(passes_midnight) {
            notes.push(format!(
                "the clock passes midnight but column {} keeps its date, which splits the night; \
                 correct it, or skip it with `--columns`",
                table.title(date)
            ));
        }
    }
    Ok(Some(time))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Number,
    Clock,
    /// A day without a time.
    Date,
    Stamp,
    Other,
}

/// How most of a column's cells are written.
pub(super) fn notation(table: &Table, column: usize) -> Notation {
    let cells = table.filled(column).take(50);
    let most = |test: &dyn Fn(&str) -> bool| {
        2 * cells.clone().filter(|c| test(c)).count() > cells.clone().count()
    };
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    let stamp = |cell: &str| orders.iter().find_map(|&order| calendar::stamp(cell, order));
    if most(&|cell| calendar::clock(cell).is_some()) {
        Notation::Clock
    } else if most(&|cell| stamp(cell).is_some()) {
        if most(&|cell| stamp(cell).is_some_and(|s| s % DAY == 0.0)) {
            Notation::Date
        } else {
            Notation::Stamp
        }
    } else if cells.clone().next().is_some() && table.is_numeric(column) {
        Notation::Number
    } else {
        Notation::Other
    }
}

fn best_column(columns: &Columns, format: Option<&str>) -> Option<usize> {
    let table = columns.table;
    let listed: Vec<_> = columns.all(TIME).collect();
    let julian = (0..table.names.len()).filter(|&c| is_julian(&table.names[c]));
    let (first, rest): (Vec<_>, Vec<_>) =
        listed.into_iter().partition(|&c| is_julian(&table.names[c]));
    // Under any name, a column of timestamps or of Julian dates can be nothing else.
    let evident = (0..table.names.len().min(50)).filter(|&c| match notation(table, c) {
        Notation::Stamp => true,
        Notation::Clock => c == 0,
        Notation::Number => c == 0 && table.numbers(c).all(|value| JULIAN_DATES.contains(&value)),
        _ => false,
    });

    let candidates = first.into_iter().chain(julian).chain(rest).chain(evident);
    // An `epoch` of whole numbers counts frames, and a `T` that looks like magnitudes is a target.
    let candidates = candidates.filter(|&c| match table.names[c].as_str() {
        "T" => {
            notation(table, c) != Notation::Number
                || table.numbers(c).is_sorted()
                || table.numbers(c).any(|value| value > IMPOSSIBLE)
        }
        name => key(name) != "epoch" || !table.is_whole(c),
    });
    let rank = |&column: &usize| {
        let style = notation(table, column);
        let textual = matches!(format, Some("iso" | "dmy" | "mdy" | "clock"));
        let unsuited = format.is_some() && textual == (style == Notation::Number);
        let empty =
            table.filled(column).all(|cell| table.decimal.parse(cell.as_bytes()) == Some(0.0));
        let constant = table.filled(column).all(|cell| Some(cell) == table.filled(column).next());
        let unusable = (empty, style == Notation::Other, unsuited);
        (unusable, style == Notation::Date, constant && table.is_whole(column))
    };
    candidates.min_by_key(rank).filter(|&column| table.filled(column).next().is_some())
}

fn date_order(table: &Table, column: usize, format: Option<&str>) -> Result<DateOrder> {
    let read = |order| table.filled(column).map(move |cell| calendar::stamp(cell, order));
    let (day_first, month_first) = (read(DateOrder::DayFirst), read(DateOrder::MonthFirst));
    let example = table.filled(column).next().unwrap_or_default();
    let surplus = day_first.clone().flatten().count().cmp(&month_first.clone().flatten().count());
    let dotted = example.split([' ', 'T']).next().is_some_and(|day| day.matches('.').count() == 2);
    match format {
        Some("mdy") => Ok(DateOrder::MonthFirst),
        Some("dmy") => Ok(DateOrder::DayFirst),
        _ if surplus.is_lt() => Ok(DateOrder::MonthFirst),
        _ if surplus.is_gt() || dotted || day_first.eq(month_first) => Ok(DateOrder::DayFirst),
        _ => Err(table
            .error(format!(
                "column {}: in `{example}`, either the day or the month may be first",
                table.title(column)
            ))
            .hint(hint!(
                "say which with {} or {}",
                TimeFormat.set_to("dmy"),
                TimeFormat.set_to("mdy")
            ))),
    }
}

/// The unit that a name or a unit spells out.
fn stated_unit(text: &str) -> Option<f64> {
    text.to_lowercase().split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "min" | "mins" | "minute" | "minutes" => Some(60.0),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(3600.0),
        "d" | "day" | "days" => Some(DAY),
        _ => None,
    })
}

/// The constant in `BJD - 2457000`, or the one that a mission's own name for its dates implies.
fn stated_zero(text: &str) -> Option<f64> {
    let numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    let mut numbers = numbers.filter_map(|number| number.parse::<f64>().ok());
    let text = text.to_lowercase();
    let implied = [("btjd", 2_457_000.0), ("bkjd", 2_454_833.0)];
    let modified = text.contains("mjd");
    numbers
        .find(|zero| JULIAN_DATES.contains(zero) || (modified && MODIFIED_DATES.contains(zero)))
        .map(|zero| if JULIAN_DATES.contains(&zero) { zero } else { zero + MJD_ZERO })
        .or(implied.into_iter().find(|(name, _)| text.contains(name)).map(|(_, zero)| zero))
}

fn number_scale(table: &Table, time: &mut Time, format: Option<&str>, notes: &mut Vec<String>) {
    let (name, unit) = (&table.names[time.column], table.unit(time.column));
    let label = format!("{name} {unit}");
    let mut values: Vec<_> = table.numbers(time.column).collect();
    values.sort_by(f64::total_cmp);
    let (level, step) = (median(values.iter().copied()).unwrap_or(0.0), usual_step(&values));
    let (full, modified) = (JULIAN_DATES.contains(&level), MODIFIED_DATES.contains(&level));
    let julian = is_julian(&label) && format.is_none() || format == Some("jd");
    let stated = stated_unit(unit).or_else(|| stated_unit(name).filter(|_| !is_julian(name)));
    let within_day = values.iter().all(|value| (0.0..=24.0).contains(value));
    let universal = matches!(key(name).as_str(), "ut" | "utc" | "utstart" | "otime") && within_day;
    let mut guess = |what: &str| {
        let column = table.title(time.column);
        notes.push(format!("column {column} was taken as {what}; `--time-format` overrides that"));
    };
    (time.unit, time.zero_jd) = match format {
        Some("mjd") => (DAY, Some(MJD_ZERO)),
        Some("excel") => (DAY, Some(SPREADSHEET_ZERO)),
        Some("days") => (DAY, None),
        Some("hours") => (3600.0, None),
        Some("minutes") => (60.0, None),
        Some("seconds") => (1.0, None),
        Some("unix") => (1.0, Some(UNIX_EPOCH_JD)),
        _ if full && (julian || stated.is_none_or(|unit| unit == DAY)) => (DAY, Some(0.0)),
        _ if julian => {
            let zero = if label.to_lowercase().contains("mjd") { MJD_ZERO } else { 2_400_000.0 };
            (DAY, stated_zero(&label).or(modified.then_some(zero)))
        }
        _ if UNIX_TIMES.contains(&level) && stated.is_none_or(|unit| unit == 1.0) => {
            guess("seconds since 1970");
            (1.0, Some(UNIX_EPOCH_JD))
        }
        _ if let Some(unit) = stated.filter(|&unit| unit != DAY || !modified) => (unit, None),
        _ if universal => (3600.0, None),
        _ if modified && (stated.is_some() || step.is_none_or(|step| step < 10.0)) => {
            let unclear = SPREADSHEET_DATES.contains(&level);
            guess(if unclear {
                "days, since it could be MJD or a spreadsheet's dates"
            } else {
                "MJD"
            });
            (DAY, (!unclear).then_some(MJD_ZERO))
        }
        _ if step.is_some_and(|step| step >= 1.0) => {
            guess("seconds");
            (1.0, None)
        }
        _ => {
            guess("days");
            (DAY, None)
        }
    };
    // Values before 6 and after 18 with a long gap between are hours of the day, across midnight.
    let crosses = values.first().zip(values.last()).is_some_and(|(a, b)| *a < 6.0 && *b > 18.0)
        && values.windows(2).any(|pair| pair[1] - pair[0] > 10.0);
    time.wraps = time.unit == 3600.0 && within_day && (universal || crosses);
}
