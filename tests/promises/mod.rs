//! The verdict's promises, which `docs/methods.md` lists, on seeded random nights.

mod night;

use std::f64::consts::TAU;

use night::{NOISE, Night, Random, analyze};
use serde_json::Value;

use crate::support::*;

const VERDICTS: [&str; 4] = ["not tested", "not variable", "possibly variable", "variable"];

fn is_variable(answer: &Value) -> bool {
    answer["verdict"] == "variable"
}

fn summary(answer: &Value) -> &Value {
    &rows(answer, "tests.summary")[0]
}

fn reason(answer: &Value) -> &str {
    answer["reason"].as_str().unwrap()
}

/// Asserts that a case holds for all but `exceptions` of so many seeds. It gives its answer, and whether
/// that is right. A promise that rests on a significance level has exceptions by its nature.
#[track_caller]
fn assert_holds(seeds: u64, exceptions: usize, case: impl Fn(&mut Random) -> (Value, bool)) {
    let broken = |seed| {
        let (answer, is_right) = case(&mut Random::new(seed));
        (!is_right).then(|| format!("seed {seed}: {}: {}", answer["verdict"], reason(&answer)))
    };
    let broken: Vec<_> = (0..seeds).filter_map(broken).collect();
    assert!(broken.len() <= exceptions, "{}", broken.join("\n"));
}

/// Steps of three times the size are enough that a change cannot merely cancel the noise.
#[test]
fn a_larger_change_never_gets_a_weaker_verdict() {
    assert_holds(60, 0, |random| {
        let night = Night::any(random, 0);
        let shape = random.shape(night.frames()).1;
        let mut answers = [2.0, 6.0, 18.0, 54.0, 162.0, 486.0]
            .map(|size| night.clone().with(0, size * NOISE, &shape).analyze());
        let strength =
            |answer: &Value| VERDICTS.iter().position(|verdict| answer["verdict"] == *verdict);
        let weaker = answers.windows(2).position(|pair| strength(&pair[1]) < strength(&pair[0]));
        (answers[weaker.map_or(0, |place| place + 1)].take(), weaker.is_none())
    });
}

#[test]
fn a_change_far_beyond_the_noise_is_variable_whatever_its_shape() {
    assert_holds(150, 0, |random| {
        let night = Night::any(random, 0);
        let (size, shape) = (random.between(100.0..600.0) * NOISE, random.shape(night.frames()).1);
        let answer = night.with(0, size, &shape).analyze();
        let is_right = is_variable(&answer);
        (answer, is_right)
    });
}

#[test]
fn one_frame_proves_nothing_and_is_counted_and_marked() {
    let spoilt = |random: &mut Random| {
        let mut night = Night::any(random, 0);
        let frame = random.count(0..=night.frames() - 1);
        night.mags[0][frame] += random.between(0.3..4.0) * random.normal().signum();
        night
    };
    assert_holds(60, 0, |random| {
        let answer = spoilt(random).analyze();
        let is_left_out = number(&summary(&answer)["amplitude"]) < 0.06
            && number(&summary(&answer)["amplitude_of_all_frames"]) > 0.25;
        let is_counted =
            number(&summary(&answer)["set_aside"]) >= 1.0 && reason(&answer).contains("sets aside");
        let is_right = !is_variable(&answer) && is_counted && is_left_out;
        (answer, is_right)
    });
    let sandbox = Sandbox::new();
    sandbox.write("night.csv", spoilt(&mut Random::new(0)).csv());
    sandbox.run("analyze night.csv --report night.html").ok();
    assert!(sandbox.read("night.html").contains(">set aside</text>"));
}

