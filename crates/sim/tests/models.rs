//! Each model against its known variance, autocorrelation or spectrum.

use std::f64::consts::TAU;

use microvar_sim::fault::*;
use microvar_sim::signal::*;
use microvar_sim::{Baseline, Generator, Scene, Schedule, SimulatedSource, StarCounts};
use microvar_stats::measure::{mean, variance};
use microvar_stats::{LANES, VectorPath};

const RUNS: usize = 40_000;

/// Frames at 0, 60, 120, 780, 840 and 900 s.
fn night() -> Schedule {
    Schedule::regular(2, 3, 60.0, 600.0)
}

/// Two sources at magnitude 0, of colours 0 and 1. Only the first has the signals.
fn scene(schedule: Schedule, noise: f64, signals: Vec<Signal>, faults: Vec<Fault>) -> Scene {
    let source = |name: &str, colour, signals| SimulatedSource {
        name: name.into(),
        mag: 0.0,
        colour,
        baseline: Baseline::Steady(noise),
        signals,
    };
    Scene {
        schedule,
        sources: vec![source("a", 0.0, signals), source("b", 1.0, Vec::new())],
        faults,
        seed: 1,
    }
}

/// Each run's magnitudes: the first source's frames, then the second's.
fn runs(scene: &Scene, count: usize) -> Vec<Vec<f64>> {
    let generator = Generator::new(scene);
    let (mut mags, mut runs) = (generator.buffer(), Vec::new());
    for first in (0..count).step_by(LANES) {
        generator.draw(VectorPath::best(), first as u64, &mut mags);
        runs.extend((0..LANES).map(|lane| mags.iter().map(|mag| mag.0[lane]).collect::<Vec<_>>()));
    }
    runs
}

fn signal(signal: impl Into<Signal>) -> Vec<Vec<f64>> {
    runs(&scene(night(), 0.0, vec![signal.into()], Vec::new()), RUNS)
}

fn fault(fault: impl Into<Fault>, noise: f64) -> Vec<Vec<f64>> {
    runs(&scene(night(), noise, Vec::new(), vec![fault.into()]), RUNS)
}

/// Holds the mean of `f` over the runs to 4.5 of its standard errors.
#[track_caller]
fn assert_mean(runs: &[Vec<f64>], expected: f64, f: impl Fn(&[f64]) -> f64) {
    let values: Vec<_> = runs.iter().map(|run| f(run)).collect();
    let error = (variance(&values) / runs.len() as f64).sqrt();
    assert!(
        (mean(&values) - expected).abs() <= 4.5 * error + 1e-12,
        "{} is not {expected} ± {error}",
        mean(&values)
    );
}

#[track_caller]
fn assert_covariance(runs: &[Vec<f64>], expected: impl Fn(f64, f64) -> f64) {
    let times = night().times;
    for (i, j) in [(0, 0), (1, 1), (0, 1), (2, 3), (1, 5), (5, 5)] {
        assert_mean(runs, expected(times[i], times[j]), |run| run[i] * run[j]);
    }
}

fn damped(sigma: f64, tau: f64) -> impl Fn(f64, f64) -> f64 {
    move |s, t| sigma * sigma * libm::exp(-(s - t).abs() / tau)
}

#[test]
fn random_walks_spread_by_the_frame_or_with_time() {
    let by_frame = signal(RandomWalk { step: 2.0, per: None });
    assert_mean(&by_frame, 4.0 * 3.0, |run| run[2] * run[5]);
    assert_mean(&by_frame, 4.0, |run| (run[3] - run[2]) * (run[3] - run[2]));
    assert_covariance(&signal(RandomWalk { step: 2.0, per: Some(30.0) }), |s, t| {
        4.0 * s.min(t) / 30.0
    });
}

#[test]
fn the_damped_random_walk_has_an_exponential_covariance() {
    assert_covariance(&signal(DampedRandomWalk { sigma: 2.0, tau: 400.0 }), damped(2.0, 400.0));
}

#[test]
fn a_sinusoid_of_random_phase_has_a_cosine_covariance() {
    let wave = Sinusoid { amplitude: 2.0, period: 500.0, phase: None };
    assert_covariance(&signal(wave), |s, t| 2.0 * libm::cos(TAU * (s - t) / 500.0));
    assert_mean(
        &signal(Sinusoid { phase: Some(0.25), ..wave }),
        2.0 * libm::cos(TAU * 0.12),
        |run| run[1],
    );
}

#[test]
fn trends_and_flares_have_their_shapes() {
    assert_mean(&signal(Trend { change: 3.0, per: None }), 3.0, |run| run[5] - run[0]);
    assert_mean(&signal(Trend { change: 3.0, per: Some(60.0) }), 3.0, |run| run[1] - run[0]);
    let flare = Flare { amplitude: 2.0, rise: 60.0, decay: 330.0, at: Some(120.0) };
    for (frame, e_foldings) in [(1, 1.0), (2, 0.0), (3, 2.0)] {
        assert_mean(&signal(flare), -2.0 * libm::exp(-e_foldings), |run| run[frame]);
    }
    // A peak at a uniform time in 900 s, seen from the last frame.
    let expected = -2.0 * 330.0 / 900.0 * (1.0 - libm::exp(-900.0 / 330.0));
    assert_mean(&signal(Flare { at: None, ..flare }), expected, |run| run[5]);
}

