//! `--where date=2023-02-25`, which chooses nights by the date that results give them.

use crate::calendar::{self, DAY, DAYTIME_GAP, DateOrder, UNIX_EPOCH_JD, iso_date};
use crate::field::Field;
use crate::hint::Setting;
use crate::table::Table;

/// Takes out of `filters` the dates that no column of the table has as its cells.
pub(super) fn extract(table: &Table, filters: &mut Vec<(String, String)>) -> Vec<String> {
    let date = |(name, value): &(String, String)| {
        let is_iso = |text: &str| text.len() == "2023-02-25".len() && text.find('-') == Some(4);
        let own =
            table.find(name, Setting::Where).ok().and_then(|column| table.filled(column).next());
        let seconds = calendar::stamp(value, DateOrder::DayFirst)?;
        (name.eq_ignore_ascii_case("date") && is_iso(value) && !own.is_some_and(is_iso))
            .then(|| iso_date(UNIX_EPOCH_JD + seconds / DAY))
    };
    let dates = filters.iter().filter_map(date).collect();
    filters.retain(|filter| date(filter).is_none());
    dates
}

/// Keeps the nights whose first frames have one of these UT dates. Returns the time by which the
/// first frame has moved, or `None` if no night is left.
pub(super) fn keep(field: &mut Field, dates: &[String]) -> Option<f64> {
    let (start, mut frames, mut first) = (field.start_jd?, Vec::new(), 0);
    for night in field.times.chunk_by(|a, b| b - a <= DAYTIME_GAP) {
        if dates.contains(&iso_date(start + night[0] / DAY)) {
            frames.extend(first..first + night.len());
        }
        first += night.len();
    }
    let shift = field.times[*frames.first()?];
    field.keep(&frames);
    field.times.iter_mut().for_each(|time| *time -= shift);
    field.start_jd = Some(start + shift / DAY);
    Some(shift)
}