#[test]
fn nothing_is_denied_that_could_not_have_shown() {
    assert_holds(40, 0, |random| {
        let (frames, stars) = (random.count(10..=100), random.count(0..=1));
        let (size, shape) = (random.between(0.0..0.5), random.normals(frames, 1.0));
        let answer = Night { has_error_bars: false, ..Night::new(random, frames, stars) }
            .with(0, size, &shape)
            .analyze();
        let is_said =
            answer["verdict"] != "not tested" || reason(&answer).contains("cannot be judged");
        let is_right = answer["verdict"] != "not variable" && is_said;
        (answer, is_right)
    });
    // Where it does say so, twice the wave that it names is found.
    assert_holds(40, 0, |random| {
        let night = Night::any(random, 0);
        let (quiet, span) = (night.analyze(), night.jd[night.frames() - 1] - night.jd[0]);
        let phase = random.between(0.0..TAU);
        let wave = Vec::from_iter(
            night.jd.iter().map(|jd| libm::sin(TAU * (jd - night.jd[0]) / span + phase)),
        );
        let answer = night.with(0, number(&summary(&quiet)["detectable"]), &wave).analyze();
        let is_right = quiet["verdict"] != "not variable" || is_variable(&answer);
        (answer, is_right)
    });
}

/// A night with a recorded condition, the change that this gives the target, and its name in a reason.
fn disturbed(random: &mut Random) -> (Night, Vec<f64>, &'static str) {
    let (frames, stars) = (random.count(40..=200), random.stars(4));
    let mut night = Night::new(random, frames, stars);
    let along = Vec::from_iter((0..frames).map(|frame| frame as f64 / frames as f64));
    let (cycles, phase, turn) =
        (random.between(0.7..2.5), random.between(0.0..TAU), random.between(0.25..0.75));
    let wave = |random: &mut Random, jitter: f64| {
        Vec::from_iter(
            along.iter().map(|u| libm::sin(TAU * cycles * u + phase) + jitter * random.normal()),
        )
    };
    let mapped = |values: &[f64], f: &dyn Fn(f64) -> f64| {
        Vec::from_iter(values.iter().map(|&value| f(value)))
    };
    let (size, after) = (random.between(0.5..1.0), mapped(&along, &|u| f64::from(u > turn)));
    let (column, values, change, name) = match random.count(0..=6) {
        0 => ("pierside", after.clone(), mapped(&after, &|is| 0.06 * is), "flip"),
        1 => (
            "exptime",
            mapped(&after, &|is| 60.0 + 30.0 * is),
            mapped(&after, &|is| -0.06 * is),
            "exposure",
        ),
        2 => (
            "airmass",
            mapped(&along, &|u| 1.05 + u * u),
            mapped(&along, &|u| 0.035 * u * u),
            "airmass",
        ),
        3 => {
            ("x", mapped(&along, &|u| 500.0 + 40.0 * u), mapped(&along, &|u| 0.035 * u), "position")
        }
        4 => {
            let seeing = wave(random, 0.2);
            ("fwhm", mapped(&seeing, &|x| 2.5 + 0.6 * x), mapped(&seeing, &|x| 0.1 * x), "seeing")
        }
        5 => {
            let peak = wave(random, 0.3);
            (
                "target_peak",
                mapped(&peak, &|x| 5e4 + 1e4 * x),
                mapped(&peak, &|x| 0.1 * x.max(0.0)),
                "saturation",
            )
        }
        _ => {
            let clouds = mapped(&wave(random, 0.2), &|x| 0.3 * x.max(0.0));
            night = (0..=stars).fold(night, |night, source| night.with(source, 1.0, &clouds));
            let all = Vec::from_iter(
                clouds.iter().zip(&night.clouds).map(|(slow, fast)| -0.5 * (slow + fast)),
            );
            ("ccd_temp", vec![-10.0; frames], all, "transparency")
        }
    };
    night.columns.push((column, values));
    (night, mapped(&change, &|change| size * change), name)
}

#[test]
fn a_change_that_the_night_explains_is_not_variable_and_its_cause_is_named() {
    assert_holds(140, 7, |random| {
        let (night, change, name) = disturbed(random);
        let answer = night.with(0, 1.0, &change).analyze();
        let is_significant = number(&summary(&answer)["p_of_change"]) < 0.01;
        let is_right = !is_significant
            || (answer["verdict"] == "possibly variable" && reason(&answer).contains(name));
        (answer, is_right)
    });
}

#[test]
fn a_change_that_is_too_large_for_the_night_stays_variable() {
    assert_holds(70, 0, |random| {
        let (night, change, _) = disturbed(random);
        let (size, shape) = (random.between(1.0..2.0), random.shape(night.frames()).1);
        let answer = night.with(0, 1.0, &change).with(0, size, &shape).analyze();
        let is_right = is_variable(&answer);
        (answer, is_right)
    });
}

