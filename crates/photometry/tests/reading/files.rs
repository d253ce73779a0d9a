//! Directories, and sets of one file for each star.

use std::path::PathBuf;

use microvar_photometry::{ReadOptions, files, read, units};

use crate::support::*;

const FIRST: &str = "60000.10 15.1 0.01\n60000.11 15.2 0.01\n60000.12 15.3 0.01\n";
const SECOND: &str = "60000.10001 14.1 0.02\n60000.12001 14.3 0.02\n";

#[test]
fn one_star_files_form_a_field_and_others_stand_alone() {
    let wide = "jd,a,b\n1,15,14\n2,15,14\n";
    let (_keep, paths) = directory(&[
        ("b.lc", SECOND),
        ("a.lc", FIRST),
        ("wide.csv", wide),
        ("README.txt", "x"),
        ("plot.png", "x"),
    ]);
    assert_eq!(files(&[paths[0].clone(), paths[0].join("a.lc")]).unwrap().len(), 3);
    let sizes: Vec<_> =
        units(&paths, &ReadOptions::default()).unwrap().iter().map(Vec::len).collect();
    assert_eq!(sizes, [2, 1]);
    let field = &read(&paths, &ReadOptions::default()).unwrap()[0];
    assert_eq!((names(&field.sources), field.file.as_str()), (vec!["a", "b"], "a.lc to b.lc"));
    assert_close(&field.sources[1].mags, &[14.1, f64::NAN, 14.3], 0.0);
}

#[test]
fn nights_and_bands_of_one_star_are_not_comparison_stars() {
    let later = FIRST.replace("60000", "60001");
    for files in
        [[("n1.dat", FIRST), ("n2.dat", &later)], [("q_B.dat", FIRST), ("q_V.dat", SECOND)]]
    {
        let (_keep, paths) = directory(&files);
        assert_eq!(read(&paths, &ReadOptions::default()).unwrap().len(), 2);
    }
}

#[test]
fn what_is_no_file_is_refused() {
    let (_keep, paths) = directory(&[]);
    let refusal = |path: PathBuf| said(read(&[path], &ReadOptions::default()).unwrap_err());
    assert_mentions(&refusal(paths[0].clone()), &["no light-curve files"]);
    assert_mentions(&refusal(paths[0].join("absent.csv")), &["absent.csv"]);
    if cfg!(unix) {
        let pipe = paths[0].join("pipe.csv");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        assert_mentions(&refusal(pipe), &["not a regular file"]);
        assert_mentions(&refusal("/dev/zero".into()), &["not a regular file"]);
    }
}
