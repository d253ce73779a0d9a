//! The calibrated test of a target, on simulated fields whose truth is known.

use microvar_stats::field::{Assessment, Change, between_nights};
use microvar_stats::measure::median_of;
use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::{Alpha, Test, VectorPath, carrying_frames, white_noise};

use crate::common::{Night, Normals, assert_close};

fn stars(assessment: &Assessment) -> Vec<usize> {
    (0..assessment.is_star.len()).filter(|&source| assessment.is_star[source]).collect()
}

/// The share of `nights` simulated nights on which the target has p < 0.01.
fn found(nights: u32, night: impl Fn(u64) -> Night) -> f64 {
    let count = (0..nights).filter(|&seed| night(seed.into()).p() < 0.01).count();
    count as f64 / f64::from(nights)
}

#[test]
fn variable_stars_are_screened_out_of_small_and_large_fields() {
    for (count, errors) in [(4, true), (6, true), (6, false), (40, true), (200, false)] {
        let mut night = Night::noise(5, 60, count).with_wave(2, 0.2).with_wave(0, 0.05);
        night.errors.take_if(|_| !errors);
        let steady: Vec<_> = (1..=count).filter(|&star| star != 2).collect();
        assert_eq!(night.assess(|field| stars(&field)), steady);
        assert!(night.p() < 0.01, "{count} stars");
        let is_star = (0..=count).map(|source| source > 0).collect();
        let kept =
            night.field(VectorPath::best(), |field| stars(&Assessment::new(field, is_star, false)));
        assert_eq!(kept.len(), count);
    }
}

