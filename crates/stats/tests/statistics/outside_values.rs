//! Each statistic against values computed elsewhere: R, SciPy, NIST and textbooks.

use crate::common::{Night, assert_close, f_test, reference};
use microvar_stats::measure::*;
use microvar_stats::method::anova::Anova;
use microvar_stats::method::bartels::Bartels;
use microvar_stats::method::c_test::CTest;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_stats::method::f_eta::FEta;
use microvar_stats::method::f_test::{Comparison, FTest, Scaling};
use microvar_stats::method::nested_anova::NestedAnova;
use microvar_stats::method::point_optimal::PointOptimal;
use microvar_stats::method::power_enhanced_f::PowerEnhancedF;
use microvar_stats::method::runs_test::RunsTest;
use microvar_stats::{AnovaTable, Curves, Groups, Noise, Test};

/// The ten printed frames, with the error bars of `outside_values.py`.
fn us3150(changing: Option<bool>, ramp: f64) -> Curves {
    let text = std::fs::read_to_string("../../experiments/us3150.dat").unwrap();
    let column = |source: usize| {
        let cells = text.lines().map(|line| line.split_whitespace().nth(1 + source).unwrap());
        let added = |frame: usize| if source == 0 { ramp * frame as f64 } else { 0.0 };
        cells.enumerate().map(|(frame, cell)| cell.parse::<f64>().unwrap() + added(frame)).collect()
    };
    let bars = |changing: bool, source: usize| {
        let base = [0.02, 0.003, 0.004, 0.006, 0.015, 0.025][source];
        (0..10)
            .map(|i| base * (1.0 + f64::from(changing) * 0.1 * ((source + 2 * i) % 5) as f64))
            .collect()
    };
    let night = Night {
        times: Vec::new(),
        names: ["quasar", "s1", "s2", "s3", "s4", "s5"].map(Into::into).into(),
        mags: (0..6).map(column).collect(),
        errors: changing.map(|changing| (0..6).map(|source| bars(changing, source)).collect()),
    };
    let times = vec![0.0, 114.0, 224.0, 334.0, 424.0, 4954.0, 5079.0, 5164.0, 5249.0, 5334.0];
    night.curves_at(times, Groups::runs(10, 5))
}

fn lone(values: &[f64], groups: Groups) -> Curves {
    let mut curves = Curves::new((0..values.len()).map(|i| i as f64).collect(), groups);
    curves.push("q", values, None, false);
    curves
}

#[test]
fn both_tests_match_r_on_the_printed_frames() {
    for row in reference("us3150.csv") {
        let curves = us3150(None, 0.0).choose(if row[0] == "s5" { 5 } else { 0 }, &[1, 2, 3, 4, 5]);
        let test: Test =
            if row[1] == "nested_anova" { NestedAnova.into() } else { EnhancedF::default().into() };
        let outcome = test.run(&curves, row[2].parse().unwrap()).unwrap();
        let (df1, df2) = outcome.null.dof();
        for (got, cell) in [outcome.statistic, df1.unwrap().get(), df2.unwrap().get(), outcome.p()]
            .into_iter()
            .zip(&row[3..])
        {
            assert_close(got, cell.parse().unwrap(), 5e-8, &row);
        }
    }
}

#[test]
fn the_later_tests_match_scipy() {
    let optimal = |strength, in_time| Test::from(PointOptimal { strength, in_time });
    let model = Noise::Ccd { at: 20.0, photon: 0.006, sky: 0.004 };
    for row in reference("outside-values.csv") {
        let test = match row[0].as_str() {
            "f_test" => FTest::default().into(),
            "f_test_second" => f_test(Scaling::None, Comparison::Named("s4".into())),
            "f_test_errors" => f_test(Scaling::Errors, Comparison::default()),
            "f_test_model" => f_test(Scaling::Model(model), Comparison::default()),
            "c_test" => CTest::new(Comparison::default()).into(),
            "anova" => Anova.into(),
            "power_enhanced_f" => PowerEnhancedF.into(),
            "f_eta_measured" => FEta { eta: None }.into(),
            "f_eta" => FEta { eta: Some(1.54) }.into(),
            "chi_square" => ChiSquare.into(),
            "point_optimal_steady" => optimal(Some(0.4), false),
            "point_optimal_in_time" => optimal(Some(0.4), true),
            _ => optimal(None, false),
        };
        let curves = match row[0].as_str() {
            "point_optimal_steady" => us3150(Some(false), 0.0),
            "point_optimal_no_errors" => us3150(None, 0.0),
            "point_optimal_far_tail" => us3150(Some(true), 0.2),
            "point_optimal_near_one" => us3150(Some(true), -0.012),
            _ => us3150(Some(true), 0.0),
        };
        let outcome = test.run(&curves, 5).unwrap();
        assert_close(outcome.statistic, row[1].parse().unwrap(), 1e-9, &row);
        assert_close(outcome.p(), row[2].parse().unwrap(), 1e-7, &row);
    }
    let second = f_test(Scaling::None, Comparison::Closest(2)).run(&us3150(None, 0.0), 5).unwrap();
    assert_close(
        second.statistic,
        reference("outside-values.csv")[1][1].parse().unwrap(),
        1e-9,
        "second closest",
    );
}

