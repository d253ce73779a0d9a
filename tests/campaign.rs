//! A campaign, through the binary. The data are the simulated ones of the starter.

use serde_json::Value;

use crate::support::*;

const ALL: &str =
    "analyze photometry --standards standards.csv --colours V-R --lags V-R --timescales";
const A: &str = "photometry/Blazar_A.csv";

fn campaign() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("init . --campaign").ok();
    sandbox
}

/// Keeps only some lines of a file.
fn keep(sandbox: &Sandbox, name: &str, is_kept: impl Fn(&str) -> bool) {
    let text = sandbox.read(name);
    sandbox
        .write(name, text.split_inclusive('\n').filter(|line| is_kept(line)).collect::<String>());
}

fn warns(json: &Value, text: &str) -> bool {
    json["warnings"].as_array().unwrap().iter().any(|own| own.as_str().unwrap().contains(text))
}

fn first_frame<'a>(json: &'a Value, band: &str) -> &'a Value {
    let cells = [("target", "Blazar A"), ("date", "2024-10-17"), ("band", band), ("point", "1")];
    row(json, "tests.light_curves", &cells)
}

#[test]
fn the_simulated_truth_is_recovered() {
    let json = campaign().json(ALL);
    for truth in reference("campaign-truth.csv") {
        let [target, date, signal, mag, colour, slope, lag] = &truth[..] else {
            panic!("{truth:?}")
        };
        let night = [("target", target.as_str()), ("date", date)];
        let in_r = [night[0], night[1], ("band", "R")];
        let (colours, lags) =
            (row(&json, "tests.colours", &night), row(&json, "tests.lags", &night));
        let miss =
            |found: &Value, truth: &str| (number(found) - truth.parse::<f64>().unwrap()).abs();
        assert!(miss(&row(&json, "tests.log", &in_r)["mag"], mag) < 0.005, "{truth:?}");
        assert!(miss(&colours["colour"], colour) < 0.005, "{truth:?}");
        let (summary, timescale) =
            (row(&json, "tests.summary", &in_r), row(&json, "tests.timescales", &in_r));
        if signal == "none" {
            let none = [
                &colours["slope"],
                &lags["lag"],
                &timescale["timescale"],
                &summary["percent_amplitude"],
            ];
            assert!(
                none.into_iter().all(Value::is_null) && colours["reason"].is_string(),
                "{truth:?}"
            );
            assert!(
                summary["f_var"].as_f64().is_none_or(|f| f < 3.0 * number(&summary["f_var_error"]))
            );
            continue;
        }
        assert!(
            slope.is_empty()
                || miss(&colours["slope"], slope) < 3.0 * number(&colours["slope_error"])
        );
        assert!(
            (number(&lags["low"])..number(&lags["high"])).contains(&lag.parse().unwrap()),
            "{truth:?}"
        );
        assert_eq!(number(&lags["low"]) > 0.0, signal == "flares", "{truth:?}");
        assert!((1.2..1.6).contains(&number(&summary["eta"])), "{summary}");
    }
}

#[test]
fn rows_are_in_order_and_bands_share_their_times() {
    let json = campaign().json("analyze photometry --details");
    let place = |row: &Value| (row["target"].to_string(), row["date"].to_string());
    assert!(rows(&json, "tests.summary").iter().map(place).is_sorted());
    let cells = [("source", "Blazar A"), ("date", "2024-10-17"), ("band", "R"), ("frame", "1")];
    let point = row(&json, "tests.curves", &cells);
    assert_eq!(point["hours"], 0.0);
    assert_close(&point["jd"], "2460600.601389", 1e-14);
    assert_close(&point["night_hours"], "0.033336", 1e-6);
    let log = &rows(&json, "tests.log")[1];
    assert_eq!([&log["ut_start"], &log["system"]], ["02:26", "differential"]);
    assert_eq!([number(&log["exposure"]), number(&log["frames"])], [60.0, 72.0]);
}

#[test]
fn a_wrong_standard_is_named_and_a_missing_one_moves_no_night() {
    let sandbox = campaign();
    let means = |json: &Value| -> Vec<_> {
        rows(json, "tests.log").iter().map(|row| number(&row["mag"])).collect()
    };
    let right = means(&sandbox.json("analyze photometry --standards standards.csv"));
    sandbox.edit("standards.csv", "Blazar A,2,13.57", "Blazar A,2,13.67");
    // This one is within its error, so it stays, and is missing on the second night.
    sandbox.edit("standards.csv", "12.34", "12.36");
    keep(&sandbox, A, |line| !(line.starts_with("2460604") && line.split(',').nth(4) == Some("1")));
    let json = sandbox.json("analyze photometry --standards standards.csv");
    assert!(warns(&json, "Blazar A: in V, the standard 2 disagrees with the others"));
    for (row, (found, right)) in means(&json).into_iter().zip(right).enumerate() {
        let shift = if row < 8 && row % 2 == 1 { 0.005 } else { 0.0 };
        assert!((found - right - shift).abs() < 0.001, "row {row}: {found} and {right}");
    }
}

