//! The columns that a layout uses, read and then divided by field and band.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::clean::is_nines;
use super::spellings;
use crate::calendar::{DAY, UNIX_EPOCH_JD};
use crate::condition::ConditionKind;
use crate::error::Result;
use crate::hint::hint;
use crate::layout::{DifferenceImaging, JULIAN_DATES, Layout, Time};
use crate::limits;
use crate::table::number::{has_nan, is_missing};
use crate::table::{Column, Extract, Kind, Request, Table};
use crate::words::count;

/// Some rows of a table.
pub(super) struct Rows {
    /// In seconds, since 1970 if the layout's times are dated. Empty if it has no times.
    pub(super) times: Vec<f64>,
    pub(super) len: usize,
    /// Each row's place in its frame, where that is what names the stars.
    pub(super) places: Option<Column>,
    columns: Vec<Column>,
    /// Where each of the table's columns is, as labels (true) or as numbers.
    slots: Arc<HashMap<(usize, bool), usize>>,
}

impl Rows {
    pub(super) fn read(
        table: &Table,
        layout: &Layout,
        filters: Vec<(usize, Vec<String>)>,
    ) -> Result<Self> {
        let (mut request, mut slots) = (Request { filters, ..Request::default() }, HashMap::new());
        let mut want = |column: Option<usize>, kind: Kind| {
            if let Some(column) = column {
                slots.entry((column, kind == Kind::Label)).or_insert_with(|| {
                    request.columns.push((column, kind));
                    request.columns.len() - 1
                });
            }
        };
        for series in &layout.series {
            want(Some(series.value), Kind::Number);
            want(series.uncertainty.map(|uncertainty| uncertainty.column()), Kind::Number);
            want(series.lower_error, Kind::Number);
            want(series.minus, Kind::Number);
            series.flags.iter().for_each(|flag| want(Some(flag.column), Kind::Label));
            want(series.peak, Kind::OptionalNumber);
        }
        // In a wide table a frame's name matters only to order rows that have no times.
        let frame = layout
            .frame
            .filter(|_| layout.star.is_some() || layout.by_position || layout.time.is_none());
        for column in
            [layout.star, frame, layout.band, layout.field, layout.group, layout.instrument]
        {
            want(column, Kind::Label);
        }
        want(layout.saturation, Kind::OptionalNumber);
        let of_sources = layout.series.iter().flat_map(|series| &series.conditions);
        for &(column, kind) in layout.conditions.iter().chain(of_sources) {
            let is_label = kind == ConditionKind::PierSide;
            want(Some(column), if is_label { Kind::Label } else { Kind::OptionalNumber });
        }
        layout.unknown_labels.iter().for_each(|&column| want(Some(column), Kind::Label));
        layout.flags.iter().for_each(|flag| want(Some(flag.column), Kind::Label));
        [layout.object_id, layout.zero_point_kind].into_iter().for_each(|c| want(c, Kind::Label));
        want(layout.row_zero_point, Kind::Number);
        if let Some(DifferenceImaging { sign, reference, distance }) = layout.difference_imaging {
            want(sign, Kind::Label);
            reference.into_iter().chain(distance).for_each(|c| want(Some(c), Kind::Number));
        }
        if let Some(check) = &layout.check {
            [check.name, check.comparison_name]
                .into_iter()
                .for_each(|c| want(Some(c), Kind::Label));
            [check.mag, check.comparison_mag]
                .into_iter()
                .for_each(|c| want(Some(c), Kind::OptionalNumber));
        }
        let used = request.columns.len();
        if let Some(time) = &layout.time {
            request.columns.push((time.column, time.kind));
            request.columns.extend(time.date);
            request.distinguishing = [time.column].into_iter().chain(layout.star).collect();
        }
        let Extract { rows, mut columns } = table.extract(&request)?;
        let timing = columns.split_off(used);
        for series in &layout.series {
            let Some((lower, upper)) = series.lower_error.zip(series.uncertainty) else { continue };
            let lower = columns[slots[&(lower, false)]].numbers.clone();
            let upper = &mut columns[slots[&(upper.column(), false)]].numbers;
            // A lower error bar may be written as negative.
            upper.iter_mut().zip(lower).for_each(|(bar, lower)| *bar = (*bar + lower.abs()) / 2.0);
        }
        for (&(index, _), column) in request.columns.iter().zip(&mut columns) {
            if let Some(own) = layout.conversions.get(&index) {
                // Dividing by 1000 is exact where multiplying by 0.001 is not.
                let divisor = 1.0 / own.factor;
                column.numbers.iter_mut().for_each(|value| *value = *value / divisor + own.offset);
            }
        }
        let times = layout.time.as_ref().map(|time| seconds(table, time, timing)).transpose()?;
        let mut read = Self {
            times: times.unwrap_or_default(),
            len: rows,
            places: None,
            columns,
            slots: Arc::new(slots),
        };
        for column in [layout.band, layout.field].into_iter().flatten() {
            spellings::join_missing(read.labels_mut(column));
        }
        if let Some(column) = layout.field.filter(|_| layout.fields_are_objects) {
            let ids = layout.object_id.map(|id| std::mem::take(read.labels_mut(id)));
            spellings::join_designations(read.labels_mut(column), ids.as_ref());
        }
        Ok(read)
    }

