//! Long, wide and single tables, told apart by their names and first rows.

use std::collections::{HashMap, HashSet};

use super::measures::{NamedColumn, ValueColumns, has_flux_unit};
use super::{Columns, Flag, FlagKind, Layout, catalogue, derived, evidence, repeats, tags, units};
use crate::error::{Error, Result};
use crate::hint::{Setting, hint};
use crate::median::{extremes, median};
use crate::options::ReadOptions;
use crate::table::Table;
use crate::vocabulary::meaning::{Meaning, Scale};
use crate::vocabulary::names::{
    self, is_band, is_catalogued, is_field_star_name, is_star_name, is_target_name, key,
};
use crate::words::{fold, list};

/// Comparison stars are usually chosen within so many magnitudes of the target.
const NEARBY: f64 = 3.0;

/// Fills in the sources of `layout`. `format` is what the user says the table is.
pub(super) fn map(
    columns: &Columns,
    layout: &mut Layout,
    format: Option<&str>,
    options: &ReadOptions,
) -> Result<()> {
    let table = columns.table;
    let chosen = chosen_value(columns, options)?;
    let mut taken = layout.descriptive_columns();
    taken.extend(columns.chosen(&options.error_column, Setting::ErrorColumn)?);
    if layout.star.is_none() && !matches!(format, Some("wide" | "single")) {
        let explicit = chosen.is_some() || format.is_some();
        layout.star = star_column(columns, layout, &ValueColumns::new(table, &taken), explicit);
    }
    if layout.star.is_none() && matches!(format, Some("long" | "iraf")) {
        return Err(table
            .error("no column names the sources")
            .hint(hint!("name it with {}", StarColumn)));
    }
    // `object` names what the telescope pointed at, when another column names the stars.
    let object = ["object", "objectname", "target", "targetname", "name"];
    let few = |c: usize| !table.is_numeric(c) && 2 * table.distinct(c) <= table.sample.len();
    let pointing = columns.all(&object).find(|&c| Some(c) != layout.star && few(c));
    layout.field = layout.field.or(pointing.filter(|&c| is_pointing(table, layout, c)));
    taken.extend(layout.star);

    let mut measures = ValueColumns::new(table, &taken);
    if format != Some("wide") {
        keep_declared_fluxes(table, &mut measures.values, &options.sources);
    }
    let values = match chosen {
        Some(value) => vec![value],
        None if layout.star.is_some() || format == Some("single") => {
            one_source(table, &measures, layout.star.is_none())?
        }
        None => {
            let mut values = best_by_stem(table, &measures.values, false)?;
            let derived = derived::extract(table, &mut values);
            taken.extend(derived.iter().map(|value| value.column));
            layout.reasons.extend(
                derived.iter().map(|value| (value.column, "it is worked out from other columns")),
            );
            layout.notes.extend(derived::note(table, &derived));
            sources(table, layout, &measures, values, &options.sources, format == Some("wide"))?
        }
    };
    let bands = format != Some("wide") && values.iter().all(|value| is_band(&value.meaning.stem));
    let alone = bands || values.len() == 1;
    for value in &values {
        let mut series = measures.series(value, alone);
        let named = value.meaning.scale.is_some() || values.len() > 1;
        if bands && named {
            series.band = Some(std::mem::take(&mut series.name));
        } else if !alone && series.name.is_empty() {
            series.name.clone_from(&table.names[value.column]);
        }
        if alone && value.meaning.is_aperture() {
            series.name.clear();
        }
        layout.series.push(series);
    }
    layout
        .notes
        .extend(measures.unused_error(&layout.series).filter(|_| options.error_column.is_none()));
    if bands && values.len() > 1 && values.iter().all(|value| value.meaning.scale.is_none()) {
        layout.notes.push(
            "the columns were taken as bands; if they are stars, use `--input-format wide`".into(),
        );
    }
    if !alone && format.is_none() {
        tags::check_apertures(table, &layout.series)?;
        tags::split_bands(&mut layout.series);
    }
    let differential = values.iter().filter(|value| value.meaning.differential).count();
    if differential == values.len() {
        layout.pivot = Some(super::PIVOT.to_owned());
    } else if differential > 0 {
        return Err(table.error("some columns are differential and some are not").hint(hint!(
            "skip one kind with {}, or choose one column with {}",
            Columns,
            MagColumn
        )));
    }
    let is_small = |value: &NamedColumn| {
        value.meaning.scale != Some(Scale::Flux)
            && median(table.numbers(value.column)).is_some_and(|level| level.abs() < NEARBY)
    };
    let named = values.iter().any(|value| is_target_name(&value.meaning.stem));
    if !alone && !named && (differential > 0 || values.iter().all(is_small)) {
        layout.notes.push(
            "each column was taken as another source; if each is the target minus a star, \
             name them target-s1, target-s2 and so on with `--columns`"
                .into(),
        );
    }
    layout.format = match (layout.star, alone) {
        (Some(_), _) => "long table",
        (None, true) => "single light curve",
        (None, false) => "wide table",
    };
    if layout.star.is_none() {
        let names = || layout.series.iter().map(|series| &series.name);
        let named = names().find(|name| is_target_name(name));
        layout.target =
            named.or(names().find(|name| !is_field_star_name(name))).or(names().next()).cloned();
        tags::assign_times(table, layout)?;
        layout.notes.extend(passed_over(table, layout, &taken, alone));
        if format.is_none() {
            repeats::check(table, layout, options)?;
            catalogue::check(columns, layout)?;
        }
    }
    flag_each_series(columns, layout);
    repeats::check_repeats(table, layout, options)
}

