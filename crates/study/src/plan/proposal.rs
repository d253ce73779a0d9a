use std::sync::Arc;

use microvar_sim::signal::Signal;
use microvar_sim::{Count, Experiment, MonteCarlo, Schedule};
use microvar_stats::VectorPath;
use microvar_stats::method::calibrated::Calibrated;

use crate::{NamedTest, Rate, StarField};

/// A test holds its level unless its false alarms are significantly above this many times alpha,
/// which is when all of their 95% interval is.
/// Real noise is never known well enough to ask for more.
const TOLERATED_EXCESS: f64 = 1.5;
/// The measurements that are simulated for a figure that is shown. They take a moment.
pub(super) const MEASUREMENTS_SHOWN: u64 = 20_000_000;
/// Runs come in multiples of the first number, up to the second, which gives a power to 0.7%.
const RUNS: (u64, u64) = (500, 20_000);

/// Whether a test's name is that of the verdict's test, with any options.
pub(super) fn is_verdict(test: &str) -> bool {
    test.starts_with(Calibrated::ABOUT.name)
}

/// A night that an observer has in mind.
#[derive(Debug)]
pub struct Proposal {
    /// A simulation of such a night. Its two targets are the varying one and the constant one. The
    /// planner replaces its stars, frames and tests.
    pub experiment: Experiment,
    /// The stars.
    pub field: Arc<StarField>,
    /// The tests to choose among.
    pub tests: Vec<NamedTest>,
    /// The night as it was proposed.
    pub night: PlannedNight,
    /// The frames in a group, if the frames are not those of the experiment.
    pub group_size: usize,
    /// Likewise the time between frames, and the extra time between groups.
    pub cadence_and_gap: (f64, f64),
    /// The simulated nights behind each figure. `None` is as many as take a moment.
    pub runs: Option<u64>,
    /// The most sources times frames that one simulated night may have.
    pub most_measurements: usize,
    /// The instructions to compute with.
    pub path: VectorPath,
}

/// The quantities that can be solved for.
#[derive(Clone, Copy, Debug)]
pub struct PlannedNight {
    /// The number of frames. `None` is those of an observed night.
    pub frames: Option<usize>,
    /// The number of stars. `None` is all of the field.
    pub stars: Option<usize>,
    /// A factor on the signal.
    pub scale: f64,
}

/// How one test does on one night.
#[derive(Debug)]
pub struct Trial {
    /// The test's name.
    pub test: String,
    /// The night.
    pub night: PlannedNight,
    /// Its frames and its stars.
    pub size: (usize, usize),
    /// The time from the first frame to the last.
    pub hours: f64,
    /// The size of the signal's first term, in magnitudes.
    pub amplitude: f64,
    /// The number of simulated nights.
    pub runs: u64,
    /// How often it finds the signal.
    pub power: Rate,
    /// How often it rejects a constant source.
    pub false_alarms: Rate,
    /// Whether that is as seldom as a real night can be held to.
    pub holds_level: bool,
}

impl Proposal {
    /// The significance level.
    pub fn alpha(&self) -> f64 {
        self.experiment.alphas[0].get()
    }

    /// The terms of the signal.
    pub(super) fn signal(&self) -> &[Signal] {
        &self.experiment.scene.sources[self.experiment.targets[0]].signals
    }

    /// The model, the parameter and the size of each term on a night, before it is scaled.
    pub(super) fn sizes(&self, night: PlannedNight) -> Vec<(&'static str, &'static str, f64)> {
        let times = self.schedule(night).times;
        self.signal().iter().map(|term| term.size(&times)).collect()
    }

    fn schedule(&self, night: PlannedNight) -> Schedule {
        let (size, (cadence, gap)) = (self.group_size, self.cadence_and_gap);
        match night.frames {
            Some(frames) if frames % size == 0 => {
                Schedule::regular(frames / size, size, cadence, gap)
            }
            Some(frames) => Schedule::unbroken(frames, cadence),
            None => self.experiment.scene.schedule.clone(),
        }
    }

    /// Whether a shorter night would squeeze the same change into less time.
    pub(super) fn signal_fills_night(&self) -> bool {
        self.signal().iter().any(Signal::fills_night)
    }

    /// A night's frames and stars.
    pub(super) fn size(&self, night: PlannedNight) -> (usize, usize) {
        let observed = self.experiment.scene.schedule.times.len();
        (night.frames.unwrap_or(observed), night.stars.unwrap_or(self.field.stars.len()))
    }

    /// As many runs as simulate `measurements` in all, within reason.
    pub(super) fn runs(&self, night: PlannedNight, measurements: u64) -> u64 {
        let (frames, stars) = self.size(night);
        let affordable = measurements / (frames.max(1) * (stars + 2)) as u64;
        self.runs.unwrap_or((affordable / RUNS.0 * RUNS.0).clamp(RUNS.0, RUNS.1))
    }

    fn experiment(&self, night: PlannedNight, tests: &[NamedTest]) -> Experiment {
        let mut experiment = self.experiment.clone();
        let scene = &mut experiment.scene;
        scene.schedule = self.schedule(night);
        scene.sources.splice(..self.field.stars.len(), self.field.stars_on(&scene.schedule));
        for signal in &mut scene.sources[experiment.targets[0]].signals {
            *signal = signal.scaled(night.scale);
        }
        let tests = tests.iter().map(|named| named.test.clone()).collect();
        Experiment { tests, counts: night.stars.map(|stars| vec![stars]), ..experiment }
    }

    /// Simulates a night, with each of the tests that can run on it.
    pub(super) fn trials(
        &self,
        night: PlannedNight,
        tests: &[NamedTest],
        measurements: u64,
    ) -> Vec<Trial> {
        let (experiment, runs) = (self.experiment(night, tests), self.runs(night, measurements));
        let counts = MonteCarlo::new(&experiment).count(0..runs, self.path);
        // The cases are in order of target, and both targets have the same ones.
        let (varying, constant) = counts.split_at(counts.len() / 2);
        let tolerated = TOLERATED_EXCESS * self.alpha();
        let trial = |(case, (&found, &alarms)): (microvar_sim::Case, (&Count, &Count))| Trial {
            test: tests[case.test].name.clone(),
            night,
            size: self.size(night),
            hours: experiment.scene.schedule.times.last().map_or(0.0, |last| last / 3600.0),
            amplitude: self.sizes(night).first().map_or(0.0, |size| size.2 * night.scale),
            runs,
            power: Rate::of(found, runs).unwrap_or_default(),
            false_alarms: Rate::of(alarms, runs).unwrap_or_default(),
            holds_level: Rate::of(alarms, runs).is_some_and(|rate| rate.interval.0 <= tolerated),
        };
        experiment.cases().0.into_iter().zip(varying.iter().zip(constant)).map(trial).collect()
    }
}
