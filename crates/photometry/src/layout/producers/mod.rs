//! Producers of photometry that are described by data: how to know one, its columns and its
//! conventions. To add one, add an entry to `list.rs`.
//!
//! A column is given by its key, the letters and digits of its name in lower case. `a|b` is the
//! first of those that the table has, and an empty key is no column.

mod list;

use super::{
    CheckStarColumns, Columns, DifferenceImaging, Flag, FlagKind, Layout, Series, Uncertainty, time,
};
use crate::options::ReadOptions;
use crate::vocabulary::meaning::Scale;
use crate::vocabulary::names::key;

type Key = &'static str;

pub(crate) struct Producer {
    pub(super) name: &'static str,
    /// Its name among the formats that a user can ask for.
    format: Option<&'static str>,
    /// The columns by which it is known, or else the kind of file.
    signature: &'static [Key],
    container: &'static str,
    time: Key,
    /// The Julian date from which its days count, unless the file says otherwise.
    zero_jd: Option<f64>,
    /// The scale of its times, where their name does not say.
    pub(super) time_scale: &'static str,
    star: Key,
    /// Names objects that are not of one field, and so are never one another's comparison stars.
    object: Key,
    /// Tells which of those names are one object's.
    object_id: Key,
    /// Whether a file is asked for by object, and so usually holds one, under whatever names.
    is_of_one_object: bool,
    /// Tells telescopes apart, whose zero points may differ.
    instrument: Key,
    band: Key,
    pub(super) band_names: &'static [(&'static str, &'static str)],
    /// Says what each magnitude is measured against.
    zero_point_kind: Key,
    /// If there are none, the columns of brightnesses are found as in any table.
    curves: &'static [Curve],
    flags: &'static [(Key, FlagKind)],
    /// The magnitude of a flux of 1.
    zero_point: f64,
    /// The column that gives that for each row.
    row_zero_point: Key,
    /// As the fields of [`DifferenceImaging`], if it measures difference images.
    difference_imaging: Option<[Key; 3]>,
    /// As the fields of [`CheckStarColumns`].
    check_star: [Key; 4],
    is_differential: bool,
    first_is_target: bool,
    /// Whether the `*` of a curve numbers one source's apertures, of which the first is read.
    are_apertures: bool,
    note: &'static str,
}

/// A column of brightnesses. A `value` such as `counts_*` is a name, and stands for one column for
/// each star. In the other keys `*` is then the star, and otherwise the value's key.
struct Curve {
    band: &'static str,
    /// The band's own times.
    time: Key,
    value: Key,
    scale: Scale,
    error: Key,
    snr: Key,
    flags: &'static [(Key, FlagKind)],
}

impl Curve {
    const PLAIN: Self =
        Self { band: "", time: "", value: "", scale: Scale::Mag, error: "", snr: "", flags: &[] };

    fn series(&self, columns: &Columns) -> Vec<Series> {
        let series = |name: &str, value: usize| {
            let star = if name.is_empty() { &columns.keys[value] } else { name };
            let own = |keys: Key| {
                keys.split('|').find_map(|own| find(columns, &key(&own.replace('*', star))))
            };
            let flag = |&(keys, kind): &(Key, FlagKind)| Some(Flag { column: own(keys)?, kind });
            Series {
                band: Some(self.band.to_owned()).filter(|band| !band.is_empty()),
                time: own(self.time),
                scale: self.scale,
                uncertainty: own(self.error)
                    .map(Uncertainty::Error)
                    .or(own(self.snr).map(Uncertainty::Snr)),
                flags: self.flags.iter().filter_map(flag).collect(),
                ..Series::new(name, value)
            }
        };
        let Some(prefix) = self.value.strip_suffix('*') else {
            return Vec::from_iter(find(columns, self.value).map(|value| series("", value)));
        };
        let names = columns.table.names.iter().enumerate();
        names.filter_map(|(value, name)| Some(series(name.strip_prefix(prefix)?, value))).collect()
    }
}

fn find(columns: &Columns, keys: &str) -> Option<usize> {
    keys.split('|').filter(|key| !key.is_empty()).find_map(|key| columns.first(&[key]))
}

