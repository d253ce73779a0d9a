//! Real files, from the folder that `MICROVAR_TEST_DATA` names.

use std::path::PathBuf;

use microvar_photometry::{Field, ReadOptions, Selection, read, sessions};

use crate::support::*;

fn real(name: &str, options: &ReadOptions) -> Vec<Field> {
    let folder = PathBuf::from(std::env::var_os("MICROVAR_TEST_DATA").expect("MICROVAR_TEST_DATA"));
    read(&[folder.join(name)], options).unwrap()
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn every_file_gives_its_nights() {
    // The file, its format, the target if the file marks none, and (frames, stars) of each session.
    type Case = (&'static str, &'static str, Option<&'static str>, &'static [(usize, usize)]);
    let cases: [Case; 11] = [
        ("am-her/Table.tbl", "AstroImageJ", None, &[(120, 12)]),
        ("am-her/more_data.tbl", "AstroImageJ", None, &[(29, 12), (84, 12), (123, 12)]),
        ("transit-2016/Measurements.xls", "AstroImageJ", None, &[(31, 4)]),
        ("two-targets/Measurements1.dat", "AstroImageJ", None, &[(11, 2)]),
        ("ey-uma/2014-12-29-ey-uma-9.fits", "long table (FITS)", Some("19"), &[(94, 40)]),
        ("ey-uma/test_photometry_data.ecsv", "long table (ECSV)", Some("1"), &[(2, 3)]),
        ("m3/test_1night_raw.csv", "long table", Some("Star-4"), &[(95, 76)]),
        ("tz-aur/TZ_Aur_Data.csv", "MaxIm DL", None, &[(323, 4)]),
        ("v1023-her/df_master.csv", "long table", Some("V1023 Her"), &[(8, 6), (90, 6)]),
        (
            "v1023-her/AAVSOreport-20170504.txt",
            "AAVSO report",
            Some("V1023 Her"),
            &[(8, 2), (90, 2)],
        ),
        ("mrk335/Mrk335_ztf.csv", "ZTF", None, &[(391, 0)]),
    ];
    for (name, format, target, expected) in cases {
        let fields = real(name, &ReadOptions::default());
        let selection = Selection { target: target.map(str::to_owned), ..Default::default() };
        let (made, _) = sessions(&fields, &selection).unwrap();
        let shapes: Vec<_> =
            made.iter().map(|session| (session.times.len(), session.stars.len())).collect();
        assert_eq!((made[0].format.as_str(), &shapes[..]), (format, expected), "{name}");
        assert!(
            made.iter().all(|session| session.date.is_some() && session.target.errors.is_some())
        );
    }
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn the_right_columns_are_used() {
    let cases = [
        ("ey-uma/2014-12-29-ey-uma-9.fits", "date-obs,star_id,mag_inst_R,mag_error"),
        ("m3/test_1night_raw.csv", "JD,Name,Mag,Error"),
        ("v1023-her/df_master.csv", "JD_mid,StarID,InstMag,InstMagSigma"),
    ];
    for (name, expected) in cases {
        let fields = real(name, &ReadOptions::default());
        let columns: Vec<_> =
            fields[0].columns.iter().take(4).map(|(_, name)| name.clone()).collect();
        assert_eq!(columns, strings(expected));
    }
}

#[test]
#[ignore = "needs MICROVAR_TEST_DATA"]
fn a_certified_table_is_found_below_its_prose() {
    let options = ReadOptions { columns: Some(strings("group,target")), ..Default::default() };
    let fields = real("nist-anova/SmLs07.dat", &options);
    let session = sessions(&fields, &Selection::default()).unwrap().0.remove(0);
    assert_eq!((session.group_sizes, session.target.mags[0]), (vec![21; 9], 1_000_000_000_000.4));
}
