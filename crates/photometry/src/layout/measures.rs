//! The columns of brightnesses in a table that no known program wrote, with their error bars.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::{Series, Uncertainty};
use crate::magnitudes::{LARGEST_DIFFERENCE, LARGEST_ERROR, NEAR_ZERO};
use crate::median::{extremes, median, step_scatter};
use crate::table::Table;
use crate::vocabulary::meaning::{self, Meaning, Pair, Role, Scale};
use crate::vocabulary::names::{is_band, is_field_star_name, is_time_name, key, split_unit};
use crate::vocabulary::units::Unit;

/// A column of brightnesses.
#[derive(Clone)]
pub(super) struct NamedColumn {
    pub(super) column: usize,
    pub(super) meaning: Meaning,
}

pub(super) struct ValueColumns<'a> {
    table: &'a Table,
    pub(super) values: Vec<NamedColumn>,
    errors: Vec<NamedColumn>,
    /// Indices into `errors`.
    by_stem: HashMap<String, Vec<usize>>,
    /// The keys of the values' stems.
    stems: HashSet<String>,
    /// How many values have names that end in each number.
    numbers: HashMap<String, usize>,
    /// For an upper error bar, the column of the lower one.
    lower_errors: HashMap<usize, usize>,
}

impl<'a> ValueColumns<'a> {
    /// Sorts the columns other than those `taken` for something else.
    pub(super) fn new(table: &'a Table, taken: &[usize]) -> Self {
        let (mut values, mut errors) = (Vec::<NamedColumn>::new(), Vec::new());
        let mut by_stem = HashMap::<_, Vec<_>>::new();
        let mut lower_errors = HashMap::new();
        let is_peak_the_flux = is_peak_the_flux(table);
        for (column, name) in table.names.iter().enumerate() {
            // Beside a better time column, `T` is the target.
            let is_time = (is_time_name(name) && name != "T") || table.is_date_part(column);
            if is_time || taken.contains(&column) {
                continue;
            }
            // A pair of error bars counts as one, in the column of the upper.
            let mut neighbours =
                [column.wrapping_sub(1), column + 1].into_iter().filter(|&c| c < table.names.len());
            let pair = |lower: usize, upper: usize| {
                sides(table, [lower, upper], &values).filter(|_| !taken.contains(&upper))
            };
            if neighbours.clone().any(|upper| pair(column, upper).is_some()) {
                continue;
            }
            let name = &match neighbours.find_map(|lower| Some((lower, pair(lower, column)?))) {
                Some((_, Sides::Bounds)) => continue,
                Some((lower, Sides::Errors(name))) => {
                    lower_errors.insert(column, lower);
                    name
                }
                None => name.clone(),
            };
            let name = &peak_as_flux(name).filter(|_| is_peak_the_flux).unwrap_or(name.clone());
            // ATLAS writes `m` and `dm`, but without the second, `m` may be the thirteenth star.
            let atlas = name == "m" && table.names.get(column + 1).is_some_and(|next| next == "dm");
            let mut meaning = Meaning::of(if atlas { "mag" } else { name });
            // `net` or `corrected` says only how something was measured, and the unit says what.
            let has_flux_unit = has_flux_unit(table, column);
            if has_flux_unit && meaning.scale.is_none() && meaning.methods.concat() == key(name) {
                meaning = Meaning { role: Role::Value, stem: String::new(), ..meaning };
            }
            // Text under `mag` must be reported, but under any other name it is a remark.
            let named = meaning.scale.is_some() && meaning.stem.is_empty();
            if meaning.role == Role::Housekeeping
                || !(named || table.is_numeric(column))
                || is_variance(table, column, &values)
                || (meaning.scale.is_none() && is_no_brightness(table, column))
            {
                continue;
            }
            // Journals write `e_mag` for the error of `mag`.
            let of = |own: &str| {
                values.iter().rev().take(8).any(|value| table.names[value.column] == own)
            };
            let has_own_error = || {
                let next = table.names.get(column + 1).filter(|next| next.starts_with(name));
                next.is_some_and(|next| Meaning::of(next).role == Role::Error)
            };
            // The first flux is no error bar, even if it is called `eflux`, for the energy flux.
            let is_first_flux = || {
                has_flux_unit && values.iter().all(|value| value.meaning.scale != Some(Scale::Flux))
            };
            if meaning.role == Role::PerhapsError
                && meaning.scale == Some(Scale::Flux)
                && !name.strip_prefix("e_").is_some_and(of)
                && (is_first_flux() || has_own_error())
            {
                meaning = Meaning { scale: meaning.scale, ..Meaning::plain(split_unit(name).0) };
            } else if meaning.role == Role::PerhapsError
                && !name.strip_prefix("e_").is_some_and(of)
                && !follows_as_error(table, column, &values)
                && !is_noise(table, column)
            {
                meaning = without_owner(table, column, meaning);
            }
            if meaning.role == Role::Value
                && is_tagged(table, column, &values)
                && follows_as_error(table, column, &values)
            {
                meaning = Meaning {
                    role: Role::PerhapsError,
                    ..values[values.len() - 1].meaning.clone()
                };
            }
            if meaning.role == Role::Value {
                meaning.scale = meaning.scale.or(has_flux_unit.then_some(Scale::Flux));
                values.push(NamedColumn { column, meaning });
            } else {
                by_stem.entry(key(&meaning.stem)).or_default().push(errors.len());
                errors.push(NamedColumn { column, meaning });
            }
        }
        let (mut stems, mut numbers) = (HashSet::new(), HashMap::new());
        for stem in values.iter().map(|value| key(&value.meaning.stem)) {
            *numbers.entry(number(&stem).to_owned()).or_default() += 1;
            stems.insert(stem);
        }
        Self { table, values, errors, by_stem, stems, numbers, lower_errors }
    }

