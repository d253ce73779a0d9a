//! The choice between dropping a frame and dropping a star.

use super::FEWEST_FRAMES;
use super::roles::Roles;
use crate::words::{count, list};

/// The frames and stars that leave no value missing, and notes on those dropped.
pub(super) fn complete(roles: &Roles, frames: Vec<usize>) -> (Vec<usize>, Vec<usize>, Vec<String>) {
    let mut pruning = Pruning { roles, frames, notes: Vec::new() };
    pruning.require(&[roles.target]);
    pruning.require(roles.control.as_slice());
    let stars = if roles.named { roles.stars.clone() } else { pruning.choose_stars() };
    pruning.require(&stars);
    (pruning.frames, stars, pruning.notes)
}

struct Pruning<'a> {
    roles: &'a Roles<'a>,
    frames: Vec<usize>,
    notes: Vec<String>,
}

impl Pruning<'_> {
    fn missing(&self, source: usize) -> impl Iterator<Item = usize> {
        let (curve, is_target) = (&self.roles.field.sources[source], source == self.roles.target);
        // A target with no flux is data, but nothing can be measured against a star with none.
        self.frames.iter().copied().filter(move |&frame| {
            !if is_target { curve.mags[frame].is_finite() } else { curve.is_seen(frame) }
        })
    }

    fn name(&self, source: usize) -> &str {
        &self.roles.field.sources[source].name
    }

    fn drop_frames(&mut self, mut lost: Vec<usize>, why: &str) {
        lost.sort_unstable();
        lost.dedup();
        if !lost.is_empty() {
            self.frames.retain(|frame| lost.binary_search(frame).is_err());
            let numbers = list(lost.iter().map(|frame| frame + 1), 8);
            self.notes.push(format!("dropped {} ({numbers}): {why}", count(lost.len(), "frame")));
        }
    }

    fn require(&mut self, sources: &[usize]) {
        let lacking = sources.iter().filter(|&&source| self.missing(source).next().is_some());
        let why = format!("no usable value for {}", list(lacking.map(|&s| self.name(s)), 5));
        self.drop_frames(sources.iter().flat_map(|&source| self.missing(source)).collect(), &why);
    }

    /// Drops the frames that most of the well-measured stars lack, so that they cost no star.
    fn drop_poor_frames(&mut self) {
        let well_measured = |star: &&usize| 2 * self.missing(**star).count() < self.frames.len();
        let stars: Vec<_> = self.roles.stars.iter().filter(well_measured).collect();
        let mut missing: Vec<_> = stars.iter().flat_map(|&&star| self.missing(star)).collect();
        missing.sort_unstable();
        let poor = missing
            .chunk_by(|a, b| a == b)
            .filter(|lacking| lacking.len() > 1 && 2 * lacking.len() > stars.len());
        self.drop_frames(poor.map(|lacking| lacking[0]).collect(), "most stars have no value");
    }

    /// Takes stars from the most complete on, while together they cost at most a tenth of the
    /// frames. Most tests need two stars, so the first two may cost up to half.
    fn choose_stars(&mut self) -> Vec<usize> {
        self.drop_poor_frames();
        let total = self.frames.len();
        let mut ranked: Vec<_> =
            self.roles.stars.iter().map(|&star| (self.missing(star).count(), star)).collect();
        ranked.sort_unstable();
        let mut lost = std::collections::HashSet::new();
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for (missing, star) in ranked {
            let budget = if kept.len() < 2 { total / 2 } else { total.div_ceil(10) };
            let budget = budget.min(total.saturating_sub(FEWEST_FRAMES));
            let cost = self.missing(star).filter(|frame| !lost.contains(frame)).count();
            if cost == 0 || lost.len() + cost <= budget {
                lost.extend(self.missing(star));
                kept.push(star);
            } else {
                dropped.push(format!("{} lacks {missing}", self.name(star)));
            }
        }
        if !dropped.is_empty() {
            self.notes.push(format!(
                "dropped {} to keep the frames: of {total} frames, {}",
                count(dropped.len(), "patchy star"),
                list(dropped, 6)
            ));
        }
        kept.sort_unstable();
        kept
    }
}
