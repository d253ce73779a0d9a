//! The field-calibrated verdict, on simulated fields whose truth is known.

use crate::common::{Night, Normals, assert_close};
use microvar_stats::field::*;
use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::{Alpha, Test};

#[test]
fn variable_stars_are_screened_out_of_small_and_large_fields() {
    for (stars, errors) in [(4, true), (6, true), (6, false), (40, true), (200, false)] {
        let mut night = Night::noise(5, 60, stars).with_wave(2, 0.2).with_wave(0, 0.05);
        night.errors.take_if(|_| !errors);
        let field = Assessment::new(&night.curves(), true).unwrap();
        assert_eq!(field.kept(), (1..=stars).filter(|&star| star != 2).collect::<Vec<_>>());
        assert!(field.check(0).ln_p.unwrap() < libm::log(0.01), "{stars} stars");
        assert!(!field.check(2).kept && field.check(1).kept);
        assert_eq!(Assessment::new(&night.curves(), false).unwrap().kept().len(), stars);
    }
}

/// Its excess is ln 6.3, but it leaks into the others' and so stands only 3.3 deviations above them.
#[test]
fn a_star_that_hides_by_spoiling_the_mean_is_found_on_trial() {
    let (mut night, mut normals) = (Night::noise(1, 4000, 4), Normals::new(2));
    night.mags.iter_mut().flatten().for_each(|mag| *mag = 16.0 + 0.01 * normals.next());
    night.errors = Some(vec![vec![0.01; 4000]; 5]);
    assert_eq!(
        Assessment::new(&night.with_wave(2, 0.0165).curves(), true).unwrap().kept(),
        [1, 3, 4]
    );
}

#[test]
fn the_assessment_the_test_and_the_survey_agree() {
    for errors in [true, false] {
        let mut night = Night::noise(9, 40, 45).with_wave(0, 0.02);
        night.errors.take_if(|_| !errors);
        let field = Assessment::new(&night.curves(), false).unwrap();
        let test = Test::from(Calibrated { screen: false }).run(&night.curves(), 45).unwrap();
        assert_close(field.check(0).ln_p.unwrap(), test.ln_p, 1e-9, "the test");
        // The survey has the target among its stars, which moves the others' mean a little.
        assert_close(night.scan()[0].ln_p.unwrap(), test.ln_p, 0.1, "the survey");
    }
}

#[test]
fn the_detectable_amplitude_is_detected_on_most_nights() {
    let (alpha, nights) = (Alpha::default(), 1000);
    let seen = (0..nights).filter(|&seed| {
        let quiet = Night::noise(seed, 100, 12);
        let amplitude =
            Assessment::new(&quiet.curves(), true).unwrap().detectable_amplitude(alpha).unwrap();
        let curves = quiet.with_wave(0, amplitude / 2.0).curves();
        Test::from(Calibrated { screen: true }).run(&curves, 12).unwrap().rejects(alpha)
    });
    let share = seen.count() as f64 / nights as f64;
    assert!((0.85..0.98).contains(&share), "{share}");
}

#[test]
fn one_bad_frame_and_a_trend_with_airmass_are_noticed() {
    let carrying = |night: &Night| {
        let curves = night.curves();
        carrying_frames(&curves, &curves.differential(0), &ChiSquare.into(), Alpha::default())
    };
    let mut night = Night::noise(4, 30, 3);
    assert_eq!(carrying(&night), None);
    night.mags[0][11] += 0.2;
    assert_eq!(carrying(&night), Some(vec![11]));
    night.mags[0][4] -= 0.2;
    assert_eq!(carrying(&night), Some(vec![4, 11]));
    assert_eq!(carrying(&night.with_wave(0, 0.03)), None);

    let airmass: Vec<_> = (0..30).map(|frame| 1.0 + 0.03 * f64::from(frame)).collect();
    let quiet = Night::noise(4, 30, 3).curves().differential(0);
    let reddened: Vec<_> =
        quiet.iter().zip(&airmass).map(|(mag, airmass)| mag - 0.1 * airmass).collect();
    assert!(follows(&reddened, &airmass).unwrap() < -0.9);
    assert_eq!(follows(&quiet, &airmass), None);
    assert_eq!(follows(&[1.0, 2.0, 3.3], &[1.0, 2.0, 3.0]), None);
}

#[test]
fn the_verdict_needs_the_field_to_say_variable_or_not() {
    let cases = [(Some(true), false), (Some(false), true), (None, false), (Some(false), false)];
    let verdicts = cases.map(|(stands_out, formal)| Verdict::new(stands_out, formal).to_string());
    assert_eq!(verdicts, ["variable", "possibly variable", "possibly variable", "not variable"]);
}

#[test]
fn a_frame_with_an_honestly_large_error_bar_does_no_harm() {
    let mut night = Night::noise(6, 40, 8).with_wave(0, 0.04);
    let ln_p = |night: &Night| {
        [
            Assessment::new(&night.curves(), true).unwrap().check(0).ln_p.unwrap(),
            night.scan()[0].ln_p.unwrap(),
        ]
    };
    let clean = ln_p(&night);
    for source in [0, 3] {
        night.mags[source][7] += 0.4;
        night.errors.as_mut().unwrap()[source][7] = 0.5;
    }
    ln_p(&night)
        .into_iter()
        .zip(clean)
        .for_each(|(spoilt, clean)| assert_close(spoilt, clean, 0.05, "ln p"));
    assert!(clean[0] < libm::log(0.001));
}

#[test]
fn a_varying_star_is_noticed_in_a_field_too_small_to_screen() {
    let night = Night::noise(6, 40, 2);
    assert_eq!(unruly_stars(&night.clone().with_wave(0, 0.3).curves()), []);
    assert!(matches!(unruly_stars(&night.with_wave(2, 0.3).curves())[..], [(2, 10.0..)]));
}

#[test]
fn white_noise_is_measured_beneath_a_slow_signal() {
    let night = Night::noise(6, 3000, 3).with_wave(0, 0.3);
    for (measured, errors) in
        white_noise(&night.curves()).unwrap().into_iter().zip(night.errors.unwrap())
    {
        assert_close(
            measured,
            (errors.iter().map(|e| e * e).sum::<f64>() / 3000.0).sqrt(),
            0.15,
            "noise",
        );
    }
    assert_eq!(white_noise(&Night::noise(6, 30, 0).curves()), None);
}

#[test]
fn one_error_bar_that_is_far_too_small_is_not_believed() {
    let alarms = (0..200).filter(|&seed| {
        let mut night = Night::noise(seed, 60, 12);
        night.errors.as_mut().unwrap()[0][17] /= 10.0;
        let test = Test::from(Calibrated { screen: true });
        test.run(&night.curves(), 12).unwrap().rejects(Alpha::default())
    });
    assert!(alarms.count() <= 2);
}
