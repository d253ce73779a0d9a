//! An experiment as text, whose hash `results.json` stores as `model`.
//!
//! `check` compares that hash with a later release's, to learn whether only the seed has changed. So
//! every word here is spelt out, and none follows a rename in the code. A new option may add to the
//! text, but only where it is used. Any other change needs a new [`FINGERPRINT_VERSION`].

use std::fmt;

use crate::signal::Signal;
use crate::{Baseline, Experiment, Scene, SimulatedSource};

/// The form of the text.
pub const FINGERPRINT_VERSION: u64 = 1;

/// `[a, b, c]`.
pub fn text_list<T>(items: impl IntoIterator<Item = T>, text: impl Fn(T) -> String) -> String {
    format!("[{}]", items.into_iter().map(text).collect::<Vec<_>>().join(", "))
}

fn source(SimulatedSource { name, mag, colour, baseline, signals }: &SimulatedSource) -> String {
    let baseline = match baseline {
        Baseline::Steady(error) => format!("Steady({error:?})"),
        Baseline::PerFrame(errors) => format!("PerFrame({errors:?})"),
        Baseline::Observed { mags, errors, pivot } => {
            format!("Observed {{ mags: {mags:?}, errors: {errors:?}, pivot: {pivot} }}")
        }
    };
    let draws = Signal::draws(signals);
    let signals = text_list(signals.iter().enumerate(), |(place, signal)| {
        let first = signal.first_use(signals);
        let copy = if first == place { String::new() } else { format!(" as {first}") };
        signal.fingerprint(&draws) + &copy
    });
    format!(
        "SimulatedSource {{ name: {name:?}, mag: {mag:?}, colour: {colour:?}, light: {baseline}, signals: {signals} }}"
    )
}

/// A derived form would not show which draws two signals share, and the cache must know that.
impl fmt::Debug for SimulatedSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&source(self))
    }
}

impl Experiment {
    /// Everything that its counts depend on, apart from the seed and the number of runs.
    pub fn fingerprint(&self) -> String {
        let Self { scene, targets, stars, tests, counts, alphas } = self;
        let Scene { schedule, sources, faults, seed: _ } = scene;
        let (times, ranges) = (&schedule.times, schedule.groups.ranges());
        let sizes = ranges.iter().map(|group| group.len() as f64);
        let sizes = text_list(sizes, |size| format!("({size:?}, {:?})", 1.0 / size));
        let sources = text_list(sources, source);
        let faults = text_list(faults, |fault| format!("Fault({})", fault.0.fingerprint()));
        let tests = text_list(tests, |test| test.fingerprint());
        let alphas = text_list(alphas, |alpha| format!("Alpha({:?})", alpha.get()));
        format!(
            "Experiment {{ scene: Scene {{ schedule: Schedule {{ times: {times:?}, groups: Groups {{ \
             ranges: {ranges:?}, sizes: {sizes} }} }}, sources: {sources}, faults: {faults}, seed: 0 }}, \
             targets: {targets:?}, stars: {stars:?}, tests: {tests}, counts: {counts:?}, alphas: {alphas} }}"
        )
    }

    /// The same, less the runs and the seeds of its tests' simulated null distributions.
    pub fn fingerprint_without_nulls(&self) -> String {
        let nulls = self.tests.iter().flat_map(|test| test.null_samplings());
        // The brace ends a test's text, and keeps the seed 1 from matching the seed 12.
        nulls.fold(self.fingerprint(), |text, null| text.replace(&(null.fingerprint() + " }"), "}"))
    }
}
