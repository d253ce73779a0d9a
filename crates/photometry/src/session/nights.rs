use std::collections::HashSet;
use std::ops::Range;

use super::Selection;
use crate::calendar;
use crate::field::Field;

/// A night with this many frames was meant to be studied by itself.
const MONITORED_FRAMES: usize = 10;

/// Whether the nights of a file are tested one by one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Nights {
    /// Split if most frames lie in nights of 10 or more, so that survey curves stay whole.
    #[default]
    Auto,
    /// One session for each night.
    Split,
    /// One session for all nights.
    Together,
}

/// The choice for each field. In a campaign, a target that has one long night has all its files split,
/// so that a file of snapshots does not pass for one more night.
pub(super) fn choices(fields: &[Field], selection: &Selection) -> Vec<Nights> {
    fn object(field: &Field) -> (Option<&str>, Option<&str>) {
        (field.name.as_deref(), field.target.map(|target| field.sources[target].name.as_str()))
    }
    let is_monitored = |field: &&Field| {
        selection.is_campaign
            && selection.nights == Nights::Auto
            && split(field, Nights::Split).iter().any(|night| night.len() >= MONITORED_FRAMES)
    };
    let monitored: HashSet<_> = fields.iter().filter(is_monitored).map(object).collect();
    let choice =
        |field| if monitored.contains(&object(field)) { Nights::Split } else { selection.nights };
    fields.iter().map(choice).collect()
}

pub(super) fn split(field: &Field, choice: Nights) -> Vec<Range<usize>> {
    let (nights, frames) = (calendar::nights(&field.times), field.times.len());
    let monitored: usize = nights.iter().map(Range::len).filter(|&n| n >= MONITORED_FRAMES).sum();
    match choice {
        Nights::Split => nights,
        Nights::Auto if 2 * monitored > frames => nights,
        Nights::Auto | Nights::Together => std::iter::once(0..frames).collect(),
    }
}
