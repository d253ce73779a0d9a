use microvar_stats::Groups;

use crate::fault::Fault;
use crate::source::SimulatedSource;

/// When the frames are taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// Each frame's time, in seconds from the first.
    pub times: Vec<f64>,
    /// The frames' groups.
    pub groups: Groups,
}

impl Schedule {
    /// Equal groups. `cadence` is the time from one frame's start to the next inside a group, and
    /// `gap` the extra time between groups, both in seconds.
    pub fn regular(groups: usize, frames: usize, cadence: f64, gap: f64) -> Self {
        let time = |frame: usize| frame as f64 * cadence + (frame / frames) as f64 * gap;
        Self {
            times: (0..groups * frames).map(time).collect(),
            groups: Groups::of_sizes(vec![frames; groups]),
        }
    }

    /// Frames that run on without gaps, in groups of the usual size.
    pub fn unbroken(frames: usize, cadence: f64) -> Self {
        Self {
            groups: Groups::runs(frames, Groups::USUAL_SIZE),
            ..Self::regular(1, frames, cadence, 0.0)
        }
    }
}

/// Everything that the simulated magnitudes depend on.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The frames.
    pub schedule: Schedule,
    /// The targets and the field stars. Their names differ.
    pub sources: Vec<SimulatedSource>,
    /// What goes wrong for all of them.
    pub faults: Vec<Fault>,
    /// The seed.
    pub seed: u64,
}
