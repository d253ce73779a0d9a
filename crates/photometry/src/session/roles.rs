//! Which source is the target, which the control, and which are field stars.

use std::collections::HashSet;

use super::Selection;
use crate::error::{Error, Result};
use crate::field::Field;
use crate::hint::{Setting, hint};
use crate::layout::{ASTROIMAGEJ, is_declared_target};
use crate::words::{choices, clip, count, fold, list, positions};

/// With fewer stars, one that varies cannot be told from the others.
const FEWEST_COMPARISONS: usize = 3;
/// The end of the note on the file's other targets.
pub(super) const MARKED_AS_TARGET: &str =
    "marked as a target in the file; `--stars` can include it";

/// The note on other targets that do not serve as stars.
pub(super) fn left_out(names: &str) -> String {
    format!("left out {names}, {MARKED_AS_TARGET}")
}

/// The note on other targets that serve as stars.
pub(super) fn borrowed(names: &str) -> String {
    format!(
        "used {names} as field stars, for lack of three good comparison stars; \
         `--exclude-stars` leaves out any that vary"
    )
}

/// Indices into one field's sources.
pub(super) struct Roles<'a> {
    pub(super) field: &'a Field,
    pub(super) target: usize,
    pub(super) control: Option<usize>,
    pub(super) stars: Vec<usize>,
    /// AstroImageJ's other targets, which serve if too few of the stars prove steady.
    pub(super) spare: Vec<usize>,
    /// Whether the user named the stars, so that none may be dropped.
    pub(super) named: bool,
    pub(super) notes: Vec<String>,
}

pub(super) fn has_target(field: &Field, selection: &Selection) -> bool {
    selection.target.as_ref().map_or(field.target.is_some(), |name| find(field, name) != Ok(None))
}

/// The roles in each field that holds the target, and notes on the fields passed over.
pub(super) fn assign<'a>(
    fields: &[&'a Field],
    selection: &Selection,
) -> Result<(Vec<Roles<'a>>, Vec<String>)> {
    let (mut holding, mut others) = (Vec::new(), Vec::new());
    // An exact name anywhere rules out looser matches, which would be other stars.
    let exact = |field: &Field| names(field).any(|name| Some(name) == selection.target.as_deref());
    let any_exact = fields.iter().copied().any(exact);
    for &field in fields {
        let target = match &selection.target {
            Some(_) if any_exact && !exact(field) => None,
            Some(name) => find(field, name)?,
            None => field.target,
        };
        match target {
            Some(target) => holding.push((field, target)),
            None => others.push(field),
        }
    }
    if holding.is_empty() {
        return Err(no_target(fields, selection.target.as_deref()));
    }
    // A source that is alone in one band is no target for that, if it takes turns in another.
    let takes_turns = |&(field, target): &(&Field, usize), other: &Field| {
        (&other.file, &other.name) == (&field.file, &field.name)
            && names(other).any(|name| name == field.sources[target].name)
    };
    let mut in_turns =
        others.iter().filter(|other| selection.target.is_none() && is_in_turns(other));
    if in_turns.any(|other| holding.iter().any(|own| takes_turns(own, other))) {
        return Err(no_target(fields, None));
    }
    for name in &selection.exclude_stars {
        if holding.iter().all(|(field, _)| matches!(find(field, name), Ok(None))) {
            return Err(unknown(holding[0].0, name, Setting::ExcludeStars));
        }
    }

    let (mut assigned, mut failures) = (Vec::new(), Vec::new());
    for (field, target) in holding {
        match assign_in(field, target, selection) {
            Ok(roles) => assigned.push(roles),
            Err(error) => failures.push(error),
        }
    }
    if assigned.is_empty() {
        return Err(failures.swap_remove(0));
    }
    let mut notes: Vec<_> = failures.iter().take(5).map(|e| format!("skipped {e}")).collect();
    if failures.len() > 5 {
        notes.push(format!("skipped {} more that lack a named star", failures.len() - 5));
    }
    // Other fields of a file are not expected to hold the target, but its other bands are.
    let used: HashSet<_> =
        assigned.iter().map(|roles| (&roles.field.file, &roles.field.name)).collect();
    let files: HashSet<_> = assigned.iter().map(|roles| &roles.field.file).collect();
    others.retain(|field| {
        selection.target.is_none()
            || !files.contains(&field.file)
            || used.contains(&(&field.file, &field.name))
    });
    if !others.is_empty() {
        let titles = list(others.iter().map(|field| format!("({})", field.title())), 3);
        notes
            .push(format!("skipped {} without the target: {titles}", count(others.len(), "field")));
    }
    Ok((assigned, notes))
}

