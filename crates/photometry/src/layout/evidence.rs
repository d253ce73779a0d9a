//! Which columns of a table with one frame in each row are stars. A column needs evidence: a
//! star's name, a pattern that it shares with the stars' columns, or values that follow theirs.

use super::Layout;
use super::behaviour::{Ensemble, Sample, under_clouds};
use super::measures::{NamedColumn, ValueColumns, may_be_error_of};
use super::tags::star_and_band;
use super::time::MODIFIED_DATES;
use crate::error::{Error, Result};
use crate::hint::{Phrase, Setting, hint};
use crate::magnitudes::{
    IMPOSSIBLE, LARGEST_DIFFERENCE, LARGEST_ERROR, NEAR_ZERO, WIDEST_GAP, look_like_magnitudes,
};
use crate::median::median;
use crate::table::Table;
use crate::vocabulary::meaning::{Meaning, Role, Scale};
use crate::vocabulary::names::{
    is_band, is_catalogued, is_field_star_name, is_other_quantity, is_star_name, is_target_name,
    key, unnumbered,
};
use crate::words::{fold, list};

/// In so few rows, magnitudes may be whole numbers by chance or as an example.
const FEW_ROWS: usize = 4;

const NAMED: &str = "its name is a star's";
const PATTERN: &str = "it is named like the other sources' columns, and is about as bright";
const FOLLOWS: &str = "its values follow those of the other stars";
const TARGET: &str = "it is about as bright as the stars, and no other column is the target";
const NO_EVIDENCE: &str = "neither its name nor its values show that it is a star";

struct Candidate {
    value: NamedColumn,
    sample: Sample,
    /// The usual error bar, if a column of them belongs to this one.
    error: Option<f64>,
    is_whole: bool,
    /// Whether the user asks for it as a source.
    is_wanted: bool,
    /// Whether it lacks the changes that clouds plainly make in the other columns.
    misses_clouds: bool,
}

impl Candidate {
    fn name(&self) -> &str {
        &self.value.meaning.stem
    }

    fn is_named(&self) -> bool {
        self.is_wanted || self.has_star_name()
    }

    fn has_star_name(&self) -> bool {
        let name = star_and_band(self.name()).map_or(self.name(), |(star, _)| star);
        name.is_empty() || is_star_name(name) || is_catalogued(name) || is_catalogued(self.name())
    }

    /// What the stars' columns have in common: a word such as `mag`, error bars, and fractions.
    fn form(&self) -> (bool, bool, bool) {
        (self.value.meaning.scale.is_some(), self.error.is_some(), self.is_whole)
    }

    /// The same for `A`, `B` and `C`, for `111` and `117`, for `N1` and `N2`, and for
    /// `A_V` and `A_R`.
    fn family(&self) -> Option<&str> {
        let (name, word) = (self.name(), unnumbered(self.name()));
        match () {
            () if star_and_band(name).is_some() => Some("a star and a band"),
            () if word != name => Some(word),
            () => (name.chars().count() == 1).then_some("a letter"),
        }
    }
}