#[test]
fn the_anova_table_matches_r() {
    for (centre, ss_error, df_error) in [(true, 0.011_398_7, 36), (false, 149.252_899_6, 40)] {
        let table = AnovaTable::new(&us3150(None, 0.0), 5, centre).unwrap();
        for (level, ss, df) in [
            (&table.groups, 0.057_460_5, 1),
            (&table.frames, 0.018_448_9, 8),
            (&table.error, ss_error, df_error),
        ] {
            assert!((level.ss - ss).abs() < 5e-8 && level.df == df, "{level:?}");
        }
        let (ms_frames, ms_error) = (0.018_448_9 / 8.0, ss_error / df_error as f64);
        assert_close(
            table.groups.component.unwrap(),
            (0.057_460_5 - ms_frames) / 25.0,
            1e-5,
            "groups",
        );
        assert_close(table.frames.component.unwrap(), (ms_frames - ms_error) / 5.0, 1e-5, "frames");
        assert_close(table.error.component.unwrap(), ms_error, 1e-5, "error");
        assert_close(table.frames.test.unwrap().statistic, ms_frames / ms_error, 1e-5, "F");
    }
}

/// The paper's tables have 22, 46, 70 and 94 for 25 frames.
#[test]
fn stacking_some_comparison_stars_keeps_the_fit_of_all() {
    let curves = Night::noise(1, 25, 5).curves();
    let steps = EnhancedF::default().steps(&curves, 5).unwrap();
    for (count, df2) in [(1, 22.0), (2, 46.0), (3, 70.0), (4, 94.0)] {
        let outcome = Test::from(EnhancedF { comparisons: Some(count), ..EnhancedF::default() })
            .run(&curves, 5)
            .unwrap();
        assert_eq!(outcome.null.dof().1.unwrap().get(), df2);
        let scaled = steps.comparisons[..count]
            .iter()
            .map(|star| star.sd * steps.target.fitted / star.fitted);
        let stack = scaled.map(|sd| sd * sd).sum::<f64>() / count as f64;
        assert_close(outcome.statistic, steps.target.sd * steps.target.sd / stack, 1e-12, count);
    }
}

#[test]
fn bartels_matches_the_published_example() {
    let ranks = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13, 11].map(f64::from);
    let outcome = Test::from(Bartels).run(&lone(&ranks, Groups::runs(13, 5)), 0).unwrap();
    assert_close(outcome.statistic, 18.0 / 182.0, 1e-14, "ratio");
    assert_close(outcome.p(), 1.21e-8, 5e-3, "p");
}

#[test]
fn runs_match_the_textbook_formula_and_leave_the_median_out() {
    let z = |values: &[f64]| {
        Test::from(RunsTest).run(&lone(values, Groups::runs(values.len(), 5)), 0).unwrap().statistic
    };
    // Five on each side in three runs: mean 6, variance 20/9.
    let even = [1.0, 2.0, 3.0, 11.0, 12.0, 13.0, 14.0, 15.0, 4.0, 5.0];
    assert_close(z(&even), -3.0 / (20.0_f64 / 9.0).sqrt(), 1e-14, "even");
    assert_eq!(z(&[&[7.0], &even[..]].concat()), z(&even));
    // Three tied at the median leave three on one side and four on the other, in two runs.
    let tied = [1.0, 2.0, 3.0, 7.0, 7.0, 11.0, 12.0, 7.0, 13.0, 14.0];
    let expected = (2.0 - 31.0 / 7.0) / (24.0 * 17.0 / (49.0 * 6.0_f64)).sqrt();
    assert_close(z(&tied), expected, 1e-14, "tied");
    assert_close(z(&tied.map(|value| -value)), expected, 1e-14, "mirrored");
}

#[test]
fn the_descriptive_measures_match_known_values() {
    let (value, error) = fractional_variability(&[1.0, 3.0, 1.0], &[0.1, 0.3, 0.1]).unwrap();
    assert_close(value, 0.683_227_63, 1e-8, "F_var");
    assert_close(error, 0.066_799_78, 1e-7, "its error");
    assert_eq!(fractional_variability(&[1.0, 1.1], &[0.5, 0.5]), None);
    assert_close(
        amplitude(&[1.0, 1.3, 1.1], &[0.1; 3]).unwrap(),
        0.07_f64.sqrt(),
        1e-12,
        "amplitude",
    );
    // The expected range of 35 normal values is 4.21322 (Harter 1960).
    assert_close(
        noise_amplitude(&[0.01; 35]).unwrap(),
        0.01 * (4.21322 * 4.21322 - 2.0_f64).sqrt(),
        1e-5,
        "noise",
    );
    assert_close(
        romero_duty_cycle(&[(true, 2.0), (false, 4.0), (true, 4.0)]).unwrap(),
        75.0,
        1e-14,
        "duty cycle",
    );
    assert_eq!((romero_duty_cycle(&[]), romero_duty_cycle(&[(true, 0.0)])), (None, None));
}

