//! Each option of a test against the plainer test that it must equal.

use microvar_stats::distribution::{Dof, Null};
use microvar_stats::method::anova::Anova;
use microvar_stats::method::bartels::Bartels;
use microvar_stats::method::c_test::CTest;
use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_stats::method::f_test::{Comparison, Scaling};
use microvar_stats::method::nested_anova::NestedAnova;
use microvar_stats::method::point_optimal::PointOptimal;
use microvar_stats::method::runs_test::RunsTest;
use microvar_stats::*;

use crate::common::{Night, assert_close, f_test};

fn run(test: impl Into<Test>, curves: &Curves) -> Outcome {
    test.into().run(curves, curves.design().stars.len()).unwrap()
}

#[test]
fn all_of_gives_the_largest_p() {
    let curves = Night::noise(1, 20, 3).with_wave(0, 0.01).curves();
    let tests = [Anova.into(), ChiSquare.into(), Test::from(Bartels)];
    let largest = tests.iter().map(|test| run(test.clone(), &curves).p()).fold(0.0, f64::max);
    for order in [[0, 1, 2], [2, 1, 0]] {
        let all = Test::all_of(order.map(|place| tests[place].clone())).unwrap();
        assert_eq!((all.about().len(), run(all.clone(), &curves).p()), (3, largest));
        assert_close(run(all, &curves).log10_p(), libm::log10(largest), 1e-13, "log10 p");
    }
}

#[test]
fn tests_tell_which_stars_they_name_and_most_warn_of_nothing() {
    let named = |name: &str| Comparison::Named(name.into());
    let mean = EnhancedF { reference: Reference::Mean(vec!["c".into()]), ..EnhancedF::default() };
    let tests = [
        f_test(Scaling::None, named("a")),
        CTest::new(named("b")).into(),
        mean.into(),
        Anova.into(),
    ];
    assert_eq!(Test::all_of(tests).unwrap().named_stars(), ["a", "b", "c"]);
    let (anova, curves) = (Test::from(Anova), Night::noise(1, 20, 3).curves());
    assert!(anova.warnings(20).is_empty() && anova.cautions(&curves, 3).is_empty());
    let extrapolating = Test::from(EnhancedF { extrapolate: true, ..EnhancedF::default() });
    let one_comparison = Night::noise(1, 20, 8).curves().choose(5, &[1, 2]);
    assert!(extrapolating.cautions(&one_comparison, 2).is_empty(), "there is no fit to follow");
}

#[test]
fn the_least_data_and_the_degrees_of_freedom_are_as_documented() {
    let tests: [Test; _] = [
        Bartels.into(),
        RunsTest.into(),
        Calibrated { screen: true }.into(),
        PointOptimal::default().into(),
        NestedAnova.into(),
    ];
    let needs = tests.map(|test| (test.needs().frames, test.needs().stars));
    assert_eq!(needs, [(10, 0), (10, 0), (4, 0), (5, 0), (3, 1)]);
    let curves = Night::noise(1, 20, 8).curves();
    assert_eq!(run(ChiSquare, &curves).null.dof(), (Dof::new(19.0), None));
    let cautions = Test::from(EnhancedF::default()).cautions(&curves.choose(8, &[1, 2]), 2);
    assert!(cautions[0].ends_with("its noise is underestimated"));
}

#[test]
fn a_mean_reference_is_one_star_with_the_mean_magnitudes() {
    let mut night = Night::noise(2, 20, 6);
    let reference = Reference::Mean(vec!["s1".into(), "s2".into(), "s3".into()]);
    let of_three = run(EnhancedF { reference, ..EnhancedF::default() }, &night.curves());
    night.mags[1] =
        (0..20).map(|i| (1..4).map(|star| night.mags[star][i] / 3.0).sum::<f64>() - 5.0).collect();
    let of_one = run(EnhancedF::default(), &night.curves().choose(0, &[1, 4, 5, 6]));
    assert_close(of_three.ln_p, of_one.ln_p, 1e-9, "ln p");
}

