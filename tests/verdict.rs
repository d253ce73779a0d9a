//! The verdict on nights whose truth is known: few stars, bad stars, several nights and faults.

use serde_json::Value;

use crate::support::*;

const FIELD: [&str; 8] = ["quasar", "a", "b", "c", "d", "e", "f", "g"];

fn analyze(text: String, flags: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("night.csv", text);
    sandbox.json(&format!("analyze night.csv {flags}"))
}

fn target(size: f64) -> impl Fn(usize, usize) -> f64 {
    move |source, frame| wave(if source == 0 { size } else { 0.0 }, frame)
}

#[track_caller]
fn assert_says(json: &Value, field: &str, text: &str) {
    assert!(json[field].to_string().contains(text), "{}", json[field]);
}

#[test]
fn with_two_stars_one_or_none_it_answers_and_says_what_that_rests_on() {
    for (stars, basis) in
        [(0, "its curve alone"), (1, "a single field star"), (2, "two field stars")]
    {
        for (size, verdict) in [(0.5, "variable"), (0.0, "not variable")] {
            let json = analyze(night(&FIELD[..=stars], 60, target(size)), "");
            assert_eq!(json["verdict"], verdict, "{stars} stars");
            assert_says(&json, "reason", basis);
        }
    }
}

#[test]
fn a_plain_change_is_never_not_variable_for_want_of_stars() {
    for (stars, period) in [(0, 6.0), (1, 6.0), (1, 2.3), (2, 2.3)] {
        let fast = |source, frame| {
            if source == 0 {
                0.3 * libm::sin(std::f64::consts::TAU * frame as f64 / period)
            } else {
                0.0
            }
        };
        assert_ne!(
            analyze(night(&FIELD[..=stars], 60, fast), "")["verdict"],
            "not variable",
            "{stars}, {period}"
        );
    }
    // The target and one of its two stars both vary.
    let both = |source, frame| if source < 2 { wave(0.4, frame + 8 * source) } else { 0.0 };
    let json = analyze(night(&FIELD[..3], 60, both), "");
    assert_eq!(json["verdict"], "possibly variable");
    assert_says(&json, "reason", "only two field stars");
}

#[test]
fn the_verdict_rises_through_possibly_variable_as_the_signal_grows() {
    let sizes = (0..16).map(|step| 0.001 * f64::from(step) + 0.004);
    let mut verdicts: Vec<_> =
        sizes.map(|size| analyze(night(&FIELD, 60, target(size)), "")["verdict"].clone()).collect();
    verdicts.dedup();
    assert_eq!(verdicts, ["not variable", "possibly variable", "variable"]);
}

#[test]
fn a_formal_rejection_alone_does_not_move_the_verdict() {
    let trends = |source, frame| 0.04 * libm::sin(frame as f64 / 7.0 + 2.0 * source as f64);
    let json = analyze(night(&FIELD, 60, trends), "");
    assert_eq!(row(&json, "tests", &[("test", "nested_anova")])["rejects"], true);
    assert_eq!(json["verdict"], "not variable");
    assert_says(&json, "reason", "nested_anova");
}

#[test]
fn a_bad_star_neither_hides_a_change_nor_becomes_the_reference() {
    let noisy = |source, frame| {
        target(0.04)(source, frame)
            + if source == 4 { 0.3 * libm::sin((frame * frame) as f64) } else { 0.0 }
    };
    let json = analyze(night(&FIELD[..5], 60, noisy), "");
    assert_eq!(json["verdict"], "variable");
    assert_eq!(rows(&json, "tests.summary")[0]["screened"], "d");

    for stars in [2, 3, 7] {
        let brightest = |source, frame| if source == 1 { wave(0.3, frame) - 3.0 } else { 0.0 };
        let json = analyze(night(&FIELD[..=stars], 60, brightest), "");
        let summary = &rows(&json, "tests.summary")[0];
        assert!(json["verdict"] == "not variable" && summary["reference"] != "a", "{summary}");
    }
}

/// Quiet nights two days apart. The target is fainter on each by its entry of `levels`.
fn nights(levels: &[f64]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (index, level) in levels.iter().enumerate() {
        let text = night(&FIELD, 30 + index, |source, _| if source == 0 { *level } else { 0.0 });
        sandbox.write(
            &format!("{index}.csv"),
            text.replace("2460000.", &format!("246000{}.", 2 * index)),
        );
    }
    sandbox
}