/// The columns that hold sources. Reasons and notes go into `layout`.
pub(super) fn sources(
    table: &Table,
    layout: &mut Layout,
    measures: &ValueColumns,
    values: Vec<NamedColumn>,
    wanted: &[String],
) -> Result<Vec<NamedColumn>> {
    let level = |value: &NamedColumn| median(table.numbers(value.column));
    let named = values.iter().filter(|value| is_star_name(&value.meaning.stem));
    // Without names, a few columns of large numbers must not turn the first one into a flux.
    let first = values.iter().find_map(level).unwrap_or(f64::NAN);
    let of_all = median(values.iter().filter_map(level)).map(|usual| usual.min(first));
    let usual = median(named.filter_map(level)).or(of_all);
    let scale = values.iter().find_map(|value| value.meaning.scale);
    let is_flux = scale.map_or(usual > Some(IMPOSSIBLE), |scale| scale == Scale::Flux);
    let is_flux =
        |value: &NamedColumn| value.meaning.scale.map_or(is_flux, |own| own == Scale::Flux);
    let candidate = |value: NamedColumn| Candidate {
        sample: Sample::new(table, layout, value.column, is_flux(&value)),
        error: measures
            .series(&value, false)
            .uncertainty
            .map(|own| median(table.numbers(own.column())).unwrap_or(f64::NAN)),
        is_wanted: wanted.iter().any(|name| fold(name) == fold(&value.meaning.stem)),
        is_whole: table.is_whole(value.column) && table.sample.len() > FEW_ROWS,
        misses_clouds: false,
        value,
    };
    let mut all: Vec<_> = values.into_iter().map(candidate).collect();
    drop_idle(table, layout, &mut all);
    if let Some(star) = under_clouds(all.iter().map(|own| &own.sample)).cloned() {
        all.iter_mut().for_each(|own| own.misses_clouds = own.sample.misses_clouds_of(&star));
    }

    let is_letter = |own: &Candidate| own.name().len() == 1 && !is_band(own.name());
    let is_of_bands = all.iter().any(|own| is_band(own.name())) && !all.iter().any(is_letter);
    // The names of a headerless table are only our own guess.
    if layout.is_headerless || !(is_of_bands || all.iter().any(Candidate::has_star_name)) {
        check_distinct(table, layout, &all)?;
    }
    let reasons = if all.iter().any(Candidate::is_named) {
        // A named target alone is a poor guide to the stars, which may bear one another out.
        let is_alone = all.len() > 3 && !all[1..].iter().any(Candidate::is_named);
        is_alone.then(|| without_named_stars(&all)).flatten().or_else(|| beside_named_stars(&all))
    } else if is_of_bands {
        Some(
            all.iter()
                .map(|own| if is_band(own.name()) { "its name is a band's" } else { NO_EVIDENCE })
                .collect(),
        )
    } else if let [only] = &all[..] {
        let is_doubtful = only.value.meaning.scale.is_none()
            && (has_other_quantity(table) || (only.error.is_none() && has_other_brightness(table)));
        if only.value.meaning.scale.is_none() {
            let column = table.title(only.value.column);
            layout.notes.push(format!(
                "column {column} was taken as the brightness, since no other can be"
            ));
        }
        (!is_doubtful).then(|| vec!["it is the only column that can be a brightness"])
    } else {
        without_named_stars(&all)
    };
    let reasons = reasons.ok_or_else(|| refusal(table, layout, &all))?;
    let mut kept = Vec::new();
    for (own, reason) in all.iter().zip(reasons) {
        layout.reasons.insert(own.value.column, reason);
        kept.extend((reason != NO_EVIDENCE).then_some(own));
    }
    // Names such as `col2` and `col3` are a pattern, but do not tell a star from an error bar.
    let is_error = |pair: &[&Candidate]| {
        pair[0].error.is_none()
            && !pair[1].is_named()
            && !is_band(pair[1].name())
            && may_be_error_of(table, pair[0].value.column, pair[1].value.column)
    };
    if has_gap(&kept) || (kept.len() == 2 && is_error(&kept)) {
        return Err(refusal(table, layout, &all));
    }
    layout.notes.extend(odd_names(table, layout, &kept));
    Ok(kept.into_iter().map(|own| own.value.clone()).collect())
}

/// A note on columns that are taken as stars for their values alone, beside `comp1` and `comp2`.
fn odd_names(table: &Table, layout: &Layout, kept: &[&Candidate]) -> Option<String> {
    kept.iter().filter(|own| is_field_star_name(own.name())).nth(1)?;
    let columns = kept.iter().map(|own| own.value.column);
    let odd = columns.filter(|column| layout.reasons[column] == FOLLOWS);
    let names = list(odd.map(|column| table.title(column)), 5);
    (!names.is_empty()).then(|| {
        format!(
            "taken as stars only because they behave like the others: {names}; \
             `--exclude-stars` leaves one out"
        )
    })
}

/// Takes out the unnamed columns that are empty, or constant where others are not. Zeros may be
/// the reference of differential magnitudes, and a stuck target must not hand its role on.
fn drop_idle(table: &Table, layout: &mut Layout, all: &mut Vec<Candidate>) {
    let varies = |own: &Candidate| own.sample.level.is_finite() && !own.sample.is_constant();
    let is_family = all.iter().all(|own| own.family().is_some() && own.family() == all[0].family());
    if is_family || !all.iter().any(varies) {
        return;
    }
    let target = likely_target(all).map(|target| all[target].value.column);
    all.retain(|own| {
        let is_empty = table.numbers(own.value.column).next().is_none();
        let is_stuck = own.sample.is_constant() && own.sample.level != 0.0;
        if own.is_named() || Some(own.value.column) == target || !(is_empty || is_stuck) {
            return true;
        }
        layout
            .reasons
            .extend(is_stuck.then_some((own.value.column, "it is the same in every row")));
        false
    });
}