#[test]
fn what_is_missing_has_a_reason_and_the_rest_is_measured() {
    let sandbox = campaign();
    // The first night has no V, and the second has one frame of it.
    keep(&sandbox, A, |line| {
        let is_early = line.starts_with("2460600") || line.starts_with("2460604");
        !(is_early && line.contains(",V,")) || line.starts_with("2460604.600000")
    });
    keep(&sandbox, "standards.csv", |line| !line.starts_with("Blazar C"));
    let json = sandbox.json(&format!("{ALL} --colours B-R"));
    let colour = |target, date, bands| {
        row(&json, "tests.colours", &[("target", target), ("date", date), ("bands", bands)])
    };
    assert_eq!(colour("Blazar A", "2024-10-17", "V-R")["reason"], "there are no frames in V");
    assert_close(&colour("Blazar A", "2024-10-21", "V-R")["colour"], "0.6502", 0.03);
    assert_eq!(colour("Blazar A", "null", "V-R")["points"], 3);
    assert_eq!(colour("Blazar B", "2024-10-22", "B-R")["reason"], "there are no frames in B");
    let uncalibrated = colour("Blazar C", "2024-10-27", "V-R");
    assert!(uncalibrated["system"] == "differential" && uncalibrated["spectral_index"].is_null());
    assert!(number(&uncalibrated["p"]) < 0.01);
    assert!(
        warns(&json, "Blazar C: in R, the table has no standard")
            && warns(&json, "the bands are R, V")
    );
}

#[test]
fn extinction_and_the_host_are_removed_and_times_come_to_rest() {
    let sandbox = campaign();
    let plain = sandbox.json(ALL);
    let stars = sandbox.read("standards.csv").replace('\n', ",,,,,\n");
    let table = stars.replacen(",,,,,", ",z,A_V,A_R,host_V,host_R", 1)
        + "Blazar A,Blazar A,,,,,1,0.3,0.2,1.5,2\nBlazar B,,,,,,0,,,,\nBlazar C,target,,,,,0,,,,\n";
    sandbox.write("standards.csv", table);
    let json = sandbox.json(ALL);
    // The zero flux of R is 3064 Jy.
    let observed = number(&first_frame(&plain, "R")["mag"]);
    let flux = (3.064e6 * libm::exp10(-0.4 * observed) - 2.0) * libm::exp10(0.4 * 0.2);
    assert_close(&first_frame(&json, "R")["flux"], &flux.to_string(), 1e-12);
    assert_eq!(first_frame(&json, "R")["observed_mag"], observed);
    let colour = &rows(&json, "tests.colours")[0];
    let index = (0.4 * number(&colour["colour"]) - libm::log10(3636.0 / 3064.0))
        / libm::log10(0.641 / 0.545);
    assert_close(&colour["spectral_index"], &index.to_string(), 1e-9);
    let timescale = &rows(&json, "tests.timescales")[0];
    assert_eq!(number(&timescale["rest_timescale"]), number(&timescale["timescale"]) / 2.0);
    let in_r = rows(&json, "tests.summary").iter().filter(|night| night["band"] == "R");
    let weight =
        |night: &Value| (1.0 + f64::from(night["target"] == "Blazar A")) / number(&night["hours"]);
    let varying: f64 = in_r.clone().filter(|night| night["status"] == "variable").map(weight).sum();
    let expected = 100.0 * varying / in_r.map(weight).sum::<f64>();
    let sample = row(&json, "tests.sample", &[("band", "R"), ("frame", "rest")]);
    assert_close(&sample["romero_duty_cycle"], &expected.to_string(), 1e-12);
}

