use std::ops::Range;

use crate::support::*;

/// Thirty sources, of which s3 and s7 vary. s5 and s7 lack every third frame.
pub(crate) fn field(prefix: &str) -> String {
    let names: Vec<_> = (0..30).map(|i| format!("{prefix}{i}")).collect();
    night(&names.iter().map(String::as_str).collect::<Vec<_>>(), 60, |source, frame| match source {
        5 | 7 if frame % 3 == 0 => f64::NAN,
        3 => wave(0.2, frame),
        7 => wave(0.08, frame),
        _ => 0.0,
    })
}

#[test]
fn variables_come_first_and_no_frame_is_dropped_for_others() {
    let sandbox = Sandbox::new();
    sandbox.write("field.csv", field("s"));
    let json = sandbox.json("scan field.csv --report page.html");
    let sources = rows(&json, "sources");
    let variable: Vec<_> = sources
        .iter()
        .take_while(|row| row["verdict"] == "variable")
        .map(|row| (row["source"].as_str().unwrap(), number(&row["frames"])))
        .collect();
    assert_eq!(variable, [("s3", 60.0), ("s7", 40.0)]);
    assert!(sources.is_sorted_by_key(|row| number(&row["q"])) && sources.len() == 30);
    assert_close(&sources[0]["q"], &(30.0 * number(&sources[0]["p"])).to_string(), 1e-12);
    assert!(sandbox.read("page.html").contains("s3, q = "));

    sandbox.write("same.mv", sandbox.run("scan field.csv --emit-mv").ok().out);
    assert_eq!(sandbox.json("run same.mv")["results"], json["results"]);
}

#[test]
fn several_files_are_ranked_together_but_not_mixed() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", field("a"));
    sandbox.write("b.csv", field("b"));
    let (both, alone) = (sandbox.json("scan a.csv b.csv"), sandbox.json("scan a.csv"));
    assert_eq!(rows(&both, "sources").len(), 60);
    assert_eq!(
        row(&both, "sources", &[("source", "a3"), ("file", "a.csv")])["p"],
        rows(&alone, "sources")[0]["p"]
    );
}

/// Twenty sources. s3 is five times as noisy as the rest and its error bars say so. Those of the
/// sources in `bare` are blank, s5 varies, and s9 is stuck if `stuck`.
fn uneven_field(bare: Range<usize>, stuck: bool) -> String {
    let names: Vec<_> = (0..20).map(|i| format!("s{i}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let table = night(&names, 60, |source, frame| if source == 5 { wave(0.2, frame) } else { 0.0 });
    let row = |line: &str| {
        let mut cells: Vec<_> = line.split(',').map(str::to_owned).collect();
        cells[8] = (17.8 + 5.0 * (cells[8].parse::<f64>().unwrap() - 17.8)).to_string();
        cells[9] = "0.05".into();
        bare.clone().for_each(|source| cells[3 + 2 * source].clear());
        if stuck {
            cells[20] = "12.5".into();
        }
        cells.join(",") + "\n"
    };
    let (header, rows) = table.split_once('\n').unwrap();
    format!("{header}\n{}", rows.lines().map(row).collect::<String>())
}

#[test]
fn sources_without_error_bars_do_not_cost_the_others_theirs() {
    let sandbox = Sandbox::new();
    sandbox.write("few.csv", uneven_field(5..7, false));
    let json = sandbox.json("scan few.csv");
    let variable = rows(&json, "sources").iter().filter(|row| row["verdict"] == "variable");
    assert_eq!(variable.map(|row| &row["source"]).collect::<Vec<_>>(), ["s5"]);
    assert_eq!(rows(&json, "sources").len(), 20);
    sandbox.run("scan few.csv --shard 1/2 --out 1.json").ok();
    sandbox.run("scan few.csv --shard 2/2 --out 2.json").ok();
    assert_eq!(sandbox.json("merge 2.json 1.json")["results"], json["results"]);

    assert_ne!(sandbox.json("analyze few.csv --target s3")["verdict"], "variable");
    sandbox
        .run("analyze few.csv --target s3")
        .ok()
        .says(&["left out s5, s6, for lack of error bars"]);
    let named = sandbox.run("analyze few.csv --target s3 --stars s0,s1,s2,s6");
    named.ok().says(&["the error bars of s5, s6 are not used"]);

    sandbox.write("most.csv", uneven_field(5..20, false));
    let most = sandbox.json("scan most.csv");
    let verdict = |source: &str| &row(&most, "sources", &[("source", source)])["verdict"];
    assert!(verdict("s5") == "variable" && verdict("s3") != "variable");
}

#[test]
fn a_scan_says_what_it_cannot_judge() {
    let sandbox = Sandbox::new();
    sandbox.write("stuck.csv", uneven_field(0..0, true));
    sandbox.run("scan stuck.csv").ok().says(&["the magnitude of s9 is the same in every frame"]);

    let names: Vec<_> = (0..420).map(|i| format!("s{i}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let step = |source: usize| (source + 3) % 7;
    sandbox.write("level.csv", night(&names, 30, |source, _| -16.0 - 0.3 * step(source) as f64));
    sandbox.run("scan level.csv").ok().says(&["nearly one mean magnitude"]);
    let giants = |source, frame| if step(source) == 0 { wave(0.2, frame + source) } else { 0.0 };
    sandbox.write("giants.csv", night(&names, 30, giants));
    sandbox.run("scan giants.csv").ok().says(&["sources of magnitude 1", "or all of them vary"]);
    sandbox.write("plain.csv", night(&names, 30, |_, _| 0.0));
    assert_eq!(sandbox.run("scan plain.csv").ok().err, "");
}

#[test]
fn the_usual_indices_are_those_of_a_square_wave() {
    let names: Vec<_> = (0..30).map(|i| format!("s{i}")).collect();
    let square = |source, frame: usize| if source == 0 && frame >= 30 { 2.0 } else { 0.0 };
    let sandbox = Sandbox::new();
    sandbox.write(
        "field.csv",
        night(&names.iter().map(String::as_str).collect::<Vec<_>>(), 60, square),
    );
    let json = sandbox.json("scan field.csv");
    // The variance is 60 / 59, and the one step gives a mean square of 4 / 59. The error bars are 0.01,
    // and the mean of the other 29 stars adds a 29th to their square.
    for (index, value) in [("inverse_eta", "15"), ("iqr", "2"), ("reduced_chi_square", "9830")] {
        assert_close(&row(&json, "sources", &[("source", "s0")])[index], value, 0.02);
    }
}
