//! The survey, on simulated fields whose truth is known.

use microvar_stats::{SourceTest, Survey, VectorPath, measure};
use rand::RngExt;

use crate::common::{Night, Normals};

#[test]
fn a_survey_has_the_same_bits_on_every_vector_path() {
    for errors in [true, false] {
        let mut night = Night::noise(3, 37, 250).with_wave(0, 0.03).with_wave(8, 0.1);
        night.errors.take_if(|_| !errors);
        (0..250).step_by(3).for_each(|source| night.mags[source][source % 37] = f64::NAN);
        let on = |path| night.field(path, |field| format!("{:?}", Survey::new(field).tests()));
        let portable = on(VectorPath::portable());
        VectorPath::all()
            .into_iter()
            .for_each(|(name, path)| assert!(on(path) == portable, "{name}"));
    }
}

/// A field of 4000 sources under clouds, of which every twentieth varies. `bar` makes the quoted
/// error bar of the true ones, and each epoch is missing by the chance `holes`.
fn cloudy_field(bar: fn(&[f64], usize) -> f64, holes: f64) -> Night {
    let (mut night, mut normals) = (Night::noise(2, 60, 3999), Normals::new(3));
    let clouds: Vec<_> = (0..60).map(|_| 0.3 * normals.next()).collect();
    for source in 0..4000 {
        if source % 20 == 0 {
            let amplitude = 5.0 * night.errors.as_ref().unwrap()[source][1];
            night = night.with_wave(source, amplitude);
        }
        for (mag, cloud) in night.mags[source].iter_mut().zip(&clouds) {
            *mag += if normals.0.random_bool(holes) { f64::NAN } else { *cloud };
        }
    }
    for errors in night.errors.iter_mut().flatten() {
        *errors = (0..60).map(|frame| bar(errors, frame)).collect();
    }
    night
}