    /// The nearest column of brightnesses to the left.
    fn owner(&self, error: &NamedColumn) -> Option<&NamedColumn> {
        self.values[..self.values.partition_point(|value| value.column < error.column)].last()
    }

    /// A value's series. If it is `alone`, an error column need not name it or stand beside it.
    pub(super) fn series(&self, value: &NamedColumn, alone: bool) -> Series {
        let stem = key(&value.meaning.stem);
        let listed = |stem: &str| self.by_stem.get(stem).into_iter().flatten().take(16).copied();
        let next = self.errors.partition_point(|error| error.column < value.column);
        let following = next..self.errors.len().min(next + 2);
        let only = (self.errors.len() == 1).then_some(0);
        let candidates =
            following.chain(only).chain([&stem, number(&stem), ""].into_iter().flat_map(listed));
        let scored = candidates
            .filter_map(|i| Some((self.match_score(value, &self.errors[i], alone)?, Reverse(i))));
        let error = scored.max().map(|(_, Reverse(best))| &self.errors[best]);
        let scale = value.meaning.scale.or(error.and_then(|error| error.meaning.scale));
        Series {
            scale: scale.unwrap_or_default(),
            uncertainty: error.map(|error| match error.meaning.role {
                Role::Snr => Uncertainty::Snr(error.column),
                _ => Uncertainty::Error(error.column),
            }),
            lower_error: error.and_then(|error| self.lower_errors.get(&error.column).copied()),
            ..Series::new(&value.meaning.stem, value.column)
        }
    }

    /// A note on a column that is named like an error bar, where no series has any.
    pub(super) fn unused_error(&self, series: &[Series]) -> Option<String> {
        let [Series { uncertainty: None, .. }] = series else { return None };
        let is_filled =
            |error: &&NamedColumn| self.table.numbers(error.column).any(|bar| bar > 0.0);
        let error = self.errors.iter().find(is_filled)?;
        let column = self.table.title(error.column);
        Some(format!(
            "column {column} was not taken as the error bars; `--error-column` can name it"
        ))
    }