#[test]
fn red_noise_has_its_variance_and_its_spectral_slope() {
    const FRAMES: usize = 256;
    for slope in [0.0, 1.0, 2.0] {
        let red = RedNoise { sigma: 2.0, slope };
        let runs = runs(
            &scene(Schedule::regular(1, FRAMES, 60.0, 0.0), 0.0, vec![red.into()], Vec::new()),
            4000,
        );
        assert_mean(&runs, 4.0, |run| variance(&run[..FRAMES]));
        // A Hann window keeps the low frequencies from leaking upwards.
        let power = |cycles: f64| {
            let angle = |frame: usize| TAU * frame as f64 / FRAMES as f64;
            let wave: Vec<_> = (0..FRAMES)
                .map(|i| (1.0 - libm::cos(angle(i))) * libm::cos(cycles * angle(i)))
                .collect();
            let amplitudes =
                runs.iter().map(|run| run.iter().zip(&wave).map(|(mag, wave)| mag * wave).sum());
            variance(&amplitudes.collect::<Vec<f64>>())
        };
        let measured = libm::log(power(8.0) / power(80.0)) / libm::log(10.0);
        assert!((measured - slope).abs() < 0.06, "{measured} for {slope}");
    }
}

#[test]
fn signals_add_and_scale_without_disturbing_each_other() {
    let (walk, wave) = (
        RandomWalk { step: 1.0, per: None },
        Sinusoid { amplitude: 1.0, period: 99.0, phase: None },
    );
    let sum = runs(
        &scene(night(), 0.0, vec![wave.into(), Signal::from(walk).scaled(3.0)], Vec::new()),
        LANES,
    );
    assert!((sum[5][4] - signal(wave)[5][4] - 3.0 * signal(walk)[5][4]).abs() < 1e-12);
    let twice = runs(&scene(night(), 0.0, vec![walk.into(), walk.into()], Vec::new()), RUNS);
    assert_mean(&twice, 2.0, |run| run[0] * run[0]);
}

#[test]
fn correlated_noise_is_each_sources_own() {
    let runs = fault(CorrelatedNoise { ratio: 1.5, sigma: 4.0, tau: 400.0 }, 2.0);
    assert_covariance(&runs, |s, t| damped(5.0, 400.0)(s, t) + if s == t { 4.0 } else { 0.0 });
    assert_mean(&runs, 0.0, |run| run[0] * run[6]);
}

#[test]
fn transparency_is_shared_and_seeing_is_shared_unevenly() {
    let clouds = fault(Transparency { sigma: 2.0, tau: 400.0 }, 0.0);
    assert_covariance(&clouds, damped(2.0, 400.0));
    assert!(clouds.iter().all(|run| run[..6] == run[6..]));
    let seeing = fault(Seeing { sigma: 2.0, tau: 400.0 }, 0.0);
    assert_covariance(&seeing, damped(2.0, 400.0));
    assert_mean(&seeing, 0.0, |run| run[0] * run[6]);
    assert!(seeing.iter().all(|run| (run[0] * run[11] - run[5] * run[6]).abs() < 1e-9));
}

#[test]
fn airmass_leaves_the_colour_term_in_a_differential_curve() {
    let runs = fault(Airmass { from: 1.0, to: 2.0, extinction: 0.2, colour_term: -0.03 }, 0.0);
    assert_mean(&runs, 0.4, |run| run[5]);
    assert_mean(&runs, -0.03, |run| (run[11] - run[5]) - (run[6] - run[0]));
}

#[test]
fn outliers_come_at_their_rate_and_size() {
    let runs = fault(Outliers { rate: 0.1, size: 3.0 }, 0.0);
    for frame in [0, 3] {
        assert_mean(&runs, 0.1, |run| f64::from(run[frame] != 0.0));
        assert_mean(&runs, 0.9, |run| run[frame] * run[frame]);
    }
}

#[test]
fn wrong_error_bars_leave_the_magnitudes_alone() {
    let scene =
        scene(night(), 3.0, Vec::new(), vec![WrongErrors { factor: 1.5, scatter: 0.2 }.into()]);
    assert_mean(&runs(&scene, RUNS), 9.0, |run| run[0] * run[0]);
    let logs_of_run = |run| {
        let generator = Generator::of_run(&scene, run);
        [0, 1].map(|source| libm::log(generator.design().errors(source).unwrap()[0] / 2.0)).to_vec()
    };
    let logs: Vec<_> = (0..2000).map(logs_of_run).collect();
    assert_mean(&logs, 0.0, |log| log[0]);
    assert_mean(&logs, 0.04, |log| log[0] * log[0]);
    assert_mean(&logs, 0.0, |log| log[0] * log[1]);
}

#[test]
fn drawn_stars_follow_the_star_count_law() {
    let law = StarCounts::default();
    let density = |faint| law.density(16.0, faint).unwrap();
    assert!((density(18.0) - 0.136).abs() < 5e-4);
    let mags: Vec<_> =
        (0..20_000).map(|i| vec![law.draw(1, &format!("d{i}"), (16.0, 18.0)).0]).collect();
    for mag in [16.3, 17.0, 17.8] {
        assert_mean(&mags, density(mag) / density(18.0), |drawn| f64::from(drawn[0] < mag));
    }
    assert_eq!(law.density(16.0, 40.0), None);
}
