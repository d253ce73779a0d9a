use crate::support::*;

const FIELD: [&str; 8] = ["quasar", "a", "b", "c", "d", "e", "f", "g"];

fn with_night(signal: impl Fn(usize, usize) -> f64) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("night.csv", night(&FIELD, 60, signal));
    sandbox
}

fn varying_target() -> Sandbox {
    with_night(|source, frame| wave(if source == 0 { 0.05 } else { 0.0 }, frame))
}

#[test]
fn the_summary_leads_with_the_answer_and_says_what_was_read() {
    let output = varying_target().run("analyze night.csv").ok();
    assert!(output.out.starts_with("variable: quasar"), "{}", output.out);
    output.says(&["nested_anova", "time: jd", "a, b, c, d, e, f, g", "60 over", "12 groups"]);
    with_night(|_, _| 0.0).run("analyze night.csv").ok().says(&["not variable:", "have been seen"]);
}

#[test]
fn a_variable_star_is_screened_out_unless_the_stars_are_named() {
    let sandbox = with_night(|source, frame| wave(if source == 2 { 0.3 } else { 0.0 }, frame));
    let screened = sandbox.json("analyze night.csv");
    assert_eq!(
        (&screened["verdict"], &rows(&screened, "tests.summary")[0]["screened"]),
        (&"not variable".into(), &"b".into())
    );
    assert_eq!(
        rows(&screened, "tests"),
        rows(&sandbox.json("analyze night.csv --stars a,c,d,e,f,g"), "tests")
    );
    assert_eq!(rows(&sandbox.json("analyze night.csv --stars a,b,c,d"), "tests")[0]["stars"], 4);
}

#[test]
fn one_bad_frame_is_warned_of_and_a_small_trend_with_airmass_is_explained() {
    let spike = with_night(|source, frame| match (source, frame) {
        (0, 3) => f64::NAN,
        (0, 20) => 0.6,
        _ => 0.0,
    });
    spike.run("analyze night.csv").ok().says(&["without frame 21"]);
    spike.run("analyze night.csv --exclude-frames 21").ok().says(&["not variable:"]);
    with_night(|source, frame| if source == 0 { 0.0005 * frame as f64 } else { 0.0 })
        .run("analyze night.csv")
        .ok()
        .says(&["possibly variable:", "but the airmass (`airmass`) can explain that"]);
}

#[test]
fn the_verdict_needs_no_error_bars() {
    let sandbox = varying_target();
    let without = |line: &str| line.split(',').step_by(2).collect::<Vec<_>>().join(",") + "\n";
    sandbox.write("bare.csv", sandbox.read("night.csv").lines().map(without).collect::<String>());
    assert_eq!(sandbox.json("analyze bare.csv")["verdict"], "variable");
    let asked = sandbox.json("analyze bare.csv --tests chi_square");
    assert_eq!(
        (&rows(&asked, "tests")[0]["reason"], rows(&asked, "tests")[0]["p"].is_null()),
        (&"no error bars".into(), true)
    );
}

#[test]
fn a_flat_curve_has_a_reason_and_no_p() {
    let sandbox = Sandbox::new();
    let lines = (0..20).map(|i| {
        format!(
            "{},{:.1},{:.1},{:.1}\n",
            60_000.0 + f64::from(i) / 500.0,
            17.1 + f64::from(i % 3),
            16.3 + f64::from(i % 3),
            16.7 + f64::from(i % 3)
        )
    });
    sandbox.write("flat.csv", format!("mjd,quasar,a,b\n{}", lines.collect::<String>()));
    for row in rows(&sandbox.json("analyze flat.csv"), "tests") {
        assert!(
            row["p"].is_null() && row["reason"].as_str().unwrap().starts_with("flat curve"),
            "{row}"
        );
    }
}

#[test]
fn several_nights_give_a_row_each_and_the_duty_cycle() {
    let sandbox = varying_target();
    sandbox.write("later.csv", night(&FIELD, 31, |_, _| 0.0).replace("2460000.", "2460003."));
    let json = sandbox.json("analyze night.csv later.csv");
    assert_eq!(
        rows(&json, "tests.summary")
            .iter()
            .map(|night| night["verdict"].as_str().unwrap())
            .collect::<Vec<_>>(),
        ["variable", "not variable"]
    );
    // The nights last 59 and 30 steps.
    for (column, steps) in [("duty_cycle", 59.0), ("romero_duty_cycle", 30.0_f64)] {
        let expected = (100.0 * steps / 89.0).to_string();
        assert_close(&rows(&json, "tests.duty_cycle")[0][column], &expected, 1e-4);
    }
    sandbox
        .run("analyze night.csv later.csv --format latex")
        .ok()
        .says(&["2023-02-25 & 60 & 11 & 48", "2023-02-28 & 31 & 5 & 25"]);
}

#[test]
fn the_emitted_experiment_gives_the_same_numbers() {
    let sandbox = varying_target();
    let flags = "night.csv --control c --tests 'anova,f_eta(eta: 1.5)' --alpha 0.001 --group-size 6 --exclude-frames 2,5-7 --exclude-stars g";
    sandbox.write("same.mv", sandbox.run(&format!("analyze {flags} --emit-mv")).ok().out);
    assert_eq!(
        sandbox.json("run same.mv")["results"],
        sandbox.json(&format!("analyze {flags}"))["results"]
    );
    sandbox.run("fmt --check same.mv").ok();
}

#[test]
fn odd_names_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "night.csv",
        night(&["a_b & 50% <x> =1+1", "=cmd()", "b", "c", "d"], 30, |_, _| 0.0),
    );
    sandbox
        .run("analyze night.csv --table by_stars --report page.html")
        .ok()
        .says(&[r"a\_b \& 50\% \textless{}x\textgreater{} =1+1"]);
    let page = sandbox.read("page.html");
    assert!(page.contains("a_b &amp; 50% &lt;x&gt; =1+1") && !page.contains("<x>"));
    assert!(
        !["src=", "href=", "url("].iter().any(|link| page.contains(link)),
        "the page needs no other file"
    );
    let csv = sandbox.run("analyze night.csv --control '=cmd()' --format csv").ok().out;
    assert!(csv.contains("\n'=cmd(),") && !csv.contains("\n="), "{csv}");
}

#[test]
fn a_report_replaces_only_a_report() {
    let sandbox = varying_target();
    let data = sandbox.read("night.csv");
    sandbox
        .run("analyze night.csv --report night.csv")
        .exits(2)
        .says(&["microvar did not write it"]);
    assert_eq!(sandbox.read("night.csv"), data);
    sandbox.run("analyze night.csv --report page.html").ok();
    sandbox.run("analyze night.csv --report page.html --control a").ok();
}

#[test]
fn slips_on_the_command_line_are_named() {
    let sandbox = varying_target();
    let cases = [
        ("--target quaser", "quasar"),
        ("--tests anvoa", "did you mean `anova`?"),
        ("--alpha 2", "between 0 and 1"),
        ("--where x", "COLUMN=VALUE"),
    ];
    for (flags, message) in cases {
        sandbox.run(&format!("analyze night.csv {flags}")).exits(2).says(&[message]);
    }
}
