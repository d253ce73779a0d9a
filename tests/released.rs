//! What a release promised: its stored files still open, and its flags and output fields still work.
//!
//! `tests/stored` holds what the releases wrote and printed: `v1` is release 0.1.0, and `v0.2` is
//! release 0.2.0. Those files are never made again.

use serde_json::Value;

use crate::support::*;

/// How far a number may move, relative to its size, without being a different result.
const TOLERANCE: f64 = 1e-9;

/// The results that a later release has corrected, and which may therefore differ from the stored
/// ones. Each is a table, the test that its rows are of, and the columns. "" stands for any.
const CORRECTED: &[(&str, &str, &[&str])] = &[
    // The calibrated test, and the verdict that rests on it.
    ("", "calibrated", &["statistic", "p", "log10_p"]),
    ("", "calibrated", &["rejections", "rate", "low", "high", "power", "false_alarms"]),
    (".verdict", "", &["verdict", "reason"]),
    (".summary", "", &["verdict", "reason", "p", "scatter_ratio", "detectable"]),
    (".objects", "", &["reason"]),
    (".long_term", "", &["p", "amplitude"]),
    (".methods", "", &["text"]),
    (
        ".duty_cycle",
        "",
        &["variable", "possibly_variable", "duty_cycle", "duty_cycle_with_possible"],
    ),
    ("sources", "", &["verdict", "p", "log10_p", "trimmed_p", "q", "scatter_ratio"]),
    // The curves against the mean of the stars, whose weights are that test's.
    (".field_stars", "", &["p", "scatter_ratio", "sd"]),
    ("sources", "", &["sd", "inverse_eta", "iqr", "reduced_chi_square"]),
    ("sources.curves", "", &["mag"]),
    (".curves", "", &["residual"]),
    // F_var, whose error bars are scaled on the field stars.
    (".summary", "", &["f_var", "f_var_error"]),
    // The doubling time, which is fitted to a stretch of the curve. That of a pair has other columns.
    (".timescales", "", &["kind", "timescale", "error", "jd", "interval", "change"]),
    // The enhanced F of a scan, which rejected too often in small fields.
    ("sources", "", &["enhanced_f", "df2", "enhanced_f_p"]),
];

/// The same for `v1.mv` alone, whose `wrong_errors` has a scatter that is now drawn in each run. These
/// are the results that rest on its error bars.
const CORRECTED_IN_V1: &[(&str, &str, &[&str])] = &[
    ("power", "point_optimal", &["rejections", "rate", "low", "high"]),
    ("night_5.summary", "", &["amplitude", "noise_amplitude"]),
];

fn stored() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/stored");
    sandbox
}

fn read_json(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("tests/stored/{name}"))).unwrap()
}

fn agree(old: &Value, new: &Value) -> bool {
    match (old.as_f64(), new.as_f64()) {
        (Some(old), Some(new)) => (old - new).abs() <= TOLERANCE * old.abs(),
        _ => old == new,
    }
}

/// Whether a cell has been corrected. An analysis's further tables are known by their endings.
fn is_corrected(stored: &Value, table: &str, row: &Value, column: &str) -> bool {
    let in_v1 = CORRECTED_IN_V1.iter().filter(|_| stored["provenance"]["experiment"] == "v1.mv");
    CORRECTED.iter().chain(in_v1).any(|(name, test, columns)| {
        table.ends_with(name)
            && row["test"].as_str().unwrap_or_default().starts_with(test)
            && columns.contains(&column)
    })
}

/// Asserts that each stored row is still there with all its columns and, unless they have been
/// corrected, its values. Gives the number of cells that it compared.
#[track_caller]
fn assert_results_hold(old: &Value, new: &Value) -> usize {
    let mut compared = 0;
    for (table, old_rows) in old["results"].as_object().unwrap() {
        let (old_rows, new_rows) = (old_rows.as_array().unwrap(), rows(new, table));
        // `calibrated` has further rows, as it needs fewer stars than it did.
        let is_other =
            |row: &&Value| !row["test"].as_str().unwrap_or_default().starts_with("calibrated");
        let [old_count, new_count] =
            [&old_rows[..], new_rows].map(|rows| rows.iter().filter(is_other).count());
        // The methods cite more than they did.
        assert!(old_count == new_count || table.ends_with(".references"), "the rows of {table}");
        for old_row in old_rows {
            let cells = old_row.as_object().unwrap();
            let kept =
                cells.iter().filter(|(column, _)| !is_corrected(old, table, old_row, column));
            let is_same = |new_row: &Value| {
                cells.keys().all(|column| new_row.get(column).is_some())
                    && kept.clone().all(|(column, cell)| agree(cell, &new_row[column]))
            };
            assert!(new_rows.iter().any(is_same), "{table} no longer has {old_row}");
            compared += kept.count();
        }
    }
    compared
}

/// Asserts that every field of `old` is in `new`, and holds the same kind of value.
#[track_caller]
fn assert_fields_remain(path: &str, old: &Value, new: &Value) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}");
    for (name, value) in old.as_object().into_iter().flatten() {
        assert_fields_remain(&format!("{path}.{name}"), value, &new[name]);
    }
}