fn likely_target(all: &[Candidate]) -> Option<usize> {
    let named = all.iter().position(|own| is_target_name(own.name()));
    named.or(all.iter().position(|own| !is_field_star_name(own.name())))
}

/// A column with a catalogue's name, where the field stars are called `comp1` or the like.
fn rival_target(all: &[Candidate]) -> Option<&Candidate> {
    let has_field_stars = all.iter().any(|own| is_field_star_name(own.name()));
    all.iter().find(|own| has_field_stars && is_catalogued(own.name()))
}

/// Whether the sources' levels fall into two sets too far apart for one frame, or some are as small
/// as the error bars of the others.
fn has_gap(sources: &[&Candidate]) -> bool {
    let levels = sources.iter().filter(|own| !own.value.meaning.differential);
    let mut levels: Vec<_> =
        levels.map(|own| own.sample.level).filter(|l| l.is_finite() && *l != 0.0).collect();
    levels.sort_by(f64::total_cmp);
    levels.windows(2).any(|pair| pair[1] - pair[0] > WIDEST_GAP)
}

/// A reason for each column, or `None` if the target is in doubt.
fn beside_named_stars(all: &[Candidate]) -> Option<Vec<&'static str>> {
    let named = || all.iter().filter(|own| own.is_named());
    let ensemble = Ensemble::new(named().map(|own| &own.sample));
    let forms: std::collections::HashSet<_> = named().map(Candidate::form).collect();
    let target = likely_target(all);
    let is_within =
        |own: &Candidate, most| forms.contains(&own.form()) && ensemble.is_near(&own.sample, most);
    let is_follower = |own: &Candidate| {
        is_within(own, LARGEST_DIFFERENCE)
            && !own.misses_clouds
            && (ensemble.is_followed_by(&own.sample) || ensemble.shares_clouds_with(&own.sample))
    };
    let families: std::collections::HashSet<_> =
        all.iter().filter(|own| is_follower(own)).filter_map(Candidate::family).collect();
    let reason = |(index, own): (usize, &Candidate)| {
        let is_alike = is_within(own, LARGEST_DIFFERENCE);
        match own.form() {
            _ if own.is_wanted => Some("a setting names it"),
            _ if own.is_named() => Some(NAMED),
            _ if is_other_quantity(own.name()) && Some(index) != target => Some(NO_EVIDENCE),
            (true, ..) if is_alike => Some(PATTERN),
            (_, true, _) if is_alike && !own.misses_clouds => Some(PATTERN),
            _ if Some(index) == target && rival_target(all).is_none() => {
                (is_within(own, WIDEST_GAP) && !own.misses_clouds).then_some(TARGET)
            }
            _ if is_follower(own) => Some(FOLLOWS),
            _ if Some(index) == target => {
                all.iter().any(|own| own.is_wanted).then_some(NO_EVIDENCE)
            }
            _ if is_alike && own.family().is_some_and(|family| families.contains(family)) => {
                Some(PATTERN)
            }
            _ => Some(NO_EVIDENCE),
        }
    };
    let reasons: Vec<_> = all.iter().enumerate().map(reason).collect::<Option<_>>()?;
    let followers = all.iter().zip(&reasons).filter(|(_, reason)| **reason == FOLLOWS);
    (!ensemble.divides(followers.map(|(own, _)| &own.sample))).then_some(reasons)
}

