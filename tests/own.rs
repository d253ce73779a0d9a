//! Users' own tests and signals, against their built-in twins and against exact laws.

use microvar_stats::measure::same_rate_p;

use crate::support::*;

const TWINS: &str = r#"
    let weighted_mean(x, e) = sum(x / e^2) / sum(1 / e^2)
    let chi = statistic(sum(((mag - weighted_mean(mag, error)) / error)^2), null: chi2(count(mag) - 1))
    test simulated_chi = statistic(sum(((mag - weighted_mean(mag, error)) / error)^2))
    test plain_f = statistic(variance(mag) / variance(comparison), null: f(count(mag) - 1, count(mag) - 1))
    test inverse_f = statistic(variance(comparison) / variance(mag), tail: low, null: f(count(mag) - 1, count(mag) - 1))
    let ramp(change) = shape(change * (time / duration - 0.5))
"#;

/// A sandbox whose `test.mv` has the twins, the paper's field, and this text.
fn with_twins(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("twins.mv", TWINS);
    sandbox.write("test.mv", format!("use \"twins.mv\"\nuse \"experiments/field.mv\"\n{text}"));
    sandbox
}

#[test]
fn chi_square_the_f_test_and_a_trend_give_the_counts_of_their_twins() {
    let sandbox = with_twins(
        r#"
        let built_in = trend(change: 20 mmag)
        let own = ramp(20 mmag)
        param signal = own
        source drifting { mag: 17, noise: 7 mmag, varies: signal }
        simulation power {
          field: high_latitude, schedule: night, targets: [drifting, s4], stars: 2..20, alpha: [0.05, 0.001], runs: 5000
          tests: [chi_square, chi, f_test, plain_f, inverse_f]
          sweep signal in [built_in, own]
        }
        let tests = power.pivot([target, stars, alpha, signal], test, rejections)
        let signals = power.pivot([target, stars, alpha, test], signal, rejections)
        expect count(tests.where(chi == chi_square and plain_f == f_test and inverse_f == f_test)) == 152
        expect count(signals.where(own == built_in)) == 380
        expect min(tests.rows(target: drifting, alpha: 0.05).chi) > 1000
    "#,
    );
    sandbox.run("run test.mv").ok();
}

#[test]
fn an_analysis_and_a_plan_take_them_too() {
    let sandbox = with_twins(
        r#"
        observations data { file: "night.csv" }
        test ratio = statistic(sum(diff(residual)^2) / variance(residual), tail: both)
        analysis seen { data: data, target: "q", tests: [chi_square, chi, simulated_chi, f_test, plain_f, inverse_f] }
        observations bare { file: "experiments/us3150.dat" }
        analysis no_bars { data: bare, tests: [ratio, statistic(sd(mag))] }
    "#,
    );
    sandbox.write(
        "night.csv",
        night(&["q", "a", "b", "c"], 40, |source, frame| {
            wave(if source == 0 { 0.008 } else { 0.0 }, frame)
        }),
    );
    let json = sandbox.json("run test.mv");
    let p = |test| &row(&json, "seen", &[("test", test)])["p"];
    for (own, twin) in [("chi", "chi_square"), ("plain_f", "f_test"), ("inverse_f", "f_test")] {
        assert_close(p(own), &p(twin).to_string(), 1e-9);
    }
    let exact = number(p("chi_square"));
    assert!(
        (number(p("simulated_chi")) - exact).abs() < 4.0 * (exact * (1.0 - exact) / 1e5).sqrt()
    );
    // Without error bars, only a statistic that ignores the size of the noise can be simulated.
    let [ratio, scatter] = rows(&json, "no_bars") else { panic!("two tests") };
    assert!(ratio["p"].is_number() && scatter["reason"] == "no error bars");
    sandbox
        .run("run test.mv")
        .says(&["simulated_chi has a simulated null distribution, so its p is never below 1e-5"]);

    let plan = |tests: &str, signal: &str| {
        sandbox.json(&format!(
            "plan --use twins.mv --mag 17 --solve amplitude --tests {tests} --signal '{signal}'"
        ))
    };
    let (own, twin) = (plan("chi", "ramp(10 mmag)"), plan("chi_square", "trend(change: 10 mmag)"));
    for column in ["amplitude", "power"] {
        assert_close(
            &rows(&own, "plan")[0][column],
            &rows(&twin, "plan")[0][column].to_string(),
            1e-9,
        );
    }
}