#[test]
fn change_between_nights_is_tested_too() {
    let moving = nights(&[0.0, 0.5, 0.1]).json("analyze 0.csv 1.csv 2.csv");
    assert!(rows(&moving, "tests.summary").iter().all(|night| night["verdict"] == "not variable"));
    assert_eq!(moving["verdict"], "variable");
    assert_close(&rows(&moving, "tests.long_term")[0]["amplitude"], "0.5", 0.02);
    let table = nights(&[0.0, 0.5]).run("analyze 0.csv 1.csv --format latex").ok();
    table.says(&["Between nights, quasar is variable."]);
    assert_eq!(nights(&[0.0; 3]).json("analyze 0.csv 1.csv 2.csv")["verdict"], "not variable");
}

/// One file of several nights, a day apart. `signal` has the source and the night.
fn run_of_nights(
    names: &[&str],
    (nights, frames): (usize, usize),
    signal: impl Fn(usize, usize) -> f64,
) -> String {
    let text = night(names, nights * frames, |source, frame| signal(source, frame / frames));
    let dated = |(row, line): (usize, &str)| {
        let day = 2_460_000 + row.saturating_sub(1) / frames;
        line.replace("2460000.", &format!("{day}.")) + "\n"
    };
    text.lines().enumerate().map(dated).collect()
}

#[test]
fn many_nights_do_not_hide_the_change_between_them() {
    let levels = |source, night| if source == 0 { 0.6 * f64::from(night % 2 == 1) } else { 0.0 };
    for nights in [2, 8, 16] {
        let json = analyze(run_of_nights(&FIELD[..2], (nights, 15), levels), "");
        assert_eq!(json["verdict"], "variable", "{}", json["reason"]);
        assert_eq!(json["reason"].to_string().matches("a single field star").count(), 1);
    }
}

#[test]
fn the_reason_counts_the_nights_that_could_not_be_compared() {
    // One of the two stars moves, and nothing shows which.
    let moves = |source, night| if source == 1 && night > 0 { 0.5 } else { 0.0 };
    let reason = |nights| analyze(run_of_nights(&FIELD[..3], (nights, 15), moves), "");
    assert_says(&reason(2), "reason", "Between its 2 nights, quasar cannot be tested");
    assert_says(&reason(4), "reason", "Between 3 of its 4 nights");
}

#[test]
fn small_offsets_between_short_nights_are_no_change() {
    for (size, verdict) in [(0.04, "not variable"), (0.5, "variable")] {
        let offsets = |_, night| if night < 2 { size } else { 0.0 };
        assert_eq!(analyze(run_of_nights(&FIELD[..1], (4, 9), offsets), "")["verdict"], verdict);
    }
}

#[test]
fn a_change_of_set_up_explains_a_small_step_between_nights() {
    for (column, before, after) in [("pier_side", "East", "West"), ("exptime", "30", "60")] {
        for (size, second, is_explained) in
            [(0.08, before, false), (0.08, after, true), (0.5, after, false)]
        {
            let sandbox = nights(&[0.0, size]);
            for (file, cell) in [("0.csv", before), ("1.csv", second)] {
                let cells = [column].into_iter().chain(std::iter::repeat(cell));
                sandbox.write(file, with_column(&sandbox.read(file), cells));
            }
            let json = sandbox.json("analyze 0.csv 1.csv");
            assert_eq!(
                json["verdict"],
                if is_explained { "possibly variable" } else { "variable" },
                "{}",
                json["reason"]
            );
            assert_eq!(
                json["reason"].to_string().contains(&format!("(`{column}`) can explain")),
                is_explained
            );
        }
    }
}

fn with_column<'a>(text: &str, cells: impl Iterator<Item = &'a str>) -> String {
    text.lines().zip(cells).map(|(line, cell)| format!("{line},{cell}\n")).collect()
}

#[test]
fn other_target_apertures_serve_once_a_bad_star_leaves_too_few() {
    let names = ["T1", "T2", "T3", "C4", "C5", "C6"];
    let cases = [(&[][..], "C4, C5, C6"), (&[3], "C5, C6, T2, T3"), (&[3, 1], "C5, C6, T3")];
    for (varying, stars) in cases {
        let size = |source| if varying.contains(&source) { 0.3 } else { 0.0 };
        let mags = night(&names, 60, |source, frame| wave(size(source), frame + 5 * source));
        let headings = names.map(|name| format!("\trel_flux_{name}\tSource-Sky_{name}"));
        let mut text = format!("JD_UTC{}\n", headings.concat());
        for line in mags.lines().skip(1) {
            let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            let counts = cells[2..].iter().step_by(2).map(|mag| libm::exp10(0.4 * (28.0 - mag)));
            let counts: String =
                counts.map(|counts| format!("\t{}\t{counts}", counts / 1e5)).collect();
            text += &format!("{}{counts}\n", cells[0]);
        }
        let json = analyze(text, "");
        let used = rows(&json, "tests.field_stars").iter().filter(|star| star["used"] == true);
        assert_eq!(
            Vec::from_iter(used.map(|star| star["star"].as_str().unwrap())).join(", "),
            stars
        );
        let warnings = json["warnings"].to_string();
        assert_eq!(warnings.contains("left out T2"), !stars.contains("T2"), "{warnings}");
        assert_eq!(warnings.contains("T3 as field stars"), stars.contains("T3"), "{warnings}");
    }
}