#[test]
fn fluxes_at_or_below_zero_are_data() {
    assert_holds(60, 0, |random| {
        let (frames, stars, kind) = (random.count(30..=150), random.stars(0), random.count(0..=2));
        let (width, night) = (random.count(5..=frames / 3), Night::new(random, frames, 0));
        let start = random.count(2..=frames - width - 2);
        let mut text = "jd,star,flux,flux_err\n".to_owned();
        for (frame, jd) in night.jd.iter().enumerate() {
            // Noise about zero, a transient in forced photometry, or a total eclipse.
            let event = f64::from((start..start + width).contains(&frame));
            let target = [0.0, 5000.0 * event, 5000.0 * (1.0 - event)][kind];
            text += &format!("{jd:.6},target,{:.1},100\n", target + 100.0 * random.normal());
            for star in 0..stars {
                text += &format!("{jd:.6},comp{star},{:.1},100\n", 2e4 + 100.0 * random.normal());
            }
        }
        let answer = analyze(&[("night.csv".into(), text)], "");
        let is_right = summary(&answer)["frames"] == frames && is_variable(&answer) == (kind > 0);
        (answer, is_right)
    });
}

/// The same night in several bands, with new noise in each.
fn in_bands(random: &mut Random, bands: &[&str], shape: &[f64]) -> Vec<(String, String)> {
    let (stars, mut jd) = (random.stars(4), None);
    let file = |band: &&str| {
        let mut night = Night::new(random, shape.len(), stars).with(0, 1.0, shape);
        night.jd.clone_from(jd.get_or_insert(night.jd.clone()));
        let cells = ["filter"].into_iter().chain(std::iter::repeat(*band));
        (
            format!("night_{band}.csv"),
            night.csv().lines().zip(cells).map(|(line, cell)| format!("{line},{cell}\n")).collect(),
        )
    };
    bands.iter().map(file).collect()
}

#[test]
fn bands_add_their_evidence() {
    let (mut together, mut alone, mut false_alarms) = (0, 0, 0);
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let frames = random.count(30..=100);
        let size = 8.0 * NOISE / (frames as f64).sqrt();
        let wave = Vec::from_iter(
            (0..frames).map(|frame| size * libm::sin(TAU * frame as f64 / frames as f64)),
        );
        let answer = analyze(&in_bands(random, &["B", "V", "R", "I"], &wave), "--object X");
        together += usize::from(is_variable(&answer));
        // Without the sum, the best of four bands would need a quarter of alpha.
        alone += usize::from(
            rows(&answer, "tests.summary").iter().any(|band| number(&band["p"]) < 0.01 / 4.0),
        );
        false_alarms += usize::from(is_variable(&analyze(
            &in_bands(random, &["B", "V", "R", "I"], &vec![0.0; frames]),
            "--object X",
        )));
    }
    assert!(together >= alone + 10 && false_alarms <= 1, "{together}, {alone}, {false_alarms}");
}

#[test]
fn the_overall_verdict_allows_for_the_number_of_objects() {
    let mut tempting = 0;
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        // The first of the objects has a change that is barely significant.
        let night = Night::new(random, 60, 5);
        let fade = Vec::from_iter((0..60).map(|frame| f64::from(frame) / 60.0));
        let sizes = (10..40).map(|size| night.clone().with(0, 0.001 * f64::from(size), &fade));
        let barely = sizes.into_iter().find(|night| is_variable(&night.analyze())).unwrap();
        let others =
            (1..random.count(8..=20)).map(|_| Night::new(random, 60, 5)).collect::<Vec<_>>();
        let named = |(night, letter): (&Night, char)| {
            (format!("{letter}.csv"), night.csv().replace("target", &format!("quasar_{letter}")))
        };
        let answer = analyze(
            &Vec::from_iter([&barely].into_iter().chain(&others).zip('a'..).map(named)),
            "",
        );
        tempting += usize::from(rows(&answer, "tests.objects").iter().any(is_variable));
        assert_eq!(answer["verdict"], "possibly variable", "{}", reason(&answer));
    }
    assert_eq!(tempting, 12);
}