#[test]
fn a_simulated_null_holds_its_level_with_each_curve_and_tail() {
    let sandbox = with_twins(
        r#"
        source steady { mag: 17, noise: 7 mmag }
        simulation quiet {
          field: high_latitude, schedule: night, targets: steady, stars: [2, 7], alpha: 0.05, runs: 20_000
          tests: [
            statistic(quantile(residual, 0.9) - median(residual), tail: both),
            statistic(sum((mag - average(mag)) * (comparison - average(comparison))), tail: low),
            statistic(max(abs(diff(mag))) / sd(residual)),
            statistic(sum(mag * (time - average(time))) / sqrt(sum((error * (time - average(time)))^2)), tail: both, null: normal),
          ]
        }
    "#,
    );
    let json = sandbox.json("run test.mv");
    assert_eq!(rows(&json, "quiet").len(), 8);
    for row in rows(&json, "quiet") {
        assert!(
            same_rate_p((number(&row["rejections"]) as u64, 20_000), (5000, 100_000)) > 0.001 / 8.0,
            "{row}"
        );
    }
}

#[test]
fn drawn_parameters_follow_their_laws() {
    let sandbox = with_twins(
        r#"
        field exact { star a { mag: 17, noise: 0 } }
        schedule hours { frames: 5, cadence: 1 h }
        let shared = normal(0, 10 mmag)
        source even { mag: 17, noise: 1e-9, varies: trend(change: uniform(10 mmag..30 mmag)) }
        source bell { mag: 17, noise: 1e-9, varies: ramp(normal(20 mmag, 5 mmag)) }
        source skew { mag: 17, noise: 1e-9, varies: trend(change: 5 mmag, per: lognormal(1 h, 0.5)) }
        source cancelled { mag: 17, noise: 1e-9, varies: trend(change: shared) + ramp(-shared) }
        source apart { mag: 17, noise: 1e-9, varies: normal(0, 1) * trend(change: 3 mmag) + ramp(normal(0, 4 mmag)) }
        simulation all {
          field: exact, schedule: hours, targets: [even, bell, skew, cancelled, apart], runs: 10_000, keep_runs: true
          tests: statistic(sum(diff(mag)) / 1 mmag, null: normal)
        }
        let change(of) = all.each_run.rows(target: of).statistic
        # Each tolerance is about four standard errors.
        expect min(change(even)) > 9.999 and max(change(even)) < 30.001
        expect sd(change(even)) == 20 / sqrt(12) +- 0.11
        expect average(change(bell)) == 20 +- 0.2
        expect sd(change(bell)) == 5 +- 0.15
        expect median(change(skew)) == 20 +- 0.5
        expect sd(ln(change(skew))) == 0.5 +- 0.015
        expect max(abs(change(cancelled))) < 1e-4
        expect sd(change(apart)) == 5 +- 0.15
    "#,
    );
    sandbox.run("run test.mv --format csv").ok();
}

#[test]
fn kept_runs_agree_with_the_counts_with_a_replay_and_over_shards_and_the_cache() {
    let sandbox = with_twins(
        r#"
        param size = 20 mmag
        source drifting { mag: 17, noise: 7 mmag, varies: ramp(uniform(0..size)) }
        let all_tests = [simulated_chi, bartels, all_of(anova, f_test)]
        simulation power {
          field: high_latitude, schedule: night, targets: [drifting, s9], stars: [3, 12], alpha: [0.05, 0.01], runs: 101, tests: all_tests, keep_runs: true
          sweep size in [20 mmag, 40 mmag]
        }
        let counted = power.each_run.summarise(by: [target, test, stars, size], found: count(p < 0.01))
        expect count(counted.join(power.rows(alpha: 0.01), on: [target, test, stars, size]).where(found == rejections)) == 24
        observations night_77 { simulation: power, run: 77, combination: 2 }
        analysis replayed { data: night_77, target: drifting, stars: 3, tests: [bartels, all_of(anova, f_test)] }
        let pairs = replayed.join(power.each_run.rows(run: 77, size: 40 mmag), on: [target, test, stars])
        expect count(pairs.where(abs(p / p_2 - 1) < 1e-9 and abs(statistic / statistic_2 - 1) < 1e-9)) == 2
    "#,
    );
    let whole = sandbox.json("run test.mv");
    for shard in 1..=3 {
        sandbox.run(&format!("run test.mv --no-cache --shard {shard}/3 --out {shard}.json")).ok();
    }
    assert_eq!(sandbox.json("merge 3.json 1.json 2.json")["results"], whole["results"]);
    assert_eq!(sandbox.json("run test.mv")["results"], whole["results"]);
    sandbox.run("build test.mv").ok().says(&["reused power"]);
    sandbox.edit("twins.mv", "time / duration", "(time / duration)^2");
    sandbox.run("check test.mv").exits(1).says(&["Changed rows"]);
    sandbox.run("build test.mv").ok().says(&["ran power"]);
}

