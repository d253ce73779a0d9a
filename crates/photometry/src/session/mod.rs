//! From fields with holes in them to complete sets of curves that a test can use.

mod complete;
mod exclusions;
mod groups;
mod identity;
mod nights;
mod roles;
mod selection;

use crate::calendar::{DAY, iso_date};
use crate::error::{Error, Result};
use crate::field::{Field, Source, pick};
use crate::hint::{Setting, hint};
use crate::words::count;
use exclusions::{Exclusions, check_numbers};
use groups::Grouping;
pub use nights::Nights;
use roles::Roles;
pub use selection::Selection;
use selection::{Subset, subsets};

/// Fewer frames than this cannot form two groups of two.
const FEWEST_FRAMES: usize = 4;

/// A target and its field stars in one band, with a value for every source in every frame.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    /// As [`Field::file`].
    pub file: String,
    /// As [`Field::name`], or else a name that tells apart objects whose targets have one name.
    /// This and the target's name together stand for one object.
    pub field: Option<String>,
    /// As [`Field::band`].
    pub band: Option<String>,
    /// The UT date of the first frame, as `YYYY-MM-DD`.
    pub date: Option<String>,
    /// The Julian date of the first frame.
    pub start_jd: Option<f64>,
    /// As [`Field::timed`].
    pub timed: bool,
    /// As [`Field::format`].
    pub format: String,
    /// As [`Field::columns`].
    pub columns: Vec<(String, String)>,
    /// Seconds since the first frame.
    pub times: Vec<f64>,
    /// Each frame's number in the field, from 1, as `exclude_frames` counts them.
    pub frame_numbers: Vec<usize>,
    /// The lengths of the groups, which are runs of consecutive frames.
    pub group_sizes: Vec<usize>,
    /// How the groups were formed, in a few words.
    pub grouping: String,
    /// Each frame's airmass.
    pub airmass: Option<Vec<f64>>,
    /// Each frame's seeing.
    pub seeing: Option<Vec<f64>>,
    /// As [`Field::conditions`].
    pub conditions: Vec<(String, Vec<f64>)>,
    /// The source to test.
    pub target: Source,
    /// The field stars, never the target, in file order or in that of [`Selection::stars`].
    pub stars: Vec<Source>,
    /// The control, which is also in `stars` unless the selection leaves it out.
    pub control: Option<Source>,
    /// The field's notes, then what was dropped and why.
    pub notes: Vec<String>,
}