/// Refuses columns that are apertures or bands of one source.
fn check_distinct(table: &Table, layout: &Layout, all: &[Candidate]) -> Result<()> {
    let [first, others @ ..] = all else { return Ok(()) };
    let repeats_first = |own: &Candidate| {
        let error = first.error.zip(own.error).map(|(a, b)| libm::hypot(a, b));
        first.sample.is_same_source(&own.sample, error.filter(|&error| error < LARGEST_ERROR))
            || first.sample.is_other_band(&own.sample)
    };
    let is_one = first.sample.level.abs() > NEAR_ZERO && others.iter().all(repeats_first);
    if others.is_empty() || !(is_one || all.iter().all(|own| own.value.meaning.is_aperture())) {
        return Ok(());
    }
    let names = list(all.iter().map(|own| table.title(own.value.column)), 5);
    let error =
        table.error(format!("the columns {names} seem to measure one source in several ways"));
    // Any one of them is a true light curve of that source.
    Err(error.hint(hint!(
        "choose one with {}, or use {} if they are stars",
        reading(table, layout, first).unwrap_or(Setting::MagColumn.into()),
        InputFormat.set_to("wide")
    )))
}

/// Where no name is a star's, nothing tells which columns to leave out. So all must be stars.
fn without_named_stars(all: &[Candidate]) -> Option<Vec<&'static str>> {
    let [first, others @ ..] = all else { return None };
    let is_family =
        first.family().is_some() && others.iter().all(|own| own.family() == first.family());
    let ensemble =
        Ensemble::new(all.iter().skip(usize::from(all.len() > 3)).map(|own| &own.sample));
    let rest = Ensemble::new(others.iter().map(|own| &own.sample));
    let lone = Ensemble::new(std::iter::once(&first.sample));
    let follows = |own: &Candidate| match others {
        [_] => lone.is_followed_by(&own.sample) || lone.shares_clouds_with(&own.sample),
        _ => ensemble.is_followed_by(&own.sample),
    };
    // Lines, polarisations and velocities have error bars too, but none of them keeps its level.
    let behaves = |(index, own): &(usize, &Candidate)| {
        own.error.is_some_and(|error| own.sample.is_within(error))
            || (*index > 0 && (follows(own) || lone.shares_clouds_with(&own.sample)))
    };
    let half_behave = || 2 * all.iter().enumerate().filter(behaves).count() >= all.len();
    match () {
        () if others.iter().any(|own| own.form() != first.form())
            && !(is_family && others.iter().all(|own| own.is_whole == first.is_whole)) =>
        {
            None
        }
        () if is_family || first.form().0 => Some(vec![PATTERN; all.len()]),
        () if all.iter().any(|own| own.misses_clouds || is_other_quantity(own.name())) => None,
        () if first.error.is_some() => half_behave().then(|| vec![PATTERN; all.len()]),
        () if rest.is_near(&first.sample, WIDEST_GAP) && others.iter().all(follows) => {
            Some([vec![TARGET], vec![FOLLOWS; others.len()]].concat())
        }
        () => None,
    }
}

/// Whether a column that was passed over for its name, such as `flux_fit`, may be the brightness.
fn has_other_brightness(table: &Table) -> bool {
    let mut meanings = table.names.iter().map(|name| Meaning::of(name));
    meanings.any(|meaning| meaning.role == Role::Housekeeping && meaning.scale.is_some())
}

fn has_other_quantity(table: &Table) -> bool {
    table.names.iter().any(|name| is_other_quantity(name))
}

/// The small column after a candidate whose name extends the candidate's, as `IRE` does `I R`.
fn unnamed_error(table: &Table, candidate: &Candidate) -> Option<usize> {
    let (column, next) = (candidate.value.column, candidate.value.column + 1);
    // `b-y` is a colour.
    let name = table.names.get(next).filter(|name| !name.contains('-'))?;
    let is_small =
        median(table.numbers(next)).is_some_and(|usual| 0.0 < usual && usual < LARGEST_ERROR);
    (candidate.error.is_none() && is_small && key(name).contains(&key(&table.names[column])))
        .then_some(next)
}

/// The one column that the evidence picks as the light curve: it alone is named as a brightness,
/// or it alone has error bars.
fn picked<'a>(table: &Table, all: &'a [Candidate]) -> Option<&'a Candidate> {
    let is_named = |candidate: &&Candidate| candidate.form().0 || is_band(candidate.name());
    let has_errors = |candidate: &&Candidate| {
        candidate.error.is_some() || unnamed_error(table, candidate).is_some()
    };
    let mut found: Vec<_> = all.iter().filter(is_named).collect();
    if found.is_empty() {
        found.extend(all.iter().filter(has_errors));
    }
    if let [only] = found[..] { Some(only) } else { None }
}