#[test]
fn standards_are_read_however_they_are_laid_out() {
    let sandbox = campaign();
    let mag = |table: &str| {
        sandbox.write("other.txt", table);
        first_frame(&sandbox.json(&format!("analyze {A} --standards other.txt")), "R")["mag"]
            .clone()
    };
    let expected = mag("field,star,R,R_err\nBlazar A,1,12.34,0.01\nBlazar A,2,13.1,0.02\n");
    for table in [
        "star,R,R_err\n1.0,12.34,0.01\n2.0,13.1,0.02\n",
        "Star;Rmag;e_Rmag\n1;12,34;0,01\n2;13,1;0,02\n",
        "object id filter mag err\nblazar_a 1 Rc 12.34 0.01\nblazar_a 2 Rc 13.1 0.02\nblazar_a 2 r 13.4 0.02\n",
        "name,RA,R,Rerr,r\n1,10.1,12.34,0.01,12.6\n2,10.2,13.1,0.02,13.3\n3,10.3,99.99,,13.7\n",
    ] {
        assert_eq!(mag(table), expected, "{table}");
    }
    // Three fields have a star 1.
    assert!(warns(
        &sandbox.json("analyze photometry --standards other.txt"),
        "give the table a column `field`"
    ));
    for (table, message) in [
        ("star,R\n1,12.34\n1,13.1\n", "`1` has two values for R"),
        (
            "star,R,R_err\n1,12.34,-0.1\n2,13.1,0.1\n",
            "row 1, column `R_err`: `-0.1` cannot be negative",
        ),
        ("x,y\n1,2\n3,4\n", "this is no table of standards"),
    ] {
        sandbox.write("other.txt", table);
        sandbox
            .run(&format!("analyze {A} --standards other.txt"))
            .exits(2)
            .says(&["other.txt", message]);
    }
    sandbox.run(&format!("analyze {A} --colours VR")).exits(2).says(&["is not a pair of bands"]);
}

#[test]
fn the_status_and_the_duty_cycle_follow_the_chosen_test() {
    // The error bars are too small, so this test calls the constant nights variable too.
    let json = campaign().json("analyze photometry --status chi_square --tests chi_square");
    for (night, test) in rows(&json, "tests.summary").iter().zip(rows(&json, "tests")) {
        assert_eq!(night["status"] == "variable", test["rejects"] == true);
        assert_eq!(night["percent_amplitude"].is_number(), test["rejects"] == true);
    }
    let cycle = row(&json, "tests.duty_cycle", &[("target", "Blazar A"), ("band", "V")]);
    assert!(cycle["rule"] == "chi_square" && cycle["duty_cycle"] == 100.0, "{cycle}");
}

#[test]
fn the_table_shows_the_tests_behind_the_status() {
    let status = "--status 'all_of(f_eta(eta: 1.54), nested_anova)'";
    let table = campaign().run(&format!("analyze {A} {status} --table nights")).ok();
    let table =
        table.says(&["Nested ANOVA", "1.54", r"A (\%)", "The status is variable where"]).out;
    assert!(!table.contains("Enhanced F"), "{table}");
    let dates = table.lines().filter_map(|line| line.split(" & ").next()?.strip_prefix("2024"));
    assert!(dates.clone().count() == 8 && dates.is_sorted(), "{table}");
}

#[test]
fn the_report_has_an_overview_and_true_methods() {
    let sandbox = campaign();
    let tests = "--tests 'f_test(scaling: errors),f_eta(eta: 1.54)' --stars 2,3,4";
    sandbox.run(&format!("{ALL} {tests} --report campaign.html")).ok();
    let page = sandbox.read("campaign.html");
    let headings = page.split("<h2").skip(1).map(|rest| rest.split(['>', '<']).nth(1).unwrap());
    assert_eq!(
        Vec::from_iter(headings),
        ["Overview", "Blazar A", "Blazar B", "Blazar C", "Methods"]
    );
    for text in
        ["star 2 for Blazar A", "had η = 1.54", "Joshi et al. 2011", "MNRAS, 412, 2717", "3064 Jy"]
    {
        assert!(page.contains(text), "{text}");
    }
    assert!(!page.contains("de Diego 2010") && !page.contains("extinction"));
}

#[test]
fn the_starter_builds_on_a_folder_of_ones_own_in_which_nothing_varies() {
    let sandbox = campaign();
    keep(&sandbox, A, |line| !line.starts_with("246") || line.starts_with("2460604"));
    sandbox.write("own/photometry/Blazar_A.csv", sandbox.read(A));
    sandbox.run("init own --campaign --class aastex").ok();
    assert_eq!(names(&sandbox.path("own/photometry")), ["Blazar_A.csv"]);
    let manuscript = sandbox.read("own/paper.tex").to_lowercase();
    assert!(!manuscript.contains("simulated") && !manuscript.contains("quasar"));
    sandbox.run("build own/paper.mv").ok();
    assert!(sandbox.read("own/generated/correlations.tex").contains("No night has a lag."));
    sandbox.run("fmt --check own").ok();
}

