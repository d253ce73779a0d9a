//! From fields with holes in them to complete sets of curves that a test can use.

mod complete;
mod exclusions;
mod groups;
mod identity;
mod nights;
mod roles;
mod selection;

use std::ops::Range;

use crate::calendar::{self, DAY, iso_date};
use crate::condition::{self, Condition, ConditionKind};
use crate::error::{Error, Result};
use crate::field::{Field, Source};
use crate::hint::{Setting, hint};
use crate::time_scale::TimeScale;
use crate::words::{count, list};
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
    /// As [`Field::time_scale`].
    pub time_scale: TimeScale,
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
    /// The field's conditions, and then the target's own.
    pub conditions: Vec<Condition>,
    /// The source to test.
    pub target: Source,
    /// The field stars, never the target, in file order or in that of [`Selection::stars`].
    pub stars: Vec<Source>,
    /// The file's other targets that could serve as stars. See [`use_spare_stars`](Self::use_spare_stars).
    pub spare_stars: Vec<Source>,
    /// The control, which is also in `stars` unless the selection leaves it out.
    pub control: Option<Source>,
    /// As [`Field::is_standard`].
    pub is_standard: bool,
    /// As [`Field::are_magnitudes_assumed`].
    pub are_magnitudes_assumed: bool,
    /// The field's notes, then what was dropped and why.
    pub notes: Vec<String>,
    /// Whether it has too few frames to be tested. They still give magnitudes and colours.
    pub is_brief: bool,
}

impl Session {
    /// Adds these spare stars to the others, and says so in the notes.
    pub fn use_spare_stars(&mut self, names: &[String]) {
        if !names.is_empty() {
            self.stars.extend(self.spare_stars.extract_if(.., |star| names.contains(&star.name)));
            self.notes.retain(|note| !note.ends_with(roles::MARKED_AS_TARGET));
            self.notes.push(roles::borrowed(&list(names, 8)));
            let rest = list(self.spare_stars.iter().map(|star| &star.name), 8);
            self.notes.extend((!rest.is_empty()).then(|| roles::left_out(&rest)));
        }
    }

    /// The frames of each night that it spans.
    pub fn nights(&self) -> Vec<Range<usize>> {
        calendar::nights(&self.times)
    }

    /// Each frame's exposure time, if the file gives it. NaN is a missing value.
    pub fn exposures(&self) -> Option<&[f64]> {
        let is_exposure = |condition: &&Condition| condition.kind == ConditionKind::Exposure;
        self.conditions.iter().find(is_exposure).map(|condition| &condition.values[..])
    }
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
    let (mut found, choices) = (Found::default(), nights::choices(fields, selection));
    let (subsets, mut lacking) = (subsets(fields, &choices, selection)?, Vec::new());
    for subset in &subsets {
        let own: Vec<_> = subset.nights.keys().map(|&field| &fields[field]).collect();
        // Fields without the target are passed over, unless their own scope names it.
        let may_lack = subset.selection.target == selection.target
            && !own.iter().any(|field| roles::has_target(field, selection));
        match roles::assign(&own, &subset.selection) {
            Ok((assigned, notes)) => {
                found.notes.extend(notes);
                assigned.iter().for_each(|roles| found.add((fields, &choices), roles, subset));
            }
            Err(error) if may_lack && lacking.len() + 1 < subsets.len() => lacking.push(error),
            Err(error) => return Err(error),
        }
    }
    found.notes.extend(lacking.iter().map(|error| format!("skipped {error}")));
    check_numbers(&selection.exclude_frames, found.most_frames, "frame", Setting::ExcludeFrames)?;
    check_numbers(&selection.exclude_groups, found.most_groups, "group", Setting::ExcludeGroups)?;
    found.mark_brief()?;
    found.made.iter().try_for_each(|(_, title, session)| check_in_view(title, session))?;
    let Found { mut made, mut notes, .. } = found;
    made.retain(|(.., session)| selection.keep_brief || !session.is_brief);
    made.sort_by_key(|(place, ..)| *place);
    if selection.object.is_none() {
        let members = made.iter_mut().map(|((field, _), _, session)| (&fields[*field], session));
        notes.extend(identity::tell_apart(members));
    }
    Ok((made.into_iter().map(|(.., session)| session).collect(), notes))
}

/// The nights that have been looked at so far.
#[derive(Default)]
struct Found {
    /// Each session, after its field and first frame, and its title.
    made: Vec<((usize, usize), String, Session)>,
    /// The title, the usable frames and the notes of each night that has too few.
    skipped: Vec<(String, usize, Vec<String>)>,
    notes: Vec<String>,
    most_frames: usize,
    most_groups: usize,
}

