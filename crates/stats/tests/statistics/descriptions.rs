//! What is measured of curves beside the tests, on values that can be checked by hand.

use microvar_stats::measure::*;
use microvar_stats::method::anova::Anova;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::{Alpha, Noise, Test, carrying_frames, white_noise};

use crate::common::{Night, assert_close};

fn night(mags: &[&[f64]], errors: &[f64]) -> Night {
    Night {
        names: (0..mags.len()).map(|source| format!("s{source}")).collect(),
        times: Night::noise(0, mags[0].len(), 0).times,
        mags: mags.iter().map(|mags| mags.to_vec()).collect(),
        errors: (!errors.is_empty())
            .then(|| errors.iter().map(|&e| vec![e; mags[0].len()]).collect()),
    }
}

/// `level` ± `size`, changing sign every `run` frames.
fn square_wave(frames: usize, level: f64, size: f64, run: usize) -> Vec<f64> {
    (0..frames)
        .map(|frame| level + if (frame / run).is_multiple_of(2) { size } else { -size })
        .collect()
}

#[test]
fn differential_curves_are_against_the_brightest_star() {
    let mut night = night(&[&[17.0, 17.5], &[16.0, 16.0], &[15.0, 15.25]], &[0.375, 1.0, 0.5]);
    let curves = night.curves();
    assert_eq!((curves.reference(), curves.differential(0)), (Some(2), vec![2.0, 2.25]));
    assert_eq!(curves.differential_errors(0), Some(vec![0.625; 2]));
    night.errors.as_mut().unwrap()[2][0] = f64::NAN;
    assert_eq!(night.curves().differential_errors(0), None);
}

#[test]
fn a_large_offset_costs_no_digits() {
    let shifted =
        |values: &[f64], by: f64| values.iter().map(|value| value + by).collect::<Vec<_>>();
    let (x, y) =
        ([1.0, 2.0, 4.0, 4.0, 7.0, 8.0, 9.0, 9.5, 12.0, 13.0, 13.5], square_wave(11, 0.0, 0.25, 1));
    let measures = |by: f64| {
        let curves = night(&[&shifted(&x, by), &shifted(&y, -by), &[by; 11]], &[]).curves();
        [variance(&shifted(&x, by)), Test::from(Anova).run(&curves, 1).unwrap().statistic]
    };
    for (far, near) in measures(1e9).into_iter().zip(measures(1.0)) {
        assert_close(far, near, 1e-11, "a measure");
    }
}

#[test]
fn edge_cases_of_the_measures() {
    assert!(median(&mut [1.0, f64::NAN, 2.0]).is_nan());
    assert_eq!(fractional_variability(&[1.0, 1.0], &[0.0, 0.0]), None);
    assert_close(
        romero_duty_cycle(&[(true, 1.0), (false, 0.25)]).unwrap(),
        20.0,
        1e-14,
        "duty cycle",
    );
    // Three normal values have an expected range of 3 / √π.
    let expected = (9.0 / std::f64::consts::PI - 2.0).sqrt();
    assert_close(noise_amplitude(&[1.0; 3]).unwrap(), expected, 1e-9, "three frames");
    assert_eq!(Alpha::new(0.03).unwrap().get(), 0.03);
}

/// The values are from `scipy.optimize.nnls`.
#[test]
fn the_noise_fit_is_non_negative_least_squares() {
    let cases: [(&[f64], _); 4] = [
        (&[0.003, 0.0042, 0.0075, 0.013, 0.03], (6.6016739734e-03, 3.6001225496e-03)),
        (&[0.004, 0.0045, 0.005, 0.006, 0.007], (3.3752489731e-03, 0.0)),
        (&[0.0001, 0.0006, 0.003, 0.02, 0.09], (0.0, 6.8795761841e-04)),
        (&[0.003, 0.0, 0.0075, 0.013, 0.03], (6.9008604285e-03, 3.4428060230e-03)),
    ];
    for ((errors, expected), scale) in cases.into_iter().flat_map(|case| [(case, 1.0), (case, 1e6)])
    {
        let stars: Vec<_> = (15..).map(f64::from).zip(errors.iter().map(|e| e * scale)).collect();
        let Some(Noise::Ccd { at: 17.0, photon, sky }) = Noise::fit(&stars) else { panic!() };
        assert_close(photon, scale * expected.0, 1e-9, errors);
        assert_close(sky, scale * expected.1, 1e-9, errors);
    }
    let twins = Noise::fit(&[(17.0, 0.005), (17.000_01, 0.005_000_03)]).unwrap();
    assert!(matches!(twins, Noise::Ccd { sky: 0.0, photon: 0.004_99..0.005_01, .. }), "{twins:?}");
    let close = Noise::Ccd { at: 17.0, photon: 4e-4, sky: 3e-4 };
    let fitted = Noise::fit(&[16.9, 17.0, 17.1].map(|mag| (mag, close.error(mag)))).unwrap();
    assert_close(fitted.error(20.0), close.error(20.0), 1e-8, "close stars");
    assert_eq!(Noise::fit(&[(17.0, 0.0)]), None);
}

#[test]
fn two_sources_share_their_white_noise_equally() {
    // Steps of 0.2 between them are twice the variance of each, twice over.
    let curves = night(&[&square_wave(9, 17.0, 0.1, 1), &[16.0; 9]], &[]).curves();
    white_noise(&curves)
        .unwrap()
        .into_iter()
        .for_each(|noise| assert_close(noise, 0.1, 1e-12, "noise"));
    assert_eq!(white_noise(&night(&[&[17.0; 9], &[16.0; 9]], &[]).curves()), None);
}

#[test]
fn only_a_few_frames_far_out_carry_a_detection() {
    // The median is 0, and the robust standard deviation 1.4826.
    let carrying = |frames: usize, outliers: &[f64], error: f64| {
        let mut curve: Vec<_> = (0..frames).map(|frame| [0.0, 1.0, -1.0][frame % 3]).collect();
        outliers.iter().enumerate().for_each(|(place, &mag)| curve[1 + 3 * place] = mag);
        let curves = night(&[&curve], &[error]).curves();
        carrying_frames(&curves, &curve, &ChiSquare.into(), Alpha::default())
    };
    assert_eq!([5.9, 6.0].map(|mag| carrying(30, &[mag], 0.8)), [None, Some(vec![1])]);
    assert_eq!(carrying(30, &[6.0], 5.0), None, "there is no detection");
    assert_eq!(carrying(30, &[60.0; 3], 2.0), Some(vec![1, 4, 7]));
    let four = [7.0, 90.0, 7.0, 7.0];
    assert_eq!([79, 80].map(|frames| carrying(frames, &four, 2.0)), [None, Some(vec![4])]);
}
