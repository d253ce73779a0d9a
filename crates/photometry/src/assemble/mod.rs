//! From a table and its layout to fields.

mod aliases;
mod check_star;
mod checks;
mod clean;
mod conditions;
mod copies;
mod dates;
mod flags;
mod frames;
mod grid;
mod join;
mod midnight;
mod rows;
mod sense;
mod spellings;
mod whole_flux;
mod zero_points;

use rayon::prelude::*;

use crate::calendar::{DAY, UNIX_EPOCH_JD};
use crate::error::Result;
use crate::field::{Field, Source};
use crate::input::stem;
use crate::layout::{Flag, Layout, Series};
use crate::options::ReadOptions;
use crate::table::{Column, Table};
use crate::vocabulary::file_names::object_name;
use crate::vocabulary::names::{is_field_star_name, is_target_name, key};
use crate::words::{fold, is_same_name};
use clean::MissingCounts;
use conditions::Conditions;
use frames::{Frames, MatchError, Measurements};
pub(crate) use join::{BAND_FROM_NAME, drop_bands_from_names, join};
use rows::Rows;

/// The spacing of frames that have no times, in seconds.
const UNTIMED_STEP: f64 = 60.0;
/// Rounding can give so many frames one time. If more are all that there is, the time is only a date.
const TIED_BY_CHANCE: usize = 3;

/// A field, and the time of its first frame in seconds on its file's own scale.
pub(crate) struct FieldWithOrigin {
    pub(crate) field: Field,
    origin: f64,
}

pub(crate) fn fields(
    table: &Table,
    mut layout: Layout,
    options: &ReadOptions,
) -> Result<Vec<FieldWithOrigin>> {
    let mut filters = options.filters.clone();
    let dates = dates::extract(table, &mut filters);
    let filters = table.filters(&filters)?;
    // A flag column that the user selects rows by is not applied a second time.
    let applies = |flag: &Flag| {
        flag.kind.marks_limits()
            || !(options.keep_flagged || filters.iter().any(|f| f.0 == flag.column))
    };
    layout.flags.retain(applies);
    layout.series.iter_mut().for_each(|series| series.flags.retain(applies));
    layout.saturation = layout.saturation.filter(|_| !options.keep_flagged);
    let mut rows = Rows::read(table, &layout, filters)?;
    flags::check_quality_flags(table, &layout, &rows)?;
    let mut notes = layout.notes.clone();
    notes.extend(aliases::join(&mut rows, &layout));
    let subsets = rows.divide(table, &layout, &mut notes)?;
    let assembler = Assembler { table, layout: &layout, options, notes };
    let fields: Vec<_> = subsets.into_par_iter().map(|rows| assembler.subset(rows)).collect();
    let fields = fields.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten();
    let on_date = |FieldWithOrigin { mut field, origin }| {
        let shift = if dates.is_empty() { 0.0 } else { dates::keep(&mut field, &dates)? };
        Some(FieldWithOrigin { field, origin: origin + shift })
    };
    Ok(fields.filter_map(on_date).collect())
}

struct Assembler<'a> {
    table: &'a Table,
    layout: &'a Layout,
    options: &'a ReadOptions,
    notes: Vec<String>,
}