#[test]
fn a_fresh_run_gives_the_stored_results() {
    let sandbox = stored();
    for name in ["v1", "v1-seeded", "v0.2"] {
        let old = read_json(&sandbox, &format!("{name}-results.json"));
        let new = sandbox.json(&format!("run tests/stored/{name}.mv"));
        assert!(assert_results_hold(&old, &new) > 289, "{name}");
        for (job, record) in old["provenance"]["jobs"].as_object().unwrap() {
            assert_eq!(record["model"], new["provenance"]["jobs"][job]["model"], "{job}");
        }
    }
}

#[test]
fn stored_results_are_judged_rightly_with_the_same_seed_and_with_another() {
    let sandbox = stored();
    let check = |sets: &str| -> Value {
        let files = "tests/stored/v1-seeded.mv --against tests/stored/v1-seeded-results.json";
        serde_json::from_str(&sandbox.run(&format!("check {files} {sets} --format json")).out)
            .unwrap()
    };
    let changed = |findings: &Value, job: &str| {
        let rows = findings["changed_rows"].as_array().unwrap().iter();
        rows.filter(|row| row.as_str().unwrap().starts_with(job)).count()
    };
    let (same, reseeded) = (check(""), check("--set seed=2"));
    assert_eq!(same["within_monte_carlo_error"], 0, "{same}");
    assert!(reseeded["passed"] == true && number(&reseeded["within_monte_carlo_error"]) > 200.0);
    let larger = check("--set seed=2 --set 'step=6.1 mmag'");
    assert_eq!(larger["within_monte_carlo_error"], 0, "{larger}");
    for job in ["options", "injection"] {
        assert!(changed(&same, job) == 0 && changed(&larger, job) > 0, "{job}");
    }
}

#[test]
fn stored_shards_merge_into_the_stored_results() {
    let sandbox = stored();
    let merged = sandbox.json("merge tests/stored/v1-shard-2.json tests/stored/v1-shard-1.json");
    let old = read_json(&sandbox, "v1-results.json");
    for table in ["power", "sources", "sources.curves"] {
        let (old_rows, new_rows) = (rows(&old, table), rows(&merged, table));
        assert_eq!(old_rows.len(), new_rows.len(), "{table}");
        for (old_row, new_row) in old_rows.iter().zip(new_rows) {
            for (column, cell) in old_row.as_object().unwrap() {
                // A shard holds no verdicts, and a formal test alone no longer gives this one.
                if *cell == "possibly variable" && new_row[column] == "not variable" {
                    assert!(
                        number(&new_row["p"]) > 0.01 && number(&new_row["enhanced_f_p"]) < 0.01
                    );
                    continue;
                }
                assert_eq!(*cell, new_row[column], "{column} of {table}");
            }
        }
    }
}

#[test]
fn each_command_keeps_its_output_fields_and_its_numbers() {
    let sandbox = stored();
    for (command, old) in read_json(&sandbox, "v1-outputs.json").as_object().unwrap() {
        let new = serde_json::from_str(&sandbox.run(&format!("{command} --format json")).out);
        let new: Value = new.unwrap();
        assert_fields_remain(command, old, &new);
        if old.get("results").is_some() {
            assert!(assert_results_hold(old, &new) > 0, "{command}");
        }
    }
}

/// A shard holds no analysis, which `merge` therefore makes afresh.
#[test]
fn stored_shards_with_kept_runs_and_a_campaign_merge_whole() {
    let sandbox = stored();
    let merged =
        sandbox.json("merge tests/stored/v0.2-shard-2.json tests/stored/v0.2-shard-1.json");
    let old = read_json(&sandbox, "v0.2-results.json");
    for table in ["power", "power.each_run", "sources", "sources.curves"] {
        for (old_row, new_row) in rows(&old, table).iter().zip(rows(&merged, table)) {
            for (column, cell) in old_row.as_object().unwrap() {
                assert_eq!(*cell, new_row[column], "{column} of {table}");
            }
        }
    }
    assert!(assert_results_hold(&old, &merged) > 5000);
    for (old_row, new_row) in
        rows(&old, "campaign.timescales").iter().zip(rows(&merged, "campaign.timescales"))
    {
        assert!(agree(&old_row["timescale"], &new_row["pair_timescale"]), "{new_row}");
    }
}

/// Each line of the file has a command, one of its flags or arguments, and any values that it lists.
#[test]
fn each_command_keeps_its_flags() {
    let sandbox = stored();
    let lines = sandbox.read("tests/stored/v1-flags.tsv");
    let lines: Vec<Vec<_>> = lines.lines().map(|line| line.split('\t').collect()).collect();
    for flags in lines.chunk_by(|a, b| a[0] == b[0]) {
        let help = sandbox.run(&format!("{} --help", flags[0][0])).ok().out;
        let help = help.split_whitespace().collect::<Vec<_>>().join(" ") + " ";
        for flag in flags {
            let (_, rest) = help.rsplit_once("Usage:").unwrap();
            let (_, entry) = rest.split_once(&format!(" {} ", flag[1])).expect(flag[1]);
            let values = entry.split("[possible values: ").nth(1).unwrap_or_default();
            let values: Vec<_> = values.split(']').next().unwrap().split(", ").collect();
            assert!(flag[2..].iter().all(|value| values.contains(value)), "{flag:?}: {values:?}");
        }
    }
}
