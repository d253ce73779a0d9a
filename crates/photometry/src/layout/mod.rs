//! What a table's columns mean.

mod conditions;
mod derived;
mod generic;
mod headerless;

mod measures;

mod programs;
mod repeats;
mod tags;
mod time;

use std::collections::HashMap;

use crate::error::Result;
use crate::hint::{Setting, hint};
use crate::options::{FORMATS, ReadOptions, choice};
use crate::table::Table;
use crate::vocabulary::meaning::{self, Scale};
use crate::vocabulary::names;
use crate::words::list;

pub(crate) use conditions::Condition;
pub(crate) use programs::{ASTROIMAGEJ, is_declared_target};
pub(crate) use time::{JULIAN_DATES, Time};

/// The name of an implied reference that the file does not name.
const PIVOT: &str = "reference";

/// The column that tells how precise a value is.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Uncertainty {
    Error(usize),
    Snr(usize),
}

impl Uncertainty {
    pub(crate) fn column(self) -> usize {
        let (Self::Error(column) | Self::Snr(column)) = self;
        column
    }
}

/// A column of brightnesses: one source's in a wide table, and every source's in a long one.
#[derive(Default)]
pub(crate) struct Series {
    /// Empty if the source takes its name from its field or its file.
    pub(crate) name: String,
    pub(crate) band: Option<String>,
    pub(crate) value: usize,
    pub(crate) scale: Scale,
    pub(crate) uncertainty: Option<Uncertainty>,
    pub(crate) negated: bool,
    /// A column of magnitudes to subtract.
    pub(crate) minus: Option<usize>,
    pub(crate) flag: Option<usize>,
    pub(crate) peak: Option<usize>,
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
}

/// A column that marks whole rows.
pub(crate) struct Flag {
    pub(crate) column: usize,
    pub(crate) kind: FlagKind,
}

/// The AAVSO's columns for a check star.
pub(crate) struct CheckStarColumns {
    pub(crate) name: usize,
    pub(crate) mag: usize,
    pub(crate) comparison_name: usize,
    pub(crate) comparison_mag: usize,
}

