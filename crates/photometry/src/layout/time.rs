//! Which column holds the times, and how they are written.

use super::time_scale::number_scale;
use super::{Columns, Layout};
use crate::calendar::{self, DAY, DateOrder, UNIX_EPOCH_JD};
use crate::error::{Error, Result};
use crate::hint::{Phrase, Setting, hint};
use crate::magnitudes::IMPOSSIBLE;
use crate::median::extremes;
use crate::options::{ReadOptions, TIME_FORMATS, choice};
use crate::table::{Kind, Table};
use crate::vocabulary::names::{TIME, is_julian, key};

/// From the year 1585 to 2406.
pub(crate) const JULIAN_DATES: std::ops::Range<f64> = 2_300_000.0..2_600_000.0;
/// From the year 1900 to 2132.
pub(super) const MODIFIED_DATES: std::ops::Range<f64> = 15_000.0..100_000.0;

/// How a column's values become seconds.
#[derive(Clone)]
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
    /// Whether the unit is the second only because the steps are steady.
    pub(crate) are_seconds_assumed: bool,
}

impl Time {
    /// The refusal of bare numbers that are `step` apart. `days` is the setting for days.
    pub(crate) fn days_or_seconds(&self, table: &Table, step: f64, days: Phrase) -> Error {
        let column = table.title(self.column);
        table.error(format!("column {column}: steps of {step:.2} could be days or seconds")).hint(
            hint!(
                "say which with {} or {}, unless they are hours or minutes",
                days,
                TimeFormat.set_to("seconds")
            ),
        )
    }
}

/// The column in which a producer writes days, and the date from which it counts them.
#[derive(Clone, Copy)]
pub(super) struct Convention {
    pub(super) column: usize,
    pub(super) zero_jd: Option<f64>,
}

/// One layout for each column of times that the series have.
pub(super) fn split(
    columns: &Columns,
    layout: Layout,
    options: &ReadOptions,
) -> Result<Vec<Layout>> {
    if options.time_column.is_some() || layout.series.iter().all(|series| series.time.is_none()) {
        return Ok(vec![layout]);
    }
    let usual = layout.producer.and_then(|producer| producer.time(columns));
    let part = |series: &[super::Series]| {
        let mut part = Layout { series: series.to_vec(), ..layout.clone() };
        if let Some(column) = series[0].time {
            let convention = Convention { column, zero_jd: usual.and_then(|usual| usual.zero_jd) };
            part.time = find(columns, Some(convention), options, &mut Vec::new())?;
        }
        Ok(part)
    };
    let is_filled = |series: &&[super::Series]| {
        series[0].time.is_none_or(|time| columns.table.filled(time).next().is_some())
    };
    layout.series.chunk_by(|a, b| a.time == b.time).filter(is_filled).map(part).collect()
}