    pub(super) fn numbers_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.columns[self.slots[&(column, false)]].numbers
    }

    pub(super) fn numbers(&self, column: usize) -> &[f64] {
        &self.columns[self.slots[&(column, false)]].numbers
    }

    pub(super) fn labels(&self, column: usize) -> &Column {
        &self.columns[self.slots[&(column, true)]]
    }

    /// Each row's source, in a table with a row for each.
    pub(super) fn stars(&self, layout: &Layout) -> Option<&Column> {
        layout.star.map(|column| self.labels(column)).or(self.places.as_ref())
    }

    pub(super) fn labels_mut(&mut self, column: usize) -> &mut Column {
        &mut self.columns[self.slots[&(column, true)]]
    }

    /// The label that all these rows have in a column that they were divided by.
    pub(super) fn common(&self, column: Option<usize>) -> Option<String> {
        self.labels(column?).labels.first().filter(|label| !label.is_empty()).cloned()
    }

    /// One subset for each field and band, without the rows that lack a time or a source's name.
    pub(super) fn divide(
        self,
        table: &Table,
        layout: &Layout,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let keys =
            [layout.field, layout.band].map(|column| column.map(|column| self.labels(column)));
        let stars = layout.star.map(|column| self.labels(column));
        let nameless = |label: &String| {
            label.is_empty()
                || (label.len() > 2 && is_missing(label) && !label.eq_ignore_ascii_case("sat"))
        };
        let nameless: Vec<_> =
            stars.par_iter().flat_map(|stars| &stars.labels).map(nameless).collect();
        let uniform = keys.iter().flatten().all(|key| key.labels.len() == 1);
        if uniform
            && self.len > 0
            && !nameless.contains(&true)
            && !self.times.par_chunks(1 << 16).any(has_nan)
        {
            return Ok(vec![self]);
        }
        let (mut subsets, mut places) = (Vec::<Vec<u32>>::new(), HashMap::new());
        let (mut last, mut untimed, mut unnamed) = (None, 0, 0);
        for row in 0..self.len {
            if self.times.get(row).is_some_and(|time| time.is_nan()) {
                untimed += 1;
            } else if stars.is_some_and(|stars| nameless[stars.codes[row] as usize]) {
                unnamed += 1;
            } else {
                let key = keys.map(|key| key.map(|key| key.codes[row]));
                let place = match last {
                    Some((last_key, place)) if last_key == key => place,
                    _ => *places.entry(key).or_insert(subsets.len()),
                };
                last = Some((key, place));
                subsets.resize_with(subsets.len().max(place + 1), Vec::new);
                subsets[place].push(row as u32);
            }
            if subsets.len() > limits::FIELDS {
                let cause = format!("there are more than {} fields and bands", limits::FIELDS);
                return Err(table.error(cause).hint(hint!(
                    "check {}, or choose some with {}",
                    BandColumn,
                    Where
                )));
            }
        }
        for (rows, lack) in [(untimed, "a usable time"), (unnamed, "a source's name")] {
            if rows > 0 {
                notes.push(format!("skipped {} without {lack}", count(rows, "row")));
            }
        }
        match (subsets.is_empty(), untimed) {
            (false, _) => Ok(self.take(&subsets)),
            (true, 0) => {
                Err(table.error("no rows are left to read").hint(hint!("check {}", Where)))
            }
            (true, _) => Err(table.error("no row has a usable time").hint(hint!(
                "check {} and {}",
                TimeColumn,
                TimeFormat
            ))),
        }
    }

    /// Column by column, so that memory never holds two copies of the table.
    fn take(self, subsets: &[Vec<u32>]) -> Vec<Self> {
        let numbers = |all: &[f64], rows: &[u32]| {
            rows.iter().filter_map(|&row| all.get(row as usize).copied()).collect()
        };
        let start = |rows: &Vec<u32>| Self {
            times: numbers(&self.times, rows),
            len: rows.len(),
            places: None,
            columns: Vec::new(),
            slots: self.slots.clone(),
        };
        let mut taken: Vec<_> = subsets.iter().map(start).collect();
        drop(self.times);
        for whole in self.columns {
            // For each label, the last subset that had it and its code there.
            let mut local = vec![(usize::MAX, 0); whole.labels.len()];
            for (index, (rows, subset)) in subsets.iter().zip(&mut taken).enumerate() {
                let mut column =
                    Column { numbers: numbers(&whole.numbers, rows), ..Column::default() };
                for &code in rows.iter().filter_map(|&row| whole.codes.get(row as usize)) {
                    let known = &mut local[code as usize];
                    if known.0 != index {
                        *known = (index, column.labels.len() as u32);
                        column.labels.push(whole.labels[code as usize].clone());
                    }
                    column.codes.push(known.1);
                }
                subset.columns.push(column);
            }
        }
        taken
    }
}