#[test]
fn the_wild_frames_of_one_star_harm_no_other_curve() {
    let spoil = |random: &mut Random, mut night: Night| {
        let (width, frames) = (random.count(1..=3), night.frames());
        let start = random.count(0..=frames - width);
        let size = random.between(0.3..2.0) * random.normal().signum();
        night.mags[1][start..start + width].iter_mut().for_each(|mag| *mag += size);
        night
    };
    assert_holds(80, 1, |random| {
        let (frames, stars) = (random.count(30..=200), random.stars(1));
        let night = Night::new(random, frames, stars);
        let answer = spoil(random, night).analyze();
        let is_right = !is_variable(&answer);
        (answer, is_right)
    });
    assert_holds(60, 1, |random| {
        let (frames, stars) = (random.count(60..=200), random.stars(3));
        let transit = Vec::from_iter((0..frames).map(|frame| f64::from(3 * frame / frames == 1)));
        let night = Night::new(random, frames, stars).with(0, 5.0 * NOISE, &transit);
        let answer = spoil(random, night).analyze();
        let is_right = is_variable(&answer) && number(&summary(&answer)["amplitude"]) < 0.1;
        (answer, is_right)
    });
}

#[test]
fn data_that_cannot_be_one_curve_are_never_variable() {
    let denied = |files: &[(String, String)]| {
        let answer = analyze(files, "--object X");
        let is_right = !is_variable(&answer);
        (answer, is_right)
    };
    // A night that was exported twice.
    assert_holds(30, 0, |random| {
        let (frames, stars) = (random.count(10..=100), random.stars(0));
        let night = Night::new(random, frames, stars);
        let shift = random.between(5.0..500.0) / 86_400.0;
        let again = Night { jd: night.jd.iter().map(|jd| jd + shift).collect(), ..night.clone() };
        denied(&[("night.csv".into(), night.csv() + again.csv().split_once('\n').unwrap().1)])
    });
    // Filters that take turns, and that the file does not name.
    assert_holds(60, 0, |random| {
        let (filters, turn, stars) = (random.count(2..=3), random.count(1..=10), random.stars(0));
        let frames = filters * turn * random.count(3..=6).max(12 / turn);
        let mut night = Night::new(random, frames, stars);
        let filter = Vec::from_iter((0..frames).map(|frame| (frame / turn % filters) as f64));
        for source in 0..=stars {
            let colour =
                if source == 0 { random.between(0.1..0.9) } else { 0.45 + 0.05 * random.normal() };
            night = night.with(source, -colour, &filter);
        }
        denied(&[("night.csv".into(), night.csv())])
    });
    // Two fields whose stars have the same names. Their magnitudes are drawn afresh.
    assert_holds(40, 0, |random| {
        let (frames, stars) = (random.count(10..=60), random.stars(3));
        let file = |day: u32| {
            let mut night =
                Night::new(random, frames, stars).with(0, 0.8 * f64::from(day), &vec![1.0; frames]);
            night.jd.iter_mut().for_each(|jd| *jd += f64::from(day));
            (format!("night{day}.csv"), night.csv())
        };
        denied(&[0, 1].map(file))
    });
}

