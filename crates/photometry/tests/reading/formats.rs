//! One simulated field, as each program and library writes it.

use microvar_photometry::{Field, ReadOptions, read};

use crate::support::*;

/// Reads files that hold the field that `make.py` describes, and checks every value.
#[track_caller]
fn standard(files: &[&str], format: &str) -> Field {
    let paths: Vec<_> = files.iter().map(|name| simulated(name)).collect();
    let [field] = &read(&paths, &ReadOptions::default()).unwrap()[..] else { panic!("{files:?}") };
    assert_eq!(field.format, format);
    assert_eq!(field.sources.len(), 3);
    assert_close(&field.times, &[0.0, 120.0, 240.0, 360.0, 480.0, 600.0], 1e-3);
    assert!(field.start_jd.is_none_or(|jd| (jd - 2_460_000.75).abs() < 1e-8));
    let zero_point = if format == "AstroImageJ" { 25.0 } else { 0.0 };
    for (star, source) in (1..).zip(&field.sources) {
        let curve = |value: &dyn Fn(f64) -> f64| -> Vec<f64> {
            (0..6)
                .map(|frame| if (star, frame) == (2, 3) { f64::NAN } else { value(frame.into()) })
                .collect()
        };
        let star = f64::from(star);
        assert_close(&source.mags, &curve(&|frame| 12.0 + star + frame / 64.0 - zero_point), 1e-12);
        match &source.errors {
            Some(errors) => assert_close(errors, &curve(&|_| (star + 1.0) / 128.0), 1e-12),
            None => assert_eq!(format, "headerless table"),
        }
    }
    field.clone()
}

fn only(name: &str) -> Vec<Field> {
    read(&[simulated(name)], &ReadOptions::default()).unwrap()
}

#[test]
fn text_tables() {
    let long = standard(&["long.csv"], "long table");
    assert_eq!(names(&long.sources), ["Quasar", "Étoile 2", "Star 3"]);
    assert_eq!((long.band, long.target), (some("V"), Some(0)));
    assert_eq!(long.conditions[0].values, [1.25; 6]);
    assert!(long.columns.contains(&("error".to_owned(), "mag_err".to_owned())));
    assert_eq!(names(&standard(&["wide.csv"], "wide table").sources), ["target", "comp1", "comp2"]);
    standard(&["long.tbl"], "long table (IPAC)");
    standard(&["long.ecsv"], "long table (ECSV)");
    standard(&["long.ecsv.gz"], "long table (ECSV)");
}

#[test]
fn the_papers_table() {
    let field = standard(&["paper.dat"], "headerless table");
    assert_eq!(names(&field.sources), ["quasar", "s1", "s2"]);
    assert_eq!(
        (field.groups, field.target, field.start_jd),
        (Some(strings("1,1,1,2,2,2")), Some(0), None)
    );
}

#[test]
fn photometry_programs() {
    assert_eq!(names(&standard(&["astroimagej.tbl"], "AstroImageJ").sources), ["T1", "C2", "C3"]);
    assert_eq!(names(&standard(&["maxim.csv"], "MaxIm DL").sources), ["Obj1", "Ref1", "Chk1"]);
    standard(&["txdump.txt"], "IRAF txdump");
    standard(&["phot.mag"], "IRAF txdump");
    let vast = standard(&["out00001.dat", "out00002.dat", "out00003.dat"], "VaST");
    assert_eq!(
        (names(&vast.sources), vast.target),
        (vec!["out00001", "out00002", "out00003"], None)
    );
}

#[test]
fn fits() {
    for name in ["long.fits", "ascii.fits", "scaled.fits", "lists.fits", "astropy-time.fits"] {
        let field = standard(&[name], "long table (FITS)");
        assert_eq!(names(&field.sources), ["1", "2", "3"]);
        assert!(field.start_jd.is_some());
    }
    let single = ReadOptions { format: some("single"), ..Default::default() };
    assert!(read(&[simulated("apertures.fits")], &ReadOptions::default()).is_err());
    let error = read(&[simulated("apertures.fits")], &single).unwrap_err();
    assert_mentions(&said(error), &["`mag` holds lists"]);
}

