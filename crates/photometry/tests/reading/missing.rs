//! What is a missing value, and what is not.

use microvar_photometry::{FaintScale, Field, ReadOptions, Selection, sessions};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::*;

const NAN: f64 = f64::NAN;

fn column(name: &str, cells: &[&str]) -> Vec<f64> {
    let rows: String =
        cells.iter().zip(1..).map(|(cell, time)| format!("{time},{cell}\n")).collect();
    field(format!("time (s),{name}\n{rows}")).sources.remove(0).mags
}

#[test]
fn markers_among_magnitudes() {
    let markers = [
        "", "INDEF", "NaN", "n/a", "--", "#N/A", "99.999", "-99", "9.999", "9999", "1e30", "0",
        "0.000", "<17.5", ">17", "15.2:", "inf",
    ];
    for marker in markers {
        assert_close(&column("mag", &["15.5", marker, "15.25"]), &[15.5, NAN, 15.25], 0.0);
        assert_close(&column("mag", &[marker, "15.5", "15.25"]), &[NAN, 15.5, 15.25], 0.0);
    }
}

/// Fluxes of about 1000 with error bars of 10, and these in the middle.
fn eclipse(cells: &[&str]) -> Field {
    let all = [&["1000", "1010", "990"], cells, &["1005", "995", "1000"]].concat();
    field(lines("JD,flux,flux_err", all.len() as u32, |n| {
        format!("{},{},10", jd(n), all[n as usize])
    }))
}

#[test]
fn fluxes_at_or_below_zero_are_data_on_a_linear_scale() {
    // The limit is 5 error bars, and a flux of 0 is 2.5 / ln 10 beyond it.
    let (source, limit) = (eclipse(&["25", "0", "-25"]).sources.remove(0), -4.247_425);
    assert_close(&source.mags[..1], &[-7.5], 1e-12);
    assert_close(&source.mags[3..6], &[0.5, 1.0, 1.5].map(|x| limit + 1.085_736 * x), 1e-6);
    assert_close(&source.errors.as_ref().unwrap()[3..6], &[0.217_147; 3], 1e-6);
    let usual =
        |frame: usize| source.scale(frame).convert((source.mags[frame], 0.2), FaintScale::USUAL).0;
    assert_close(&[usual(3), usual(5)], &[-3.494_850, NAN], 1e-6);
}

#[test]
fn markers_among_fluxes() {
    for cells in [["0", "0"], ["-1", "-1"], ["0", "-99"], ["-999", "-9999"], ["99999", "0"]] {
        let source = eclipse(&cells).sources.remove(0);
        assert_close(&source.mags[3..5], &[NAN; 2], 0.0);
        assert_eq!(source.faint_scales, None);
    }
}

#[test]
fn a_star_with_no_flux_is_missing_and_a_target_that_vanishes_at_an_end_is_refused() {
    let night = |dark: std::ops::Range<f64>| {
        let mut noise = noise(1);
        lines("JD,target_flux,comp1_flux,comp2_flux", 40, move |n| {
            let flux =
                if dark.contains(&n) { 20.0 * (n % 3.0) - 25.0 } else { 5000.0 + 30.0 * noise() };
            format!("{},{flux},{},{}", jd(n), 8000.0 + 30.0 * noise(), 9000.0 + 30.0 * noise())
        })
    };
    let frames = |field: Field, selection: Selection| {
        sessions(&[field], &selection).map(|(nights, _)| nights[0].times.len())
    };
    assert_eq!(frames(field(night(10.0..16.0)), Selection::default()).unwrap(), 40);
    let as_star = Selection { target: some("comp1"), ..Default::default() };
    assert_eq!(frames(field(night(10.0..16.0)), as_star).unwrap(), 36);

    let error = frames(field(night(34.0..40.0)), Selection::default()).unwrap_err();
    assert!(error.message.contains("no flux in frames 35 to 40"), "{error}");
    let without = Selection { exclude_frames: (35..=40).collect(), ..Default::default() };
    assert_eq!(frames(field(night(34.0..40.0)), without).unwrap(), 34);
    let in_view = ReadOptions { keep_flagged: true, ..Default::default() };
    assert_eq!(frames(field_with(night(34.0..40.0), &in_view), Selection::default()).unwrap(), 40);
}