/// A column of times, then perhaps one of their dates, as seconds.
fn seconds(table: &Table, time: &Time, columns: Vec<Column>) -> Result<Vec<f64>> {
    let mut columns = columns.into_iter().map(|column| column.numbers);
    let (mut times, dates) = (columns.next().unwrap_or_default(), columns.next());
    let zero = time.zero_jd.map_or(0.0, |jd| (jd - UNIX_EPOCH_JD) * DAY / time.unit);
    let limit = |jd: f64| (jd - UNIX_EPOCH_JD) * DAY;
    let possible = match time.zero_jd {
        Some(_) => limit(JULIAN_DATES.start)..limit(JULIAN_DATES.end),
        None => -1e15..1e15,
    };
    // 0 and -99 stand for no time where dates are counted from long ago.
    let markers = time.kind == Kind::Number && time.zero_jd.is_some_and(|jd| jd < 2_400_001.0);
    let convert = |(row, value): (usize, &mut f64)| {
        let written = *value;
        let seconds = (written + zero) * time.unit + dates.as_ref().map_or(0.0, |dates| dates[row]);
        let usable = possible.contains(&seconds) && !(markers && written <= 0.0);
        *value = if usable { seconds } else { f64::NAN };
        (!usable && written > 0.0 && seconds.is_finite() && !is_nines(written))
            .then_some((row, written))
    };
    let strays = times.par_iter_mut().enumerate().with_min_len(1 << 16).filter_map(convert);
    let Some((_, stray)) = strays.min_by_key(|(row, _)| *row) else { return Ok(times) };
    let cause = format!(
        "column {}: {stray} is not on the scale of the other times, as when JD and MJD are mixed",
        table.title(time.column)
    );
    Err(table.error(cause).hint(hint!("write all times on one scale, or check {}", TimeFormat)))
}
