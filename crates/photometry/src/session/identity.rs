//! Which sessions are of one object. A name such as `target`, `T1` or `3` is only a place in a
//! file, and other objects have it too.

use std::collections::{BTreeMap, HashMap};

use super::Session;
use crate::field::Field;
use crate::input::stem;
use crate::median::median;
use crate::vocabulary::names::{is_star_name, unnumbered};
use crate::words::{fold, is_same_name, list};

/// Two constant stars that differ by so much more in one session than in another, in one band, are
/// not the same two.
const OTHER_STARS: f64 = 0.5;
/// Stars of another field hardly ever match so closely.
const SAME_STARS: f64 = 0.1;
/// The words by which the files of one object are numbered.
const RUNS: &[&str] = &["night", "n", "run", "day", "session", "part", "visit", "epoch"];

fn is_placeholder(name: &str) -> bool {
    let is_number = name.len() <= 6 && name.bytes().all(|byte| byte.is_ascii_digit());
    is_number || is_star_name(name) || ["V", "T"].contains(&name)
}

/// What a field's data are of: its name, or its file's without the date, the night and the band.
pub(super) fn object_in(field: &Field) -> String {
    if let Some(name) = &field.name {
        return name.clone();
    }
    let is_digits = |word: &str, length| word.len() == length && unnumbered(word).is_empty();
    let is_year =
        |word: &str| (word.starts_with("19") || word.starts_with("20")) && word.len() >= 4;
    let words: Vec<_> = stem(&field.file).split(['_', '-', ' ']).collect();
    let (mut kept, mut rest) = (Vec::new(), &words[..]);
    while let [word, after @ ..] = rest {
        let is_run = RUNS.contains(&&*fold(unnumbered(word)));
        rest = match after {
            [month, day, after @ ..]
                if is_year(word)
                    && is_digits(word, 4)
                    && is_digits(month, 2)
                    && is_digits(day, 2) =>
            {
                after
            }
            [number, after @ ..] if is_run && unnumbered(number).is_empty() => after,
            _ if (is_run && unnumbered(word) != *word) || field.band.as_deref() == Some(word) => {
                after
            }
            _ => {
                let date = word.len().checked_sub(8).and_then(|at| word.split_at_checked(at));
                let date = date.filter(|(_, date)| is_digits(date, 8) && is_year(date));
                kept.push(date.map_or(*word, |(name, _)| name));
                after
            }
        };
    }
    kept.retain(|word| !word.is_empty());
    kept.join("_")
}

/// Whether two files' names are the same, or one only adds words: `OJ287` and `OJ287_cloudy`.
fn names_agree(a: &str, b: &str) -> bool {
    let is_within =
        |a: &str, b: &str| a.split('_').all(|word| b.split('_').any(|own| is_same_name(own, word)));
    is_same_name(a, b) || is_within(a, b) || is_within(b, a)
}

/// Whether a file's name may be an object's, as `OJ287` may and `later` or `2` hardly.
fn is_designation(name: &str) -> bool {
    name.contains(char::is_uppercase)
        || (name.contains(char::is_alphabetic) && name.contains(char::is_numeric))
}

/// Whether two sessions, from files with these names, are of one object.
fn is_same_object((a_name, a): (&str, &Session), (b_name, b): (&str, &Session)) -> bool {
    let level = |mags: &[f64]| median(mags.iter().copied()).unwrap_or(0.0);
    let own: HashMap<_, _> = a.stars.iter().map(|star| (&star.name, &star.mags)).collect();
    let shared = b.stars.iter().filter(|_| a.band == b.band);
    let shifts: Vec<_> =
        shared.filter_map(|star| Some(level(&star.mags) - level(own.get(&star.name)?))).collect();
    let usual = median(shifts.iter().copied()).unwrap_or(0.0);
    let most_within = |limit: f64| {
        2 * shifts.iter().filter(|shift| (*shift - usual).abs() <= limit).count() > shifts.len()
    };
    if names_agree(a_name, b_name) {
        return shifts.is_empty() || most_within(OTHER_STARS);
    }
    let are_two =
        is_designation(a_name) || is_designation(b_name) || (a.date.is_some() && a.date == b.date);
    !are_two && shifts.len() > 1 && most_within(SAME_STARS)
}

/// A session, and the field that it is of.
pub(super) type Member<'a> = (&'a Field, &'a mut Session);

/// Where one placeholder stands for several objects, gives each a field of its own. Returns notes.
pub(super) fn tell_apart<'a>(sessions: impl Iterator<Item = Member<'a>>) -> Vec<String> {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    // Fields that the file names are apart already.
    for member in
        sessions.filter(|(field, own)| field.name.is_none() && is_placeholder(&own.target.name))
    {
        by_name.entry(member.1.target.name.clone()).or_default().push(member);
    }
    let mut notes = Vec::new();
    for (name, mut members) in by_name {
        let (labels, object_of) = objects(&members);
        if labels.len() > 1 {
            members
                .iter_mut()
                .zip(object_of)
                .for_each(|(member, object)| member.1.field = Some(labels[object].clone()));
            notes.push(format!(
                "`{name}` was taken as another object in each of {}; \
                 if it is one, name it with `--object`",
                list(labels, 5)
            ));
        }
    }
    notes
}

/// A label for each object, and the object that each member is of.
fn objects(members: &[Member]) -> (Vec<String>, Vec<usize>) {
    let (mut firsts, mut labels, mut object_of) =
        (Vec::<(String, &Session)>::new(), Vec::new(), Vec::new());
    for (index, (field, session)) in members.iter().enumerate() {
        if index > 0 && std::ptr::eq(members[index - 1].0, *field) {
            object_of.push(object_of[index - 1]);
            continue;
        }
        let name = object_in(field);
        let is_same =
            |(own, first): &(String, &Session)| is_same_object((own, first), (&name, session));
        object_of.push(firsts.iter().position(is_same).unwrap_or(firsts.len()));
        if object_of[index] == firsts.len() {
            let is_free = |label: &&str| !label.is_empty() && !labels.contains(&label.to_string());
            let label = [&name, stem(&field.file)].into_iter().find(is_free);
            labels.push(label.map_or_else(|| format!("object {}", firsts.len() + 1), String::from));
            firsts.push((name, session));
        }
    }
    (labels, object_of)
}
