//! The meaning of the language. Most of it is asserted by `expect` lines in the files themselves.

use microvar_stats::measure::same_rate_p;

use crate::support::*;

#[track_caller]
fn run(text: &str) -> Output {
    let sandbox = Sandbox::new();
    sandbox.write("test.mv", text);
    sandbox.run("run test.mv")
}

#[test]
fn arithmetic_units_and_names_mean_what_they_say() {
    run(r#"
        expect 1 + 2 * 3 - -4 / 2 == 9
        expect 10 - 3 - 2 == 5
        expect 6.3 mmag == 0.0063
        expect 1 d + 1 h + 1 min == 90060 s
        expect 1 deg2 / 1 arcmin2 == 3600
        expect 2 mmag / 1 h * 30 min == 1 mmag
        expect 5% == 0.05 +- 0
        expect 1_000 != 1e3 + 1 +- 0.5
        expect "a" + percent(0.1234) == "a12.3%"
        expect later == 2
        let later = trend + 1 # Declarations come in any order, and may shadow built-ins.
        let trend = 1
        test anova = anova
    "#)
    .ok();
}

#[test]
fn functions_powers_and_conditions_mean_what_they_say() {
    run(r#"
        let hypotenuse(a, b) = sqrt(a^2 + b^2)
        let a = 100 # A parameter hides it.
        let plus_a(x) = x + a
        let shifted(a) = plus_a(a)
        expect hypotenuse(3 mmag, b: 4 mmag) == 5 mmag and shifted(1) == 101
        expect -2^2 == -4 and 2^-1 == 0.5 and 2 * 3^2 == 18 and 10^(-0.4 * 2.5 mag) == 0.1
        expect ln(exp(2)) == 2 and log10(1000) == 3 and abs(-2 h) == 2 h and sin(pi / 2) == 1 and cos(0) == 1
        expect true or false and false
        expect (not 1 > 2) and not (true and false)
        expect if(a > 1, "large", 1 / 0) == "large" and (a < 1 and 1 / 0 > 1) == false
        expect count(10 mmag..40 mmag by 10 mmag) == 4 and max(0..1 by 0.1) == 1 and sum(0..1 by 0.3) == 1.8
        expect text(0.02 mag) + text(90 min) + text(1 / 3) + text(f_test) == "20 mmag1.5 h0.333333F-test"
        # These are the values of NumPy's mean, var and quantile.
        let values = [2, 4, 4, 4, 5, 5, 7, 9]
        expect average(values) == 5 and variance(values) == 32 / 7 and sd(values)^2 == 32 / 7
        expect median(values) == 4.5 and quantile(values, 0.9) == 7.6 and min(values) == 2 and max(1, 3) == 3
        expect sum(diff(values)) == 7 and count(values > 4) == 4 and sum(values * 1 min) == 40 min
    "#)
    .ok();
}

#[test]
fn a_file_may_use_the_newer_words_as_names() {
    let words = "and or not by for if sum min f normal text read shape statistic where labels map pi time error mag";
    for word in words.split(' ') {
        let text = format!(
            "let {word} = 3\nlet b = {word} - 1\nlet c = 2 * {word}\nlet d = [{word}, -{word}]\n\
             expect 1 + {word} == b + 2\nexpect not 0 == {word}\nnumbers n {{ {word}: {word}, other: c }}\n"
        );
        let sandbox = Sandbox::new();
        sandbox.write("old.mv", text);
        sandbox.run("run old.mv").ok();
        sandbox.run("fmt --check old.mv").ok();
    }
}

#[test]
fn loops_repeat_entries_over_lists_and_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("stars.csv", "name;V;error (mmag)\na;16,5;4\nb;17,25;8\n");
    sandbox.write(
        "test.mv",
        r#"
        field listed { for x in read("stars.csv").with(e: column("error")) { star { name: x.name, mag: x.V, noise: x.e } } }
        expect listed.noise(star: "b") == 8 mmag and listed.mag(index: 1) == 16.5
        numbers prose { for k in 1..2 { for x in listed { "n" + text(k) + x.star: k * x.mag } } }
    "#,
    );
    let json = sandbox.json("run test.mv");
    assert_eq!(
        json["numbers"],
        serde_json::json!({"n1a": "16.5", "n1b": "17.25", "n2a": "33", "n2b": "34.5"})
    );
    assert!(json["provenance"]["data_files"]["stars.csv"].is_string());
}

#[test]
fn no_slip_in_a_file_of_the_newer_forms_gives_a_panic() {
    let read = |name| std::fs::read_to_string(repository("experiments").join(name)).unwrap();
    let text = [
        read("own_tests.mv"),
        read("own_statistic.mv").replace("use ", "# ").replace("20_000", "2"),
    ]
    .concat()
        + "field high_latitude { draw { count: 5, mag: 16..18, noise: 5 mmag } }\nschedule night { frames: 10 }\n";
    let check = |text: String| {
        let inputs = microvar::engine::mv_text::inputs(&text, Default::default());
        microvar_eval::Plan::new(&inputs, |_, run| run()).is_ok()
    };
    assert!(check(text.clone()));
    let tokens = microvar_lang::tokens(&text);
    let slips =
        ["", "mag", "power", "[]", "\"rate\"", "0", "uniform(0..1)", "power.rate", "true", "time"];
    let code = tokens.iter().filter(|token| token.kind != microvar_lang::TokenKind::Comment);
    let refused = code.zip(slips.iter().cycle()).filter(|(token, slip)| {
        !check([&text[..token.start], slip, &text[token.start + token.text.len()..]].concat())
    });
    assert!(refused.count() > tokens.len() / 2);
}

#[test]
fn a_false_claim_shows_both_values_and_gives_status_1() {
    run("expect 0.25 == 0.5 +- 0.125").exits(1).says(&[
        "test.mv:1:1",
        "is 0.25",
        "is 0.5 +- 0.125",
    ]);
    run("expect not 1 < 2").exits(1).says(&["declared not to be"]);
    run("expect not \"known\": 2 < 1").ok().says(&["false, as declared: known"]);
    for false_claim in
        ["1 < 1", "1 > 1", "2 <= 1", "1 >= 2", "1 != 1", "true == false", "\"a\" == \"b\""]
    {
        run(&format!("expect {false_claim}")).exits(1);
    }
}

#[test]
fn fields_and_schedules_are_as_declared() {
    run("
        noise model = ccd(at: 17, photon: 6 mmag, sky: 4 mmag)
        field by_area { draw { area: 100 arcmin2, mag: 16..18, noise: model } }
        expect count(by_area) == 14
        expect by_area.noise(index: 3) == error_at(model, by_area.mag(index: 3))
        expect error_at(fitted_noise(by_area), 19) == error_at(model, 19) +- 1e-9
        schedule night { groups: 3, frames: 4, cadence: 2 min, gap: 40 min }
        expect night.time(frame: 5) == 48 * 60
    ")
    .ok();
}

#[test]
fn a_field_from_observations_has_their_noise_and_lacks_their_variable_star() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "night.csv",
        night(&["q", "a", "b", "c", "d", "e"], 400, |source, frame| {
            wave(if source == 2 { 0.2 } else { 0.0 }, frame)
        }),
    );
    sandbox.write(
        "test.mv",
        r#"
        observations night { file: "night.csv" }
        field stars { from: night }
        expect count(stars) == 4
        expect stars.noise(star: "a") == 10 mmag +- 1.5 mmag
        source planted { into: "c", varies: sinusoid(amplitude: 0.3, period: 2 h) }
        simulation found { data: night, targets: [planted, "d"], tests: calibrated, runs: 50 }
        expect found.rate(target: planted) == 1
        expect found.rate(target: "d") == 0
    "#,
    );
    sandbox.run("run test.mv").ok();
}

