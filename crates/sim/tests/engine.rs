//! The engine's promises: its counts are those of replayed runs, however the work is divided.

mod common;

use microvar_sim::fault::{CorrelatedNoise, Outliers, WrongErrors};
use microvar_sim::{Baseline, Case, Count, Experiment, Generator, MonteCarlo, SimulatedSource};
use microvar_stats::method::anova::Anova;
use microvar_stats::method::bartels::Bartels;
use microvar_stats::method::c_test::CTest;
use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_stats::method::f_eta::FEta;
use microvar_stats::method::f_test::{Comparison, FTest};
use microvar_stats::method::nested_anova::NestedAnova;
use microvar_stats::method::point_optimal::PointOptimal;
use microvar_stats::method::power_enhanced_f::PowerEnhancedF;
use microvar_stats::method::runs_test::RunsTest;
use microvar_stats::{Alpha, Curves, Test, VectorPath};

fn count(experiment: &Experiment, runs: std::ops::Range<u64>) -> Vec<Count> {
    MonteCarlo::new(experiment).count(runs, VectorPath::best())
}

fn formal_tests() -> Vec<Test> {
    vec![
        NestedAnova.into(),
        Anova.into(),
        EnhancedF::default().into(),
        PowerEnhancedF.into(),
        FTest::default().into(),
        CTest::new(Comparison::default()).into(),
        FEta { eta: None }.into(),
        ChiSquare.into(),
        Bartels.into(),
        RunsTest.into(),
        PointOptimal::default().into(),
    ]
}

/// Large enough for `calibrated` to leave out a star on most nights.
fn spikes() -> Outliers {
    Outliers { rate: 0.003, size: 0.15 }
}

#[test]
fn counts_are_those_of_runs_replayed_and_tested_alone() {
    let mut experiment = common::paper(vec![
        NestedAnova.into(),
        EnhancedF::default().into(),
        Bartels.into(),
        Calibrated { screen: true }.into(),
    ]);
    experiment.scene.faults.push(spikes().into());
    experiment.targets.push(6);
    experiment.counts = Some(vec![1, 3, 9, 20, 21]);
    assert_counts_are_of_replays(&experiment);
    // A field star has only 20 others, and the enhanced F needs two.
    let is_impossible =
        |case: &Case| (case.target, case.stars) == (2, 21) || (case.test, case.stars) == (1, 1);
    assert!(!experiment.cases().0.iter().any(is_impossible));
}

#[test]
fn every_test_is_given_the_error_bars_of_its_own_run() {
    let mut experiment = common::paper(formal_tests());
    experiment.tests.push(Calibrated { screen: true }.into());
    experiment.tests.extend(Test::all_of([Anova.into(), ChiSquare.into()]));
    experiment.scene.faults.push(WrongErrors { factor: 1.2, scatter: 0.5 }.into());
    experiment.counts = Some(vec![2, 9]);
    assert_counts_are_of_replays(&experiment);
}

fn assert_counts_are_of_replays(experiment: &Experiment) {
    let cases = experiment.cases().0;
    let mut expected = vec![Count::default(); cases.len()];
    for run in 5..42 {
        let generator = Generator::of_run(&experiment.scene, run);
        let design = generator.design();
        let mut curves = Curves::new(design.times.clone(), design.groups.clone());
        for (source, mags) in design.sources.iter().zip(generator.replay(run)) {
            curves.push(&source.name, &mags, source.errors.clone(), false);
        }
        for (case, count) in cases.iter().zip(&mut expected) {
            let curves = curves.choose(experiment.targets[case.target], &experiment.stars);
            let outcome = experiment.tests[case.test].run(&curves, case.stars).unwrap();
            count.rejections += u64::from(outcome.rejects(experiment.alphas[case.alpha]));
        }
    }
    assert_eq!(count(experiment, 5..42), expected);
}

