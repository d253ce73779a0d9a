//! What a table's columns mean.

mod behaviour;
mod catalogue;
mod conditions;
mod derived;
mod difference;
mod evidence;
mod generic;
mod headerless;
mod infer;
mod measures;
mod producers;
mod programs;
mod repeats;
mod roles;
mod tags;
mod time;
mod time_scale;
mod units;

use std::collections::HashMap;

use crate::condition::ConditionKind;
use crate::error::Result;
use crate::hint::Setting;
use crate::table::Table;
use crate::time_scale::TimeScale;
use crate::vocabulary::meaning::Scale;
use crate::vocabulary::names;
pub(crate) use programs::{ASTROIMAGEJ, is_declared_target};
pub(crate) use time::{JULIAN_DATES, Time};
pub(crate) use time_scale::LONGEST_CADENCE_IN_DAYS;

/// The name of an implied reference that the file does not name.
const PIVOT: &str = "reference";

/// The column that tells how precise a value is.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Uncertainty {
    /// In the unit of the values.
    Error(usize),
    /// In magnitudes, even if the values are fluxes.
    Magnitudes(usize),
    Snr(usize),
}

impl Uncertainty {
    pub(crate) fn column(self) -> usize {
        let (Self::Error(column) | Self::Magnitudes(column) | Self::Snr(column)) = self;
        column
    }
}

/// A column of brightnesses: one source's in a wide table, and every source's in a long one.
#[derive(Clone, Default)]
pub(crate) struct Series {
    /// Empty if the source takes its name from its field or its file.
    pub(crate) name: String,
    pub(crate) band: Option<String>,
    /// The column of its times, if it has its own.
    pub(crate) time: Option<usize>,
    pub(crate) value: usize,
    pub(crate) scale: Scale,
    pub(crate) uncertainty: Option<Uncertainty>,
    /// The column of lower error bars, if `uncertainty` has the upper ones. Their mean is used.
    pub(crate) lower_error: Option<usize>,
    pub(crate) negated: bool,
    /// A column of magnitudes to subtract.
    pub(crate) minus: Option<usize>,
    pub(crate) flags: Vec<Flag>,
    pub(crate) peak: Option<usize>,
    /// The columns that describe this source alone, such as its position.
    pub(crate) conditions: Vec<(usize, ConditionKind)>,
}

impl Series {
    fn new(name: &str, value: usize) -> Self {
        Self { name: name.to_owned(), value, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FlagKind {
    Bad,
    /// Taken as `Bad`, unless it is set on most rows.
    Quality,
    /// The value is a limit, and no measurement.
    Limit,
    /// The AAVSO's validation letters.
    Discrepant,
    /// Set if any of these bits is.
    Bits(u64),
    /// Set unless the cell lists only these codes.
    CodesBut(&'static [&'static str]),
    /// Set if the value is 0, false or, for a number, less.
    Zero,
    /// As `Limit`, where the cell is empty.
    Blank,
    /// Set if the character at this place, of so many, is not `0`.
    Character(usize, usize),
}

impl FlagKind {
    pub(crate) fn marks_limits(self) -> bool {
        matches!(self, Self::Limit | Self::Blank)
    }
}

/// A column that marks whole rows.
#[derive(Clone, Copy)]
pub(crate) struct Flag {
    pub(crate) column: usize,
    pub(crate) kind: FlagKind,
}

/// The AAVSO's columns for a check star.
#[derive(Clone)]
pub(crate) struct CheckStarColumns {
    pub(crate) name: usize,
    pub(crate) mag: usize,
    pub(crate) comparison_name: usize,
    pub(crate) comparison_mag: usize,
}

/// The columns that turn a flux on a difference image into the source's whole flux.
#[derive(Clone, Copy)]
pub(crate) struct DifferenceImaging {
    /// Where the difference is given without its sign, whether the source is brighter or fainter.
    pub(crate) sign: Option<usize>,
    /// The magnitude of the nearest source in the reference image.
    pub(crate) reference: Option<usize>,
    /// How far away that source is, in arcsec.
    pub(crate) distance: Option<usize>,
}

impl DifferenceImaging {
    pub(crate) fn columns(self) -> impl Iterator<Item = usize> {
        [self.reference, self.distance, self.sign].into_iter().flatten()
    }
}

/// The role of each column. A row is a frame, or one measurement if there is a `star`.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub(crate) format: &'static str,
    producer: Option<&'static producers::Producer>,
    /// Whether the roles are those that a known program or archive gives its columns.
    pub(crate) is_known_program: bool,
    /// Whether the names of the columns were guessed from their places and values.
    pub(crate) is_headerless: bool,
    pub(crate) time: Option<Time>,
    pub(crate) star: Option<usize>,
    /// Whether each frame has a block of rows, whose places tell the stars apart.
    pub(crate) by_position: bool,
    pub(crate) frame: Option<usize>,
    pub(crate) band: Option<usize>,
    pub(crate) field: Option<usize>,
    /// Whether `field` holds the names of objects, which may be spelt in several ways.
    pub(crate) fields_are_objects: bool,
    /// What tells that two such names are one object's.
    pub(crate) object_id: Option<usize>,
    /// Whether names that nothing ties together may yet be one object's.
    pub(crate) may_have_aliases: bool,
    pub(crate) group: Option<usize>,
    pub(crate) airmass: Option<usize>,
    pub(crate) seeing: Option<usize>,
    pub(crate) conditions: Vec<(usize, ConditionKind)>,
    /// Observer, telescope or camera.
    pub(crate) instrument: Option<usize>,
    /// Columns of no known role whose words divide the rows of a lone curve.
    pub(crate) unknown_labels: Vec<usize>,
    pub(crate) flags: Vec<Flag>,
    /// The highest saturated peak of each frame, or 0.
    pub(crate) saturation: Option<usize>,
    pub(crate) series: Vec<Series>,
    pub(crate) conversions: HashMap<usize, units::Conversion>,
    /// The magnitude of a flux of 1.
    zero_point: f64,
    /// The column that gives that for each row.
    pub(crate) row_zero_point: Option<usize>,
    /// The column that says whether a magnitude is differential or standard.
    pub(crate) zero_point_kind: Option<usize>,
    pub(crate) difference_imaging: Option<DifferenceImaging>,
    pub(crate) check: Option<CheckStarColumns>,
    /// The name of the series that the format marks as the target.
    pub(crate) target: Option<String>,
    /// The name of the reference, if the values are differential.
    pub(crate) pivot: Option<String>,
    /// Whether the values are magnitudes only because nothing says otherwise.
    pub(crate) scale_assumed: bool,
    /// The columns that the user's settings name.
    pub(crate) chosen: Vec<usize>,
    /// Why columns were or were not taken as sources.
    pub(crate) reasons: HashMap<usize, &'static str>,
    pub(crate) notes: Vec<String>,
}

/// A table's columns, found by key.
struct Columns<'a> {
    table: &'a Table,
    keys: Vec<String>,
    by_key: HashMap<String, usize>,
}