/// Plain cases that random shapes seldom give.
#[test]
fn hard_cases_get_the_answer_that_an_astronomer_would_give() {
    // A saturated star under one passing cloud, which it does not see at first.
    assert_holds(20, 1, |random| {
        let (middle, width, depth) =
            (random.between(20.0..80.0), random.between(3.0..10.0), random.between(0.5..1.0));
        let cloud = Vec::from_iter(
            (0..100)
                .map(|frame| (f64::from(frame) - middle) / width)
                .map(|x| depth * libm::exp(-x * x)),
        );
        let night = (0..=6)
            .fold(Night::new(random, 100, 6), |night, source| night.with(source, 1.0, &cloud));
        let lost = Vec::from_iter(
            cloud
                .iter()
                .zip(&night.clouds)
                .map(|(slow, fast)| 0.6 * (0.2 - slow - fast).max(0.0) - 3.0),
        );
        let answer = night.with(0, 1.0, &lost).analyze();
        let is_right = !is_variable(&answer);
        (answer, is_right)
    });
    // Magnitudes with two decimals, most of which are equal.
    assert_holds(20, 0, |random| {
        let stars = random.stars(0);
        let mut night = Night::new(random, 100, stars);
        let level = |random: &mut Random| random.between(13.0..15.0);
        for mags in &mut night.mags {
            let level = level(random);
            mags.fill_with(|| (100.0 * (level + 0.003 * random.normal())).round() / 100.0);
        }
        let answer = Night { has_error_bars: stars < 3, ..night }.analyze();
        let is_right = !is_variable(&answer);
        (answer, is_right)
    });
    // A source with no flux, while the stars sink into the haze.
    assert_holds(20, 0, |random| {
        let mut text = "jd,target_flux,comp1_flux,comp2_flux,comp3_flux\n".to_owned();
        for frame in 0..100 {
            let clear = 1.0 - f64::from(frame * frame) / 20_000.0;
            let fluxes = [0.0, 9e3, 2e4, 3e4]
                .map(|flux| format!("{:.1}", flux * clear + 20.0 * random.normal()));
            text +=
                &format!("{:.6},{}\n", 2_460_000.6 + f64::from(frame) / 720.0, fluxes.join(","));
        }
        let answer = analyze(&[("night.csv".into(), text)], "");
        let is_right = !is_variable(&answer);
        (answer, is_right)
    });
    // A sharp flare is not set aside, and keeps its peak.
    assert_holds(20, 0, |random| {
        let (stars, start) = (random.stars(0), random.count(1..=90));
        let flare = Vec::from_iter((0..100).map(|frame| {
            if frame < start { 0.0 } else { -libm::exp((start as f64) - frame as f64) }
        }));
        let answer = Night::new(random, 100, stars).with(0, 1.0, &flare).analyze();
        let is_right = is_variable(&answer) && number(&summary(&answer)["amplitude"]) > 0.95;
        (answer, is_right)
    });
}

#[test]
fn a_steady_rise_gives_its_doubling_time() {
    let (mut fitted, mut of_pairs) = (0, 0);
    for seed in 0..30 {
        let random = &mut Random::new(seed);
        let (frames, stars, rise) =
            (random.count(40..=200), random.stars(3), random.between(0.15..0.5));
        let night = Night::new(random, frames, stars);
        let hours = 24.0 * (night.jd[frames - 1] - night.jd[0]);
        let along = Vec::from_iter((0..frames).map(|frame| frame as f64 / (frames - 1) as f64));
        let answer =
            analyze(&[("night.csv".into(), night.with(0, -rise, &along).csv())], "--timescales");
        // A doubling is 0.7526 mag.
        let share = |column: &str| {
            number(&rows(&answer, "tests.timescales")[0][column]) / (3600.0 * hours * 0.7526 / rise)
        };
        fitted += usize::from((0.9..1.1).contains(&share("timescale")));
        of_pairs += usize::from(share("pair_timescale") < 0.9);
    }
    assert!(fitted >= 29 && of_pairs >= 25, "{fitted}, {of_pairs}");
}

#[test]
fn a_duty_cycle_is_the_share_of_the_time_and_counts_a_night_once() {
    let random = &mut Random::new(0);
    let mut file = |name: &str, day: f64, hours: f64, size: f64| {
        let along = Vec::from_iter((0..60).map(|frame| f64::from(frame) / 59.0));
        let jd = along.iter().map(|u| 2_460_000.6 + day + u * hours / 24.0).collect();
        let mut night =
            Night { jd, ..Night::new(&mut Random::new(0), 60, 5) }.with(0, size, &along);
        night = night.with(0, 1.0, &random.normals(60, 1e-4));
        (format!("X_{name}.csv"), night.csv())
    };
    let files = [
        file("south", 0.0, 4.0, 0.3),
        file("north", 1.0 / 24.0, 5.0, 0.3),
        file("long", 1.0, 3.0, 0.0),
        file("short", 2.0, 1.0, 0.0),
    ];
    let answer = analyze(&files, "--object X");
    let cycle = &rows(&answer, "tests.duty_cycle")[0];
    assert_eq!(cycle["nights"], 3);
    // 6 hours of 10, and (1/6) / (1/6 + 1/3 + 1).
    assert_close(&cycle["duty_cycle"], "60", 1e-4);
    assert_close(&cycle["romero_duty_cycle"], "11.1111", 1e-4);
}