#[test]
fn point_optimal_takes_its_strength_from_the_frames_and_its_steps_from_the_times() {
    let night = Night::noise(3, 50, 3).with_wave(0, 0.01);
    let optimal = |strength, in_time| PointOptimal { strength, in_time };
    let expected = run(optimal(Some(0.2), false), &night.curves()).ln_p;
    assert_close(run(optimal(None, false), &night.curves()).ln_p, expected, 1e-9, "500 / N²");
    for step in [0.0, 30.0] {
        let times = (0..50).map(|frame| 1000.0 + step * f64::from(frame)).collect();
        let even = night.curves_at(times, Groups::runs(50, 5));
        assert_close(run(optimal(None, true), &even).ln_p, expected, 1e-9, step);
    }
}

#[test]
fn point_optimal_uses_only_the_pivot_of_differential_curves() {
    let night = Night::noise(3, 20, 3).with_wave(0, 0.01);
    let lone = run(PointOptimal::default(), &night.curves().choose(0, &[]));
    let mut curves = night.curves();
    curves.push("pivot", &[0.0; 20], ErrorBars::new(&[0.0; 20]), true);
    assert_close(run(PointOptimal::default(), &curves).ln_p, lone.ln_p, 1e-9, "ln p");
}

/// With a walk that is all in one step, T picks one contrast out of the chi-square.
#[test]
fn point_optimal_counts_the_scatter_of_two_stars() {
    let mut night = Night::noise(3, 10, 2);
    night.errors = Some(vec![vec![0.01; 10]; 3]);
    let times = (0..10).map(|frame| f64::from(frame / 5)).collect();
    let found = run(
        PointOptimal { strength: None, in_time: true },
        &night.curves_at(times, Groups::runs(10, 5)),
    );
    let mix = |[a, b, c]: [f64; 3]| -> Vec<_> {
        (0..10)
            .map(|i| a * night.mags[0][i] + b * night.mags[1][i] + c * night.mags[2][i])
            .collect()
    };
    let (curve, stars) = (mix([1.0, -0.5, -0.5]), mix([0.0, 1.0, -1.0]));
    let step = measure::mean(&curve[..5]) - measure::mean(&curve[5..]);
    let between = 2.5 * step * step / 1.5;
    let rest = 9.0 * (measure::variance(&curve) / 1.5 + measure::variance(&stars) / 2.0) - between;
    let null = Null::F(Dof::new(1.0).unwrap(), Dof::new(17.0).unwrap());
    assert_close(found.ln_p, null.ln_p(17.0 * between / rest), 1e-6, "ln p");
}

#[test]
fn an_error_bar_of_zero_is_no_error_bar_and_a_faint_scatter_is_not_flat() {
    let mut night = Night::noise(1, 20, 2);
    let f = run(NestedAnova, &night.curves()).statistic;
    night.mags.iter_mut().flatten().for_each(|mag| *mag = 16.0 + (*mag - 16.0) * 1e-6);
    assert_close(run(NestedAnova, &night.curves()).statistic, f, 1e-4, "F");
    night.errors.as_mut().unwrap()[0][3] = 0.0;
    assert_eq!(Test::from(ChiSquare).check(night.curves().design(), 2), Err(Reason::NoErrorBars));
}

#[test]
fn a_flat_curve_is_no_peer_and_has_no_standing() {
    let mut night = Night::noise(1, 20, 5);
    night.mags[1][3..].fill(f64::NAN);
    assert!(night.scan()[1].evidence.is_none() && night.scan()[2].evidence.is_some());
    // The first source is the exact mean of the others.
    let mut mirrored = Night::noise(1, 20, 6);
    mirrored.errors = Some(vec![vec![0.01; 20]; 7]);
    mirrored.mags[0].fill(16.0);
    for star in 1..4 {
        mirrored.mags[star + 3] = mirrored.mags[star].iter().map(|mag| 32.0 - mag).collect();
    }
    assert!(mirrored.scan()[0].evidence.is_none() && mirrored.scan()[1].evidence.is_some());
    let few = Night::noise(1, 3, 6);
    assert!(few.scan()[0].evidence.is_none());
}

#[test]
fn tied_values_share_their_mean_rank() {
    // The ranks are 2, 2, 2, 4, 5, ..., 10, whose squares about the mean add up to 80.5.
    let mut curves = Curves::new(vec![0.0; 10], Groups::runs(10, 5));
    curves.push("q", &[1.0, 1.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0], None, false);
    assert_close(run(Bartels, &curves).statistic, 10.0 / 80.5, 1e-14, "ratio");
}