/// Beside a column with a unit of flux, one that says nothing of itself is no brightness, unless it
/// is named as a star. Nor are bare counts beside a count rate, since they follow the exposure.
fn keep_declared_fluxes(table: &Table, values: &mut Vec<NamedColumn>, wanted: &[String]) {
    if !values.iter().any(|value| has_flux_unit(table, value.column)) {
        return;
    }
    let is_rate = |value: &NamedColumn| {
        units::unit(table, value.column).is_some_and(|unit| unit.is_counted() && unit.is_rate())
    };
    let has_rate = values.iter().any(is_rate);
    values.retain(|value| {
        let Meaning { scale, stem, .. } = &value.meaning;
        let is_counts = ["counts", "count", "cnts"].contains(&&*key(&table.names[value.column]));
        let is_named = is_star_name(stem)
            || is_catalogued(stem)
            || is_band(stem)
            || wanted.iter().any(|name| fold(name) == fold(stem));
        let says_what = scale.is_some() || units::unit(table, value.column).is_some();
        is_named || (says_what && !(has_rate && is_counts && !is_rate(value)))
    });
}

fn chosen_value(columns: &Columns, options: &ReadOptions) -> Result<Option<NamedColumn>> {
    let mag = columns.chosen(&options.mag_column, Setting::MagColumn)?;
    let (column, scale) = match (mag, columns.chosen(&options.flux_column, Setting::FluxColumn)?) {
        (Some(_), Some(_)) => {
            return Err(Error::new("both a magnitude column and a flux column were named")
                .hint(hint!("give {} or {}", MagColumn, FluxColumn)));
        }
        (Some(column), None) => (column, Scale::Mag),
        (None, Some(column)) => (column, Scale::Flux),
        (None, None) => return Ok(None),
    };
    let meaning = Meaning { scale: Some(scale), ..Meaning::of(&columns.table.names[column]) };
    Ok(Some(NamedColumn { column, meaning }))
}

fn star_column(
    columns: &Columns,
    layout: &Layout,
    measures: &ValueColumns,
    explicit: bool,
) -> Option<usize> {
    let table = columns.table;
    // `id` may count rows and `name` name images, and then neither ever repeats.
    let evident =
        |c: usize| matches!(columns.keys[c].as_str(), "star" | "source") && !table.is_numeric(c);
    let frame = layout.time.as_ref().map(|time| time.column).or(layout.frame);
    let shared_frames = frame.is_some_and(|c| 2 * table.distinct(c) <= table.sample.len());
    let filled = |&column: &usize| table.filled(column).next().is_some();
    let is_long = |column: usize| {
        let others: Vec<_> =
            measures.values.iter().filter(|value| value.column != column).collect();
        let general = |value: &&NamedColumn| {
            let Meaning { scale, stem, .. } = &value.meaning;
            (scale.is_some() && stem.is_empty()) || is_band(stem)
        };
        let stars = others.iter().filter(|value| is_star_name(&value.meaning.stem)).count();
        let one_value = others.len() == 1 && !table.is_numeric(column);
        let several_stars = stars > 0 && others.len() > 1 && table.distinct(column) == 1;
        explicit || (!several_stars && (one_value || others.iter().any(general)))
    };
    // Where one candidate is the same in every row, it is the field and another is the star.
    let candidates = columns.all(names::STAR).map(|column| (column, true));
    let candidates =
        candidates.chain(columns.all(names::PERHAPS_STAR).map(|column| (column, false)));
    let candidates: Vec<_> = candidates
        .filter(|(column, _)| filled(column) && Some(*column) != layout.field)
        .filter(|&(c, sure)| {
            sure || (table.holds_labels(c)
                && is_long(c)
                && (explicit || evident(c) || shared_frames || table.repeats(c)))
        })
        .collect();
    let within_frames =
        |&&(column, sure): &&(usize, bool)| sure || !is_pointing(table, layout, column);
    // An identifier of measurements never repeats, as `source_id` does not beside `object_id`.
    let may_be_measurements =
        |c: usize| candidates.len() > 1 || (columns.keys[c] == "sourceid" && !shared_frames);
    let mut repeating =
        candidates.iter().filter(|(c, _)| !may_be_measurements(*c) || table.repeats(*c));
    let first = repeating.clone().find(within_frames).or_else(|| repeating.next());
    let first = first.or(candidates.first().filter(|_| shared_frames));
    // So does a column `AGN` of `3C 66A` and `OJ 287`, or any column of names within each frame.
    let holds_names = |&c: &usize| {
        !(names::is_descriptive(&columns.keys[c]) || layout.descriptive_columns().contains(&c))
            && (is_target_name(&table.names[c])
                || (shared_frames && !is_pointing(table, layout, c)))
            && (2..=table.sample.len() / 2).contains(&table.distinct(c))
            && table.filled(c).any(|cell| is_catalogued(cell) || is_target_name(cell))
            && table.filled(c).all(|cell| is_catalogued(cell) || is_star_name(cell))
            && is_long(c)
    };
    let named = first.map(|(column, _)| *column).filter(|&c| is_long(c) || table.distinct(c) > 1);
    named.or_else(|| (0..table.names.len()).find(holds_names))
}

