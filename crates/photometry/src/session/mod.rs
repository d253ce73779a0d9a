//! From fields with holes in them to complete sets of curves that a test can use.

mod complete;
mod groups;
mod nights;
mod roles;

use std::collections::HashSet;
use std::ops::Range;

use crate::calendar::{DAY, iso_date};
use crate::error::{Error, Result};
use crate::field::{Field, Source, pick};
use crate::hint::{Setting, hint};
use crate::words::{count, list};
use groups::Grouping;
pub use nights::Nights;
use roles::Roles;

/// Fewer frames than this cannot form two groups of two.
const FEWEST_FRAMES: usize = 4;

/// Which sources and frames to use, and how to group the frames.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selection {
    /// The source to test. Without it, the format's own target is used.
    pub target: Option<String>,
    /// A star to test as the target is tested.
    pub control: Option<String>,
    /// Exactly these field stars, in this order.
    pub stars: Option<Vec<String>>,
    /// Stars to leave out.
    pub exclude_stars: Vec<String>,
    /// Frames to leave out, counted from 1 in time order through each field.
    pub exclude_frames: Vec<usize>,
    /// Groups to leave out, counted from 1 through each field before any frame is dropped.
    pub exclude_groups: Vec<usize>,
    /// Group every so many consecutive frames, whatever the file says.
    pub group_size: Option<usize>,
    /// Whether each night is a session of its own.
    pub nights: Nights,
}

/// A target and its field stars in one band, with a value for every source in every frame.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    /// As [`Field::file`].
    pub file: String,
    /// As [`Field::name`].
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
    let (assigned, mut notes) = roles::assign(fields, selection)?;
    let exclusions = Exclusions {
        frames: selection.exclude_frames.iter().copied().collect(),
        groups: selection.exclude_groups.iter().copied().collect(),
    };
    let (mut made, mut skipped) = (Vec::new(), Vec::new());
    let (mut most_frames, mut most_groups) = (0, 0);
    for roles in &assigned {
        let field = roles.field;
        let nights = nights::split(field, selection.nights);
        let mut groups_before = 0;
        for night in &nights {
            let grouping = Grouping::new(field, night.clone(), selection.group_size);
            let (frames, notes) = exclusions.apply(night.clone(), &grouping, groups_before);
            groups_before += grouping.count();
            let (frames, stars, dropped) = complete::complete(roles, frames);
            let title = || title(field, (nights.len() > 1).then_some(night.start));
            if frames.len() >= 2 {
                let notes = [field.notes.clone(), roles.notes.clone(), notes, dropped].concat();
                made.push((title(), session(roles, &frames, &stars, &grouping, notes)));
            } else {
                let notes = [field.notes.clone(), notes, dropped].concat();
                skipped.push((title(), frames.len(), notes));
            }
        }
        most_frames = most_frames.max(field.times.len());
        most_groups = most_groups.max(groups_before);
    }
    check_numbers(&selection.exclude_frames, most_frames, "frame", Setting::ExcludeFrames)?;
    check_numbers(&selection.exclude_groups, most_groups, "group", Setting::ExcludeGroups)?;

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
    if made.iter().any(|(_, session)| long_enough(session)) {
        let short = made.extract_if(.., |(_, session)| !long_enough(session));
        skipped.extend(short.map(|(title, session)| (title, session.times.len(), Vec::new())));
    }
    let shown = skipped.iter().take(5).map(|(title, frames, _)| {
        format!("skipped {title}: {}, too few to test", count(*frames, "usable frame"))
    });
    notes.extend(shown);
    if skipped.len() > 5 {
        notes.push(format!("skipped {} more with too few frames", skipped.len() - 5));
    }
    Ok((made.into_iter().map(|(_, session)| session).collect(), notes))
}

struct Exclusions {
    frames: HashSet<usize>,
    groups: HashSet<usize>,
}

impl Exclusions {
    fn apply(
        &self,
        night: Range<usize>,
        grouping: &Grouping,
        groups_before: usize,
    ) -> (Vec<usize>, Vec<String>) {
        let (mut kept, mut frames, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        for frame in night {
            let group = groups_before + grouping.group_of(frame) + 1;
            if self.groups.contains(&group) {
                groups.push(group);
            } else if self.frames.contains(&(frame + 1)) {
                frames.push(frame + 1);
            } else {
                kept.push(frame);
            }
        }
        groups.dedup();
        let notes = [("group", groups), ("frame", frames)]
            .into_iter()
            .filter(|(_, numbers)| !numbers.is_empty())
            .map(|(noun, numbers)| {
                format!("excluded {} ({})", count(numbers.len(), noun), list(numbers, 8))
            });
        (kept, notes.collect())
    }
}

fn check_numbers(numbers: &[usize], most: usize, noun: &str, setting: Setting) -> Result<()> {
    match numbers.iter().find(|number| !(1..=most).contains(number)) {
        Some(number) => Err(Error::new(format!("there is no {noun} {number} to exclude"))
            .hint(hint!("{} counts from 1 to {}, in time order", setting, most.to_string()))),
        None => Ok(()),
    }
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
