//! What a paper's tables and figures show. `tests/external/showcase.sh` compiles these same ones.

use std::collections::BTreeSet;

use crate::support::*;

fn built() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/showcase");
    sandbox.run("build tests/showcase/showcase.mv --out made").ok();
    sandbox
}

fn lines<'a>(text: &'a str, start: &str) -> Vec<&'a str> {
    text.lines().map(str::trim).filter(|line| line.starts_with(start)).collect()
}

#[test]
fn twelve_series_differ_without_colour_and_their_legend_leaves_the_axes_alone() {
    let figure = built().read("made/twelve.tex");
    for panel in figure.split("\\begin{axis}").skip(1) {
        let plots = lines(panel, "\\addplot[mv");
        let looks: BTreeSet<_> = plots.iter().map(|plot| plot.split_once(',').unwrap().1).collect();
        assert_eq!((plots.len(), looks.len()), (12, 12));
        // The values run from 1/12 to 1, and the margin is 6% of that.
        assert_eq!(lines(panel, "ymin"), ["ymin=0.02833333333, ymax=1.055,"]);
        assert!(panel.contains("draw=black") && panel.contains("anchor=south east"));
    }
}

#[test]
fn tests_have_their_titles_and_swept_values_their_units() {
    let sandbox = built();
    let (figure, table) = (sandbox.read("made/swept.tex"), sandbox.read("made/rates.tex"));
    assert_eq!(
        lines(&figure, "\\addlegendentry"),
        ["{F-test}", "{Ours, \\ensuremath{{\\eta}}}", "{30 min}", "{90 min}"]
            .map(|entry| format!("\\addlegendentry{entry}"))
    );
    assert!(
        figure.contains("xlabel={\\strut Step (mmag)}") && figure.contains("coordinates {(4, ")
    );
    assert!(table.contains("Test & Step (mmag) & Tau (min) & Power (\\%) \\\\"), "{table}");
    assert!(table.contains("\\caption{50\\% of {$M_\\odot$} \\& more}"));
    let named = sandbox.read("made/named.tex");
    assert!(
        named.contains("{Point-optimal}, {F-test (scaling: errors)}}")
            && named.contains("(b) Nested ANOVA")
    );
    assert!(sandbox.read("made/index.html").contains("50% of M☉ &amp; more"));
}

#[test]
fn numbers_line_up_with_their_errors_and_go_to_other_programs() {
    let sandbox = built();
    let table = sandbox.read("made/measured.tex");
    assert!(table.contains("a & 12.50 \\ensuremath{{\\pm}} 0.25\\mvpad{.50 \\ensuremath{{\\pm}} 0.25}{.1235 \\ensuremath{{\\pm}} 0.0012}"), "{table}");
    assert_eq!(
        sandbox.read("made/measured.csv"),
        "Name,V (mag),V error (mag),p\na,12.5,0.25,0.5\n'=b,9.123456,0.00123,2e-12\nc é,,,0.04\n"
    );
    let rows = "a   12.5000 0.2500 5.000E-01\n=b   9.1235 0.0012 2.000E-12\nc e                4.000E-02\n";
    let machine_readable = sandbox.read("made/measured.mrt");
    assert!(
        machine_readable.contains("  13- 18 F6.4   mag    e_v   ? Error of V\n")
            && machine_readable.ends_with(rows),
        "{machine_readable}"
    );
}

#[test]
fn what_no_page_holds_goes_on_in_further_parts() {
    let sandbox = built();
    let (long, broad) = (sandbox.read("made/long.tex"), sandbox.read("made/broad.tex"));
    assert_eq!((lines(&long, "\\toprule").len(), lines(&long, "\\label").len()), (4, 1));
    assert_eq!(long.matches(" \\\\\n").count(), 130 + 4);
    assert_eq!((lines(&broad, "Frame &").len(), broad.matches("Column").count()), (2, 20));
    assert_eq!(lines(&sandbox.read("made/grid.tex"), "\\begin{figure").len(), 2);
}

#[test]
fn a_histogram_counts_every_row_once() {
    let figure = built().read("made/counted.tex");
    let outline = "(0, 0)\n  (0, 3)\n  (5, 3)\n  (5, 6)\n  (10, 6)\n  (10, 0)";
    assert!(figure.contains(outline), "{figure}");
}

#[test]
fn the_first_releases_templates_still_work() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/showcase");
    for name in names(&repository("tests/stored/v1-templates")) {
        sandbox.write(
            &format!("tests/showcase/templates/{name}"),
            std::fs::read(repository("tests/stored/v1-templates").join(&name)).unwrap(),
        );
    }
    sandbox.run("build tests/showcase/showcase.mv --out made").ok();
    assert!(sandbox.read("made/rates.tex").contains("F-test & 2 & 30 &"));
}

#[test]
fn zeros_on_a_logarithmic_axis_are_upper_limits() {
    let sandbox = built();
    let figure = sandbox.read("made/limits.tex");
    let tails = |panel: &str| -> Vec<f64> {
        let arrows = panel.lines().filter(|line| line.contains("|->"));
        arrows.map(|line| line.split([',', ')']).nth(3).unwrap().trim().parse().unwrap()).collect()
    };
    let panels: Vec<_> = figure.split("\\begin{axis}").skip(1).map(tails).collect();
    let results = serde_json::from_str(&sandbox.read("made/results.json")).unwrap();
    let zeros: Vec<_> =
        rows(&results, "rare").iter().filter(|row| row["rejections"] == 0).collect();
    let of_c_test = zeros.iter().filter(|row| row["test"] == "c_test").count();
    assert!(of_c_test > 2 && zeros.len() > of_c_test);
    assert_eq!([panels[0].len(), panels[1].len(), panels[2].len()], [zeros.len(), of_c_test, 3]);
    // The top of Wilson's interval for no successes is z² / (n + z²).
    let limit = 3.841_459 / 2_003.841_459;
    assert!(
        panels[..2].concat().iter().all(|tail| (tail / limit - 1.0).abs() < 1e-6),
        "{panels:?}"
    );
    let arrows = sandbox.read("made/limits.svg").matches("v6m").count();
    assert_eq!(arrows, panels.concat().len());
}

#[test]
fn a_logarithmic_x_axis_says_what_it_leaves_out() {
    let sandbox = Sandbox::new();
    let figure =
        "figure early { panel { log_x: true, series { from: night, x: \"time\", y: \"frame\" } } }";
    sandbox.write("test.mv", [NUMPY_NIGHT, figure].concat());
    sandbox.run("build test.mv").ok().says(&["the figure early leaves out 1 point at zero"]);
}

#[test]
fn a_number_of_the_prose_keeps_its_unit() {
    let results: serde_json::Value =
        serde_json::from_str(&built().read("made/results.json")).unwrap();
    let expected = serde_json::json!({
        "bare": "3600", "doubled": "3 min", "mean": "17.25", "named": "90 s", "share": "0.5", "step": "6 mmag", "written": "60 min"
    });
    assert_eq!(results["numbers"], expected);
}