fn assign_in<'a>(field: &'a Field, target: usize, selection: &Selection) -> Result<Roles<'a>> {
    let clash = |name: &str, problem: &str, setting: Setting| {
        Error::in_file(&field.title(), format!("`{}` {problem}", clip(name)))
            .hint(hint!("take it out of {}", setting))
    };
    let star = |name: &str, setting: Setting| match find(field, name)? {
        Some(star) if star == target => Err(clash(name, "is the target", setting)),
        Some(star) => Ok(star),
        None => Err(unknown(field, name, setting)),
    };
    let control =
        selection.control.as_deref().map(|name| star(name, Setting::Control)).transpose()?;
    let mut excluded = HashSet::new();
    for name in &selection.exclude_stars {
        if find(field, name)?.is_some() {
            excluded.insert(star(name, Setting::ExcludeStars)?);
        }
    }

    let mut stars = Vec::new();
    for name in selection.stars.iter().flatten() {
        let star = star(name, Setting::Stars)?;
        if stars.contains(&star) {
            return Err(clash(name, "is named twice", Setting::Stars));
        }
        stars.push(star);
    }
    let named = selection.stars.is_some();
    if !named {
        stars.extend((0..field.sources.len()).filter(|&source| source != target));
    }
    let name = |star: usize| field.sources[star].name.as_str();
    let mut notes = Vec::new();
    let left_out: Vec<_> = stars.extract_if(.., |star| excluded.contains(star)).map(name).collect();
    if !left_out.is_empty() {
        notes.push(format!("excluded {}", list(left_out, 8)));
    }
    // The observer expects a declared target to vary, so it makes a poor comparison star.
    let declared = |&star: &usize| is_declared_target(&field.format, name(star));
    let comparisons = stars.iter().filter(|star| !declared(star)).count();
    // AstroImageJ calls every aperture a target that is not in its comparison ensemble.
    let may_borrow = field.format.starts_with(ASTROIMAGEJ);
    let is_other_target = |star: &usize| declared(star) && Some(*star) != control;
    let targets = list(stars.iter().copied().filter(is_other_target).map(name), 8);
    let mut spare = Vec::new();
    if !named && !targets.is_empty() {
        if may_borrow && comparisons < FEWEST_COMPARISONS {
            notes.push(borrowed(&targets));
        } else if comparisons > 0 {
            spare.extend(stars.extract_if(.., |star| is_other_target(star)).filter(|_| may_borrow));
            notes.push(self::left_out(&targets));
        }
    }
    // One star without error bars would make every test do without those of all the others.
    let has_bars = |source: usize| field.sources[source].errors.is_some();
    let with_bars = stars.iter().filter(|&&star| has_bars(star)).count();
    if !named
        && has_bars(target)
        && (stars.len().div_ceil(2).max(3)..stars.len()).contains(&with_bars)
    {
        let bare = list(stars.extract_if(.., |star| !has_bars(*star)).map(name), 8);
        notes.push(format!("left out {bare}, for lack of error bars; `--stars` can include it"));
    }
    Ok(Roles { field, target, control, stars, spare, named, notes })
}

fn names(field: &Field) -> impl Iterator<Item = &str> + Clone {
    field.sources.iter().map(|source| source.name.as_str())
}

fn find(field: &Field, name: &str) -> Result<Option<usize>> {
    match positions(names(field), name)[..] {
        [] if matches!(fold(name).as_str(), "target" | "q") => {
            Ok(names(field).position(|name| name == "quasar"))
        }
        [] => Ok(None),
        [source] => Ok(Some(source)),
        ref several => {
            let several = list(several.iter().map(|&source| &field.sources[source].name), 5);
            Err(Error::in_file(&field.title(), format!("`{name}` could be any of {several}"))
                .hint(hint!("spell the name exactly as the file does")))
        }
    }
}

fn unknown(field: &Field, name: &str, setting: Setting) -> Error {
    Error::in_file(&field.title(), format!("there is no source named `{}`", clip(name)))
        .hint(hint!("check {}: {}", setting, choices(names(field), name, "sources")))
}

/// Whether a field has several sources but no two share a frame, as with the telescopes of one object.
fn is_in_turns(field: &Field) -> bool {
    let is_shared = |frame: usize| {
        field.sources.iter().filter(|source| source.mags[frame].is_finite()).nth(1).is_some()
    };
    field.sources.len() > 1 && !(0..field.times.len()).any(is_shared)
}

fn no_target(fields: &[&Field], wanted: Option<&str>) -> Error {
    let Some(first) = fields.first() else { return Error::new("there are no light curves") };
    let distinct = |is_wanted: &dyn Fn(&Field) -> bool| -> Vec<_> {
        let (wanted, mut seen) = (fields.iter().filter(|field| is_wanted(field)), HashSet::new());
        wanted.copied().flat_map(names).filter(|name| seen.insert(*name)).collect()
    };
    match wanted {
        Some(name) => {
            let choices = choices(distinct(&|_| true).into_iter(), name, "sources");
            Error::in_file(&first.file, format!("there is no source named `{}`", clip(name)))
                .hint(hint!("check {}: {}", Target, choices))
        }
        None => {
            let own = list(distinct(&|field| field.file == first.file), 20);
            let cause = format!("nothing says which source is the target; they are {own}");
            Error::in_file(&first.file, cause).hint(
                if fields.iter().any(|own| own.file == first.file && is_in_turns(own)) {
                    hint!(
                        "name it with {}; they share no frames, so if they are telescopes or \
                         observers of one object, use {}",
                        Target,
                        InputFormat.set_to("single")
                    )
                } else if fields.iter().all(|own| own.file == first.file) {
                    hint!("name it with {}, or test every source with `microvar scan`", Target)
                } else {
                    hint!(
                        "name it with {}, or for each file with {}, as in `FILE: target=NAME`; \
                         `microvar scan` tests every source",
                        Target,
                        Per
                    )
                },
            )
        }
    }
}
