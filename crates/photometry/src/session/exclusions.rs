//! The frames and groups that the user leaves out.

use std::collections::HashSet;
use std::ops::Range;

use super::Selection;
use super::groups::Grouping;
use crate::error::{Error, Result};
use crate::hint::{Setting, hint};
use crate::words::{count, list};

pub(super) struct Exclusions {
    frames: HashSet<usize>,
    groups: HashSet<usize>,
}

impl Exclusions {
    pub(super) fn new(selection: &Selection) -> Self {
        Self {
            frames: selection.exclude_frames.iter().copied().collect(),
            groups: selection.exclude_groups.iter().copied().collect(),
        }
    }

    /// The frames of a night that remain, and notes on the rest.
    pub(super) fn apply(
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

pub(super) fn check_numbers(
    numbers: &[usize],
    most: usize,
    noun: &str,
    setting: Setting,
) -> Result<()> {
    match numbers.iter().find(|number| !(1..=most).contains(number)) {
        Some(number) => Err(Error::new(format!("there is no {noun} {number} to exclude"))
            .hint(hint!("{} counts from 1 to {}, in time order", setting, most.to_string()))),
        None => Ok(()),
    }
}