    /// `None` if `error` cannot be this value's. Otherwise the signs that it is, strongest first.
    fn match_score(
        &self,
        value: &NamedColumn,
        error: &NamedColumn,
        alone: bool,
    ) -> Option<[bool; 6]> {
        let (own, wanted, owner) = (&error.meaning, &value.meaning, self.owner(error));
        let (own_stem, stem) = (key(&own.stem), key(&wanted.stem));
        let beside = owner.is_some_and(|owner| owner.column == value.column);
        // `sig_m` is for the `m_inst` before it.
        let is_word = |word: &str| key(word) == own_stem;
        let named =
            own_stem == stem || (alone && beside && wanted.stem.split(['_', ' ']).any(is_word));
        // `err2` is for `star2`, if no other source has that number.
        let numbered = !own_stem.is_empty()
            && own_stem == number(&stem)
            && (beside || self.numbers.get(&own_stem) == Some(&1));
        // pandas renames a second `err` to `err.1`.
        let renamed = own_stem == number(&own_stem) && self.table.names[error.column].contains('.');
        let nameless = (own_stem.is_empty() && (beside || alone)) || (renamed && beside);
        let same_method = own.methods == wanted.methods;
        // An error that does not say its scale has that of the column it follows.
        let implied = owner
            .and_then(|owner| owner.meaning.scale)
            .filter(|_| own.methods.is_empty() && !beside);
        let other_scale = own.scale.or(implied).zip(wanted.scale).is_some_and(|(a, b)| a != b);
        // `merr1` and `flux_err_stat` have a tag, which is not the name of another column.
        // The only error of a brightness is that of the only brightness, whatever its tag.
        let is_only = (self.values.len(), self.errors.len()) == (1, 1)
            && own.scale.is_some()
            && !is_band(&own.stem)
            && (own.role == Role::Error || beside);
        let tagged = || {
            let names = &self.table.names;
            let extends = key(&names[error.column]).starts_with(&key(&names[value.column]));
            let follows = alone && (own.scale.is_some() || error.column == value.column + 1);
            (is_only || (own.role == Role::Error && beside && (extends || follows)))
                && !own_stem.contains("sys")
                && !self.stems.contains(&own_stem)
        };
        let possible = (named || numbered || nameless || tagged())
            && (own.role == Role::Snr || !other_scale)
            && (same_method || own.methods.is_empty() || (is_only && beside))
            && (beside || own.differential == wanted.differential);
        let filled = self.table.numbers(error.column).any(|error| error > 0.0);
        let (plain, bar) = (own.role == Role::Error, own.role != Role::Snr);
        possible.then_some([filled, plain, bar, named, same_method, beside])
    }
}

/// What a lower and an upper column hold, once their values have been seen.
enum Sides {
    /// Error bars. A single one would have this name.
    Errors(String),
    Bounds,
}

/// `None` unless the two columns are the lower and the upper side of one of the `values`.
fn sides(table: &Table, [lower, upper]: [usize; 2], values: &[NamedColumn]) -> Option<Sides> {
    /// Bounds enclose the value in every row, but markers and rounding may spoil one in so many.
    const SPOILT_ONE_IN: usize = 10;
    values.last()?;
    let name = match meaning::pair(&table.names[lower], &table.names[upper])? {
        Pair::Errors(name) => return Some(Sides::Errors(name)),
        Pair::ErrorsOrBounds(name) => name,
    };
    let wanted = key(&name);
    let value = values.iter().rfind(|value| key(&table.names[value.column]) == wanted)?.column;
    let is_enclosed = |row: &Vec<String>| {
        let number = |column: usize| {
            table.decimal.parse(row[column].as_bytes()).filter(|number| number.is_finite())
        };
        Some((number(lower)?..=number(upper)?).contains(&number(value)?))
    };
    let rows: Vec<_> = table.sample.iter().filter_map(is_enclosed).collect();
    let outside = rows.iter().filter(|&&is_enclosed| !is_enclosed).count();
    let are_errors = SPOILT_ONE_IN * outside > rows.len() && may_be_error_of(table, value, upper);
    Some(if are_errors { Sides::Errors(name + "_err") } else { Sides::Bounds })
}

/// A name such as `peak_err`, with `flux` in place of `peak`.
fn peak_as_flux(name: &str) -> Option<String> {
    let at = name.to_ascii_lowercase().find("peak")?;
    Some([&name[..at], "flux", &name[at + "peak".len()..]].concat())
}

/// Whether the only brightness with a unit of flux is a peak, as that of a point source in a radio map
/// is. A peak in a camera's counts tells only how near a star is to saturation.
fn is_peak_the_flux(table: &Table) -> bool {
    let columns = 0..table.names.len();
    let is_peak = |column: usize| {
        peak_as_flux(&table.names[column]).is_some()
            && has_flux_unit(table, column)
            && super::units::unit(table, column).is_some_and(|unit| !unit.is_counted())
    };
    let is_other_flux = |column: usize| {
        has_flux_unit(table, column)
            && !is_peak(column)
            && Meaning::of(&table.names[column]).role == Role::Value
    };
    columns.clone().any(is_peak) && !columns.into_iter().any(is_other_flux)
}

/// Whether a column is like `rms (mJy)`, which is no brightness even if none stands before it.
fn is_noise(table: &Table, column: usize) -> bool {
    let name = key(&table.names[column]);
    has_flux_unit(table, column)
        && (name.contains("rms") || ["sd", "sig", "std", "stdev", "stddev"].contains(&&*name))
}