impl Assembler<'_> {
    /// The fields of rows that share a field and a band: one, unless each band has its own column.
    fn subset(&self, mut rows: Rows) -> Result<Vec<FieldWithOrigin>> {
        let notes = whole_flux::restore(&mut rows, (self.table, self.layout), self.options)?;
        let mut frames = self.frames(&mut rows)?;
        frames.notes.extend(notes);
        let band = rows.common(self.layout.band).map(|band| self.layout.band_name(band));
        let all: Vec<_> = self.layout.series.iter().collect();
        let mut bands: Vec<_> = all.chunk_by(|a, b| a.band == b.band).collect();
        if bands.iter().any(|series| series[0].band == band) {
            bands.retain(|series| series[0].band == band);
        }
        let several = bands.len() > 1;
        let field = |series: &[&Series]| {
            let own = series[0].band.clone();
            self.field(&rows, &frames, series, if several { own } else { band.clone().or(own) })
        };
        bands.into_iter().map(field).collect()
    }

    fn frames(&self, rows: &mut Rows) -> Result<Frames> {
        let (table, layout) = (self.table, self.layout);
        let mut times = std::mem::take(&mut rows.times);
        if let Some(column) = layout.star {
            spellings::join(rows.labels_mut(column), &times);
        }
        if layout.by_position {
            let by_name =
                layout.frame.filter(|_| layout.time.is_none()).map(|column| rows.labels(column));
            let names: Option<Vec<f64>> =
                by_name.map(|names| names.codes.iter().map(|&code| code.into()).collect());
            rows.places = Some(places(table, names.as_ref().unwrap_or(&times))?);
        }
        let stars = rows.stars(layout);
        match (&layout.time, layout.frame) {
            (Some(time), _) => {
                if time.wraps
                    && !midnight::unwrap(&mut times, |row| stars.is_none_or(|s| s.codes[row] == 0))
                {
                    return Err(checks::repeated_hours(table, time.column));
                }
            }
            (None, Some(frame)) => {
                let frame = rows.labels(frame);
                let number = |label: &String| label.parse::<u32>().ok().map(f64::from);
                let numbers: Option<Vec<f64>> = frame.labels.iter().map(number).collect();
                let order = |&code: &u32| {
                    numbers.as_ref().map_or(0.0, |numbers| numbers[code as usize] * DAY)
                };
                times = frame.codes.iter().map(order).collect();
            }
            (None, None) => times = vec![0.0; rows.len],
        }
        let Some(stars) = stars else { return Ok(Frames::from_rows(&times)) };
        let names = layout.frame.map(|column| rows.labels(column));
        let named = names.filter(|names| !names.labels.contains(&String::new()));
        let measurements =
            Measurements { stars: &stars.codes, star_count: stars.labels.len(), times: &times };
        let named = named.map(|names| (&names.codes[..], names.labels.len()));
        Frames::matching(measurements, named).map_err(|problem| match problem {
            MatchError::TooSparse(frames) => checks::too_sparse(&table.file, measurements, frames),
            MatchError::Repeated(row) => {
                let frame = names.map_or("", |names| &names.labels[names.codes[row] as usize]);
                checks::repeated_rows(table, frame)
            }
        })
    }

    fn sources(
        &self,
        rows: &Rows,
        frames: &Frames,
        series: &Series,
        own_name: &str,
    ) -> Vec<(Source, MissingCounts)> {
        let values = flags::values(rows, self.layout, series);
        let uncertainties =
            series.uncertainty.map(|uncertainty| rows.numbers(uncertainty.column()));
        let reading = clean::Reading {
            series,
            is_differential: self.layout.pivot.is_some(),
            keep_flagged: self.options.keep_flagged,
        };
        let conditions = Conditions { table: self.table, layout: self.layout, rows, frames };
        let Some(stars) = rows.stars(self.layout) else {
            let name = if series.name.is_empty() { own_name } else { &series.name }.to_owned();
            let (mags, errors) =
                (frames.curve(&values), uncertainties.map(|all| frames.curve(all)));
            let (mut source, missing) = reading.source(name, mags, errors);
            source.conditions = conditions.of_series(series);
            if let Some(minus) = series.minus.map(|column| frames.curve(rows.numbers(column))) {
                let other = reading.source(String::new(), minus, None).0.on_usual_scale();
                source = source.on_usual_scale();
                source.mags.iter_mut().zip(other.mags).for_each(|(mag, other)| *mag -= other);
            }
            return vec![(source, missing)];
        };
        let share = stars.labels.len().div_ceil(rayon::current_num_threads()).clamp(1, 256);
        let some = |(index, names): (usize, &[String])| -> Vec<_> {
            let sources = index * share..index * share + names.len();
            let curves = |values| frames.grid.curves(values, sources.clone());
            let mut errors = uncertainties.into_iter().flat_map(curves);
            let source = |((name, mags), conditions): ((&String, _), _)| {
                let (source, missing) = reading.source(name.clone(), mags, errors.next());
                (Source { conditions, ..source }, missing)
            };
            let conditions = conditions.of_sources(sources.clone());
            names.iter().zip(curves(&values)).zip(conditions).map(source).collect()
        };
        stars.labels.par_chunks(share).enumerate().flat_map_iter(some).collect()
    }

    fn field(
        &self,
        rows: &Rows,
        frames: &Frames,
        series: &[&Series],
        band: Option<String>,
    ) -> Result<FieldWithOrigin> {
        let (table, layout) = (self.table, self.layout);
        let name = rows.common(layout.field);
        // A survey numbers its fields, and such a number is not the name of a source.
        let own_name = name
            .as_deref()
            .filter(|_| layout.difference_imaging.is_none() || layout.fields_are_objects)
            .unwrap_or_else(|| stem(&table.file));
        let (mut sources, mut missing) = (Vec::new(), MissingCounts::default());
        for (source, own) in
            series.iter().flat_map(|series| self.sources(rows, frames, series, own_name))
        {
            sources.push(source);
            missing.add(own);
        }
        let target = match (&layout.target, layout.star) {
            _ if sources.len() == 1 || layout.by_position => Some(0),
            (Some(target), _) => series.iter().position(|series| series.name == *target),
            (None, Some(_)) => {
                let object = object_name(stem(&table.file), band.as_deref());
                [stem(&table.file), &object]
                    .into_iter()
                    .find_map(|file| named_target(&sources, name.as_deref(), file))
            }
            (None, None) => None,
        };
        let mut notes = [self.notes.clone(), frames.notes.clone(), missing.notes()].concat();

        // Field stars that are measured alike take an observer's offset out. A check star does not.
        let conditions = Conditions { table, layout, rows, frames };
        let instruments = (sources.len() == 1).then(|| conditions.of_instruments()).flatten();

        let check = layout.check.as_ref().and_then(|check| check_star::find(check, rows, frames));
        // Among many observers, the check stars of a few must not make all the rows differential.
        let check =
            check.filter(|(stars, _)| instruments.is_none() || check_star::cover_most(stars));
        if layout.check.is_some() && check.is_none() && instruments.is_none() {
            notes.push("no check star: that needs one measured pair of stars throughout".into());
        }
        let (check, comparison) = check.unzip();
        sources.extend(check.into_iter().flatten());
        if let Some(pivot) = comparison.as_ref().or(layout.pivot.as_ref()) {
            let pivot = add_pivot(&mut sources, pivot);
            notes.push(format!("the values are differential, against {pivot}"));
        }

        let groups = layout.group.map(|column| {
            let groups = rows.labels(column);
            let split = |frame| checks::split_frame(table, column, frame);
            frames.labels(&groups.codes, &groups.labels).map_err(split)
        });
        let origin = frames.times[0];
        let dated = layout.time.as_ref().is_some_and(|time| time.zero_jd.is_some());
        let is_one_time =
            frames.times.len() > TIED_BY_CHANCE && frames.times.iter().all(|&time| time == origin);
        let time = layout.time.as_ref().filter(|_| !is_one_time);
        if is_one_time && let Some(time) = &layout.time {
            notes.push(checks::one_time(table, time.column));
        }
        let since = |(index, own): (usize, &f64)| {
            if time.is_some() { own - origin } else { index as f64 * UNTIMED_STEP }
        };
        let mut field = Field {
            file: table.file.clone(),
            folder: String::new(),
            name,
            band,
            format: match table.container {
                "text" | "IRAF" | "C-Munipack" => layout.format.to_owned(),
                container => format!("{} ({container})", layout.format),
            },
            columns: layout.describe(table, series),
            times: frames.times.iter().enumerate().map(since).collect(),
            timed: time.is_some(),
            start_jd: dated.then_some(UNIX_EPOCH_JD + origin / DAY),
            time_scale: layout.time_scale(table),
            groups: groups.transpose()?.filter(|all| all.iter().any(|group| !group.is_empty())),
            conditions: conditions.of_frames().into_iter().chain(instruments).collect(),
            sources,
            target,
            is_standard: zero_points::is_standard(layout, rows),
            are_magnitudes_assumed: false,
            notes,
        };
        sense::check(&mut field, table, layout, self.options)?;
        let notes = zero_points::check(&field, (table, layout), rows, frames)?;
        field.notes.extend(notes);
        if let Some(time) = time {
            let copied = copies::find(&field);
            // Several observers may well measure at one time.
            let has_several =
                layout.instrument.is_some_and(|column| rows.labels(column).labels.len() > 1);
            let again = copies::measured_again(&field, frames, &copied, time.unit);
            if let Some(again) = again.filter(|_| self.options.format.is_none() && !has_several) {
                return Err(checks::measured_again(table, again));
            }
            copies::drop(&mut field, &copied);
            field.notes.extend(checks::tied_times(&field.times));
        }
        Ok(FieldWithOrigin { field, origin })
    }
}

