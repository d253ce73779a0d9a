//! How files are read, and how the reading is shown.

use serde_json::Value;

use crate::support::*;

fn fits(value: &Value, wanted: &str) -> bool {
    match wanted.split_once("..") {
        Some((low, high)) => {
            (low.parse().unwrap()..=high.parse().unwrap()).contains(&number(value))
        }
        None => value.to_string().trim_matches('"') == wanted,
    }
}

#[test]
fn files_that_invite_a_wrong_guess_are_read_rightly_or_refused() {
    let (sandbox, folder) = (Sandbox::new(), repository("tests/cases"));
    let table = std::fs::read_to_string(folder.join("cases.csv")).unwrap();
    let lines: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert!(lines.len() > 30);
    for case in &lines[1..] {
        let cell = |name: &str| case[lines[0].iter().position(|own| *own == name).unwrap()];
        let file = folder.join(cell("file"));
        let done =
            sandbox.run(&format!("analyze '{}' {} --format json", file.display(), cell("flags")));
        if done.status == 2 && cell("may_refuse") == "yes" {
            done.says(&[cell("file"), "hint", cell("mentions")]);
            continue;
        }
        let json: Value = serde_json::from_str(&done.ok().says(&[cell("mentions")]).out).unwrap();
        let summary = rows(&json, "tests.summary");
        let mut found =
            vec![("curves", summary.len().into()), ("verdict", json["verdict"].clone())];
        for column in ["frames", "stars", "groups", "hours", "amplitude", "date"] {
            found.extend(summary.iter().map(|row| (column, row[column].clone())));
        }
        for (column, value) in found.into_iter().filter(|(column, _)| !cell(column).is_empty()) {
            assert!(fits(&value, cell(column)), "{}: {column} is {value}", cell("file"));
        }
    }
}

#[test]
fn inspect_shows_each_column_and_the_first_frames() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "JD,target,target_err (mmag),c1,sky\n2460000.5,15.1,12,14.1,900\n2460000.6,,12,14.2,910\n",
    );
    assert_eq!(sandbox.run("inspect a.csv").ok().out, "\
a.csv
     column             unit  first cell  role       why
  1  JD                       2460000.5   time       its name says so
  2  target                   15.1        magnitude  its name is a star's
  3  target_err (mmag)  mmag  12          error      its name and place tie it to a column of brightnesses
  4  c1                       14.1        magnitude  its name is a star's
  5  sky                      900         condition  its name says so

a.csv
  wide table: 2 frames over 2.400 h, 2 sources (target, c1); the target is target
              JD            target       c1
  2460000.500000  15.1000 ± 0.0120  14.1000
  2460000.600000                 –  14.2000
");
    assert_eq!(sandbox.json("inspect a.csv")[0]["columns"][2]["role"], "error");
}

#[cfg(unix)]
#[test]
fn a_refusal_prints_a_command_that_works() {
    let sandbox = Sandbox::new();
    let rows = (0..9).map(|n| format!("245900{n}.7,{}.5,88{}.5,30\n", 200 + 13 * n, n * n % 7));
    sandbox.write("my file.csv", format!("jd,moonra,F it,F it_unc\n{}", rows.collect::<String>()));
    let refused = sandbox.run("analyze 'my file.csv'").exits(2).err;
    let command = refused.lines().last().unwrap().trim();
    assert_eq!(command, "microvar analyze 'my file.csv' --flux-column 'F it'");
    sandbox.shell(command).ok().says(&["flux: F it; error: F it_unc"]);
    sandbox
        .run("inspect 'my file.csv'")
        .exits(2)
        .says(&["its role could not be settled", "--flux-column"]);
}

/// The same simulated night, on each of several dates.
fn nights(count: usize, signal: impl Fn(usize, usize) -> f64 + Copy) -> String {
    let one = night(&["target", "c1", "c2", "c3"], 12, signal);
    let (header, rows) = one.split_once('\n').unwrap();
    let rows = (0..count).map(|day| rows.replace("2460000.", &format!("{}.", 2_460_000 + day)));
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn warnings_of_one_kind_are_said_once() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        nights(9, |source, frame| if (source, frame) == (0, 3) { f64::NAN } else { 0.0 }),
    );
    let said = sandbox.run("analyze a.csv").ok().err;
    let dropped: Vec<_> = said.lines().filter(|line| line.contains("dropped")).collect();
    assert!(
        matches!(dropped[..], [line] if line.contains("(4)") && line.contains("and 8 more like it")),
        "{said}"
    );
    let all = sandbox.json("analyze a.csv")["warnings"].to_string();
    assert_eq!(all.matches("dropped").count(), 9);
}