/// What a column such as `std_mag` or `E` holds, if it is not the error of the brightnesses before it.
fn without_owner(table: &Table, column: usize, meaning: Meaning) -> Meaning {
    let name = &table.names[column];
    let is_small = |usual| 0.0 < usual && usual < LARGEST_ERROR;
    let letter = name.split(['_', ' ']).find(|word| ["D", "E"].contains(word));
    match (meaning.scale, letter) {
        // Alone, `dmag` is a differential magnitude.
        (Some(_), _) if key(name).starts_with("dm") => {
            Meaning { role: Role::Value, differential: true, ..meaning }
        }
        (None, _) => Meaning::plain(name),
        (scale, _) if !meaning.stem.is_empty() => Meaning { scale, ..Meaning::plain(name) },
        // `mag_D` is the fourth star's.
        (scale, Some(letter)) => Meaning { scale, ..Meaning::plain(letter) },
        // `std_mag` is a standard magnitude, or else the scatter of a column that was passed over.
        _ if median(table.numbers(column)).is_some_and(is_small) => meaning,
        _ => Meaning { role: Role::Value, ..meaning },
    }
}

pub(super) fn has_flux_unit(table: &Table, column: usize) -> bool {
    super::units::unit(table, column).is_some_and(|unit| unit.scale() == Some(Scale::Flux))
}

/// Whether a column is an identifier such as `obsid`, or is declared in a unit such as seconds.
fn is_no_brightness(table: &Table, column: usize) -> bool {
    const IDENTIFIERS: &[&str] =
        &["id", "no", "num", "number", "orbit", "sector", "segment", "sequence", "run"];
    let key = key(&table.names[column]);
    let unit = Unit::parse(&table.declared[column].unit);
    (IDENTIFIERS.iter().any(|end| key.ends_with(end)) && table.is_whole(column))
        || unit.is_some_and(|unit| unit.is_of_other_quantity())
}

/// Whether a column is like `flux_var` after `flux`. Beside field stars, `var` is the variable star.
fn is_variance(table: &Table, column: usize, values: &[NamedColumn]) -> bool {
    let own = key(&table.names[column]);
    let Some(of) = own.strip_suffix("var").or(own.strip_prefix("var")) else { return false };
    values.last().is_some_and(|value| key(&table.names[value.column]) == of)
        && !table.names.iter().any(|name| is_field_star_name(&Meaning::of(name).stem))
}

/// The digits at the end of a key.
fn number(key: &str) -> &str {
    &key[key.trim_end_matches(|c: char| c.is_ascii_digit()).len()..]
}

/// Whether a name is that of the column before it with a short tag, as `sV` is after `V`.
fn is_tagged(table: &Table, column: usize, values: &[NamedColumn]) -> bool {
    let Some(value) = values.last().filter(|value| value.column + 1 == column) else {
        return false;
    };
    let (name, before) = (&table.names[column], &table.names[value.column]);
    let tag = name.strip_prefix(before).or(name.strip_suffix(before));
    let level = median(table.numbers(value.column)).unwrap_or(0.0);
    // `B-V` is a colour.
    tag.is_some_and(|tag| (1..=3).contains(&tag.len()) && !tag.contains('-'))
        && level.abs() > LARGEST_DIFFERENCE
}

/// Whether a column is as small beside the brightnesses before it as error bars are.
fn follows_as_error(table: &Table, column: usize, values: &[NamedColumn]) -> bool {
    let Some(value) = values.last() else { return false };
    let level = median(table.numbers(value.column)).unwrap_or(0.0).abs();
    let largest =
        if value.meaning.scale == Some(Scale::Flux) { level / 2.0 } else { LARGEST_ERROR };
    // Among differential curves named A to E, small values are no sign of an error bar.
    let telling =
        level > NEAR_ZERO || value.meaning.scale.is_some() || table.names[column].len() > 1;
    let factor = |column| super::units::unit(table, column).map_or(1.0, |unit| unit.factor);
    let ratio = (factor(column) / factor(value.column)).min(1.0);
    telling
        && median(table.numbers(column))
            .is_none_or(|usual| (0.0..largest).contains(&(usual * ratio)))
}

/// Whether a column's values could be the error bars of another's: they are positive, smaller, and
/// of the size of its noise.
pub(super) fn may_be_error_of(table: &Table, value: usize, column: usize) -> bool {
    /// Error bars hardly ever overstate the scatter from row to row by more than this.
    const OVERSTATED: f64 = 10.0;
    let values: Vec<_> = table.numbers(value).collect();
    let largest = extremes(values.iter().map(|value| value.abs())).map_or(0.0, |(_, high)| high);
    let Some(usual) = median(table.numbers(column)).filter(|&usual| usual > 0.0) else {
        return false;
    };
    table.numbers(column).all(|error| error >= 0.0)
        && (usual < largest / 2.0 || largest < NEAR_ZERO)
        && usual <= OVERSTATED * step_scatter(&values)
}