#[test]
fn a_file_in_another_encoding_or_with_other_line_ends_gives_the_same_results() {
    let sandbox = Sandbox::new();
    let (clean, text) = (
        sandbox.run("run experiments/sweep.mv").ok().out,
        sandbox.read("experiments/sweep.mv").replace("model", "modèle"),
    );
    let utf16: Vec<_> =
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|c| c as u8).collect();
    for bytes in [
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        utf16,
        latin1,
    ] {
        sandbox.write("saved.mv", bytes);
        assert_eq!(sandbox.run("run saved.mv").ok().out, clean);
    }
}

#[test]
fn fmt_rewrites_a_file_once_and_leaves_a_broken_one_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mv", "let x=1+2 # three\n");
    sandbox.run("fmt --check a.mv").exits(1).says(&["a.mv is not formatted"]);
    assert_eq!(sandbox.read("a.mv"), "let x=1+2 # three\n");
    sandbox.run("fmt a.mv").ok();
    assert_eq!(sandbox.read("a.mv"), "let x = 1 + 2 # three\n");
    sandbox.write("b.mv", "let x=(");
    sandbox.run("fmt b.mv").exits(2);
    assert_eq!(sandbox.read("b.mv"), "let x=(");
    sandbox.copy("paper");
    sandbox.copy("crates/microvar/init");
    sandbox.run("fmt --check a.mv experiments paper crates/microvar/init").ok();
}

