//! Other people's real files. To run these tests, name their folder in `MICROVAR_TEST_DATA` and
//! pass `--ignored`.

use serde_json::Value;

use crate::support::*;

const M3_VARIABLES: [&str; 9] =
    ["Star-1", "Star-2", "Star-3", "Star-4", "Star-6", "Star-7", "Star-9", "Star-13", "Star-14"];
const V1023_HER: &str = "v1023-her/df_master.csv' --where 'FOV=V1023 Her' --where 'Filter=V";

/// Runs `microvar COMMAND 'DATA/file' FLAGS`.
fn runner() -> impl Fn(&str, &str, &str) -> Value {
    let (data, sandbox) =
        (std::env::var("MICROVAR_TEST_DATA").expect("MICROVAR_TEST_DATA"), Sandbox::new());
    move |command: &str, file: &str, flags: &str| {
        sandbox.json(&format!("{command} '{data}/{file}' {flags}"))
    }
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn the_reference_rows_are_matched() {
    let run = runner();
    for cells in reference("real-fields.csv") {
        let filters: String =
            cells[1].split_terminator(';').map(|filter| format!(" --where '{filter}'")).collect();
        let flags = format!(
            "--target '{}' --stars {} --group-size 5 --tests {}{filters}",
            cells[2],
            cells[3].replace(' ', ","),
            cells[4]
        );
        let json = run("analyze", &cells[0], &flags);
        let row = row(&json, "tests", &[]);
        ["frames", "statistic", "df1", "df2", "p"]
            .into_iter()
            .zip(&cells[5..])
            .for_each(|(column, cell)| assert_close(&row[column], cell, 1e-7));
    }
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn known_variables_are_variable_and_ordinary_stars_are_not() {
    let run = runner();
    // Each field's variables, and the stars that are neither those nor ordinary.
    let fields: [(&str, &[&str], &[&str]); 5] = [
        ("am-her/Table.tbl", &["T1"], &["C6"]),
        ("transit-2016/Measurements.xls", &["T1"], &[]),
        ("m3/test_1night_raw.csv", &M3_VARIABLES, &["Star-47"]),
        ("ey-uma/2014-12-29-ey-uma-9.fits", &["19"], &["35"]),
        (V1023_HER, &["V1023 Her"], &["V1021 Her", "V1022 Her"]),
    ];
    let (mut ordinary, mut formal, mut flagged) = (0, 0, 0);
    for (file, variables, others) in fields {
        for source in rows(&run("scan", file, ""), "sources")
            .iter()
            .map(|row| row["source"].as_str().unwrap())
        {
            let json = run("analyze", file, &format!("--target '{source}'"));
            if variables.contains(&source) {
                assert_eq!(json["verdict"], "variable", "{source} in {file}");
            } else if !others.contains(&source) {
                ordinary += 1;
                formal += usize::from(
                    row(&json, "tests", &[("test", "nested_anova")])["rejects"] == true,
                );
                flagged += usize::from(json["verdict"] == "variable");
            }
        }
    }
    println!("of {ordinary} ordinary stars, nested ANOVA flags {formal} and the verdict {flagged}");
    assert!(ordinary == 125 && flagged <= 3, "{flagged} of {ordinary}");
    assert_eq!(run("analyze", "tz-aur/TZ_Aur_Data.csv", "")["verdict"], "variable");
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn a_scan_puts_the_known_variables_first() {
    let run = runner();
    assert_eq!(
        rows(&run("scan", "ey-uma/2014-12-29-ey-uma-9.fits", ""), "sources")[0]["source"],
        "19"
    );
    let m3 = run("scan", "m3/test_1night_raw.csv", "");
    assert!(
        M3_VARIABLES
            .iter()
            .all(|&star| rows(&m3, "sources")[..12].iter().any(|row| row["source"] == star))
    );
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn the_other_files_give_a_result_or_say_what_they_lack() {
    let run = runner();
    let files = [
        ("two-targets/Measurements1.dat", "", "not variable"),
        ("mrk335/Mrk335_ztf.csv", "", "variable"),
        ("campaigns/oj287", "", "variable"),
        ("campaigns/ngc6814", "", "variable"),
        ("v1023-her/AAVSOreport-20170504.txt", "--target 'V1023 Her'", "variable"),
        ("v1023-her/df_master.csv", "--target 'V1023 Her' --where Filter=I", "possibly variable"),
        ("am-her/more_data.tbl", "", "possibly variable"),
    ];
    for (file, flags, verdict) in files {
        assert_eq!(run("analyze", file, flags)["verdict"], verdict, "{file}");
    }
    // On AM Her's nights the stars stray by up to a magnitude, which holds it back. That must be said.
    let spoilt = run("analyze", "am-her/more_data.tbl", "")["warnings"].to_string();
    assert_eq!(spoilt.matches("the verdict then cannot find").count(), 3);
    let file = format!(
        "{}/ey-uma/test_photometry_data.ecsv",
        std::env::var("MICROVAR_TEST_DATA").unwrap()
    );
    Sandbox::new().run(&format!("analyze '{file}' --target 1")).exits(2).says(&["too few frames"]);
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn mrk_335_has_a_rising_structure_function_and_a_time_scale_of_days() {
    let json = runner()("analyze", "mrk335/Mrk335_ztf.csv", "--timescales");
    let days = number(&row(&json, "tests.timescales", &[])["timescale"]) / 86_400.0;
    assert!((1.0..100.0).contains(&days), "{days}");
    let structure = rows(&json, "tests.structure");
    let [first, last] = [0, structure.len() - 1].map(|bin| number(&structure[bin]["structure"]));
    assert!(first > 0.0 && last > 10.0 * first);
}
