use crate::support::*;

#[test]
fn a_planned_power_is_that_of_the_independent_numba_simulation() {
    let flags = "--mag 17 --noise '7 mmag' --field experiments/field.mv --stars 9 --alpha 0.001";
    let json = Sandbox::new().json(&format!("plan {flags}"));
    assert_eq!(json["recommended"], "calibrated");
    let expected = reference("power-7mmag.csv")
        .into_iter()
        .filter(|cells| cells[0] == "quasar" && cells[2..4] == ["9", "0.001"]);
    for cells in expected {
        let (planned, power) =
            (row(&json, "plan", &[("test", &cells[1])]), cells[4].parse::<f64>().unwrap());
        let error = (power * (1.0 - power) / number(&planned["runs"])).sqrt();
        assert!((number(&planned["power"]) - power).abs() < 4.0 * error, "{planned}");
    }
}

#[test]
fn each_solution_reaches_the_power_and_the_step_before_it_does_not() {
    let sandbox = Sandbox::new();
    let common = "plan --mag 17 --field experiments/field.mv --tests point_optimal";
    let power = |flags: String| {
        number(
            &rows(&sandbox.json(&format!("{common} --seed 99 --runs 50000 {flags}")), "plan")[0]["power"],
        )
    };
    let solved = |what: &str| {
        number(
            &rows(&sandbox.json(&format!("{common} --solve {what} --power 0.85")), "plan")[0][what],
        )
    };
    let (frames, stars, amplitude) = (solved("frames"), solved("stars"), solved("amplitude"));
    let nights = [
        [frames, frames - 5.0].map(|frames| format!("--frames {frames}")),
        [stars, stars - 1.0].map(|stars| format!("--stars {stars}")),
        [amplitude, 0.9 * amplitude].map(|step| format!("--signal 'random_walk(step: {step})'")),
    ];
    for [enough, less] in nights.map(|flags| flags.map(power)) {
        // 0.01 is three standard errors of the two simulations together.
        assert!(enough > 0.85 - 0.01 && less < 0.85 + 0.01, "{enough}, {less}");
    }
}

#[test]
fn under_correlated_noise_it_advises_a_test_that_holds_its_level() {
    let json =
        Sandbox::new().json("plan --mag 17 --stars 12 --faults correlated_noise --runs 4000");
    assert_eq!(
        (&json["recommended"], &row(&json, "plan", &[("test", "nested_anova")])["holds_level"]),
        (&"calibrated".into(), &false.into())
    );
}

#[test]
fn it_plans_from_last_nights_file_and_emits_the_experiment() {
    let sandbox = Sandbox::new();
    sandbox.write("night.csv", night(&["quasar", "a", "b", "c", "d"], 42, |_, _| 0.0));
    let flags = "plan --data night.csv --tests nested_anova --runs 2000";
    let json = sandbox.json(flags);
    let planned = row(&json, "plan", &[("frames", "42"), ("stars", "4")]);
    sandbox.write("same.mv", sandbox.run(&format!("{flags} --emit-mv")).ok().out);
    assert_eq!(
        row(&sandbox.json("run same.mv"), "planned", &[("target", "varying_target")])["rate"],
        planned["power"]
    );
    for solved in ["frames --group-size 4 --gap '5 min'", "amplitude --frames 33", "stars"] {
        let flags = format!("{flags} --solve {solved} --signal 'random_walk(step: 8 mmag)'");
        sandbox.write("same.mv", sandbox.run(&format!("{flags} --emit-mv")).ok().out);
        let rate = &rows(&sandbox.json("run same.mv"), "planned")[0]["rate"].clone();
        assert_eq!(*rate, rows(&sandbox.json(&flags), "plan")[0]["power"], "{solved}");
    }
    sandbox.run("plan --mag 17 --stars 2 --solve stars --signal 'random_walk(step: 0.1 mmag)' --runs 200 --tests anova").ok().says(&["No test reaches"]);
}

#[test]
fn it_solves_for_several_tests_from_a_file_and_regroups_its_frames() {
    let sandbox = Sandbox::new();
    sandbox.write("night.csv", night(&["quasar", "a", "b", "c", "d"], 40, |_, _| 0.0));
    let solved = sandbox.json("plan --data night.csv --solve amplitude --runs 200 --threads 1");
    assert_eq!(rows(&solved, "plan").len(), 4);
    let power = |flags: &str| {
        let json =
            sandbox.json(&format!("plan --data night.csv --tests anova --runs 2000 {flags}"));
        number(&rows(&json, "plan")[0]["power"])
    };
    assert!(power("--group-size 20") < power("--group-size 5") - 0.05);
}

#[test]
fn it_gives_the_hours_and_keeps_a_signal_in_the_night_that_was_meant() {
    let sandbox = Sandbox::new();
    let flags = "plan --mag 17 --frames 60 --runs 500 --solve frames --signal";
    let frames = |signal: &str| {
        let json = sandbox.json(&format!("{flags} '{signal}'"));
        let verdict = row(&json, "plan", &[("test", "calibrated")]);
        assert!(
            number(&verdict["hours"]) > 0.0
                && json["advice"].to_string().contains(" h, the verdict")
        );
        number(&verdict["frames"])
    };
    // Without `per`, a trend takes the whole night, and a shorter night would make it steeper.
    assert_eq!(frames("trend(change: 1 mag)"), 60.0);
    assert!(frames("trend(change: 1 mag, per: 1 h)") < 60.0);
    let sized =
        "plan --mag 17 --runs 500 --solve amplitude --signal 'trend(change: 1 mag, per: 2 h)'";
    sandbox.run(sized).ok().says(&["per 2.00 h"]);
}

#[test]
fn frames_that_fit_in_no_night_are_warned_of() {
    for (cadence, is_warned) in [("2 min", false), ("30 min", true)] {
        let json = Sandbox::new().json(&format!("plan --mag 17 --runs 100 --cadence '{cadence}'"));
        assert_eq!(json["warnings"].to_string().contains("longer than a night"), is_warned);
    }
}

#[test]
fn a_night_can_be_planned_with_no_stars() {
    let json = Sandbox::new().json("plan --mag 17 --runs 100 --stars 0");
    assert_eq!(row(&json, "plan", &[("test", "calibrated")])["stars"], 0);
}

#[test]
fn a_size_out_of_range_is_blamed_on_what_was_typed() {
    let cases = [
        ("--mag 17 --frames 0", "`--frames` takes values from 1 to 100000, but this is 0"),
        ("--mag 17 --frames 2000000 --solve frames", "`--frames` takes values"),
        ("--mag 17 --stars 100000", "`--stars` takes values from 0 to 10000, but this is 100000"),
        ("--mag 170", "`mag` must be at most 100 mag, but this is 170"),
        ("--mag '3 h'", "`mag` takes a magnitude, but this is a time"),
    ];
    for (flags, message) in cases {
        Sandbox::new().run(&format!("plan {flags}")).exits(2).says(&[message]);
    }
}
