use std::ops::Range;

/// A division of a night's frames into consecutive groups.
#[derive(Clone, Debug, PartialEq)]
pub struct Groups {
    ranges: Vec<Range<usize>>,
    /// Each size and its inverse, which would otherwise be worked out in every simulated run.
    sizes: Vec<(f64, f64)>,
}

impl Groups {
    /// The frames in a group where nothing else says, as in de Diego et al. (2015).
    pub const USUAL_SIZE: usize = 5;

    /// Groups of the given sizes, in time order. Empty groups are left out.
    pub fn of_sizes(sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut end = 0;
        let ranges = sizes.into_iter().filter(|&size| size > 0).map(|size| {
            end += size;
            end - size..end
        });
        let ranges: Vec<_> = ranges.collect();
        let sizes =
            ranges.iter().map(|group| (group.len() as f64, 1.0 / group.len() as f64)).collect();
        Self { ranges, sizes }
    }

    /// Runs of `size` frames. A short remainder forms a last group, but a single frame left
    /// over joins the group before it.
    pub fn runs(frames: usize, size: usize) -> Self {
        let size = size.max(1);
        let mut sizes = vec![size; frames / size];
        match (frames % size, sizes.last_mut()) {
            (1, Some(last)) => *last += 1,
            (rest, _) => sizes.push(rest),
        }
        Self::of_sizes(sizes)
    }

    /// Each group's frames.
    pub fn ranges(&self) -> &[Range<usize>] {
        &self.ranges
    }

    pub(crate) fn sizes(&self) -> &[(f64, f64)] {
        &self.sizes
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    /// The number of frames in all groups.
    pub fn frames(&self) -> usize {
        self.ranges.last().map_or(0, |last| last.end)
    }

    /// The same groups with one frame taken out.
    pub(crate) fn without(&self, frame: usize) -> Self {
        Self::of_sizes(
            self.ranges.iter().map(|group| group.len() - usize::from(group.contains(&frame))),
        )
    }
}