#[test]
fn a_wave_in_ten_frames_is_seldom_not_variable_without_stars_or_error_bars() {
    let is_missed = |&phase: &u32| {
        let row = |frame: u32| {
            let cycles = f64::from(frame + phase) / 10.0;
            format!(
                "{},{:.3}\n",
                2_460_000.6 + f64::from(frame) / 500.0,
                15.0 + 0.5 * libm::sin(std::f64::consts::TAU * cycles)
            )
        };
        let text = "jd,mag\n".to_owned() + &(0..10).map(row).collect::<String>();
        analyze(text, "")["verdict"] == "not variable"
    };
    assert!((0..10).filter(is_missed).count() <= 2);
}

#[test]
fn a_night_that_cannot_be_tested_says_so_and_counts_in_no_duty_cycle() {
    let sandbox = Sandbox::new();
    sandbox.write("long.csv", night(&FIELD, 60, target(0.1)));
    sandbox.write("short.csv", night(&FIELD, 5, target(0.1)).replace("2460000.", "2460003."));
    let short = sandbox.json("analyze short.csv");
    assert_eq!(short["verdict"], "not tested");
    assert_says(&short, "reason", "too few frames");
    let both = sandbox.json("analyze long.csv short.csv");
    assert_eq!(rows(&both, "tests.duty_cycle")[0]["duty_cycle"], 100.0);
}

#[test]
fn a_change_of_set_up_explains_a_step_that_comes_with_it_and_no_other_change() {
    let changes = [("pier_side", "East", "West"), ("exptime", "60", "90"), ("x", "512.2", "871.9")];
    for (column, before, after) in changes {
        let reason = |change: fn(f64) -> f64| {
            let text = night(
                &FIELD,
                60,
                |source, frame| if source == 0 { change(frame as f64) } else { 0.0 },
            );
            let cells = [column].into_iter().chain([before; 30]).chain([after; 30]);
            analyze(with_column(&text, cells), "")["reason"].to_string()
        };
        let step = reason(|frame| 0.08 * f64::from(frame >= 30.0));
        assert!(step.contains(&format!("(`{column}`) can explain that")), "{step}");
        let others: [fn(f64) -> f64; 3] = [
            |frame| 0.5 * f64::from(frame >= 30.0),
            |frame| 0.1 * f64::from(frame >= 8.0),
            |frame| 0.01 * frame,
        ];
        for other in others.map(reason) {
            assert!(other.contains("beyond what its own noise"), "{other}");
        }
    }
}

#[test]
fn a_field_that_far_exceeds_its_error_bars_is_warned_of() {
    let sandbox = Sandbox::new();
    let own_wave = |source, frame| 0.3 * libm::sin(frame as f64 * (0.3 + 0.37 * source as f64));
    sandbox.write("night.csv", night(&FIELD, 60, own_wave));
    for command in ["analyze", "scan"] {
        sandbox
            .run(&format!("{command} night.csv"))
            .ok()
            .says(&["times as much as its error bars"]);
    }
}

/// Eight frames leave p large, but a dip of several times the stars' scatter is not constant.
#[test]
fn a_source_that_scatters_far_more_than_its_stars_is_at_least_possibly_variable() {
    const DIP: [f64; 8] = [0.0, 0.02, 0.1, 0.2, 0.16, 0.06, 0.0, 0.12];
    let sandbox = Sandbox::new();
    let names = ["target", "c1", "c2", "c3", "c4", "c5"];
    sandbox.write(
        "a.csv",
        night(&names, 8, |star, frame| if star == 0 { 0.5 * DIP[frame] } else { 0.0 }),
    );
    let json = sandbox.json("analyze a.csv");
    assert!(number(&rows(&json, "tests.summary")[0]["p"]) > 0.05);
    assert_eq!(json["verdict"], "possibly variable");
}