#[test]
fn threads_shards_and_vector_paths_change_nothing() {
    let mut experiment = common::paper(vec![
        NestedAnova.into(),
        EnhancedF::default().into(),
        PointOptimal::default().into(),
        Calibrated { screen: true }.into(),
    ]);
    experiment.counts = Some(vec![2, 5, 21]);
    let study = MonteCarlo::new(&experiment);
    let whole = study.count(0..5000, VectorPath::best());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (name, path) in VectorPath::all() {
        assert_eq!(one_thread.install(|| study.count(0..5000, path)), whole, "{name}");
    }
    let mut parts = study.count(0..1237, VectorPath::best());
    parts
        .iter_mut()
        .zip(study.count(1237..5000, VectorPath::best()))
        .for_each(|(sum, count)| *sum += count);
    assert_eq!(parts, whole);
}

#[test]
fn more_runs_allocate_no_more() {
    let mut experiment = common::paper(formal_tests());
    let red = CorrelatedNoise { ratio: 1.0, sigma: 0.0, tau: 1800.0 };
    experiment.scene.faults = vec![spikes().into(), red.into()];
    let study = MonteCarlo::new(&experiment);
    // Allocations are counted on one thread, so the work must stay on it.
    let allocations = |runs: u64| {
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let count = || drop(study.count(0..runs, VectorPath::best()));
        one_thread.install(|| allocation_counter::measure(count)).count_total
    };
    let few = allocations(64);
    assert!(few > 0, "the buffers are seen");
    assert_eq!(allocations(6400), few);
}

#[test]
fn a_run_that_cannot_be_tested_is_counted_as_failed() {
    let mut experiment = common::paper(vec![NestedAnova.into(), EnhancedF::default().into()]);
    experiment.scene.sources.iter_mut().for_each(|source| source.baseline = Baseline::Steady(0.0));
    experiment.targets = vec![1];
    assert!(
        count(&experiment, 0..50)
            .iter()
            .all(|&count| count == Count { failed: 50, ..Count::default() })
    );
}

#[test]
fn point_optimal_holds_its_level_over_a_million_runs() {
    let mut experiment = common::paper(vec![PointOptimal::default().into()]);
    experiment.targets = vec![1];
    for (case, count) in experiment.cases().0.iter().zip(count(&experiment, 0..1_000_000)) {
        let expected = 1e6 * experiment.alphas[case.alpha].get();
        assert!(
            (count.rejections as f64 - expected).abs() < 4.0 * expected.sqrt(),
            "{case:?}: {count:?}"
        );
    }
}

#[test]
fn calibrated_holds_its_level_under_correlated_noise() {
    for tau in [120.0, 1800.0, 36_000.0] {
        let mut experiment = common::paper(vec![Calibrated { screen: true }.into()]);
        experiment.scene.faults.push(CorrelatedNoise { ratio: 1.0, sigma: 0.0, tau }.into());
        (experiment.targets, experiment.counts) = (vec![1], Some(vec![3, 5, 8, 21]));
        for (case, count) in experiment.cases().0.iter().zip(count(&experiment, 0..20_000)) {
            let rate = count.rejections as f64 / 20_000.0;
            assert!(
                rate <= 1.5 * experiment.alphas[case.alpha].get() && count.failed == 0,
                "{tau} {case:?}: {count:?}"
            );
        }
    }
}

#[test]
fn calibrated_has_its_stated_power_on_the_night_of_the_paper() {
    let mut experiment = common::paper(vec![Calibrated { screen: true }.into()]);
    (experiment.targets, experiment.counts) = (vec![0], Some(vec![3, 5, 21]));
    experiment.alphas = vec![Alpha::default()];
    for (count, least) in count(&experiment, 0..20_000).iter().zip([0.40, 0.62, 0.80]) {
        assert!(count.rejections as f64 / 20_000.0 >= least, "{count:?}");
    }
}

#[test]
fn calibrated_holds_its_level_among_many_equal_stars() {
    let mut experiment = common::paper(vec![Calibrated { screen: true }.into()]);
    let control = experiment.scene.sources[1].clone();
    let copy = |index| SimulatedSource { name: format!("s{index}"), ..control.clone() };
    experiment.scene.sources = (0..=130).map(copy).collect();
    (experiment.targets, experiment.stars) = (vec![0], (1..=130).collect());
    experiment.counts = Some(vec![31, 40, 130]);
    for (case, count) in experiment.cases().0.iter().zip(count(&experiment, 0..5000)) {
        let rate = count.rejections as f64 / 5000.0;
        assert!(rate <= experiment.alphas[case.alpha].get(), "{case:?}: {count:?}");
    }
}
