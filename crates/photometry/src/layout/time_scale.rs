//! The unit and the zero of times that are written as numbers.

use super::time::{JULIAN_DATES, MODIFIED_DATES, Time};
use crate::calendar::{
    DAY, MJD_ZERO, SPREADSHEET_ZERO, UNIX_EPOCH_JD, YEAR, YEAR_ZERO_JD, seconds_in,
};
use crate::error::Result;
use crate::hint::{Setting, hint};
use crate::median::{median, usual_step};
use crate::table::Table;
use crate::vocabulary::names::{is_julian, is_modified, key};

/// The years 2000 to 2036 in a spreadsheet, which are the years 1958 to 1995 as MJD.
const SPREADSHEET_DATES: std::ops::Range<f64> = 36_526.0..50_000.0;
/// From the year 1973 to 2096.
const UNIX_TIMES: std::ops::Range<f64> = 1e8..4e9;
/// Years that are dates, and not a time since the start.
const CALENDAR_YEARS: std::ops::Range<f64> = 1600.0..2200.0;
/// A steady step shorter than this suits both a fast camera's seconds and a survey's days.
const AMBIGUOUS_STEP: f64 = 5.0;
/// Monitoring and binned curves have steps of up to a month, and a fast camera as many seconds.
pub(crate) const LONGEST_CADENCE_IN_DAYS: f64 = 31.0;

/// The constant in `BJD - 2457000`, or the one that a mission's own name for its dates implies.
fn stated_zero(text: &str) -> Option<f64> {
    let numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    let mut numbers = numbers.filter_map(|number| number.parse::<f64>().ok());
    let text = text.to_lowercase();
    let implied = [("btjd", 2_457_000.0), ("bkjd", 2_454_833.0)];
    let modified = is_modified(&text);
    numbers
        .find(|zero| JULIAN_DATES.contains(zero) || (modified && MODIFIED_DATES.contains(zero)))
        .map(|zero| if JULIAN_DATES.contains(&zero) { zero } else { zero + MJD_ZERO })
        .or(implied.into_iter().find(|(name, _)| text.contains(name)).map(|(_, zero)| zero))
}