impl Found {
    /// Adds the nights of one field that are in a subset. `choices` say how each field is split.
    fn add(
        &mut self,
        (fields, choices): (&[Field], &[Nights]),
        roles: &Roles,
        Subset { selection, nights }: &Subset,
    ) {
        let (field, exclusions) = (roles.field, Exclusions::new(selection));
        let place = fields.element_offset(field).expect("the roles are those of one of the fields");
        let (wanted, nights) = (&nights[&place], nights::split(field, choices[place]));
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
            if frames.len() < 2 {
                let notes = [&field.notes[..], &notes, &dropped].concat();
                self.skipped.push((title.clone(), frames.len(), notes));
            }
            if !frames.is_empty() {
                let notes = [field.notes.clone(), roles.notes.clone(), notes, dropped].concat();
                let mut session = session(roles, &frames, &stars, &grouping, notes);
                session.target.name = selection.object.clone().unwrap_or(session.target.name);
                self.made.push(((place, night.start), title, session));
            }
        }
        self.most_frames = self.most_frames.max(field.times.len());
        self.most_groups = self.most_groups.max(groups_before);
    }

    /// Marks the sessions that are too short, if a longer one remains, and notes all that are skipped.
    fn mark_brief(&mut self) -> Result<()> {
        let Self { made, skipped, notes, .. } = self;
        let has_none = made.iter().all(|(.., session)| session.is_brief);
        if let (true, Some((title, frames, why))) = (has_none, skipped.first()) {
            let why = why.iter().map(|note| format!("; {note}")).collect::<String>();
            let cause = format!("{}, too few to test{why}", count(*frames, "usable frame"));
            return Err(Error::in_file(title, cause).hint(hint!(
                "a light curve needs several frames; check {}, {} and {}",
                Target,
                Stars,
                Nights
            )));
        }
        let long_enough = |session: &Session| session.times.len() >= FEWEST_FRAMES;
        if made.iter().any(|(.., session)| long_enough(session)) {
            for (_, title, own) in made.iter_mut().filter(|(.., own)| !long_enough(own)) {
                skipped
                    .extend((!own.is_brief).then(|| (title.clone(), own.times.len(), Vec::new())));
                own.is_brief = true;
            }
        }
        notes.extend(skipped.iter().take(5).map(|(title, frames, _)| {
            format!("skipped {title}: {}, too few to test", count(*frames, "usable frame"))
        }));
        if skipped.len() > 5 {
            notes.push(format!("skipped {} more with too few frames", skipped.len() - 5));
        }
        Ok(())
    }
}

/// A target that vanishes at an end of a night may be eclipsed or off the detector, and only the
/// observer can say which.
fn check_in_view(title: &str, session: &Session) -> Result<()> {
    // A lone curve is forced photometry, in which a transient may well appear at once.
    let vanished = session.target.vanished(&session.times);
    let run = vanished.chunk_by(|a, b| a + 1 == *b).next().filter(|_| !session.stars.is_empty());
    let Some(run) = run else { return Ok(()) };
    let [first, last] = [run[0], run[run.len() - 1]].map(|frame| session.frame_numbers[frame]);
    let cause = format!(
        "{} abruptly has no flux in frames {first} to {last}, at one end of the night; it may be off the detector there, or eclipsed",
        session.target.name
    );
    Err(Error::in_file(title, cause).hint(hint!(
        "leave those frames out with {}, or use {} if the source was in view",
        ExcludeFrames,
        KeepFlagged
    )))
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
    let star = |source: usize| curve(source).on_usual_scale();
    let mut target = curve(roles.target);
    let own_conditions = std::mem::take(&mut target.conditions);
    // A spare star must cost the others no frame, and no test its error bars.
    let has_bars = field.sources[roles.target].errors.is_some();
    let is_whole = |star: &Source| {
        star.mags.iter().all(|mag| mag.is_finite()) && (star.errors.is_some() || !has_bars)
    };
    notes.extend(grouping.note.clone());
    Session {
        file: field.file.clone(),
        field: field.name.clone(),
        band: field.band.clone(),
        date: start_jd.map(iso_date),
        start_jd,
        time_scale: field.time_scale,
        timed: field.timed,
        format: field.format.clone(),
        columns: field.columns.clone(),
        times: frames.iter().map(|&frame| field.times[frame] - field.times[frames[0]]).collect(),
        frame_numbers: frames.iter().map(|frame| frame + 1).collect(),
        group_sizes: grouping.sizes(frames),
        grouping: grouping.describe(),
        conditions: [condition::at(&field.conditions, frames), own_conditions].concat(),
        target,
        stars: stars.iter().copied().map(star).collect(),
        spare_stars: roles.spare.iter().copied().map(star).filter(is_whole).collect(),
        control: roles.control.map(star),
        is_standard: field.is_standard,
        are_magnitudes_assumed: field.are_magnitudes_assumed,
        notes,
        is_brief: frames.len() < 2,
    }
}
