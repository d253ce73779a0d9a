//! Downloads that gather the rows of many observers.

use microvar_photometry::{Nights, Selection, sessions};

use crate::support::*;

const HEADER: &str = "JD,Magnitude,Uncertainty,Band,Observer Code,Star Name";

/// Rows whose names take turns, each with its own level.
fn download(names: &[(&str, f64)]) -> String {
    lines(HEADER, 40, |n| {
        let (name, level) = names[n as usize % names.len()];
        format!("{},{},0.01,V,AAA,{name}", jd(n), level + n / 1000.0)
    })
}

#[test]
fn one_object_may_have_several_names() {
    let objects = |names: &[(&str, f64)]| -> Vec<_> {
        fields(download(names)).into_iter().map(|field| field.name.unwrap()).collect()
    };
    let spellings = ["OJ 287 CNC", "OJ 287", "OJ287", "OJ 0287", "OJ 287", "QSO J0854+2006"];
    assert_eq!(objects(&spellings.map(|name| (name, 14.0))), ["OJ 287"]);
    assert_eq!(objects(&[("SS CYG", 11.0), ("HD 206697", 11.1)]), ["SS CYG"]);
    for pair in [
        [("SS CYG", 11.0), ("HD 206697", 12.0)],
        [("SS CYG", 11.0), ("U GEM", 11.0)],
        [("V339 DEL", 11.0), ("V339 CYG", 11.0)],
        [("HD 1", 11.0), ("HD 2", 11.0)],
    ] {
        assert_eq!(objects(&pair), pair.map(|(name, _)| name));
    }
}

#[test]
fn rows_without_error_bars_leave_the_others_theirs() {
    // The first night has error bars, the second none, and the third some.
    let text = lines(HEADER, 30, |n| {
        let error = if (10.0..25.0).contains(&n) { "" } else { "0.01" };
        let date = 2_460_000.6 + (n / 10.0).floor() + n / 480.0;
        format!("{date},{},{error},V,AAA,X", 12.0 + 0.05 * (n * n % 7.0))
    });
    let split = Selection { nights: Nights::Split, ..Default::default() };
    let (nights, _) = sessions(&fields(text), &split).unwrap();
    assert!(nights.iter().all(|night| night.times.len() == 10));
    assert_eq!(nights[0].target.errors, Some(vec![0.01; 10]));
    assert_eq!(nights[1].target.errors, None);
    let mixed = nights[2].target.errors.as_ref().unwrap();
    assert!(mixed[..5].iter().all(|error| (0.03..0.15).contains(error)), "{mixed:?}");
    assert_eq!(mixed[5..], [0.01; 5]);
}

#[test]
fn a_missing_value_is_no_band() {
    let text = lines("JD,mag,filter", 10, |n| {
        format!("{},12.{n},{}", jd(n), ["V", "NaN", "N/A", "", "Na"][n as usize % 5])
    });
    let found: Vec<_> =
        fields(text).into_iter().map(|field| (field.band, field.times.len())).collect();
    assert_eq!(found, [(some("V"), 2), (None, 6), (some("Na"), 2)]);
}