/// The producer that wrote a table, among those that have the `format` which the user names.
pub(super) fn recognise(columns: &Columns, format: Option<&str>) -> Option<&'static Producer> {
    let mut fitting = list::PRODUCERS.iter().filter(|producer| {
        (format.is_none() || format == producer.format || producer.curves.is_empty())
            && producer.signature.iter().all(|keys| find(columns, keys).is_some())
            && ["", columns.table.container].contains(&producer.container)
    });
    // A column of values may be there but empty, as `magpsf_corr` is for a supernova.
    let has_values = |producer: &&Producer| {
        let column = producer.curves.first().and_then(|curve| find(columns, curve.value));
        column.is_none_or(|column| columns.table.numbers(column).next().is_some())
    };
    fitting.clone().find(has_values).or_else(|| fitting.next())
}

impl Producer {
    const PLAIN: Self = Self {
        name: "",
        format: None,
        signature: &[],
        container: "",
        time: "",
        zero_jd: None,
        time_scale: "",
        star: "",
        object: "",
        object_id: "",
        is_of_one_object: false,
        instrument: "",
        band: "",
        band_names: &[],
        zero_point_kind: "",
        curves: &[],
        flags: &[],
        zero_point: 0.0,
        row_zero_point: "",
        difference_imaging: None,
        check_star: [""; 4],
        is_differential: false,
        first_is_target: false,
        are_apertures: false,
        note: "",
    };

    /// The column of times, and the date from which it counts.
    pub(super) fn time(&self, columns: &Columns) -> Option<time::Convention> {
        find(columns, self.time).map(|column| time::Convention { column, zero_jd: self.zero_jd })
    }

    /// Sets the columns that describe rows, except those that the user has set.
    pub(super) fn describe(&self, columns: &Columns, layout: &mut Layout, options: &ReadOptions) {
        let find = |keys: Key| find(columns, keys);
        layout.star = layout.star.or(find(self.star));
        if options.band_column.is_none() {
            layout.band = find(self.band).or(layout.band);
        }
        if let Some(object) = find(self.object).filter(|_| layout.star.is_none()) {
            (layout.field, layout.object_id) = (Some(object), find(self.object_id));
            layout.fields_are_objects = true;
            layout.may_have_aliases = self.is_of_one_object && layout.object_id.is_none();
            // The AAVSO's GROUP ties one object's bands together for transformation.
            layout.group = layout.group.filter(|&column| columns.keys[column] != "group");
        }
        layout.instrument = find(self.instrument).or(layout.instrument);
        layout.zero_point_kind = find(self.zero_point_kind);
        for &(keys, kind) in self.flags {
            let column = find(keys);
            layout.flags.retain(|flag| Some(flag.column) != column);
            layout.flags.extend(column.map(|column| Flag { column, kind }));
        }
    }

    /// Sets the columns of brightnesses, and returns whether the producer has any.
    pub(super) fn map(&self, columns: &Columns, layout: &mut Layout) -> bool {
        layout.series = self.curves.iter().flat_map(|curve| curve.series(columns)).collect();
        if self.are_apertures {
            layout.series.truncate(1);
            layout.series.iter_mut().for_each(|series| series.name.clear());
        }
        let Some(first) = layout.series.first() else { return false };
        let is_alone = first.name.is_empty() && layout.star.is_none();
        layout.target = (is_alone || self.first_is_target).then(|| first.name.clone());
        layout.pivot = self.is_differential.then(|| super::PIVOT.to_owned());
        layout.zero_point = self.zero_point;
        layout.row_zero_point = find(columns, self.row_zero_point);
        layout.difference_imaging = self.difference_imaging.map(|keys| {
            let [sign, reference, distance] = keys.map(|keys| find(columns, keys));
            DifferenceImaging { sign, reference, distance }
        });
        if let [Some(name), Some(mag), Some(comparison_name), Some(comparison_mag)] =
            self.check_star.map(|keys| find(columns, keys))
        {
            layout.check = Some(CheckStarColumns { name, mag, comparison_name, comparison_mag });
        }
        layout.notes.extend(Some(self.note.to_owned()).filter(|note| !note.is_empty()));
        true
    }
}