#[test]
fn a_star_that_varies_too_little_to_be_unsteady_is_screened_out_by_its_p() {
    let (mut night, mut normals) = (Night::noise(1, 400, 8), Normals::new(2));
    night.mags.iter_mut().flatten().for_each(|mag| *mag = 16.0 + 0.01 * normals.next());
    night.errors = Some(vec![vec![0.01; 400]; 9]);
    assert_eq!(night.with_wave(2, 0.03).assess(|field| stars(&field)), [1, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn the_assessment_the_test_and_the_survey_agree() {
    for errors in [true, false] {
        let mut night = Night::noise(9, 40, 45).with_wave(0, 0.02);
        night.errors.take_if(|_| !errors);
        let test = Test::from(Calibrated { screen: true }).run(&night.curves(), 45).unwrap();
        assert_close(libm::log(night.p()), test.ln_p, 1e-9, "the test");
        // The survey has the target among its stars, which moves the others' mean a little.
        assert_close(libm::log(night.scan()[0].evidence.unwrap().p), test.ln_p, 0.1, "the survey");
    }
}

#[test]
fn each_kind_of_change_is_seen_and_named() {
    let kinds =
        [(50.0, 0.03, Change::Slow), (6.0, 0.03, Change::Fast), (2.3, 0.1, Change::Scatter)];
    for (period, amplitude, kind) in kinds {
        let mut night = Night::noise(3, 60, 12);
        night.times = (0..60).map(f64::from).collect();
        for (mag, time) in night.mags[0].iter_mut().zip(&night.times) {
            *mag += amplitude * libm::sin(std::f64::consts::TAU * time / period);
        }
        let evidence = night.assess(|field| field.evidence[0].unwrap());
        assert!(evidence.p < 0.01 && evidence.change == kind, "{evidence:?}");
    }
    for (step, kind) in [(1, Change::Event), (20, Change::Outliers)] {
        let mut night = Night::noise(3, 200, 12);
        night.mags[0].iter_mut().skip(10).step_by(step).take(9).for_each(|mag| *mag += 0.2);
        let evidence = night.assess(|field| field.evidence[0].unwrap());
        assert!(
            evidence.p < 0.01 && evidence.change == kind && evidence.set_aside == 0,
            "{evidence:?}"
        );
    }
}

#[test]
fn no_single_frame_carries_a_verdict() {
    for (stars, frame) in [(0, 0), (2, 39), (4, 20), (12, 1)] {
        let spoilt = |seed| {
            let mut night = Night::noise(seed, 40, stars);
            night.mags[0][frame] += 2.0;
            night
        };
        assert!(found(200, spoilt) <= 0.01, "{stars} stars");
    }
}

#[test]
fn a_trend_that_the_stars_share_is_taken_out_and_a_signal_is_not() {
    let coloured = |seed| {
        let (mut night, mut normals) = (Night::noise(seed, 60, 12), Normals::new(seed + 1000));
        for mags in &mut night.mags {
            let slope = 3e-4 * normals.next();
            mags.iter_mut().zip(0..).for_each(|(mag, frame)| *mag += slope * f64::from(frame));
        }
        night
    };
    assert!(found(400, coloured) <= 0.015);
    assert!(found(100, |seed| coloured(seed).with_wave(0, 0.02)) > 0.9);
}

#[test]
fn a_large_wave_is_found_with_two_stars_one_or_none() {
    for stars in 0..3 {
        assert!(found(50, |seed| Night::noise(seed, 60, stars).with_wave(0, 0.5)) > 0.9, "{stars}");
        assert!(found(200, |seed| Night::noise(seed, 60, stars)) <= 0.01, "{stars}");
    }
}

#[test]
fn a_short_or_flat_curve_is_not_tested() {
    let mut flat = Night::noise(1, 30, 0);
    flat.mags[0].fill(16.0);
    for night in [Night::noise(1, 3, 4), flat] {
        assert!(night.assess(|field| field.evidence[0].is_none()));
    }
}

#[test]
fn change_between_nights_is_judged_by_the_offsets_of_the_stars() {
    let found = |step: f64, stars: usize| {
        let varies = |&seed: &u64| {
            let (mut night, mut normals) =
                (Night::noise(seed, 60, stars), Normals::new(seed + 1000));
            for (source, mags) in night.mags.iter_mut().enumerate() {
                let offset = 0.02 * normals.next() + if source == 0 { step } else { 0.0 };
                mags[30..].iter_mut().for_each(|mag| *mag += offset);
            }
            night
                .field(VectorPath::best(), |field| between_nights(field, &[0..30, 30..60]))
                .unwrap()
                .p
                < 0.01
        };
        (0..400).filter(varies).count()
    };
    for stars in [1, 4, 10] {
        let (still, moved) = (found(0.0, stars), found(0.5, stars));
        assert!(still <= 8 && moved >= 360, "{stars} stars: {still} and {moved} of 400");
    }
}

#[test]
fn only_nights_that_stars_link_are_compared() {
    let nights = [0..20, 20..40, 40..60, 60..80, 80..100];
    for (frames, step, count) in [(0..0, 0.0, None), (0..20, 0.5, Some(2)), (80..100, 0.5, Some(3))]
    {
        // Half of the stars are on the first two nights, and the rest on the others, under a cloud.
        let mut night = Night::noise(3, 100, 8);
        for (source, mags) in night.mags.iter_mut().enumerate() {
            mags[40..].iter_mut().for_each(|mag| *mag += 0.4);
            match source {
                0 => mags[frames.clone()].iter_mut().for_each(|mag| *mag += step),
                1..5 => mags[40..].fill(f64::NAN),
                _ => mags[..40].fill(f64::NAN),
            }
        }
        let change =
            night.field(VectorPath::best(), |field| between_nights(field, &nights)).unwrap();
        assert_eq!((change.stars, (change.p < 0.01).then_some(change.nights)), (4, count));
        assert!((change.amplitude - step).abs() < 0.01, "{}", change.amplitude);
    }
}

fn detectable(night: &Night) -> Option<f64> {
    night.assess(|field| field.model.detectable_amplitude(0, Alpha::default()))
}

/// Each limit is tried on another night, with new noise and a phase of its own.
#[test]
fn the_detectable_amplitude_is_detected_on_about_four_nights_in_five() {
    for (frames, stars) in [(100, 12), (35, 5), (20, 4), (60, 1), (200, 3), (25, 0)] {
        let share = found(1000, |seed| {
            let amplitude = detectable(&Night::noise(seed, frames, stars)).unwrap();
            let mut night = Night::noise(seed + 1000, frames, stars);
            for (mag, time) in night.mags[0].iter_mut().zip(&night.times) {
                let cycles = time / night.times[frames - 1] + 0.618 * seed as f64;
                *mag += 0.5 * amplitude * libm::sin(std::f64::consts::TAU * cycles);
            }
            night
        });
        assert!((0.75..0.95).contains(&share), "{frames} frames, {stars} stars: {share}");
    }
}

#[test]
fn the_detectable_amplitude_is_that_of_the_noise_and_needs_enough_frames() {
    let typical = |wave: f64| {
        let nights = (0..100).map(|seed| Night::noise(seed, 100, 8).with_wave(0, wave));
        median_of(nights.filter_map(|night| detectable(&night)))
    };
    for wave in [0.02, 0.5] {
        assert_close(typical(wave), typical(0.0), 0.2, wave);
    }
    let mut flickering = Night::noise(1, 100, 8);
    flickering.mags[0].iter_mut().step_by(2).for_each(|mag| *mag += 0.5);
    assert_eq!(detectable(&flickering), None);
    assert_eq!(detectable(&Night { errors: None, ..Night::noise(1, 6, 0) }), None);
}

#[test]
fn the_frames_that_carry_a_formal_detection_are_found() {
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
}

#[test]
fn a_frame_with_an_honestly_large_error_bar_changes_p_by_under_a_factor_of_three() {
    let mut night = Night::noise(6, 40, 8).with_wave(0, 0.04);
    let ln_p = |night: &Night| [night.p(), night.scan()[0].evidence.unwrap().p].map(libm::log);
    let clean = ln_p(&night);
    for source in [0, 3] {
        night.mags[source][7] += 0.4;
        night.errors.as_mut().unwrap()[source][7] = 0.5;
    }
    ln_p(&night)
        .into_iter()
        .zip(clean)
        .for_each(|(spoilt, clean)| assert!((spoilt - clean).abs() < libm::log(3.0), "{spoilt}"));
    assert!(clean[0] < libm::log(0.001));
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
