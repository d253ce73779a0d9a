//! Dates and clock times as people write them.

/// A day in seconds.
pub const DAY: f64 = 86_400.0;
/// The Julian date of 1970-01-01 00:00.
pub(crate) const UNIX_EPOCH_JD: f64 = 2_440_587.5;
pub(crate) const MJD_ZERO: f64 = 2_400_000.5;
/// 1899-12-30, from which spreadsheets count days.
pub(crate) const SPREADSHEET_ZERO: f64 = 2_415_018.5;
/// Daylight lasts longer than this wherever there are dark nights, and clouds rarely do.
pub const DAYTIME_GAP: f64 = 8.0 * 3600.0;

/// The frames of each night, from their times in seconds.
pub fn nights(times: &[f64]) -> Vec<std::ops::Range<usize>> {
    let mut end = 0;
    let frames = |night: &[f64]| {
        end += night.len();
        end - night.len()..end
    };
    times.chunk_by(|earlier, later| later - earlier <= DAYTIME_GAP).map(frames).collect()
}
/// The Julian year, in seconds.
pub(crate) const YEAR: f64 = 365.25 * DAY;
/// The Julian date of the Julian epoch 0.0.
pub(crate) const YEAR_ZERO_JD: f64 = 1_721_045.0;

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// How to read a date such as 03/04/2021, whose year comes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Seconds since midnight for `hh:mm`, `hh:mm:ss.s` and their AM and PM forms.
pub(crate) fn clock(text: &str) -> Option<f64> {
    let text = text.trim();
    // pandas writes a time since the start as `1 days 02:30:00`.
    match text.split_once(" days ") {
        Some((days, time)) => Some(whole(days)? as f64 * DAY + time_of_day(time.trim())?),
        None => time_of_day(text),
    }
}

fn time_of_day(text: &str) -> Option<f64> {
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let mut parts = digits.trim_end().split(':');
    let hours = whole(parts.next().filter(|part| part.len() <= 2)?)?;
    let minutes = fractional(parts.next()?)?;
    let seconds = parts.next().map_or(Some(0.0), fractional)?;
    let hours = match suffix.to_ascii_lowercase().replace('.', "").as_str() {
        // Observing logs count on past midnight, as 25:10.
        "" | "z" | "ut" | "utc" if hours < 48 => hours,
        "am" if hours <= 12 => hours % 12,
        "pm" if hours <= 12 => hours % 12 + 12,
        _ => return None,
    };
    (parts.next().is_none() && minutes < 60.0 && seconds < 61.0)
        .then_some(hours as f64 * 3600.0 + minutes * 60.0 + seconds)
}

/// Seconds since midnight for `hhmmss`, which may have lost its leading zeros.
pub(crate) fn compact_clock(text: &str) -> Option<f64> {
    let number = fractional(text.trim()).filter(|&number| number < 240_000.0)?;
    let (hours, minutes) = ((number / 1e4).floor(), (number / 100.0).floor() % 100.0);
    (minutes < 60.0 && number % 100.0 < 60.0)
        .then_some(3600.0 * hours + 60.0 * minutes + number % 100.0)
}

/// The seconds in the unit of time that a name or a unit spells out.
pub(crate) fn seconds_in(text: &str) -> Option<f64> {
    text.to_lowercase().split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "ns" => Some(1e-9),
        "us" => Some(1e-6),
        "ms" | "msec" | "milliseconds" => Some(1e-3),
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "min" | "mins" | "minute" | "minutes" => Some(60.0),
        "ks" => Some(1e3),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(3600.0),
        "d" | "day" | "days" => Some(DAY),
        "yr" | "year" | "years" | "jyear" => Some(YEAR),
        _ => None,
    })
}

/// A [`clock`] or a [`compact_clock`].
pub(crate) fn any_clock(text: &str) -> Option<f64> {
    clock(text).or_else(|| compact_clock(text))
}

/// Seconds since 1970 for a date with an optional time of day and offset from UT.
pub(crate) fn stamp(text: &str, order: DateOrder) -> Option<f64> {
    let text = text.trim();
    let Some(colon) = text.find(':') else {
        return compact_stamp(text).or_else(|| date(text, order));
    };
    if colon == "yyyy".len() {
        return day_of_year(text);
    }
    let (day, time) = text.split_at(text[..colon].rfind(['T', 't', ' ', '_'])?);
    let (time, zone) = time[1..].split_at(time[1..].find(['+', '-']).unwrap_or(time.len() - 1));
    Some(date(day, order)? + clock(time)? - zone_seconds(zone)?)
}

/// `2024:191:02:24:00`, which counts the days of the year.
fn day_of_year(text: &str) -> Option<f64> {
    let (year, rest) = text.split_once(':')?;
    let (day, time) = rest.split_once(':').filter(|(day, _)| day.len() == 3)?;
    let (year, day) = (whole(year)?, whole(day)?);
    let days = first_of_month(year, 1) + day - 1;
    (day > 0 && days < first_of_month(year + 1, 1)).then_some(days as f64 * DAY + clock(time)?)
}