#[test]
fn a_colour_with_the_redder_band_first_is_refused() {
    campaign().run("analyze photometry --colours R-V").exits(2).says(&["redder band", "V-R"]);
}

/// The lines of a simulated night of a target and four stars, some days after JD 2460000.6.
/// `signal(source)` is added to all its frames.
fn later_night(days: f64, frames: usize, signal: impl Fn(usize) -> f64) -> String {
    let names = ["target", "comp1", "comp2", "comp3", "comp4"];
    let text = night(&names, frames, |source, _| signal(source));
    let moved = |line: &str| match line.split_once(',').map(|(jd, rest)| (jd.parse::<f64>(), rest))
    {
        Some((Ok(jd), rest)) => format!("{:.6},{rest}\n", jd + days),
        _ => format!("{line}\n"),
    };
    text.lines().map(moved).collect()
}

/// The same, with the target changed by so many magnitudes.
fn moved_night(days: f64, frames: usize, change: f64) -> String {
    later_night(days, frames, |source| if source == 0 { change } else { 0.0 })
}

fn column<'a>(json: &'a Value, result: &str, name: &str) -> Vec<&'a str> {
    rows(json, result).iter().map(|row| row[name].as_str().unwrap_or_default()).collect()
}

#[test]
fn nights_of_a_few_frames_count_between_nights() {
    let sandbox = Sandbox::new();
    let snapshots = (1..30).map(|day| moved_night(day.into(), 2, f64::from(day) / 30.0));
    let text = moved_night(0.0, 30, 0.0) + &snapshots.collect::<String>();
    sandbox.write("all.csv", text);
    let json = sandbox.json("analyze all.csv --timescales");
    assert_eq!(column(&json, "tests.summary", "verdict"), ["not variable"]);
    assert_eq!(row(&json, "tests.long_term", &[("verdict", "variable")])["nights"], 30);
    assert_eq!(json["verdict"], "variable");
}

#[test]
fn a_spoilt_snapshot_hides_nothing_and_a_file_of_snapshots_is_no_night() {
    let sandbox = Sandbox::new();
    let long = (0..6).map(|day| moved_night(day.into(), 30, 0.02 * f64::from(day)));
    sandbox.write("all/OJ287.csv", long.collect::<String>());
    let spoilt = |day: u8| {
        later_night(day.into(), 1, |source| if (day, source) == (8, 2) { 0.3 } else { 0.0 })
    };
    sandbox.write("all/OJ287_more.csv", (7..13).map(spoilt).collect::<String>());
    assert_eq!(sandbox.json("analyze all")["verdict"], "variable");
    let json = sandbox.json("analyze all --timescales");
    assert_eq!((rows(&json, "tests.summary").len(), &json["verdict"]), (6, &"variable".into()));
}

#[test]
fn two_telescopes_at_once_do_not_hide_the_change_between_nights() {
    let sandbox = Sandbox::new();
    for (name, days, change) in
        [("n1", 0.0, 0.0), ("n2", 0.01, 0.0), ("n3", 3.0, 0.5), ("n4", 6.0, 1.0)]
    {
        sandbox.write(&format!("all/{name}.csv"), moved_night(days, 30, change));
    }
    let json = sandbox.json("analyze all");
    assert_eq!(row(&json, "tests.long_term", &[("verdict", "variable")])["nights"], 3);
}

#[test]
fn each_night_has_one_date_of_its_own() {
    let sandbox = Sandbox::new();
    // The second night begins in V before midnight on the first one's date, and in R after it.
    for (name, days) in [("n1_V", -0.09), ("n2_V", 0.898), ("n2_R", 0.902)] {
        sandbox.write(&format!("all/OJ287_{name}.csv"), moved_night(days, 30, 0.0));
    }
    let (json, dates) = (sandbox.json("analyze all"), ["2023-02-25", "2023-02-25b", "2023-02-25b"]);
    assert_eq!(column(&json, "tests.log", "date"), dates);
    assert_eq!(column(&json, "tests.summary", "night_date"), dates);
    let table = sandbox.run("analyze all --table nights").ok().out;
    assert_eq!(table.matches("2023-02-25b").count(), 2, "{table}");
}