#[test]
fn votable() {
    for name in ["tabledata.vot", "binary.vot", "binary2.vot"] {
        assert_eq!(standard(&[name], "long table (VOTable)").band, some("V"));
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet() {
    standard(&["plain.parquet"], "long table (Parquet)");
    standard(&["zstd.parquet"], "long table (Parquet)");
    let ztf = standard(&["ztf.parquet"], "ZTF (Parquet)");
    assert_eq!(ztf.sources[2].name, "550110200002818003");
    assert_eq!((ztf.name, ztf.band), (some("550"), some("zg")));
}

#[cfg(feature = "xlsx")]
#[test]
fn xlsx() {
    assert_noted(&standard(&["long.xlsx"], "long table (xlsx)").notes, "`Night 1`");
    let sheet = |name| {
        read(&[simulated("long.xlsx")], &ReadOptions { sheet: some(name), ..Default::default() })
    };
    assert!(sheet("night 1").is_ok() && sheet("2").is_ok() && sheet("Notes").is_err());
    assert_mentions(&said(sheet("Night 2").unwrap_err()), &["did you mean `Night 1`"]);
}

#[test]
fn muniwin_differences_are_kept() {
    let field = &only("muniwin.txt")[0];
    let [variable, check, pivot] = &field.sources[..] else { panic!() };
    assert_eq!((names(&field.sources), &field.band), (vec!["V", "K", "C"], &some("V")));
    assert_eq!(
        (pivot.pivot, &pivot.mags, &pivot.errors),
        (true, &vec![0.0; 6], &Some(vec![0.0; 6]))
    );
    assert_close(&[variable.mags[1], variable.mags[1] - check.mags[1]], &[-0.97, -1.94], 1e-12);
    assert_eq!(check.errors, Some(vec![0.017; 6]));

    let field = crate::support::field(
        "JD V-C s1 V-K s2\n2460000.5 0.5 0.01 -0.25 0.02\n2460000.6 0 0.01 99.9999 9.9999\n",
    );
    assert_eq!(field.sources[0].mags, [0.5, 0.0]);
    assert_close(&field.sources[1].mags, &[0.75, f64::NAN], 0.0);

    let own = crate::support::field(
        "JD V-C s1 V s2 C s3\n2460000.5 0.5 0.03 16.5 0.02 16 0.01\n2460000.6 0.6 0.03 16.6 0.02 16 0.01\n",
    );
    assert_eq!((names(&own.sources), &own.sources[0].mags), (vec!["V", "C"], &vec![16.5, 16.6]));
}

#[test]
fn astroimagej_relative_fluxes_give_true_differences() {
    let row =
        |jd: f64, [t, a, b]: [f64; 3]| format!("{jd}\t{}\t{}\t{}\n", t / (a + b), a / b, b / a);
    let rows = row(2_460_000.5, [100.0, 1000.0, 10.0]) + &row(2_460_000.6, [10.0, 100.0, 1000.0]);
    let field = field(format!("JD_UTC\trel_flux_T1\trel_flux_C2\trel_flux_C3\n{rows}"));
    let from_target =
        |star: usize| [0, 1].map(|i| field.sources[0].mags[i] - field.sources[star].mags[i]);
    assert_close(&from_target(1), &[2.5, 2.5], 1e-12);
    assert_close(&from_target(2), &[-2.5, 5.0], 1e-12);
    assert!(field.sources[3].pivot);
}

#[test]
fn aavso_targets_have_fields_of_their_own() {
    let fields = only("aavso.txt");
    assert_eq!(
        fields.iter().map(|field| field.name.clone()).collect::<Vec<_>>(),
        [some("SIM A"), some("SIM B")]
    );
    assert_eq!(names(&fields[1].sources), ["SIM B", "120", "110"]);
    assert_close(&fields[1].sources[1].mags[..2], &[1.0, 1.03], 1e-12);
    assert!(fields[1].sources[2].pivot);
}

#[test]
fn aavso_download() {
    let field = field(
        "JD,Magnitude,Uncertainty,HQuncertainty,Band,Observer Code,Validation Flag,Star Name\n\
         2460000.1,11.5,0.01,,V,AAA,Z,SIM A\n2460000.2,<13.0,,,V,AAA,Z,SIM A\n\
         2460000.3,12.9,0.01,,V,BBB,T,SIM A\n2460000.4,11.6,0.02,,V,BBB,V,SIM A\n",
    );
    assert_eq!((field.format.as_str(), names(&field.sources)), ("AAVSO download", vec!["SIM A"]));
    assert_close(&field.sources[0].mags, &[11.5, f64::NAN, f64::NAN, 11.6], 0.0);
    assert_noted(&field.notes, "zero points may differ");
}