#[test]
fn the_studies_in_experiments_hold_their_claims() {
    for name in ["group_size", "own_statistic"] {
        Sandbox::new().run(&format!("build experiments/{name}.mv")).ok();
    }
}

/// `check` tells a new seed from a new model by these hashes, in results that any release stored.
#[test]
fn the_fingerprints_of_own_forms_and_of_measures_never_change() {
    let sandbox = with_twins(
        r#"
        source drawn { mag: 17, noise: 7 mmag, varies: ramp(uniform(5 mmag..20 mmag)) + trend(change: normal(0 mmag, 5 mmag)) }
        simulation own { field: high_latitude, schedule: night, targets: [drawn], stars: 4, runs: 16, tests: [chi, simulated_chi, inverse_f] }
        observations first { simulation: own }
        analysis measured { data: first, standards: "standards.csv", timescales: true, status: anova }
    "#,
    );
    sandbox.write(
        "standards.csv",
        "star,V,V_err,redshift,A_V,host_V\ns1,15,0.01,,,\ndrawn,,,0.3,0.1,0.4\n",
    );
    let jobs = &sandbox.json("run test.mv")["provenance"]["jobs"];
    assert_eq!(
        [&jobs["own"]["model"], &jobs["measured"]["model"]],
        [
            "d457b8dd293e50d875290a3dd10a2325b9b304476801e99a7ded03a384492c46",
            "bf89b016edcc764fd401350272d4fbe664cd022e57b4e19c4862e8ba28937ca1"
        ]
    );
}

#[test]
fn a_run_whose_shape_has_no_value_fails_in_every_test() {
    let sandbox = with_twins(
        r#"
        source spoilt { mag: 17, noise: 7 mmag, varies: shape(1 mmag * sqrt(uniform(-0.2..1) + time / duration)) }
        simulation some { field: high_latitude, schedule: night, targets: [spoilt], stars: 4, runs: 200, tests: [anova, bartels, runs_test] }
    "#,
    );
    let json = sandbox.json("run test.mv");
    let failed: Vec<_> = rows(&json, "some").iter().map(|row| number(&row["failed"])).collect();
    assert!(failed[0] > 10.0 && failed == [failed[0]; 3], "{failed:?}");
}

/// The statistic has no value on about half the constant nights.
const EXCESS: &str = "
    param null_runs = 100_000
    param null_seed = 0
    test excess = statistic(sqrt(variance(mag) - average(error^2)), null_runs: null_runs, seed: null_seed)
    source steady { mag: 17, noise: 7 mmag }
    source drifting { mag: 17, noise: 7 mmag, varies: trend(change: 25 mmag) }
";

fn with_excess(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("test.mv", [NUMPY_NIGHT, EXCESS, text].concat());
    sandbox
}

fn numpy_power() -> f64 {
    let (rejections, runs) = numpy_count("excess_of_a_trend");
    rejections as f64 / runs as f64
}

#[test]
fn a_night_on_which_a_statistic_has_no_value_is_no_rejection() {
    let sandbox = with_excess(
        "test low = statistic(sqrt(average(error^2) - variance(mag)), tail: both)
        test seldom = statistic(sqrt(variance(mag) - 2.1 * average(error^2)))
        simulation nights {
          field: stars, schedule: night, targets: [steady, drifting], tests: [excess, low, seldom], runs: 100_000
        }",
    );
    let json = sandbox.json("run test.mv");
    let row = |target, test| row(&json, "nights", &[("target", target), ("test", test)]);
    for test in ["excess", "low"] {
        let (row, (rejections, runs)) = (row("steady", test), counted(row("steady", test)));
        assert!(number(&row["failed"]) > 40_000.0, "{row}");
        assert_eq!(number(&row["rate"]), rejections as f64 / runs as f64);
        assert!(same_rate_p((rejections, runs), (1000, 100_000)) > 0.001, "{row}");
    }
    // Four standard errors, most of which is that of the null distribution.
    assert!((number(&row("drifting", "excess")["rate"]) - numpy_power()).abs() < 0.022);
    // Under 1% of constant nights have a value, so each night that has one rejects.
    let seldom = row("drifting", "seldom");
    assert_eq!(number(&seldom["rejections"]) + number(&seldom["failed"]), 100_000.0);
    assert!(number(&seldom["rejections"]) > 10_000.0);
}