#[test]
fn scattered_error_bars_give_equal_sources_the_rates_of_numpy() {
    let sandbox = Sandbox::new();
    let sources = ["a", "b", "c", "d", "e"]
        .map(|name| format!("source {name} {{ mag: 17, noise: 7 mmag }}\n"));
    let simulation = "simulation wrong {
      field: stars, schedule: night, targets: [a, b, c, d, e], runs: 20_000
      tests: [f_test(scaling: errors), chi_square], faults: wrong_errors(factor: 1.1, scatter: 0.3)
    }";
    sandbox.write("test.mv", [NUMPY_NIGHT, &sources.concat(), simulation].concat());
    let json = sandbox.json("run test.mv");
    assert_eq!(rows(&json, "wrong").len(), 10);
    for row in rows(&json, "wrong") {
        let test = row["test"].as_str().unwrap().split('(').next().unwrap();
        let numpy = numpy_count(&format!("{test}_with_wrong_errors"));
        assert!(same_rate_p(counted(row), numpy) > 0.001 / 10.0, "{row}");
    }
}

/// Each built-in signal and fault, large enough to move a rate.
const SIGNALS: [&str; 8] = [
    "random_walk(step: 5 mmag)",
    "damped_random_walk(sigma: 9 mmag, tau: 10 min)",
    "red_noise(sigma: 7 mmag)",
    "flare(amplitude: 30 mmag, rise: 1 min, decay: 3 min)",
    "flare(amplitude: lognormal(30 mmag, 0.5), rise: 1 min, decay: uniform(1 min..5 min))",
    "trend(change: normal(20 mmag, 10 mmag))",
    "sinusoid(amplitude: 12 mmag, period: 1 h)",
    "shape(30 mmag * exp(-((time - uniform(0 min..20 min)) / 2 min)^2))",
];
const FAULTS: [&str; 6] = [
    "correlated_noise(ratio: 1, tau: 10 min)",
    "transparency(sigma: 0.1)",
    "airmass(from: 1, to: 2)",
    "seeing(sigma: 7 mmag, tau: 10 min)",
    "outliers(rate: 3%, size: 30 mmag)",
    "wrong_errors(factor: 1.2, scatter: 0.3)",
];

#[test]
fn renaming_a_source_or_a_star_moves_no_rate_beyond_chance() {
    let sandbox = Sandbox::new();
    let manual = sandbox.run("reference").ok().out;
    for (title, calls) in [("Signals", &SIGNALS[..]), ("Faults", &FAULTS)] {
        let section = manual.split("\n## ").find(|section| section.starts_with(title)).unwrap();
        for name in section.lines().filter_map(|line| line.strip_prefix("### ")) {
            let start = format!("{}(", name.trim_matches('`'));
            assert!(calls.iter().any(|call| call.starts_with(&start)), "{name} is not tried");
        }
    }
    let none = "transparency(sigma: 0)";
    let cases = SIGNALS.map(|signal| (signal, none)).into_iter();
    let cases: Vec<_> =
        cases.chain(FAULTS.map(|fault| ("trend(change: 10 mmag)", fault))).collect();
    let counts = |[target, star]: [&str; 2]| -> Vec<_> {
        let mut text = format!(
            "schedule night {{ groups: 4, frames: 5 }}
            field stars {{
              star {star} {{ mag: 16, noise: 4 mmag, colour: 1 }}
              draw {{ count: 4, mag: 16.5..18, noise: 7 mmag, colour: 0.3..1.3 }}
            }}\n"
        );
        for (case, (signal, fault)) in cases.iter().enumerate() {
            text += &format!(
                "source {target}{case} {{ mag: 17, noise: 7 mmag, varies: {signal} }}
                simulation case{case} {{
                  field: stars, schedule: night, targets: [{target}{case}, \"d2\"], faults: {fault}, runs: 10_000
                  tests: [nested_anova, enhanced_f, power_enhanced_f, chi_square]
                }}\n"
            );
        }
        sandbox.write("test.mv", text);
        let json = sandbox.json("run test.mv");
        (0..cases.len())
            .flat_map(|case| rows(&json, &format!("case{case}")).iter().map(counted))
            .collect()
    };
    let first = counts(["quasar", "bright"]);
    assert_eq!(first.len(), 8 * cases.len());
    for names in [["blazar", "anchor"], ["x", "y"]] {
        let renamed = counts(names);
        assert_ne!(first, renamed, "other names give other noise");
        for (place, (&a, &b)) in first.iter().zip(&renamed).enumerate() {
            let level = 0.001 / (2 * first.len()) as f64;
            assert!(same_rate_p(a, b) > level, "{:?}: {a:?} and {b:?}", cases[place / 8]);
        }
    }
}