#[track_caller]
fn assert_few_false_discoveries(tests: &[SourceTest], varies: fn(usize) -> bool) {
    let mut ranked: Vec<_> =
        tests.iter().map(|test| (test.evidence.unwrap().p, test.source)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let q = measure::q_values(&ranked.iter().map(|pair| pair.0).collect::<Vec<_>>());
    let found = &ranked[..q.partition_point(|&q| q < 0.05)];
    let false_ones = found.iter().filter(|pair| !varies(pair.1)).count();
    assert!(
        20 * found.len() >= 19 * (0..tests.len()).filter(|&source| varies(source)).count()
            && false_ones * 20 <= found.len(),
        "{false_ones} of {}",
        found.len()
    );
}

#[test]
fn the_false_discovery_rate_holds_where_many_sources_have_one_error_bar() {
    let rounded: fn(&[f64], usize) -> f64 = |errors, _| (errors[1] * 1e3).round() / 1e3;
    for (bar, holes) in [(rounded, 0.0), (rounded, 0.15), (|_, _| 0.01, 0.0), (|_, _| 0.01, 0.15)] {
        assert_few_false_discoveries(&cloudy_field(bar, holes).scan(), |source| source % 20 == 0);
    }
}

#[test]
fn the_false_discovery_rate_holds_with_clouds_and_missing_epochs() {
    let night = cloudy_field(|errors, frame| errors[frame], 0.15);
    let tests = night.scan();
    assert_few_false_discoveries(&tests, |source| source % 20 == 0);

    // The formal test holds its level too, to within the error of its fit.
    let constant = tests.iter().enumerate().filter(|(source, _)| source % 20 != 0);
    let alarms = constant.filter(|(_, test)| test.enhanced_f.as_ref().unwrap().p() < 0.05).count();
    assert!((100..300).contains(&alarms), "{alarms} of 3800");
    assert_eq!(tests[1].frames.0, night.mags[1].iter().filter(|mag| mag.is_finite()).count());
}

#[test]
fn a_survey_tells_one_bad_epoch_from_a_variable() {
    let mut night = Night::noise(6, 40, 30).with_wave(0, 0.06);
    night.mags[1][9] += 1.0;
    let tests = night.scan();
    assert_eq!([0, 1].map(|source| tests[source].evidence.unwrap().p < 0.01), [true, false]);
}

#[test]
fn the_enhanced_f_holds_its_level_in_small_fields() {
    for stars in [5, 6, 8, 15] {
        let tests = (0..1000).flat_map(|seed| Night::noise(seed, 40, stars - 1).scan());
        let alarms = tests.filter(|test| test.enhanced_f.as_ref().unwrap().p() < 0.01).count();
        assert!(alarms <= 15 * stars, "{alarms} of {stars},000");
    }
    let varying = Night::noise(1, 40, 7).with_wave(0, 0.05).scan();
    assert!(varying[0].enhanced_f.as_ref().unwrap().p() < 0.01);
}

/// The error fit cannot follow photon noise exactly, and many frames show that.
#[test]
fn the_enhanced_f_holds_its_level_in_long_curves_over_a_wide_range_of_brightness() {
    for stars in [5, 8] {
        let field = |seed| {
            let (mut night, mut normals) = (Night::noise(seed, 400, stars - 1), Normals::new(seed));
            for mags in &mut night.mags {
                let level = normals.0.random_range(0.0..5.0);
                mags.fill_with(|| 12.0 + level + 0.002 * libm::exp10(0.2 * level) * normals.next());
            }
            Night { errors: None, ..night }.scan()
        };
        let p = (0..400).flat_map(field).map(|test| test.enhanced_f.unwrap().p());
        let alarms = p.filter(|&p| p < 0.01).count();
        assert!(alarms <= 6 * stars, "{alarms} of {}", 400 * stars);
    }
}

#[test]
fn the_reduced_chi_square_of_a_constant_star_is_1_however_few_the_others() {
    for source in 0..4 {
        let values = (0..200)
            .map(|seed| Night::noise(seed, 50, 3).scan()[source].indices.reduced_chi_square);
        let mean = measure::mean(&Vec::from_iter(values));
        assert!((mean - 1.0).abs() < 0.06, "source {source}: {mean}");
    }
}

fn stands_out(test: &SourceTest) -> bool {
    test.evidence.unwrap().p < 1e-4
}

fn is_levelled(night: &Night) -> bool {
    night.field(VectorPath::best(), |field| Survey::new(field).model.is_levelled())
}

#[test]
fn variables_are_found_where_they_outnumber_the_stars_of_their_brightness() {
    let mut night = Night::noise(7, 60, 1999);
    let branch = |source: &usize| source.is_multiple_of(10);
    for source in (0..2000).filter(branch) {
        let own = Night::noise(source as u64, 60, 0).with_wave(0, 0.3);
        night.mags[source] = own.mags[0].iter().map(|mag| mag + 2e-5 * source as f64).collect();
        night.mags[source].rotate_left(source % 59);
        night.errors.as_mut().unwrap()[source] = own.errors.unwrap().remove(0);
    }
    assert!(night.scan().iter().all(|test| stands_out(test) == branch(&test.source)));
}

#[test]
fn variables_are_found_among_curves_whose_medians_are_taken_off() {
    for errors in [true, false] {
        let (mut night, mut normals) = (Night::noise(7, 40, 1499), Normals::new(1));
        for (source, mags) in night.mags.iter_mut().enumerate() {
            let dip = if source < 70 { source % 30..source % 30 + 10 } else { 0..0 };
            *mags = (0..40)
                .map(|frame| 0.01 * normals.next() + 0.1 * f64::from(dip.contains(&frame)))
                .collect();
            let level = measure::median(&mut mags.clone());
            mags.iter_mut().for_each(|mag| *mag -= level);
        }
        night.errors = errors.then(|| vec![vec![0.01; 40]; 1500]);
        assert!(is_levelled(&night));
        assert_few_false_discoveries(&night.scan(), |source| source < 70);
        assert!(night.p() < 1e-4);
    }
    assert!(!is_levelled(&Night::noise(7, 40, 99)));
}

#[test]
fn the_few_stars_that_two_pointings_share_do_not_seem_to_vary() {
    const SHARED: usize = 20;
    let mut night = Night::noise(7, 60, 999);
    let truth: Vec<_> = night.mags.iter().map(|mags| measure::mean(mags)).collect();
    for (source, mags) in night.mags.iter_mut().enumerate() {
        mags[30..].iter_mut().for_each(|mag| *mag += 0.5);
        if source >= SHARED {
            mags[30 * (source % 2)..][..30].fill(f64::NAN);
        }
    }
    night.times[30..].iter_mut().for_each(|time| *time += 86_400.0);
    // One of them does vary, between the two nights.
    night.mags[2][30..].iter_mut().for_each(|mag| *mag += 0.4);
    let tests = night.scan();
    for test in &tests {
        assert_eq!(stands_out(test), test.source == 2, "{test:?}");
    }
    // Stars of the two pointings, which are never in one frame, are on one scale.
    let levels =
        night.field(VectorPath::best(), |field| Survey::new(field).model.levels().to_vec());
    let offset = |source: usize| levels[source] - truth[source];
    assert!((offset(SHARED) - offset(SHARED + 1)).abs() < 0.01);
}

#[test]
fn an_outburst_is_found_in_frames_that_hold_few_stars() {
    for followed in [3, 5, 10, 20] {
        let mut night = Night::noise(followed as u64, 80, 499);
        night.mags[followed..].iter_mut().for_each(|mags| mags[60..].fill(f64::NAN));
        night.mags[1][65..75].iter_mut().for_each(|mag| *mag -= 3.0);
        let tests = night.scan();
        assert!(tests.iter().all(|test| stands_out(test) == (test.source == 1)), "{followed}");
        assert!(tests[1].indices.sd > 0.9, "{:?}", tests[1]);
        assert!(tests.iter().all(|test| test.frames.0 == test.frames.1));
    }
    let mut night = Night::noise(1, 30, 9);
    night.mags[1..].iter_mut().for_each(|mags| mags[25..].fill(f64::NAN));
    assert_eq!(night.scan()[0].frames, (30, 25));
}

#[test]
fn stars_in_two_pointings_are_allowed_the_offsets_that_all_such_stars_have() {
    const SHARED: usize = 200;
    let (mut night, mut normals) = (Night::noise(7, 60, 1999).with_wave(0, 0.3), Normals::new(1));
    for (source, mags) in night.mags.iter_mut().enumerate() {
        let offset = 0.015 * normals.next();
        mags[30..].iter_mut().for_each(|mag| *mag += offset);
        if source >= SHARED {
            mags[30 * (source % 2)..][..30].fill(f64::NAN);
        }
    }
    let found = night.scan().into_iter().filter(stands_out).map(|test| test.source);
    assert_eq!(found.collect::<Vec<_>>(), [0]);
}