#[test]
fn flags_that_cannot_be_meant_are_questioned() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", nights(1, |_, _| 0.0));
    sandbox
        .run("analyze a.csv --alpha 0.99 --report out.pdf")
        .ok()
        .says(&["did you mean 0.01?", "did you mean `out.html`?"]);
    sandbox.run("plan --mag 17 --noise 10 --runs 100").says(&["did you mean \"10 mmag\"?"]);
    assert!(!sandbox.run("analyze a.csv --alpha 0.05 --report a.html").ok().err.contains("mean"));
}

#[test]
fn objects_and_dates_have_their_own_settings_and_duty_cycles() {
    let sandbox = Sandbox::new();
    sandbox.write("A.csv", nights(2, |_, _| 0.0));
    sandbox.write(
        "B.csv",
        nights(2, |source, frame| if source == 0 { wave(0.3, frame) } else { 0.0 }),
    );
    let summary = |flags: &str| -> Vec<String> {
        let json = sandbox.json(&format!("analyze A.csv B.csv {flags}"));
        let line = |row: &Value| {
            ["field", "target", "frames"]
                .map(|column| row[column].to_string())
                .join(" ")
                .replace('"', "")
        };
        rows(&json, "tests.summary").iter().map(line).collect()
    };
    assert_eq!(
        summary("--per 'B: target=c1' --per 'A/2023-02-26: exclude-frames=13-14'"),
        ["null target 12", "null target 10", "null c1 12", "null c1 12"]
    );
    assert_eq!(summary("--where date=2023-02-26"), ["A target 12", "B target 12"]);
    assert_eq!(summary("--where date=2023-02-26 --object Q"), ["null Q 12"; 2]);
}

#[test]
fn a_column_that_is_asked_for_needs_no_other_evidence() {
    let sandbox = Sandbox::new();
    let table = night(&["Vega", "Deneb", "Mira", "Altair"], 20, |source, frame| {
        if source == 2 { wave(0.5, frame) } else { 0.0 }
    });
    sandbox.write("a.csv", table.replace(",0.01", ",").replace("_err", "_note"));
    sandbox.run("analyze a.csv").exits(2).says(&["nothing shows which"]);
    sandbox.run("analyze a.csv --target Mira").ok().says(&["target     Mira"]);
}

#[test]
fn a_note_on_a_file_is_not_repeated_for_each_night() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", nights(3, |_, _| 0.0).replace("\n2460", "\n60"));
    sandbox.edit("a.csv", "jd", "time");
    let all = sandbox.json("analyze a.csv")["warnings"].to_string();
    assert_eq!(all.matches("was taken as MJD").count(), 1, "{all}");
}

#[test]
fn a_download_of_many_observers_is_one_object_with_few_warnings() {
    let row = |row: usize| {
        let band = ["V", "R", "B", "Vis.", "N/A"][row % 5];
        let (observer, name) = (row % 7, ["OJ 287", "OJ 287 CNC", "OJ287"][row % 3]);
        let limit = if row.is_multiple_of(11) { "<" } else { "" };
        let error = if observer < row % 5 { "" } else { "0.02" };
        let (jd, mag) =
            (2_460_000.5 + (row / 60) as f64 + row as f64 / 1e3, 14.0 + wave(0.3, row / 9));
        format!(
            "{jd},{limit}{:.3},{error},{band},O{observer},{name}\n",
            mag + observer as f64 / 20.0
        )
    };
    let sandbox = Sandbox::new();
    let header = "JD,Magnitude,Uncertainty,Band,Observer Code,Star Name\n";
    sandbox.write("a.csv", header.to_owned() + &(0..1200).map(row).collect::<String>());
    let said = sandbox.run("analyze a.csv").ok().err;
    assert!(said.lines().count() <= 15, "{said}");
    let json = sandbox.json("analyze a.csv");
    assert!(rows(&json, "tests.summary").iter().all(|row| row["target"] == "OJ 287"));
}

#[test]
fn the_answer_says_when_values_were_only_taken_as_magnitudes() {
    let sandbox = Sandbox::new();
    let rows = (0..20).map(|n| format!("{} {:.3} 0.01\n", 58_000.3 + n as f64, 9.0 + wave(0.2, n)));
    sandbox.write("a.dat", rows.collect::<String>());
    let is_said = |flags: &str| {
        let json = sandbox.json(&format!("analyze a.dat {flags}"));
        json["reason"].as_str().unwrap().contains("taken as magnitudes")
    };
    assert!(is_said("") && !is_said("--values mag") && !is_said("--values flux"));
}