#[test]
fn rates_and_q_values_match_scipy() {
    let (low, high) = wilson_interval(7, 1000).unwrap();
    assert_close(low, 0.00339486840099076, 1e-10, "low");
    assert_close(high, 0.0143783154657666, 1e-10, "high");
    assert_eq!((wilson_interval(0, 9).unwrap().0, wilson_interval(9, 9).unwrap().1), (0.0, 1.0));
    assert_eq!(wilson_interval(0, 0), None);
    for (q, expected) in q_values(&[0.001, 0.008, 0.039, 0.041, 0.6])
        .into_iter()
        .zip([0.005, 0.02, 0.05125, 0.05125, 0.6])
    {
        assert_close(q, expected, 1e-12, "q");
    }
    assert_close(same_rate_p((3, 1000), (40, 4000)), 0.0348211854966542, 1e-8, "Fisher");
    assert_close(same_rate_p((40, 4000), (3, 1000)), 0.0348211854966542, 1e-8, "Fisher, swapped");
}

#[test]
fn the_ccd_model_gives_table_1() {
    let model = Noise::Ccd { at: 17.0, photon: 0.00592, sky: 0.00385 };
    for (mag, printed) in
        [(17.727, 11.0), (17.998, 13.0), (16.119, 4.0), (16.871, 7.0), (17.493, 10.0)]
    {
        assert_eq!((1000.0 * model.error(mag)).round(), printed);
    }
}

#[test]
fn remainders_are_grouped_as_documented() {
    let sizes = |frames| {
        Groups::runs(frames, 5).ranges().iter().map(|group| group.len()).collect::<Vec<_>>()
    };
    assert_eq!(
        [sizes(10), sizes(11), sizes(12), sizes(1)],
        [vec![5, 5], vec![5, 6], vec![5, 5, 2], vec![1]]
    );
}

/// A file of other people's data, from the folder that `MICROVAR_TEST_DATA` names.
fn data(name: &str) -> String {
    let folder = std::env::var("MICROVAR_TEST_DATA").expect("MICROVAR_TEST_DATA");
    std::fs::read_to_string(format!("{folder}/{name}")).unwrap()
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn nist_certified_values_are_matched() {
    // SmLs07 to 09 have 13 constant leading digits, so a double holds their deviations to 1e-3.
    let sets = (1..=9).map(|i| (format!("SmLs0{i}"), if i <= 6 { 1e-9 } else { 1e-4 }));
    for (set, tolerance) in sets.chain(["SiRstv", "AtmWtAg"].map(|set| (set.into(), 1e-9))) {
        let text = data(&format!("nist-anova/{set}.dat"));
        let certified = text.lines().find(|line| line.starts_with("Between")).unwrap();
        let rows: Vec<Vec<_>> = text
            .lines()
            .skip(60)
            .map(|line| line.split_whitespace().collect())
            .filter(|row: &Vec<_>| !row.is_empty())
            .collect();
        let values: Vec<f64> = rows.iter().map(|row| row[1].parse().unwrap()).collect();
        let mut curves =
            lone(&values, Groups::of_sizes(rows.chunk_by(|a, b| a[0] == b[0]).map(<[_]>::len)));
        curves.push("zero", &vec![0.0; values.len()], None, false);
        let outcome = Test::from(NestedAnova).run(&curves, 1).unwrap();
        assert_close(
            outcome.statistic,
            certified.split_whitespace().last().unwrap().parse().unwrap(),
            tolerance,
            set,
        );
    }
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn montgomerys_purity_example_is_matched() {
    let text = data("purity/purity.csv");
    let values: Vec<f64> =
        text.lines().skip(1).map(|line| line.split(',').next().unwrap().parse().unwrap()).collect();
    let mut curves = lone(&[0.0; 12], Groups::runs(12, 4));
    for replicate in 0..3 {
        curves.push(
            "replicate",
            &values.chunks(3).map(|batch| -batch[replicate]).collect::<Vec<_>>(),
            None,
            false,
        );
    }
    let AnovaTable { groups, frames, error, .. } = AnovaTable::new(&curves, 3, false).unwrap();
    assert_eq!([groups.df, frames.df, error.df], [2, 9, 24]);
    let got = [
        groups.ss,
        frames.ss,
        error.ss,
        groups.test.unwrap().statistic,
        frames.test.unwrap().statistic,
    ];
    for (got, expected) in got.into_iter().zip([15.0556, 69.9167, 63.3333, 0.9690, 2.9439]) {
        assert!((got - expected).abs() < 5e-5, "{got} is not {expected}");
    }
}