/// One session for each night of each field that holds the target, and notes on those skipped.
///
/// # Errors
/// If a name is unknown, a frame or group to exclude does not exist, or nothing is left to test.
pub fn sessions(fields: &[Field], selection: &Selection) -> Result<(Vec<Session>, Vec<String>)> {
    if selection.group_size.is_some_and(|size| size < 2) {
        return Err(Error::new("a group needs at least 2 frames")
            .hint(hint!("give {} a value of 2 or more", GroupSize)));
    }
    let (mut made, mut skipped, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    let (subsets, mut unassigned) = (subsets(fields, selection)?, None);
    for (index, Subset { selection, nights }) in subsets.iter().enumerate() {
        let own: Vec<_> = nights.keys().map(|&field| &fields[field]).collect();
        let (assigned, passed_over) = match roles::assign(&own, selection) {
            // Where only some objects are given a target, the rest need none.
            Err(error)
                if index == 0
                    && subsets.len() > 1
                    && own.iter().all(|field| field.target.is_none())
                    && selection.target.is_none() =>
            {
                unassigned = Some(format!("skipped {error}"));
                continue;
            }
            outcome => outcome?,
        };
        notes.extend(passed_over);
        let exclusions = Exclusions::new(selection);
        let (mut most_frames, mut most_groups, mut places) = (0, 0, nights.iter());
        for roles in &assigned {
            let field = roles.field;
            let Some((&place, wanted)) =
                places.find(|(place, _)| std::ptr::eq(&fields[**place], field))
            else {
                continue;
            };
            let nights = nights::split(field, selection.nights);
            let mut groups_before = 0;
            for night in &nights {
                let grouping = Grouping::new(field, night.clone(), selection.group_size);
                let (frames, notes) = exclusions.apply(night.clone(), &grouping, groups_before);
                groups_before += grouping.count();
                if !wanted.contains(&night.start) {
                    continue;
                }
                let (frames, stars, dropped) = complete::complete(roles, frames);
                let title = title(field, (nights.len() > 1).then_some(night.start));
                if frames.len() >= 2 {
                    let notes = [field.notes.clone(), roles.notes.clone(), notes, dropped].concat();
                    let mut session = session(roles, &frames, &stars, &grouping, notes);
                    session.target.name = selection.object.clone().unwrap_or(session.target.name);
                    made.push(((place, night.start), title, session));
                } else {
                    skipped.push((
                        title,
                        frames.len(),
                        [field.notes.clone(), notes, dropped].concat(),
                    ));
                }
            }
            most_frames = most_frames.max(field.times.len());
            most_groups = most_groups.max(groups_before);
        }
        check_numbers(&selection.exclude_frames, most_frames, "frame", Setting::ExcludeFrames)?;
        check_numbers(&selection.exclude_groups, most_groups, "group", Setting::ExcludeGroups)?;
    }
    made.sort_by_key(|(place, ..)| *place);
    notes.extend(unassigned);

    if let (true, Some((title, frames, why))) = (made.is_empty(), skipped.first()) {
        let why = why.iter().map(|note| format!("; {note}")).collect::<String>();
        let frames = count(*frames, "usable frame");
        return Err(Error::in_file(title, format!("{frames}, too few to test{why}")).hint(hint!(
            "a light curve needs several frames; check {}, {} and {}",
            Target,
            Stars,
            Nights
        )));
    }
    let long_enough = |session: &Session| session.times.len() >= FEWEST_FRAMES;
    if made.iter().any(|(.., session)| long_enough(session)) {
        let short = made.extract_if(.., |(.., session)| !long_enough(session));
        skipped.extend(short.map(|(_, title, session)| (title, session.times.len(), Vec::new())));
    }
    let shown = skipped.iter().take(5).map(|(title, frames, _)| {
        format!("skipped {title}: {}, too few to test", count(*frames, "usable frame"))
    });
    notes.extend(shown);
    if skipped.len() > 5 {
        notes.push(format!("skipped {} more with too few frames", skipped.len() - 5));
    }
    if selection.object.is_none() {
        notes.extend(identity::tell_apart(
            made.iter_mut().map(|((field, _), _, own)| (&fields[*field], own)),
        ));
    }
    Ok((made.into_iter().map(|(.., session)| session).collect(), notes))
}

fn title(field: &Field, night_start: Option<usize>) -> String {
    match night_start.map(|frame| (frame, julian_date(field, frame))) {
        Some((_, Some(jd))) => format!("{}, night of {}", field.title(), iso_date(jd)),
        Some((frame, None)) => format!("{}, night from frame {}", field.title(), frame + 1),
        None => field.title(),
    }
}

fn julian_date(field: &Field, frame: usize) -> Option<f64> {
    field.start_jd.map(|start| start + field.times[frame] / DAY)
}

fn session(
    roles: &Roles,
    frames: &[usize],
    stars: &[usize],
    grouping: &Grouping,
    mut notes: Vec<String>,
) -> Session {
    let field = roles.field;
    let start_jd = julian_date(field, frames[0]);
    let curve = |source: usize| field.sources[source].at(frames);
    let condition = |(name, values): &(String, Vec<f64>)| (name.clone(), pick(values, frames));
    notes.extend(grouping.note.clone());
    Session {
        file: field.file.clone(),
        field: field.name.clone(),
        band: field.band.clone(),
        date: start_jd.map(iso_date),
        start_jd,
        timed: field.timed,
        format: field.format.clone(),
        columns: field.columns.clone(),
        times: frames.iter().map(|&frame| field.times[frame] - field.times[frames[0]]).collect(),
        frame_numbers: frames.iter().map(|frame| frame + 1).collect(),
        group_sizes: grouping.sizes(frames),
        grouping: grouping.describe(),
        airmass: field.airmass.as_deref().map(|values| pick(values, frames)),
        seeing: field.seeing.as_deref().map(|values| pick(values, frames)),
        conditions: field.conditions.iter().map(condition).collect(),
        target: curve(roles.target),
        stars: stars.iter().copied().map(curve).collect(),
        control: roles.control.map(curve),
        notes,
    }
}
