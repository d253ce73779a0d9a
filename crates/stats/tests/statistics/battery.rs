//! What must hold of every test. A new test joins by one line in `common::all_tests`.

use crate::common::{Night, Normals, all_tests, assert_close};
use microvar_stats::method::c_test::CTest;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_stats::method::f_test::Comparison;
use microvar_stats::method::nested_anova::NestedAnova;
use microvar_stats::method::point_optimal::PointOptimal;
use microvar_stats::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn assert_same(test: &Test, a: &Night, b: &Night) {
    let stars = a.mags.len() - 1;
    let (a, b) = (test.run(&a.curves(), stars).unwrap(), test.run(&b.curves(), stars).unwrap());
    assert!(
        (a.statistic - b.statistic).abs() < 1e-8 * (1.0 + a.statistic.abs()),
        "{test:?}: {a:?}, {b:?}"
    );
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_common_offset_per_frame_changes_nothing(seed: u64, frames in 12..50_usize, stars in 3..9_usize) {
        // Rounded as files are, so that the rank tests meet ties.
        let mut night = Night::noise(seed, frames, stars).with_wave(0, 0.01);
        night.mags.iter_mut().flatten().for_each(|mag| *mag = (*mag * 1e3).round() / 1e3);
        let mut normals = Normals::new(!seed);
        let mut offsets: Vec<_> = (0..frames).map(|_| normals.next()).collect();
        // A noise model is a function of the mean magnitude, so that is kept.
        let mean = measure::mean(&offsets);
        offsets.iter_mut().for_each(|offset| *offset -= mean);
        let mut cloudy = night.clone();
        cloudy.mags.iter_mut().for_each(|mags| mags.iter_mut().zip(&offsets).for_each(|(mag, offset)| *mag += offset));
        all_tests().iter().for_each(|test| assert_same(test, &night, &cloudy));
    }

    #[test]
    fn the_order_of_the_stars_changes_nothing(seed: u64, order in Just(vec![1, 2, 3, 4, 5, 6]).prop_shuffle()) {
        let night = Night::noise(seed, 23, 6).with_wave(0, 0.01);
        let mut shuffled = night.clone();
        for (to, from) in (1..).zip(order) {
            shuffled.names[to] = night.names[from].clone();
            shuffled.mags[to] = night.mags[from].clone();
            shuffled.errors.as_mut().unwrap()[to] = night.errors.as_ref().unwrap()[from].clone();
        }
        all_tests().iter().for_each(|test| assert_same(test, &night, &shuffled));
    }

    #[test]
    fn the_sums_of_squares_add_up(seed: u64, frames in 7..50_usize, stars in 1..9_usize, centre: bool) {
        let table = AnovaTable::new(&Night::noise(seed, frames, stars).curves(), stars, centre).unwrap();
        assert_close(table.groups.ss + table.frames.ss + table.error.ss, table.total, 1e-10, "total");
        let ratio = table.groups.ms.unwrap() / table.frames.ms.unwrap();
        assert_close(table.groups.test.unwrap().statistic, ratio, 1e-7, "F");
        assert_close(table.residuals.iter().flatten().map(|e| e * e).sum(), table.error.ss, 1e-12, "residuals");
        let centring = if centre { stars - 1 } else { 0 };
        prop_assert_eq!(table.groups.df + table.frames.df + table.error.df + centring, frames * stars - 1);
    }
}

#[test]
fn the_exact_tests_have_uniform_p_under_the_null() {
    const NIGHTS: usize = 2000;
    for test in [NestedAnova.into(), ChiSquare.into(), Test::from(PointOptimal::default())] {
        let p = |seed| test.run(&Night::noise(seed, 30, 4).curves(), 4).unwrap().p();
        let mut p: Vec<_> = (0..NIGHTS as u64).map(p).collect();
        p.sort_by(f64::total_cmp);
        let distance = p
            .iter()
            .enumerate()
            .map(|(i, p)| (p - (i as f64 + 0.5) / NIGHTS as f64).abs())
            .fold(0.0, f64::max);
        // Kolmogorov's 0.1% point.
        assert!(distance < 1.95 / (NIGHTS as f64).sqrt(), "{test:?}: {distance}");
    }
}

#[test]
fn every_test_finds_a_strong_signal() {
    let curves = Night::noise(7, 40, 6).with_wave(0, 0.2).curves();
    for test in all_tests() {
        assert!(test.run(&curves, 6).unwrap().rejects(Alpha::new(0.001).unwrap()), "{test:?}");
    }
}

#[test]
fn bad_curves_get_named_reasons() {
    let mut flat = Night::noise(1, 20, 5);
    for (source, mags) in flat.mags.iter_mut().enumerate() {
        *mags =
            (0..20).map(|frame| 15.1 + 0.3 * source as f64 + 0.017 * f64::from(frame)).collect();
    }
    let mut broken = Night::noise(1, 20, 5);
    broken.mags[2][3] = f64::NAN;
    for test in all_tests() {
        assert_eq!(test.run(&flat.curves(), 5).unwrap_err(), Reason::FlatCurve, "{test:?}");
        assert_eq!(
            test.run(&broken.curves(), 5).unwrap_err(),
            Reason::NotFinite("s2".into()),
            "{test:?}"
        );
    }
    assert_eq!(EnhancedF::default().steps(&flat.curves(), 5).unwrap_err(), Reason::FlatCurve);
}

#[test]
fn a_test_runs_exactly_when_its_declared_needs_are_met() {
    let mut tests = all_tests();
    tests.push(EnhancedF { comparisons: Some(1), ..EnhancedF::default() }.into());
    for test in tests {
        let needs = test.needs();
        for (frames, stars, errors) in
            (1..12).flat_map(|n| (0..5).flat_map(move |k| [(n, k, true), (n, k, false)]))
        {
            let mut night = Night::noise(3, frames, stars);
            night.errors.take_if(|_| !errors);
            let met = frames >= needs.frames
                && stars >= needs.stars
                && (errors || !needs.errors)
                && (frames >= 7 || !needs.groups);
            let result = test.run(&night.curves(), stars);
            assert_eq!(
                result.is_ok(),
                met,
                "{test:?} on {frames} frames of {stars} stars: {result:?}"
            );
            assert!(test.run(&night.curves(), stars + 1).is_err());
        }
    }
}

#[test]
fn users_are_warned_of_the_c_test_and_of_extrapolation() {
    assert!(Test::from(CTest::new(Comparison::default())).warnings(35)[0].contains("1.4e-7"));
    let curves = Night::noise(1, 20, 8).curves();
    let cautions = |target, extrapolate| {
        let test = Test::from(EnhancedF { extrapolate, ..EnhancedF::default() });
        test.cautions(&curves.choose(target, &[1, 2, 3, 4, 5, 6, 7, 8]), 7).concat()
    };
    assert!(cautions(8, false).contains("s8 is fainter"));
    assert!(cautions(5, true).contains("s5 is brighter"));
    assert_eq!((cautions(5, false), cautions(1, true)), Default::default());
}