#[test]
fn intervals_cover_the_true_rates_when_the_null_is_simulated() {
    for (null_runs, runs) in [(1000, 4000), (10_000, 2000)] {
        let sandbox = with_excess(&format!(
            "simulation nights {{
              field: stars, schedule: night, targets: [steady, drifting], tests: excess, runs: {runs}, seed: null_seed
              sweep null_seed in 1..400
            }}"
        ));
        let json = sandbox.json(&format!("run test.mv --no-cache --set null_runs={null_runs}"));
        for (target, truth) in [("steady", 0.01), ("drifting", numpy_power())] {
            let covers = |row: &&serde_json::Value| {
                row["target"] == target
                    && (number(&row["low"])..=number(&row["high"])).contains(&truth)
            };
            // 95% of 400 is 380, and three standard deviations are 13.
            let covering = rows(&json, "nights").iter().filter(covers).count();
            assert!((367..=393).contains(&covering), "{target}, {null_runs}: {covering}");
        }
    }
}

#[test]
fn a_new_null_distribution_is_chance_but_a_new_formula_is_not() {
    let sandbox = with_excess(
        "simulation nights {
          field: stars, schedule: night, targets: [steady, drifting], tests: [excess, anova], runs: 100_000
        }
        observations seen { file: \"night.csv\" }
        analysis tested { data: seen, target: \"q\", tests: excess }
        numbers prose { null_runs: null_runs }",
    );
    let signal = |source, frame| wave(if source == 0 { 0.02 } else { 0.0 }, frame);
    sandbox.write("night.csv", night(&["q", "a", "b"], 30, signal));
    sandbox.edit("test.mv", "null_runs = 100_000", "null_runs = 2000");
    sandbox.run("build test.mv").ok();
    assert!(rows(&sandbox.json("run test.mv"), "tested")[0]["p"].is_number());
    for seed in 1..=5 {
        sandbox.run(&format!("check test.mv --set null_seed={seed}")).ok();
    }
    let findings = sandbox.json("check test.mv --set null_runs=200_000");
    assert!(number(&findings["within_monte_carlo_error"]) >= 8.0, "{findings}");
    sandbox.edit("test.mv", "sqrt(variance(mag) -", "sqrt(1.01 * variance(mag) -");
    sandbox.run("check test.mv --set null_runs=200_000").exits(1).says(&["nights (", "tested ("]);
}

#[test]
fn a_named_signal_is_one_event_however_often_a_source_uses_it() {
    let signals = [
        "flare(amplitude: 20 mmag, rise: 1 min, decay: 3 min)",
        "flare(amplitude: 20 mmag, rise: 1 min, decay: uniform(1 min..5 min))",
        "shape(20 mmag * exp(-((time - uniform(0 min..20 min)) / 2 min)^2))",
        "random_walk(step: 4 mmag)",
        "sinusoid(amplitude: 8 mmag, period: 1 h)",
    ];
    let sandbox = Sandbox::new();
    for signal in signals {
        let study = format!(
            "let event = {signal}
            let doubled = 2 * event
            let repeated = event + event
            let two = event + {signal}
            param signal = doubled
            source target {{ mag: 17, noise: 7 mmag, varies: signal }}
            simulation nights {{
              field: stars, schedule: night, targets: target, tests: anova, runs: 5000
              sweep signal in [doubled, repeated, two]
            }}
            expect nights.rejections(signal: repeated) == nights.rejections(signal: doubled)
            expect nights.rate(signal: two) < nights.low(signal: doubled)"
        );
        sandbox.write("test.mv", [NUMPY_NIGHT, &study].concat());
        sandbox.run("run test.mv").ok();
    }
}

#[test]
fn a_simulated_null_follows_error_bars_that_are_drawn_in_each_run() {
    let sandbox = with_twins(
        r#"
        source steady { mag: 17, noise: 7 mmag }
        test scatter = statistic(variance(mag), null_runs: 2000)
        simulation wrong {
          field: high_latitude, schedule: night, targets: steady, stars: 2, runs: 400, alpha: 0.05
          tests: [chi_square, chi, scatter], faults: wrong_errors(factor: 1, scatter: 0.4)
        }
        expect wrong.rejections(test: chi) == wrong.rejections(test: chi_square)
        # With steady error bars, the variance is chi-square by another name.
        expect wrong.rate(test: scatter) == wrong.rate(test: chi_square) +- 0.02
        expect wrong.rate(test: scatter) > 0.15
    "#,
    );
    sandbox.run("run test.mv").ok();
}