pub(super) fn find(
    columns: &Columns,
    convention: Option<Convention>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Time>> {
    let table = columns.table;
    let format = choice(Setting::TimeFormat, options.time_format.as_deref(), TIME_FORMATS)?;
    let chosen = columns.chosen(&options.time_column, Setting::TimeColumn)?;
    let declared = table.declared.iter().position(|declared| declared.is_time);
    let chosen = chosen.or(convention.map(|own| own.column)).or(declared);
    let Some(column) = chosen.or_else(|| best_column(columns, format)) else {
        notes.push("no times were found, so the frames are taken as evenly spaced".to_owned());
        return Ok(None);
    };
    let mut time = Time {
        column,
        kind: Kind::Number,
        unit: 1.0,
        zero_jd: None,
        wraps: false,
        date: None,
        are_seconds_assumed: false,
    };
    match (format, notation(table, column)) {
        (Some("clock") | None, Notation::Number)
            if format.is_some() || is_compact_clock(table, column) =>
        {
            let title = table.title(column);
            if table.filled(column).all(|cell| cell.len() <= "hhmm".len()) {
                return Err(table
                    .error(format!("column {title} seems to hold times as hhmm"))
                    .hint(hint!(
                        "write them as hh:mm, or use {} if they are seconds",
                        TimeFormat.set_to("seconds")
                    )));
            }
            (time.kind, time.wraps) = (Kind::CompactClock, true);
            notes.push(format!(
                "column {title} was taken as hhmmss; `--time-format` overrides that"
            ));
        }
        (Some("clock"), _) | (None | Some("iso" | "dmy" | "mdy"), Notation::Clock) => {
            (time.kind, time.wraps) = (Kind::Clock, true);
        }
        (Some("iso" | "dmy" | "mdy"), _) | (None, Notation::Date | Notation::Stamp) => {
            time.kind = Kind::Stamp(date_order(table, column, format)?);
            time.zero_jd = Some(UNIX_EPOCH_JD);
        }
        _ => {
            let zero_jd = convention.filter(|own| own.column == column).and_then(|own| own.zero_jd);
            number_scale(table, &mut time, format, zero_jd, notes)?;
        }
    }
    let dates =
        (0..table.names.len()).filter(|&c| time.wraps && notation(table, c) == Notation::Date);
    let dated =
        |&c: &usize| TIME.contains(&key(&table.names[c]).as_str()) || table.names[c].is_empty();
    if let Some(date) = dates.into_iter().find(dated) {
        time.date = Some((date, Kind::Stamp(date_order(table, date, format)?)));
        (time.zero_jd, time.wraps) = (Some(UNIX_EPOCH_JD), false);
        let passes_midnight = |rows: &[Vec<String>]| {
            let [before, after] = [0, 1].map(|row| {
                let cell = &rows[row][column];
                let hours = || Some(table.decimal.parse(cell.as_bytes())? * 3600.0);
                match time.kind {
                    Kind::Number => hours(),
                    _ => calendar::any_clock(cell),
                }
            });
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

/// Whether numbers of no stated unit are times of day such as `022400`. A count of seconds starts
/// near 0, or soon has a value that no clock shows.
fn is_compact_clock(table: &Table, column: usize) -> bool {
    /// Fewer counts of seconds could all pass for times of day by chance.
    const FEWEST: usize = 8;
    let cells = || table.filled(column);
    let is_of_day =
        ["ut", "utc", "utstart", "timeobs"].contains(&key(&table.names[column]).as_str());
    let passes_a_hundred = extremes(table.numbers(column).map(|value| (value / 100.0).floor()))
        .is_some_and(|(low, high)| low < high);
    let is_dated = || (0..table.names.len()).any(|other| notation(table, other) == Notation::Date);
    let has_six_digits = |cell: &str| cell.bytes().take_while(u8::is_ascii_digit).count() == 6;
    let is_padded = cells().all(|cell| has_six_digits(cell) || cell.len() == 4)
        && cells().any(|cell| cell.starts_with('0') && !cell.contains(['.', ',']));
    table.unit(column).is_empty()
        && table.distinct(column) >= FEWEST
        && (is_padded
            || (is_of_day && passes_a_hundred)
            || (cells().all(has_six_digits) && is_dated()))
        && cells().all(|cell| calendar::compact_clock(cell).is_some())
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
    // Under another name, 20110105 may as well count seconds.
    let is_date_name = key(&table.names[column]).contains("date");
    let is_count =
        |cell: &str| !is_date_name && cell.parse::<f64>().is_ok_and(|number| number < 1e8);
    let stamp = |cell: &str| {
        orders.iter().find_map(|&order| calendar::stamp(cell, order)).filter(|_| !is_count(cell))
    };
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
    // `jd` may begin a longer word by chance, so that needs the values of a date as well.
    let is_sure = |&c: &usize| {
        let mut words = table.names[c].split(|letter: char| !letter.is_alphabetic());
        let is_date = |value: f64| JULIAN_DATES.contains(&value) || MODIFIED_DATES.contains(&value);
        words.any(|word| is_julian(word) && TIME.contains(&&*key(word)))
            || table.numbers(c).any(is_date)
    };
    let julian = (0..table.names.len()).filter(|&c| is_julian(&table.names[c]));
    let (julian, doubtful): (Vec<_>, Vec<_>) = julian.partition(is_sure);
    let (first, rest): (Vec<_>, Vec<_>) =
        listed.into_iter().partition(|&c| is_julian(&table.names[c]));
    // Under any name, a column of timestamps or of Julian dates can be nothing else.
    let evident = (0..table.names.len().min(50)).filter(|&c| match notation(table, c) {
        Notation::Stamp => true,
        Notation::Clock => c == 0,
        Notation::Number => c == 0 && table.numbers(c).all(|value| JULIAN_DATES.contains(&value)),
        _ => false,
    });

    let candidates = first.into_iter().chain(julian).chain(rest).chain(doubtful).chain(evident);
    let candidates = candidates.filter(|&column| !table.is_date_part(column));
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