/// The settings that read one column alone, if it is clear whether that holds magnitudes or fluxes.
fn reading(table: &Table, layout: &Layout, best: &Candidate) -> Option<Phrase> {
    let values: Vec<_> = table.numbers(best.value.column).collect();
    // Large numbers that only rise are another column of times.
    if values.is_sorted() && values.first()? > &MODIFIED_DATES.start {
        return None;
    }
    let is_flux = match best.value.meaning.scale.filter(|_| !layout.is_headerless) {
        Some(scale) => scale == Scale::Flux,
        None if is_band(best.name()) || look_like_magnitudes(&values) => false,
        None => (median(values)? > IMPOSSIBLE).then_some(true)?,
    };
    if layout.is_headerless {
        // Its names are only guessed if no setting names the values, so all must be given.
        let own = &table.names[best.value.column];
        let name = |name: &String| match name.strip_prefix(own) {
            Some("") => {
                if is_flux {
                    "flux"
                } else {
                    "mag"
                }
            }
            Some("_err") => "err",
            _ => {
                ["date", "time", "band", "group"].into_iter().find(|own| own == name).unwrap_or("-")
            }
        };
        let names: Vec<_> = table.names.iter().map(name).collect();
        return Some(Setting::Columns.likely(names.join(",")));
    }
    let value = (if is_flux { Setting::FluxColumn } else { Setting::MagColumn }, best.value.column);
    let error = unnamed_error(table, best).map(|column| (Setting::ErrorColumn, column));
    let settings = [value].into_iter().chain(error);
    Some(Phrase::Likely(
        settings.map(|(setting, column)| (setting, table.handle(column))).collect(),
    ))
}

fn refusal(table: &Table, layout: &Layout, all: &[Candidate]) -> Error {
    let names = list(all.iter().map(|own| table.title(own.value.column)), 8);
    let error = table.error(format!("nothing shows which of the columns {names} are sources"));
    let is_brightness = |own: &Candidate| own.is_named() || own.form().0 || is_band(own.name());
    if has_other_quantity(table) && !all.iter().any(is_brightness) {
        let error = table.error("this seems to be a table of velocities or polarisation");
        return error.hint(hint!(
            "if it has a brightness, name that with {} or {}",
            MagColumn,
            FluxColumn
        ));
    }
    let target = rival_target(all).or(likely_target(all).map(|target| &all[target]));
    let has_field_stars = all.iter().any(|own| is_field_star_name(own.name()));
    let levels_agree = !has_gap(&all.iter().collect::<Vec<_>>());
    if let Some(target) =
        target.filter(|_| has_field_stars && levels_agree && !layout.is_headerless)
    {
        // The first column that is no field star's is the target only if it has no rival.
        let others = all.iter().filter(|candidate| !is_field_star_name(candidate.name()));
        let is_picked = target.has_star_name() && !is_field_star_name(target.name());
        return error.hint(if is_picked || others.count() == 1 {
            hint!("name the target, as with {}", Target.likely(target.name()))
        } else {
            hint!("name the target with {}", Target)
        });
    }
    let ensemble = Ensemble::new(all.iter().map(|own| &own.sample));
    let is_star =
        |own: &&Candidate| own.form() == all[0].form() && ensemble.is_followed_by(&own.sample);
    if all.len() > 3 && levels_agree && 2 * all.iter().filter(is_star).count() > all.len() {
        let hint = hint!(
            "most behave like stars; if all of them are, use {}, and otherwise skip the others with {}",
            InputFormat.likely_if(all[1..].iter().all(|candidate| is_star(&candidate)), "wide"),
            Columns
        );
        return error.hint(hint);
    }
    let wide = Setting::InputFormat.set_to("wide");
    error.hint(match picked(table, all).and_then(|best| reading(table, layout, best)) {
        Some(settings) => hint!(
            "one light curve is likely, which {} reads; for several stars, use {} and \
             skip the other columns with {}",
            settings,
            wide,
            Columns
        ),
        None => hint!(
            "name one light curve with {} or {}; for several stars, use {} and \
             skip the other columns with {}",
            MagColumn,
            FluxColumn,
            wide,
            Columns
        ),
    })
}