/// Sets the unit and the zero of `time`. `convention` is the zero that the file's producer uses.
pub(super) fn number_scale(
    table: &Table,
    time: &mut Time,
    format: Option<&str>,
    convention: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (name, declared) = (&table.names[time.column], &table.declared[time.column]);
    // Beside `time_max`, `time_min` is the start of a bin, and counts no minutes.
    let is_bin =
        |stem: &&str| table.names.iter().any(|other| other.strip_suffix("_max") == Some(stem));
    let (name, unit) = match name.strip_suffix("_min").filter(is_bin) {
        Some(stem) => (stem, &*declared.unit),
        None => (&**name, table.unit(time.column)),
    };
    let label = format!("{name} {unit}");
    // A description is prose, so it counts only if it has a round constant or the name
    // does not say that the times are Julian dates.
    let is_telling =
        stated_zero(&declared.description).map_or(!is_julian(&label), |zero| zero % 0.5 == 0.0);
    let label = if is_telling && is_julian(&declared.description) {
        format!("{label} {}", declared.description)
    } else {
        label
    };
    let mut values: Vec<_> = table.numbers(time.column).collect();
    values.sort_by(f64::total_cmp);
    let (level, step) = (median(values.iter().copied()).unwrap_or(0.0), usual_step(&values));
    let (full, modified) = (JULIAN_DATES.contains(&level), MODIFIED_DATES.contains(&level));
    let julian = is_julian(&label) && format.is_none() || format == Some("jd");
    let stated = seconds_in(unit).or_else(|| seconds_in(name).filter(|_| !is_julian(name)));
    // Whole numbers count seconds or frames. Uneven fractions are a survey's days.
    let is_whole = table.is_whole(time.column);
    let is_sparse = !is_whole && step.is_some_and(|step| !is_steady(&values, step))
        || key(name).contains("date");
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
        Some("years") => (YEAR, CALENDAR_YEARS.contains(&level).then_some(YEAR_ZERO_JD)),
        Some("hours") => (3600.0, None),
        Some("minutes") => (60.0, None),
        Some("seconds") => (1.0, None),
        Some("unix") => (1.0, Some(UNIX_EPOCH_JD)),
        _ if full && (julian || stated.is_none_or(|unit| unit == DAY)) => (DAY, Some(0.0)),
        None if let Some(zero) = declared.zero_jd => (stated.unwrap_or(DAY), Some(zero)),
        None if let (Some(zero), false, false) = (convention, julian, modified) => {
            (DAY, Some(zero))
        }
        _ if julian => {
            let zero = if is_modified(&label) { MJD_ZERO } else { 2_400_000.0 };
            (DAY, stated_zero(&label).or(modified.then_some(zero)))
        }
        _ if UNIX_TIMES.contains(&level) && stated.is_none_or(|unit| unit == 1.0) => {
            guess("seconds since 1970");
            (1.0, Some(UNIX_EPOCH_JD))
        }
        _ if UNIX_TIMES.contains(&(level / 1e3)) && stated.is_none_or(|unit| unit == 1e-3) => {
            guess("milliseconds since 1970");
            (1e-3, Some(UNIX_EPOCH_JD))
        }
        _ if stated == Some(YEAR) && CALENDAR_YEARS.contains(&level) => (YEAR, Some(YEAR_ZERO_JD)),
        _ if let Some(unit) = stated.filter(|&unit| unit != DAY || !modified) => (unit, None),
        _ if universal => (3600.0, None),
        _ if could_be_years(&values) => {
            let cause = format!(
                "column {}: values near {level:.0} could be years or days",
                table.title(time.column)
            );
            return Err(table.error(cause).hint(hint!(
                "say which with {} or {}",
                TimeFormat.likely("years"),
                TimeFormat.set_to("days")
            )));
        }
        _ if modified && (stated.is_some() || step.is_none_or(|step| step < 10.0) || is_sparse) => {
            let unclear = SPREADSHEET_DATES.contains(&level);
            guess(if unclear {
                "days, since it could be MJD or a spreadsheet's dates"
            } else {
                "MJD"
            });
            (DAY, (!unclear).then_some(MJD_ZERO))
        }
        _ if let Some(step) = step.filter(|&step| step >= 1.0 && !is_sparse) => {
            let is_survey = is_random(&values);
            let is_doubtful =
                step <= LONGEST_CADENCE_IN_DAYS && !is_cameras(&values, step, is_whole);
            if is_survey || is_doubtful {
                let days = Setting::TimeFormat.likely_if(is_survey, "days");
                return Err(time.days_or_seconds(table, step, days));
            }
            guess("seconds");
            time.are_seconds_assumed = true;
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
    Ok(())
}

/// Whether sorted times are all years in which photometry was done, and are too far apart and
/// too uneven to be a camera's frames in days or in seconds.
fn could_be_years(sorted: &[f64]) -> bool {
    const OBSERVED: std::ops::Range<f64> = 1880.0..2060.0;
    /// A day in years, or four minutes in days.
    const LEAST_STEP: f64 = 1.0 / 366.0;
    let is_sparse =
        usual_step(sorted).is_some_and(|step| step >= LEAST_STEP && !is_steady(sorted, step));
    is_sparse
        && sorted.iter().all(|time| OBSERVED.contains(time))
        && sorted[sorted.len() - 1] - sorted[0] > 1.0
}

/// The steps between those sorted times that differ.
fn steps(sorted: &[f64]) -> impl Iterator<Item = f64> + Clone {
    sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0)
}

/// Whether most steps are the usual one, as a camera's are and a survey's are not.
fn is_steady(sorted: &[f64], usual: f64) -> bool {
    let steps = steps(sorted);
    2 * steps.clone().filter(|step| (step / usual - 1.0).abs() < 0.1).count() > steps.count()
}

/// Whether steps that could be days are as even as a camera's seconds. Weather and weekends do not
/// let nights be so.
fn is_cameras(sorted: &[f64], usual: f64, is_whole: bool) -> bool {
    /// A camera's steps agree to this share, or to the second that its times are rounded to.
    const JITTER: f64 = 0.05;
    let mut steps = steps(sorted);
    if usual < AMBIGUOUS_STEP {
        // Only a count of frames is that short, and it has no gaps.
        return is_whole && steps.all(|step| step == usual);
    }
    let tolerance = (JITTER * usual).max(if is_whole { 1.0 } else { 0.0 });
    // The others are pauses, as between groups.
    3 * steps.clone().filter(|step| (step - usual).abs() <= tolerance).count() >= 2 * steps.count()
}

/// Whether the steps are of all sizes, as a survey's are. A camera has a few, even with pauses.
fn is_random(sorted: &[f64]) -> bool {
    /// Random times give over 2 from one quartile of the steps to the next.
    const SPREAD: f64 = 1.5;
    const FEWEST_STEPS: usize = 12;
    let mut steps: Vec<_> = steps(sorted).collect();
    steps.sort_by(f64::total_cmp);
    let quartile = |number: usize| steps[number * steps.len() / 4];
    steps.len() >= FEWEST_STEPS
        && quartile(2) > SPREAD * quartile(1)
        && quartile(3) > SPREAD * quartile(2)
}