/// The role of each column. A row is a frame, or one measurement if there is a `star`.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) format: &'static str,
    pub(crate) time: Option<Time>,
    pub(crate) star: Option<usize>,
    pub(crate) frame: Option<usize>,
    pub(crate) band: Option<usize>,
    pub(crate) field: Option<usize>,
    pub(crate) group: Option<usize>,
    pub(crate) airmass: Option<usize>,
    pub(crate) seeing: Option<usize>,
    pub(crate) conditions: Vec<(usize, Condition)>,
    /// Observer, telescope or camera.
    pub(crate) instrument: Option<usize>,
    pub(crate) flags: Vec<Flag>,
    /// The highest saturated peak of each frame, or 0.
    pub(crate) saturation: Option<usize>,
    pub(crate) series: Vec<Series>,
    pub(crate) check: Option<CheckStarColumns>,
    /// The name of the series that the format marks as the target.
    pub(crate) target: Option<String>,
    /// The name of the reference, if the values are differential.
    pub(crate) pivot: Option<String>,
    /// Whether the values are magnitudes only because nothing says otherwise.
    pub(crate) scale_assumed: bool,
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
    /// Works out a table's layout. A headerless table gets its names on the way.
    pub(crate) fn of(table: &mut Table, options: &ReadOptions) -> Result<Self> {
        let format = choice(Setting::InputFormat, options.format.as_deref(), FORMATS)?;
        let by_hand = options.mag_column.is_some() || options.flux_column.is_some();
        let mut guess = None;
        if table.names.iter().all(String::is_empty) && !by_hand && options.columns.is_none() {
            table.names.clone_from(&guess.insert(headerless::guess(table, format)?).names);
        }
        let columns = Columns::new(table);
        let mut layout = Self::describing(&columns, options)?;
        let mut programs =
            programs::PROGRAMS.iter().filter(|(name, _)| format.is_none_or(|f| f == *name));
        let mapped = !by_hand
            && layout.star.is_none()
            && programs.clone().any(|(_, map)| map(&columns, &mut layout));
        if !mapped {
            if let (Some(format), Some(_), false) = (format, programs.next(), by_hand) {
                let cause = format!("the columns are not those of the format `{format}`");
                return Err(table.error(cause).hint(hint!(
                    "leave {} out, or rename them with {}",
                    InputFormat,
                    Columns
                )));
            }
            generic::map(&columns, &mut layout, format, options)?;
            let stated =
                |series: &Series| meaning::Meaning::of(&table.names[series.value]).scale.is_some();
            layout.scale_assumed =
                !by_hand && (guess.is_some() || !layout.series.iter().any(stated));
            let has = |keys: &[&str]| columns.first(keys).is_some();
            if has(&["catflags"]) && has(&["oid", "objectid"]) {
                layout.format = "ZTF";
            } else if layout.star.is_some() && has(&["merr"]) && has(&["image"]) {
                layout.format = "IRAF txdump";
            }
        }
        if let Some(guess) = guess {
            layout.format = guess.format;
            layout.notes.extend(guess.note);
        }
        layout.override_values(&columns, options)?;
        layout.conditions = conditions::find(&columns, &layout);
        layout.notes.extend(repeats::alternating(table, &layout, options));
        Ok(layout)
    }

    /// The columns that describe frames and rows, which all formats name much alike.
    fn describing(columns: &Columns, options: &ReadOptions) -> Result<Self> {
        let table = columns.table;
        let filled = |&column: &usize| table.filled(column).next().is_some();
        let find = |name: &Option<String>, setting: Setting, keys: &[&str]| -> Result<_> {
            Ok(columns
                .chosen(name, setting)?
                .or_else(|| columns.all(keys).find(filled).or(columns.first(keys))))
        };
        let positive = |&column: &usize| table.numbers(column).any(|value| value > 0.0);
        // ATLAS calls its filter `F`.
        let letter = columns.first(&["f"]).filter(|&column| !table.is_numeric(column));
        let star = columns.chosen(&options.star_column, Setting::StarColumn)?;
        let group = find(&options.group_column, Setting::GroupColumn, names::GROUP)?;
        // Under any other name, a column of `B` and `V`, or `Johnson B`, is the filter's too.
        let holds_bands = |&column: &usize| {
            let key = columns.keys[column].as_str();
            let known = names::is_descriptive(key) || names::PERHAPS_STAR.contains(&key);
            !(known || key.is_empty() || [star, group].contains(&Some(column)))
                && (2..=12).contains(&table.distinct(column))
                && filled(&column)
                && (table.filled(column).all(names::mentions_band)
                    || (names::mentions_filter(key) && !table.is_numeric(column)))
        };
        let kinds = [
            (names::BAD, FlagKind::Bad),
            (names::QUALITY, FlagKind::Quality),
            (names::LIMIT, FlagKind::Limit),
        ];
        let flags = kinds
            .into_iter()
            .flat_map(|(keys, kind)| columns.all(keys).map(move |column| Flag { column, kind }));
        // An upper limit's column may hold the limiting magnitude of every frame.
        let marks = |flag: &Flag| flag.kind == FlagKind::Bad || table.is_whole(flag.column);
        // IRAF's PIER is an error code, but a mount's pier has a side.
        let marks = |flag: &Flag| {
            marks(flag) && (columns.keys[flag.column] != "pier" || table.is_numeric(flag.column))
        };
        let mut notes = table.notes.clone();
        let time = time::find(columns, options, &mut notes)?;
        let timing = time.as_ref().map(|time| time.column);
        Ok(Self {
            time,
            star,
            frame: find(&options.frame_column, Setting::FrameColumn, names::FRAME)?
                .filter(|&c| Some(c) != timing && filled(&c)),
            band: find(&options.band_column, Setting::BandColumn, names::BAND)?
                .or(letter)
                .or_else(|| (0..table.names.len()).find(holds_bands)),
            field: columns.first(names::FIELD),
            group,
            airmass: columns.all(names::AIRMASS).find(positive),
            seeing: columns.all(names::SEEING).find(positive),
            instrument: columns.first(names::INSTRUMENT),
            flags: flags.filter(marks).collect(),
            notes,
            ..Self::default()
        })
    }

    fn descriptive_columns(&self) -> Vec<usize> {
        let time = self.time.as_ref().map(|time| time.column);
        let columns = [time, self.star, self.frame, self.band, self.field, self.group];
        columns.into_iter().flatten().collect()
    }

    fn override_values(&mut self, columns: &Columns, options: &ReadOptions) -> Result<()> {
        let table = columns.table;
        if let Some(column) = columns.chosen(&options.error_column, Setting::ErrorColumn)? {
            let [series] = &mut self.series[..] else {
                return Err(table.error("one error column was named for several sources").hint(
                    hint!(
                        "add {}, or name the columns `NAME` and `NAME_err` with {}",
                        MagColumn,
                        Columns
                    ),
                ));
            };
            let snr = meaning::Meaning::of(&table.names[column]).role == meaning::Role::Snr;
            series.uncertainty =
                Some(if snr { Uncertainty::Snr(column) } else { Uncertainty::Error(column) });
        }
        let values =
            choice(Setting::Values, options.values.as_deref(), &["mag", "flux", "differential"])?;
        self.scale_assumed &= values.is_none();
        for series in &mut self.series {
            match (values, series.scale) {
                (Some("mag"), _) => series.scale = Scale::Mag,
                (Some("flux"), Scale::Mag) => series.scale = Scale::Flux,
                _ => {}
            }
        }
        if values == Some("differential") {
            self.pivot.get_or_insert_with(|| PIVOT.to_owned());
        }
        Ok(())
    }

    /// A band as people know it. ZTF's data releases number their filters.
    pub(crate) fn band_name(&self, label: String) -> String {
        match (self.format, label.as_str()) {
            ("ZTF", "1") => "zg".to_owned(),
            ("ZTF", "2") => "zr".to_owned(),
            ("ZTF", "3") => "zi".to_owned(),
            _ => label,
        }
    }

    /// Whether the file holds one source that nothing but the file's own name names.
    pub(crate) fn is_one_star(&self) -> bool {
        matches!(self.format, "single light curve" | "VaST")
            && self.field.is_none()
            && self.pivot.is_none()
            && self.series.iter().all(|series| series.name.is_empty())
    }

    /// Each role, and the column or columns that play it.
    pub(crate) fn describe(&self, table: &Table, series: &[&Series]) -> Vec<(String, String)> {
        let uncertainties = |snr: bool| {
            let uncertainties = series.iter().filter_map(|series| series.uncertainty);
            uncertainties
                .filter(|uncertainty| matches!(uncertainty, Uncertainty::Snr(_)) == snr)
                .map(Uncertainty::column)
                .collect()
        };
        let values = |mag: bool| {
            let series = series.iter().filter(|series| (series.scale == Scale::Mag) == mag);
            series.map(|series| series.minus.unwrap_or(series.value)).collect()
        };
        let time =
            self.time.iter().flat_map(|time| [time.date.map(|date| date.0), Some(time.column)]);
        let roles: [(&str, Vec<usize>); 13] = [
            ("time", time.flatten().collect()),
            ("star", Vec::from_iter(self.star)),
            ("magnitude", values(true)),
            ("flux", values(false)),
            ("error", uncertainties(false)),
            ("S/N", uncertainties(true)),
            ("frame", Vec::from_iter(self.star.and(self.frame))),
            ("band", Vec::from_iter(self.band)),
            ("field", Vec::from_iter(self.field)),
            ("group", Vec::from_iter(self.group)),
            ("airmass", Vec::from_iter(self.airmass)),
            ("seeing", Vec::from_iter(self.seeing)),
            ("flag", self.flags.iter().map(|flag| flag.column).chain(self.saturation).collect()),
        ];
        let name = |&column: &usize| match table.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => name.to_owned(),
        };
        let roles = roles.into_iter().filter(|(_, columns)| !columns.is_empty());
        roles.map(|(role, columns)| (role.to_owned(), list(columns.iter().map(name), 3))).collect()
    }
}
