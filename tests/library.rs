//! The library's `analyze`, `scan` and `plan` give what the commands give.

use microvar::{AnalyzeOptions, Experiment, PlanOptions, ScanOptions, Unknown};
use serde_json::{Value, json};

use crate::support::*;

#[track_caller]
fn assert_same(library: &Experiment, command: &Value) {
    let table = |name: &str| (name.to_owned(), json!(library.result(name).unwrap().records()));
    assert_eq!(Value::Object(library.names().map(table).collect()), command["results"]);
    assert_eq!(json!(library.warnings()), command["warnings"]);
}

#[test]
fn the_functions_give_the_numbers_of_the_commands() {
    let (sandbox, file) = (Sandbox::new(), "field.csv");
    sandbox.write(file, crate::scan::field("s"));

    let mut options = AnalyzeOptions::default();
    (options.read.target, options.control) = (Some("s3".into()), Some("s4".into()));
    (options.tests, options.alpha) = (vec!["anova, f_eta(eta: 1.5)".into()], Some(1e-3));
    let found = microvar::analyze(sandbox.path(file), &options).unwrap();
    let flags = "--target s3 --control s4 --tests 'anova,f_eta(eta: 1.5)' --alpha 0.001";
    let printed = sandbox.json(&format!("analyze {file} {flags}"));
    assert_same(&found.results, &printed);
    assert_eq!(
        json!([found.verdict.to_string(), found.reason]),
        json!([printed["verdict"], printed["reason"]])
    );

    let found = microvar::scan(sandbox.path(file), &ScanOptions::default()).unwrap();
    assert_same(&found.results, &sandbox.json(&format!("scan {file} --top 0")));

    let mut options = PlanOptions::default();
    (options.mag, options.solve, options.runs) =
        (Some("17".into()), Some(Unknown::Frames), Some(300));
    let found = microvar::plan(&options).unwrap();
    let printed = sandbox.json("plan --mag 17 --solve frames --runs 300");
    assert_same(&found.results, &printed);
    assert_eq!(
        json!([found.recommended, found.advice]),
        json!([printed["recommended"], printed["advice"]])
    );
}

#[test]
fn a_hint_names_a_flag_a_key_or_an_argument() {
    let sandbox = Sandbox::new();
    sandbox.write("night.csv", night(&["a", "b", "c"], 20, |_, _| 0.0));
    sandbox.run("analyze night.csv --exclude-frames 99").exits(2).says(&["`--exclude-frames`"]);
    sandbox.write(
        "a.mv",
        "observations o { file: \"night.csv\", exclude_frames: 99 }\nanalysis a { data: o }\n",
    );
    sandbox.run("run a.mv").exits(2).says(&["`exclude_frames`"]);
    let mut options = AnalyzeOptions::default();
    options.read.stars = Some(vec!["a".into()]);
    options.read.target = Some("a".into());
    let error = microvar::analyze(sandbox.path("night.csv"), &options);
    let error = error.unwrap_err().to_string();
    assert!(error.contains("`stars`") && !error.contains("--"), "{error}");
}
