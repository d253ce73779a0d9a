//! The set-up of de Diego et al. (2015), for tests and benchmarks.

use microvar_sim::signal::{RandomWalk, Signal};
use microvar_sim::{Baseline, Experiment, Scene, Schedule, SimulatedSource};
use microvar_stats::{Alpha, Test};

/// Table 1: each star's magnitude, and its error in millimagnitudes.
#[rustfmt::skip]
const STARS: [(f64, f64); 21] = [
    (17.727, 11.0), (17.998, 13.0), (17.798, 12.0), (17.173, 8.0), (17.351, 9.0), (16.709, 6.0),
    (17.761, 11.0), (16.633, 6.0), (16.185, 4.0), (16.942, 7.0), (16.119, 4.0), (16.655, 6.0),
    (17.392, 9.0), (17.336, 9.0), (17.850, 12.0), (17.493, 10.0), (17.856, 12.0), (17.077, 7.0),
    (17.703, 11.0), (16.871, 7.0), (17.064, 7.0),
];

fn source(name: String, (mag, error): (f64, f64), signals: Vec<Signal>) -> SimulatedSource {
    SimulatedSource { name, mag, colour: 0.0, baseline: Baseline::Steady(error / 1000.0), signals }
}

/// The quasar, the control and the 21 stars, at every star count and at both levels.
pub(crate) fn paper(tests: Vec<Test>) -> Experiment {
    let walk = RandomWalk { step: 0.006, per: None };
    let mut sources = vec![
        source("quasar".into(), (17.0, 7.0), vec![walk.into()]),
        source("control".into(), (17.0, 7.0), Vec::new()),
    ];
    sources.extend((1..).zip(STARS).map(|(i, star)| source(format!("s{i}"), star, Vec::new())));
    let schedule = Schedule::regular(7, 5, 120.0, 2400.0);
    Experiment {
        scene: Scene { schedule, sources, faults: Vec::new(), seed: 2015 },
        targets: vec![0, 1],
        stars: (2..23).collect(),
        tests,
        counts: Some((1..=21).collect()),
        alphas: [0.01, 0.001].into_iter().filter_map(Alpha::new).collect(),
    }
}