#[test]
fn folders_and_files_name_their_objects_and_bands() {
    let sandbox = Sandbox::new();
    for (object, days) in [("OJ287", 0.0), ("OJ287", 1.0), ("Mrk421", 2.0)] {
        let date = format!("2023-02-{}", 25.0 + days);
        let other = |source: usize| if object == "OJ287" { 0.0 } else { 0.2 * source as f64 };
        sandbox.write(&format!("{object}/{date}/Table.csv"), later_night(days, 30, other));
        sandbox.write(&format!("UT2302{}/Table.csv", 25.0 + days), moved_night(days, 30, 0.0));
        sandbox.write(&format!("bands/OJ287_{date}_R.csv"), moved_night(days, 30, 0.0));
    }
    assert_eq!(rows(&sandbox.json("analyze UT230225 UT230226 UT230227"), "tests.objects").len(), 1);
    let json = sandbox.json("analyze OJ287/2023-02-25 OJ287/2023-02-26 Mrk421/2023-02-27");
    assert_eq!(column(&json, "tests.summary", "field"), ["OJ287", "OJ287", "Mrk421"]);
    sandbox.write("bands/OJ287_2023-03-09.csv", moved_night(12.0, 30, 0.4));
    for error in ["err_R", "errR", "error_R", "mag_err_R", "e_Rmag"] {
        sandbox.write("standards.csv", format!("field,star,R,{error}\nOJ287,comp1,12,0.05\n"));
        let json = sandbox.json("analyze bands --standards standards.csv");
        let first = &rows(&json, "tests.light_curves")[0];
        assert_eq!([&first["band"], &first["system"]], ["R", "standard"]);
        assert_close(&first["zero_point_error"], "0.05", 0.01);
    }
}

#[test]
fn a_night_whose_stars_were_numbered_anew_is_not_tied_to_the_others() {
    let sandbox = Sandbox::new();
    for days in 0..4 {
        let swapped = |source| if days == 2 { [0.0, 0.6, 0.0, -0.6, 0.0][source] } else { 0.0 };
        sandbox.write(&format!("all/n{days}.csv"), later_night(days.into(), 30, swapped));
    }
    let json = sandbox.json("analyze all --object OJ287");
    assert_eq!(row(&json, "tests.long_term", &[("verdict", "not variable")])["nights"], 3);
    assert!(warns(&json, "the stars of 2023-02-27 do not match"), "{}", json["warnings"]);
    assert_eq!(
        column(&json, "tests.nightly_means", "date"),
        ["2023-02-25", "2023-02-26", "2023-02-28"]
    );
}

#[test]
fn an_observers_standard_magnitudes_get_no_second_zero_point() {
    let sandbox = Sandbox::new();
    sandbox.write("standards.csv", "star,R\n128,12.8\n135,13.5\n");
    for (kind, mag) in [("STD", 13.9), ("DIF", 1.1)] {
        let line = |frame: usize| {
            let (jd, noise) = (2_460_000.6 + frame as f64 / 720.0, wave(0.01, 11 * frame));
            format!(
                "OJ 287,{jd:.5},{:.3},0.01,R,NO,{kind},128,-9.2,135,{:.3},1.2,na,X1,na\n",
                mag + noise,
                noise - 8.5
            )
        };
        sandbox.write(
            "report.txt",
            "#TYPE=EXTENDED\n#DELIM=,\n".to_owned() + &(0..30).map(line).collect::<String>(),
        );
        let json = sandbox.json("analyze report.txt --standards standards.csv");
        assert_close(&row(&json, "tests.log", &[("system", "standard")])["mag"], "13.9", 1e-3);
    }
}

#[test]
fn bands_on_different_time_scales_give_no_lag_and_no_slope() {
    let sandbox = Sandbox::new();
    let measured = |time_of_r: &str| {
        for (band, time) in [("V", "JD"), ("R", time_of_r)] {
            let file = repository(&format!("tests/cases/time_scales/src_{band}.csv"));
            let text = std::fs::read_to_string(file).unwrap();
            let (_, rest) = text.split_once(',').unwrap();
            sandbox.write(&format!("src_{band}.csv"), format!("{time},{rest}"));
        }
        let json = sandbox.json("analyze src_V.csv src_R.csv --lags V-R --colours V-R");
        ["tests.lags", "tests.colours"].map(|table| rows(&json, table)[0].clone())
    };
    for (name, scale) in [("BJD_TDB", "BJD_TDB"), ("HJD", "HJD_UTC"), ("JD_TT", "JD_TT")] {
        let [lag, colour] = measured(name);
        assert!(lag["lag"].is_null() && colour["slope"].is_null(), "{name}");
        let reason = lag["reason"].as_str().unwrap();
        assert!(
            reason.contains(&format!("one time scale (JD_UTC in V; {scale} in R)")),
            "{reason}"
        );
    }
    // The times of R are 420 s later.
    let [lag, _] = measured("JD_UTC");
    assert!((number(&lag["low"])..number(&lag["high"])).contains(&420.0), "{lag}");
}
