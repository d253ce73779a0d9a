//! Working out a layout: from the user's settings first, then from what the file declares, then
//! from a known producer's conventions, and only then from names and values.

use super::producers::{self, Producer};
use super::{
    Columns, Flag, FlagKind, Layout, PIVOT, Series, Uncertainty, conditions, difference, generic,
    headerless, programs, repeats, time, units,
};
use crate::error::Result;
use crate::hint::{Setting, hint};
use crate::options::{FORMATS, ReadOptions, choice};
use crate::table::Table;
use crate::vocabulary::meaning::{self, Scale};
use crate::vocabulary::names;

/// The formats that say how a table is shaped, and not which program wrote it.
const SHAPES: [&str; 5] = ["wide", "long", "single", "ztf", "iraf"];

impl Layout {
    /// A table's layout, or one for each band that has its own times. A headerless table gets its
    /// names on the way.
    pub(crate) fn of(table: &mut Table, options: &ReadOptions) -> Result<Vec<Self>> {
        // A malformed row is the cause of whatever else seems wrong, and no setting reads past it.
        Self::infer(table, options).map_err(|error| table.malformed_row().unwrap_or(error))
    }

    fn infer(table: &mut Table, options: &ReadOptions) -> Result<Vec<Self>> {
        let format = choice(Setting::InputFormat, options.format.as_deref(), FORMATS)?;
        let by_hand = options.mag_column.is_some() || options.flux_column.is_some();
        let mut guess = None;
        if table.names.iter().all(String::is_empty) && !by_hand && options.columns.is_none() {
            let are_fluxes =
                options.values.as_deref().is_some_and(|kind| kind.eq_ignore_ascii_case("flux"));
            table
                .names
                .clone_from(&guess.insert(headerless::guess(table, format, are_fluxes)?).names);
        }
        if options.time_column.is_none() {
            table.join_date_parts();
        }
        let columns = Columns::new(table);
        let producer = producers::recognise(&columns, format);
        let mut layout = Self::describing(&columns, producer, options)?;
        layout.is_headerless = guess.as_ref().is_some_and(|guess| !guess.is_named);
        let mut programs =
            programs::PROGRAMS.iter().filter(|(name, _)| format.is_none_or(|f| f == *name));
        layout.is_known_program = !by_hand
            && (producer.is_some_and(|own| own.map(&columns, &mut layout))
                || (layout.star.is_none() && programs.any(|(_, map)| map(&columns, &mut layout))));
        if !layout.is_known_program {
            if let Some(format) = format.filter(|format| !by_hand && !SHAPES.contains(format)) {
                let cause = format!("the columns are not those of the format `{format}`");
                return Err(table.error(cause).hint(hint!(
                    "leave {} out, or rename them with {}",
                    InputFormat,
                    Columns
                )));
            }
            generic::map(&columns, &mut layout, format, options)?;
            let stated = |series: &Series| {
                meaning::Meaning::of(&table.names[series.value]).scale.is_some()
                    || units::unit(table, series.value).is_some()
            };
            let is_stated = match &guess {
                Some(guess) => guess.is_of_magnitudes,
                None => layout.series.iter().any(stated),
            };
            layout.scale_assumed = !by_hand && !is_stated;
        }
        layout.format = producer.map_or(layout.format, |producer| producer.name);
        layout.format = guess.map_or(layout.format, |guess| guess.format);
        layout.format = if layout.by_position { "long table" } else { layout.format };
        let band = programs::remarked_band(table).filter(|_| table.container == "C-Munipack");
        for series in &mut layout.series {
            series.band = series.band.take().or(band.clone());
            if !by_hand && matches!(options.values.as_deref(), None | Some("differential")) {
                series.scale = units::declared_scale(table, series)?;
            }
        }
        layout.override_values(&columns, options)?;
        units::convert(table, &mut layout)?;
        layout.difference_imaging =
            layout.difference_imaging.or_else(|| difference::find(&columns, &layout));
        layout.row_zero_point =
            layout.row_zero_point.or_else(|| units::row_zero_point(&columns, &layout));
        conditions::find(&columns, &mut layout);
        layout.notes.extend(repeats::alternating(table, &layout, options));
        layout.unknown_labels = repeats::unknown_labels(table, &layout, options);
        time::split(&columns, layout, options)
    }

    /// As much as can be said of a table whose sources cannot be settled.
    pub(crate) fn partial(table: &Table, options: &ReadOptions) -> Result<Self> {
        Self::describing(&Columns::new(table), None, options)
    }

    /// The columns that describe frames and rows, which all formats name much alike.
    fn describing(
        columns: &Columns,
        producer: Option<&'static Producer>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let table = columns.table;
        let filled = |&column: &usize| table.filled(column).next().is_some();
        let find = |name: &Option<String>, setting: Setting, keys: &[&str]| -> Result<_> {
            Ok(columns
                .chosen(name, setting)?
                .or_else(|| columns.all(keys).find(filled).or(columns.first(keys))))
        };
        let positive = |&column: &usize| table.numbers(column).any(|value| value > 0.0);
        // ATLAS and others call the filter `F`.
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
            (names::GOOD, FlagKind::Zero),
            (names::VALIDATION, FlagKind::Discrepant),
        ];
        let flags = kinds
            .into_iter()
            .flat_map(|(keys, kind)| columns.all(keys).map(move |column| Flag { column, kind }));
        let marks = |&Flag { column, kind }: &Flag| match kind {
            // IRAF's PIER is an error code, but a mount's pier has a side.
            FlagKind::Bad => columns.keys[column] != "pier" || table.is_numeric(column),
            // A `valid` that is mostly 0 must mean something else.
            FlagKind::Zero => {
                let zeros = table.numbers(column).filter(|&value| value <= 0.0);
                table.is_whole(column) && 2 * zeros.count() <= table.sample.len()
            }
            FlagKind::Discrepant => true,
            // An upper limit's column may hold the limiting magnitude of every frame.
            _ => table.is_whole(column),
        };
        let mut notes = table.notes.clone();
        let time =
            time::find(columns, producer.and_then(|own| own.time(columns)), options, &mut notes)?;
        let timing = time.as_ref().map(|time| time.column);
        let chosen = options.chosen_columns();
        let mut layout = Self {
            producer,
            chosen: chosen.filter_map(|name| table.find(name, Setting::Where).ok()).collect(),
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
            instrument: instrument(columns, options),
            flags: flags.filter(marks).collect(),
            notes,
            ..Self::default()
        };
        producer.inspect(|producer| producer.describe(columns, &mut layout, options));
        Ok(layout)
    }

    pub(super) fn descriptive_columns(&self) -> Vec<usize> {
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
            series.lower_error = None;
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
}

/// The column of observers or instruments: one that has several, if any does. In what the user
/// calls a single curve, names that recur are those of its telescopes.
fn instrument(columns: &Columns, options: &ReadOptions) -> Option<usize> {
    let table = columns.table;
    let is_single =
        options.format.as_deref().is_some_and(|name| name.eq_ignore_ascii_case("single"));
    let names = columns.all(names::STAR).chain(columns.all(names::PERHAPS_STAR));
    let names = names.filter(|&column| {
        is_single && table.holds_labels(column) && 2 * table.distinct(column) <= table.sample.len()
    });
    let mut candidates = columns.all(names::INSTRUMENT).chain(names);
    candidates.find(|&column| table.distinct(column) > 1).or(columns.first(names::INSTRUMENT))
}