/// Each row's place among those of its frame, which must be equally many in all.
fn places(table: &Table, frames: &[f64]) -> Result<Column> {
    let sizes: Vec<_> = frames.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
    if let Some(frame) = sizes.iter().position(|&size| size != sizes[0]) {
        return Err(checks::uneven_blocks(table, frame, sizes[frame], sizes[0]));
    }
    let codes = (0..frames.len()).map(|row| (row % sizes[0]) as u32).collect();
    Ok(Column {
        codes,
        labels: (1..=sizes[0]).map(|place| place.to_string()).collect(),
        ..Column::default()
    })
}

/// The one source that is named for its field, is called the target, or is named like its file.
/// Beside stars named like `comp1`, it is enough that the file's name holds its name.
fn named_target(sources: &[Source], field: Option<&str>, file: &str) -> Option<usize> {
    let only = |test: &dyn Fn(&str) -> bool| {
        let mut found = (0..sources.len()).filter(|&source| test(&sources[source].name));
        found.next().filter(|_| found.next().is_none())
    };
    // Either sign alone misleads: a file may be named for a comparison star, and `sky` is no target.
    let is_in_file_name = |&source: &usize| {
        let name = key(&sources[source].name);
        name.len() > 2 && key(file).contains(&name)
    };
    let field = field.map(fold);
    field
        .and_then(|field| only(&|name| fold(name) == field))
        .or_else(|| only(&is_target_name))
        .or_else(|| only(&|name| is_same_name(name, file)))
        .or_else(|| only(&|name| !is_field_star_name(name)).filter(is_in_file_name))
}

/// Adds the implied reference and returns its name. The file may list it already, as all zeros.
fn add_pivot(sources: &mut Vec<Source>, name: &str) -> String {
    let frames = sources[0].mags.len();
    let listed = sources.iter().position(|source| source.mags.iter().all(|&mag| mag == 0.0));
    if let Some(listed) = listed.filter(|_| sources.len() > 1) {
        sources[listed] = Source::pivot(&sources[listed].name, frames);
        return sources[listed].name.clone();
    }
    let taken = sources.iter().any(|source| fold(&source.name) == fold(name));
    let name = if taken { format!("implied {name}") } else { name.to_owned() };
    sources.push(Source::pivot(&name, frames));
    name
}