/// Whether a column could name what the telescope pointed at: all rows of a frame agree in it.
fn is_pointing(table: &Table, layout: &Layout, column: usize) -> bool {
    let Some(frame) = layout.frame.or(layout.time.as_ref().map(|time| time.column)) else {
        return table.distinct(column) == 1;
    };
    let mut seen = HashMap::new();
    table.sample.iter().all(|row| *seen.entry(&row[frame]).or_insert(&row[column]) == &row[column])
}

/// The best column for each stem, in file order.
fn best_by_stem(table: &Table, values: &[NamedColumn], is_lone: bool) -> Result<Vec<NamedColumn>> {
    let rank = |value: &NamedColumn| {
        (table.numbers(value.column).next().is_none(), value.meaning.rank(is_lone))
    };
    let (mut best, mut places) = (Vec::<NamedColumn>::new(), HashMap::new());
    for value in values {
        let place = *places.entry(&value.meaning.stem).or_insert(best.len());
        match best.get_mut(place) {
            None => best.push(value.clone()),
            Some(other) if table.names[other.column] == table.names[value.column] => {
                return Err(table
                    .error(format!("several columns are named {}", table.title(value.column)))
                    .hint(hint!("give each its own name with {}", Columns)));
            }
            Some(other) if rank(value) < rank(other) => *other = value.clone(),
            Some(_) => {}
        }
    }
    Ok(best)
}

fn no_values(table: &Table) -> Error {
    let names = list(table.names.iter().filter(|name| !name.is_empty()), 12);
    let error = table.error(format!("no column of magnitudes or fluxes was found among {names}"));
    let scale = |column: usize| Some((column, Meaning::of(&table.names[column]).scale?));
    let is_mean = |&column: &usize| key(&table.names[column]).contains("mean");
    let means: Vec<_> = (0..table.names.len()).filter(is_mean).filter_map(scale).collect();
    error.hint(match means[..] {
        [(column, Scale::Mag)] => {
            hint!("name it, as with {}", MagColumn.likely(table.handle(column)))
        }
        [(column, _)] => hint!("name it, as with {}", FluxColumn.likely(table.handle(column))),
        _ => hint!("name it with {} or {}", MagColumn, FluxColumn),
    })
}

/// The column of a table with one source in each row, or one column for each band.
fn one_source(table: &Table, measures: &ValueColumns, is_lone: bool) -> Result<Vec<NamedColumn>> {
    let mut values = best_by_stem(table, &measures.values, is_lone)?;
    let mut prefer = |wanted: &dyn Fn(&NamedColumn) -> bool| {
        if values.iter().any(wanted) {
            values.retain(wanted);
        }
    };
    prefer(&|value| value.meaning.scale.is_some());
    prefer(&|value| value.meaning.stem.is_empty() || is_band(&value.meaning.stem));
    prefer(&|value| table.numbers(value.column).next().is_some());
    prefer(&|value| value.meaning.scale == Some(Scale::Mag));
    prefer(&|value| value.meaning.stem.is_empty());
    match values.len() {
        0 => Err(no_values(table)),
        1 => Ok(values),
        _ if values.iter().all(|value| is_band(&value.meaning.stem)) => Ok(values),
        _ => {
            let names = list(values.iter().map(|value| &table.names[value.column]), 8);
            Err(table
                .error(format!("the brightness could be in any of the columns {names}"))
                .hint(hint!("choose one with {} or {}", MagColumn, FluxColumn)))
        }
    }
}