impl<'a> Columns<'a> {
    fn new(table: &'a Table) -> Self {
        let keys: Vec<_> = table.names.iter().map(|name| names::key(name)).collect();
        let by_key = keys.iter().cloned().enumerate().rev().map(|(i, key)| (key, i)).collect();
        Self { table, keys, by_key }
    }

    fn all(&self, keys: &[&str]) -> impl Iterator<Item = usize> {
        keys.iter().filter_map(|&key| self.by_key.get(key).copied())
    }

    fn first(&self, keys: &[&str]) -> Option<usize> {
        self.all(keys).next()
    }

    fn chosen(&self, name: &Option<String>, setting: Setting) -> Result<Option<usize>> {
        name.as_deref().map(|name| self.table.find(name, setting)).transpose()
    }
}

impl Layout {
    /// A band as people know it.
    pub(crate) fn band_name(&self, label: String) -> String {
        let names = self.producer.iter().flat_map(|producer| producer.band_names);
        names
            .into_iter()
            .find(|(own, _)| *own == label)
            .map_or(label, |(_, name)| (*name).to_owned())
    }

    /// The scale of the times: as the file declares it, as their name says, or as their producer has it.
    pub(crate) fn time_scale(&self, table: &Table) -> TimeScale {
        let Some(&Time { column, .. }) = self.time.as_ref() else { return TimeScale::default() };
        let declared = &table.declared[column];
        let usual = self.producer.map_or("", |producer| producer.time_scale);
        let (name, unit) = (&table.names[column], &declared.unit);
        // A description is prose, and may mention a scale that the name does not have.
        let description = if names::is_julian(name) { "" } else { &declared.description };
        TimeScale::of(&format!("{} {name} {unit} {description} {usual}", declared.time_scale))
    }

    /// Whether the file holds one timed source that nothing but the file's own name names.
    pub(crate) fn is_one_star(&self) -> bool {
        self.star.is_none()
            && self.time.is_some()
            && !self.by_position
            && self.field.is_none()
            && self.pivot.is_none()
            && self.series.iter().all(|series| series.name.is_empty())
    }

    /// Whether the file holds the stars of one frame.
    pub(crate) fn is_one_image(&self, table: &Table) -> bool {
        let frame = self.frame.or(self.time.as_ref().map(|time| time.column));
        self.star.is_some() && frame.is_some_and(|column| table.has_one_value(column))
    }
}