/// `20240709T022400`, with or without its `T`.
fn compact_stamp(text: &str) -> Option<f64> {
    let (day, time) = text.split_at_checked("yyyymmdd".len())?;
    let time = time.strip_prefix('T').unwrap_or(time).trim_end_matches('Z');
    let is_compact = day.bytes().all(|byte| byte.is_ascii_digit())
        && time.bytes().take_while(u8::is_ascii_digit).count() == "hhmmss".len();
    is_compact.then(|| Some(date(day, DateOrder::DayFirst)? + compact_clock(time)?))?
}

fn zone_seconds(zone: &str) -> Option<f64> {
    let Some(digits) = zone.get(1..) else { return Some(0.0) };
    let digits = digits.replace(':', "");
    let minutes = match digits.len() {
        2 => whole(&digits)? * 60,
        4 => whole(digits.get(..2)?)? * 60 + whole(digits.get(2..)?)?,
        _ => return None,
    };
    Some(if zone.starts_with('-') { -60.0 } else { 60.0 } * minutes as f64)
}

fn date(text: &str, order: DateOrder) -> Option<f64> {
    // `20230225`, perhaps with a fraction of the day.
    if text.bytes().take_while(u8::is_ascii_digit).count() == 8 && fractional(text).is_some() {
        let is_year = text.starts_with("19") || text.starts_with("20");
        return date(&format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]), order)
            .filter(|_| is_year);
    }
    let dotted = text.matches('.').count() == 2;
    let separates = |c| matches!(c, '-' | '/' | ' ' | ',') || (dotted && c == '.');
    let mut parts = text.split(separates).filter(|part| !part.is_empty());
    let (a, b, c) = (parts.next()?, parts.next()?, parts.next()?);
    if parts.next().is_some() || !text.starts_with(char::is_alphanumeric) {
        return None;
    }
    let (year, month, day) = if a.len() == 4 && whole(a).is_some() {
        (a, b, c)
    } else if month_name(a).is_some() || (month_name(b).is_none() && order != DateOrder::DayFirst) {
        (c, a, b)
    } else {
        (c, b, a)
    };
    let year = match (year.len(), whole(year)?) {
        (4, year) => year,
        (2, year) if !text.contains(' ') => year + if year < 70 { 2000 } else { 1900 },
        _ => return None,
    };
    let month = month_name(month).or_else(|| whole(month)).filter(|m| (1..=12).contains(m))?;
    let day = fractional(day)?;
    let first = first_of_month(year, month);
    let length = first_of_month(year + month / 12, month % 12 + 1) - first;
    (day >= 1.0 && day < length as f64 + 1.0).then_some((first as f64 + day - 1.0) * DAY)
}

pub(crate) fn month_name(text: &str) -> Option<i64> {
    let start = text.get(..3).filter(|_| text.bytes().all(|b| b.is_ascii_alphabetic()))?;
    MONTHS.iter().position(|month| month.eq_ignore_ascii_case(start)).map(|i| i as i64 + 1)
}

fn whole(text: &str) -> Option<i64> {
    (text.len() <= 4 && text.bytes().all(|b| b.is_ascii_digit())).then(|| text.parse().ok())?
}

fn fractional(text: &str) -> Option<f64> {
    let plain = text.bytes().all(|b| b.is_ascii_digit() || b == b'.' || b == b',');
    plain.then(|| text.parse().or_else(|_| text.replace(',', ".").parse()).ok())?
}

/// Days from 1970-01-01 to the first of a month.
fn first_of_month(year: i64, month: i64) -> i64 {
    // Counting years from March puts the leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 - 719_468
}

/// `YYYY-MM-DD` for a Julian date.
pub fn iso_date(jd: f64) -> String {
    let days = (jd - UNIX_EPOCH_JD).floor().clamp(-700_000.0, 2_900_000.0) as i64;
    let mut year = 1972 + days.div_euclid(365);
    while first_of_month(year, 1) > days {
        year -= 1;
    }
    let month = (1..=12).rfind(|&month| first_of_month(year, month) <= days).unwrap_or(1);
    format!("{year:04}-{month:02}-{:02}", days - first_of_month(year, month) + 1)
}

/// `YYYY-MM-DDThh:mm:ss.sss` for seconds since 1970.
pub(crate) fn iso_stamp(seconds: f64) -> String {
    let millis = (seconds * 1000.0).round() as i64;
    let (days, rest) = (millis.div_euclid(86_400_000), millis.rem_euclid(86_400_000));
    let (hours, minutes, seconds) = (rest / 3_600_000, rest / 60_000 % 60, rest / 1000 % 60);
    let date = iso_date(UNIX_EPOCH_JD + days as f64);
    format!("{date}T{hours:02}:{minutes:02}:{seconds:02}.{:03}", rest % 1000)
}