/// The columns of a table with one frame in each row.
fn sources(
    table: &Table,
    layout: &mut Layout,
    measures: &ValueColumns,
    mut values: Vec<NamedColumn>,
    wanted: &[String],
    wide: bool,
) -> Result<Vec<NamedColumn>> {
    let described = |value: &&NamedColumn| value.meaning.scale.is_some();
    let general =
        |value: &NamedColumn| value.meaning.stem.is_empty() || is_band(&value.meaning.stem);
    let star = |value: &NamedColumn| is_star_name(&value.meaning.stem);
    let level = |value: &NamedColumn| median(table.numbers(value.column));
    // `mag`, or bands alone: a light curve, unless other columns are plainly stars.
    let one_curve = values.iter().filter(described).any(|value| value.meaning.stem.is_empty())
        || values.iter().filter(described).all(general);
    match values.iter().find(described).cloned() {
        _ if values.is_empty() => return Err(no_values(table)),
        Some(_) if one_curve && !wide => {
            if !values.iter().any(star) {
                return one_source(table, measures, true);
            }
            let own = one_source(table, measures, false)?[0].column;
            values.retain(|value| star(value) || value.column == own);
            values = evidence::sources(table, layout, measures, values, wanted)?;
        }
        _ if !wide => values = evidence::sources(table, layout, measures, values, wanted)?,
        // Beside columns that say what they are, a bare name must look like one of them.
        Some(first) => values.retain(|value| {
            let near =
                level(value).zip(level(&first)).is_some_and(|(a, b)| match first.meaning.scale {
                    Some(Scale::Flux) => (0.01..100.0).contains(&(a / b)),
                    _ => (a - b).abs() < 2.0 * NEARBY,
                });
            described(&value) || star(value) || near
        }),
        None => {}
    }
    let scale = values.iter().find_map(|value| value.meaning.scale);
    for value in &mut values {
        value.meaning.scale = value.meaning.scale.or(scale);
    }
    Ok(values)
}

/// A note on columns that could pass for sources but were not taken for them.
fn passed_over(table: &Table, layout: &Layout, taken: &[usize], alone: bool) -> Option<String> {
    let levels = layout.series.iter().filter(|series| series.scale == Scale::Mag);
    let levels = extremes(levels.filter_map(|series| median(table.numbers(series.value))));
    let (low, high) = levels.unwrap_or((f64::NAN, f64::NAN));
    let uncertainties =
        layout.series.iter().filter_map(|series| Some(series.uncertainty?.column()));
    let values = layout.series.iter().map(|series| series.value);
    let conditions = layout.seeing.into_iter().chain(layout.airmass).chain(taken.iter().copied());
    let used: HashSet<_> = values.chain(uncertainties).chain(conditions).collect();
    let alike = |&column: &usize| {
        let near = median(table.numbers(column))
            .is_some_and(|level| (low - NEARBY..high + NEARBY).contains(&level));
        let was_candidate = layout.reasons.contains_key(&column);
        !used.contains(&column)
            && (was_candidate || (near && !alone && !table.holds_labels(column)))
    };
    let names = list((0..table.names.len()).filter(alike).map(|column| table.title(column)), 5);
    (!names.is_empty())
        .then(|| format!("not taken as sources: {names}; if they are stars, name them with `--target` or `--stars`, or use `--input-format wide`"))
}

/// `T1_flag` and `flag_T1` flag the values of one star, and `l_mag` marks the limits in `mag`.
fn flag_each_series(columns: &Columns, layout: &mut Layout) {
    for series in &mut layout.series {
        let (name, own) = (key(&series.name), &columns.table.names[series.value]);
        let flag =
            |word: &&str| columns.first(&[&format!("{name}{word}"), &format!("{word}{name}")]);
        let bad = ["flag", "flags", "saturated"].iter().find_map(flag).filter(|_| !name.is_empty());
        let limit = columns
            .first(&[&format!("l{}", key(own))])
            .filter(|&c| columns.table.names[c].starts_with("l_"));
        let flags = [(bad, FlagKind::Bad), (limit, FlagKind::Limit)].into_iter();
        series.flags =
            flags.filter_map(|(column, kind)| Some(Flag { column: column?, kind })).collect();
    }
}
