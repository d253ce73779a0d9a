use crate::build::built;
use crate::support::*;

#[test]
fn a_fresh_build_passes_and_one_changed_magnitude_fails() {
    let sandbox = built();
    sandbox.run("check paper.mv").ok().says(&["passed", "0 moved", "0 changed"]);
    let first = sandbox
        .read("simulated_night.csv")
        .lines()
        .nth(2)
        .unwrap()
        .split(',')
        .nth(1)
        .unwrap()
        .to_owned();
    sandbox.edit("simulated_night.csv", &first, "17.02");
    sandbox.run("check paper.mv").exits(1).says(&[
        "the data file simulated_night.csv changed",
        "test: nested_anova",
        "tests.tex",
        "\\mv{anova_p}",
    ]);
}

#[test]
fn a_slightly_larger_step_is_a_change_with_or_without_a_new_seed() {
    let sandbox = Sandbox::new();
    sandbox.edit("experiments/power.mv", "runs = 1000", "runs = 100000");
    sandbox.run("build experiments/power.mv").ok();
    sandbox.edit("experiments/power.mv", "step: 6 mmag", "step: 6.3 mmag");
    sandbox
        .run("check experiments/power.mv")
        .exits(1)
        .says(&["the experiment file power.mv changed", "0 moved"]);
    sandbox.edit("experiments/power.mv", "seed: 2015", "seed: 1");
    sandbox
        .run("check experiments/power.mv")
        .exits(1)
        .says(&["the seed of power went from 2015 to 1", "0 moved"]);
}

#[test]
fn a_new_seed_or_more_runs_is_within_monte_carlo_error() {
    let sandbox = Sandbox::new();
    sandbox.edit("experiments/power.mv", "seed: 2015", "seed: seed");
    sandbox.edit("experiments/power.mv", "runs = 1000", "runs = 20000\nparam seed = 0");
    sandbox.run("build experiments/power.mv").ok();
    let passes = |seed: &i32| {
        sandbox.run(&format!("check experiments/power.mv --set seed={seed}")).status == 0
    };
    assert!((1..=20).filter(passes).count() >= 19);
    let more = sandbox.json("check experiments/power.mv --set runs=50000");
    assert!(number(&more["within_monte_carlo_error"]) > 500.0 && more["changed"] == 0);
}

#[test]
fn added_and_removed_rows_are_listed() {
    let sandbox = built();
    sandbox.edit("paper.mv", "stars: 1..6", "stars: 2..6");
    sandbox.edit("paper.mv", "targets: [walker]", "targets: [walker]\n  alpha: [0.01]");
    sandbox.edit("paper.mv", "enhanced_f, calibrated]", "enhanced_f, calibrated, bartels]");
    let findings: serde_json::Value =
        serde_json::from_str(&sandbox.run("check paper.mv --format json").exits(1).out).unwrap();
    assert_eq!(
        findings["added_rows"],
        serde_json::json!(["quasar_night (target: quasar, test: bartels, stars: 6, night: 1)"])
    );
    assert_eq!(
        (findings["removed_rows"].as_array().unwrap().len(), &findings["changed"]),
        (2, &0.into())
    );
}

#[test]
fn stale_edited_and_missing_files_and_false_claims_fail() {
    let cases: [(&str, &str, &str, &str); 4] = [
        ("paper.mv", "Variability tests", "Tests", "tests.tex is stale"),
        ("generated/numbers.tex", "{35}", "{36}", "numbers.tex is edited by hand"),
        ("generated/results.json", "\"df2\":28", "\"df2\":29", "df2 29 → 28"),
        ("paper.mv", "== \"variable\"", "!= \"variable\"", "this claim is false"),
    ];
    for (file, from, to, message) in cases {
        let sandbox = built();
        sandbox.edit(file, from, to);
        sandbox.run("check paper.mv").exits(1).says(&[message]);
        sandbox.run("check paper.mv --set seed=2").exits(1);
    }
    let sandbox = built();
    std::fs::remove_file(sandbox.path("generated/curve.svg")).unwrap();
    sandbox.run("check paper.mv").exits(1).says(&["curve.svg is missing"]);
    sandbox.run("check paper.mv --against generated/results.json").ok();
}

#[test]
fn stored_results_that_cannot_be_read_are_named() {
    let sandbox = built();
    sandbox.run("check paper.mv --out elsewhere").exits(2).says(&["run `microvar build` first"]);
    sandbox.write("cut.json", &sandbox.read("generated/results.json")[..900]);
    sandbox.run("check paper.mv --against cut.json").exits(2).says(&["cut.json", "line"]);
    sandbox.edit("generated/results.json", "\"schema\": 1", "\"schema\": 99");
    for command in ["check", "build"] {
        sandbox
            .run(&format!("{command} paper.mv"))
            .exits(2)
            .says(&["format version is unknown (99)"]);
    }
}

#[test]
fn a_paper_may_quote_its_runs_and_its_seed() {
    let sandbox = Sandbox::new();
    let study = "param runs = 4000
        param seed = 1
        param title = \"Power\"
        source steady { mag: 17, noise: 7 mmag }
        simulation quiet { field: stars, schedule: night, targets: steady, tests: anova, runs: runs, seed: seed }
        let shares = quiet.with(share: rejections / 4000, total: 2 * seed)
        table rates { caption: title + \" in \" + text(runs) + \" runs.\", from: quiet }
        numbers prose { runs: runs, seed: seed }";
    sandbox.write("test.mv", [NUMPY_NIGHT, study].concat());
    sandbox.run("build test.mv").ok();
    sandbox.run("check test.mv --set runs=8000").ok().says(&["passed", "\\mv{runs}"]);
    sandbox.run("check test.mv --set runs=8000 --set seed=2").ok();
    let retitled = sandbox.run("check test.mv --set runs=8000 --set 'title=\"Size\"'").exits(1);
    retitled.says(&["FAILED: 2 outdated files;", "rates.tex is stale"]);
}