#[test]
fn unusual_values_are_data() {
    let columns: [&[&str]; 7] = [
        &["1000000000000.4", "1000000000000.3", "1000000000000.5"],
        &["-1", "0", "1"],
        &["0", "0", "0"],
        &["7", "7", "7"],
        &["9.999", "10.002", "9.99"],
        &["98.5", "99", "99.9", "101"],
        &["0.012", "0", "0.02"],
    ];
    for cells in columns {
        let expected: Vec<f64> = cells.iter().map(|cell| cell.parse().unwrap()).collect();
        assert_eq!(column("mag", cells), expected);
    }
}

#[test]
fn numbers_have_the_same_bits_as_the_standard_library_gives() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut cell = |_| {
        let (decimals, size) =
            (random.random_range(0..17), [1.0, 100.0, 1e7][random.random_range(0..3)]);
        format!("{:.decimals$}", random.random_range(-size..size))
    };
    let cells: Vec<String> = (0..20_000).map(&mut cell).collect();
    let rows: String =
        cells.iter().zip(1..).map(|(cell, time)| format!("{time},{cell}\n")).collect();
    let options = ReadOptions { values: some("mag"), ..Default::default() };
    let found = field_with(format!("time (s),mag\n{rows}"), &options).sources.remove(0).mags;
    assert!(
        cells
            .iter()
            .zip(found)
            .all(|(cell, found)| cell.parse::<f64>().unwrap().to_bits() == found.to_bits())
    );
}

#[test]
fn bad_error_bars_are_noted() {
    let rows = |errors: [&str; 6]| -> String {
        errors.iter().zip(1..).map(|(e, t)| format!("{t},15.{t},{e}\n")).collect()
    };
    let one = field(format!("time,mag,err\n{}", rows(["0.1", "0", "0.1", "0.1", "0.1", "0.1"])));
    assert!(one.sources[0].mags[1].is_nan());
    assert_noted(&one.notes, "1 value taken as missing: no usable error bar");
    let many = field(format!("time,mag,err\n{}", rows(["0", "0", "9.999", "", "0.1", "0"])));
    assert!(many.sources[0].mags.iter().all(|mag| mag.is_finite()));
    assert_close(many.sources[0].errors.as_ref().unwrap(), &[0.1; 6], 1e-9);
    assert_noted(&many.notes, "no error bar for 5 values");
    let all = field(format!("time,mag,err\n{}", rows(["0", "0", "9.999", "", "", "0"])));
    assert!(
        all.sources[0].errors.is_none() && all.sources[0].mags.iter().all(|mag| mag.is_finite())
    );
    assert_noted(&all.notes, "are not used");
}

#[test]
fn flags_and_limits() {
    let text =
        "time (s),mag,flags,upper_limit\n1,15,0,False\n2,16,4,False\n3,17,0,True\n4,18,0,False\n";
    assert_close(&field(text).sources[0].mags, &[15.0, NAN, NAN, 18.0], 0.0);
    let kept = field_with(text, &ReadOptions { keep_flagged: true, ..Default::default() });
    assert_close(&kept.sources[0].mags, &[15.0, 16.0, NAN, 18.0], 0.0);
    let own = field("time,T1,T1_flag,C2,C2_flag\n1,15,0,14,1\n2,15,0,14,0\n");
    assert_close(&[own.sources[0].mags[0], own.sources[1].mags[0]], &[15.0, NAN], 0.0);
}

#[test]
fn saturation_is_charged_to_the_star_that_caused_it() {
    let field = field(
        "JD_UTC,Saturated,Source-Sky_T1,Peak_T1,Source-Sky_C2,Peak_C2\n1,0,100,50,1000,54000\n2,56000,100,50,1000,56000\n",
    );
    assert_eq!(field.sources[0].mags, [-5.0, -5.0]);
    assert_close(&field.sources[1].mags, &[-7.5, NAN], 0.0);
}
