use std::collections::HashSet;
use std::ops::Range;

use crate::field::Field;
use crate::median::{median, usual_step};

/// Observers who plan for ANOVA usually take five frames at a time.
const USUAL_SIZE: usize = 5;
/// Longer runs between gaps are continuous monitoring, and not planned groups.
const LARGEST_GROUP: usize = 20;
/// The same for two or three runs, which a passing cloud can also make.
const LARGEST_OF_FEW: usize = 8;
/// In usual steps. One lost frame makes a step of 2, which is no gap.
const GAP: f64 = 2.5;

#[derive(Clone, Copy)]
enum Rule {
    Runs(usize),
    Column,
    Gaps,
}

/// The groups of one night, before any frame is dropped.
pub(super) struct Grouping {
    rule: Rule,
    /// For each group, the index in the field of the frame after its last.
    ends: Vec<usize>,
    pub(super) note: Option<String>,
}

impl Grouping {
    pub(super) fn new(field: &Field, night: Range<usize>, size: Option<usize>) -> Self {
        let labels = field.groups.as_ref().map(|labels| &labels[night.clone()]);
        let mut note = None;
        let (rule, sizes) = size
            .map(|size| (Rule::Runs(size), runs(night.len(), size)))
            .or_else(|| Some((Rule::Column, by_label(labels?, &mut note)?)))
            .or_else(|| Some((Rule::Gaps, by_gaps(&field.times[night.clone()])?)))
            .unwrap_or_else(|| (Rule::Runs(USUAL_SIZE), runs(night.len(), USUAL_SIZE)));
        let ends = sizes.iter().scan(night.start, |end, size| {
            *end += size;
            Some(*end)
        });
        Self { rule, ends: ends.collect(), note }
    }

    pub(super) fn count(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn group_of(&self, frame: usize) -> usize {
        self.ends.partition_point(|&end| end <= frame)
    }

    /// The sizes of the groups once only `frames` are left.
    pub(super) fn sizes(&self, frames: &[usize]) -> Vec<usize> {
        let left = frames.chunk_by(|&a, &b| self.group_of(a) == self.group_of(b)).map(<[_]>::len);
        match self.rule {
            Rule::Runs(size) => runs(frames.len(), size),
            Rule::Column => left.collect(),
            Rule::Gaps => join_singles(left),
        }
    }

    pub(super) fn describe(&self) -> String {
        match self.rule {
            Rule::Runs(size) => format!("runs of {size} frames"),
            Rule::Column => "the group column".to_owned(),
            Rule::Gaps => "gaps in time".to_owned(),
        }
    }
}

fn runs(frames: usize, size: usize) -> Vec<usize> {
    join_singles((0..frames).step_by(size).map(|start| size.min(frames - start)))
}

/// A lone frame joins the group before it, or the one after it if it is the first.
fn join_singles(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut joined: Vec<usize> = Vec::new();
    for size in sizes {
        match joined.last_mut() {
            Some(last) if size == 1 || *last == 1 => *last += size,
            _ => joined.push(size),
        }
    }
    joined
}

fn by_label(labels: &[String], note: &mut Option<String>) -> Option<Vec<usize>> {
    let sizes: Vec<_> = labels.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
    if sizes.len() == labels.len() {
        *note = Some("the group column was not used: no two consecutive frames agree in it".into());
        return None;
    }
    if sizes.len() == 1 {
        *note = Some("the group column was not used: it is the same in every frame".into());
        return None;
    }
    if labels.iter().collect::<HashSet<_>>().len() < sizes.len() {
        *note = Some("a group's name returns after other groups; each run is a group".into());
    }
    Some(sizes)
}

/// Groups by gaps, if the gaps look like a plan and not like pauses in a continuous run.
fn by_gaps(times: &[f64]) -> Option<Vec<usize>> {
    let longest = GAP * usual_step(times)?;
    let sizes: Vec<_> = times.chunk_by(|a, b| b - a <= longest).map(<[_]>::len).collect();
    let usual = median(sizes.iter().map(|&size| size as f64))? as usize;
    let largest_allowed =
        if sizes.len() <= 3 { LARGEST_OF_FEW } else { (3 * usual).min(LARGEST_GROUP) };
    let singles = sizes.iter().filter(|&&size| size == 1).count();
    let planned = sizes.len() >= 2
        && 4 * singles <= sizes.len()
        && sizes.iter().all(|&size| size <= largest_allowed);
    planned.then(|| join_singles(sizes.into_iter()))
}
