use microvar_photometry::{Field, ReadOptions};

use crate::support::*;

fn table(name: &str, cells: &[&str]) -> String {
    format!("{name};mag\n")
        + &cells.iter().zip(11..).map(|(cell, mag)| format!("{cell};{mag}\n")).collect::<String>()
}

fn timed(name: &str, cells: &[&str]) -> Field {
    field(table(name, cells))
}

#[test]
fn one_moment_in_many_spellings() {
    let spellings = [
        ("JD", ["2460000.75", "2460001"]),
        ("time", ["2460000.75", "2460001"]),
        ("MJD", ["60000.25", "60000.5"]),
        ("time", ["60000.25", "60000.5"]),
        ("HJD", ["60000.75", "60001"]),
        ("J.D.-2400000", ["60000.75", "60001"]),
        ("BJD - 2457000", ["3000.75", "3001"]),
        ("timestamp", ["1677304800", "1677326400"]),
        ("DATE-OBS", ["2023-02-25T06:00:00.000", "2023-02-25 12:00Z"]),
        ("when", ["2023-02-25T07:30:00+01:30", "2023-02-25T07:00:00-05:00"]),
        ("date", ["25/02/2023 06:00", "25.02.2023 12:00:00"]),
        ("date", ["2/25/2023 6:00 AM", "2/25/23 12:00 PM"]),
        ("date", ["2023 Feb 25.25", "25-Feb-2023 12:00"]),
        ("date;UT", ["2023-02-25;06:00:00", "2023-02-25;12:00:00"]),
        ("date;UT", ["2023-02-25;6.0", "2023-02-25;12.0"]),
    ];
    for (name, cells) in spellings {
        let field = timed(name, &cells);
        assert_eq!(
            (field.start_jd, field.times),
            (Some(2_460_000.75), vec![0.0, 21_600.0]),
            "{name} {cells:?}"
        );
    }
}

#[test]
fn times_without_a_date() {
    for (name, cells) in [
        ("JD", ["0.25", "0.5"]),
        ("time (min)", ["0", "360"]),
        ("hours", ["1", "7"]),
        ("time", ["0", "21600"]),
    ] {
        let field = timed(name, &cells);
        assert_eq!((field.start_jd, field.times), (None, vec![0.0, 21_600.0]), "{name}");
    }
    let serial = table("date", &["44982.25", "44982.5"]);
    assert_noted(&field(&serial).notes, "--time-format");
    let excel = ReadOptions { time_format: some("excel"), ..Default::default() };
    assert_eq!(
        (field(&serial).start_jd, field_with(&serial, &excel).start_jd),
        (None, Some(2_460_000.75))
    );
}

#[test]
fn clocks_cross_midnight_in_any_order() {
    for (name, cells) in [
        ("time", ["00:30:00", "23:30:00", "01:00"]),
        ("UT", ["0.5", "23.5", "1"]),
        ("time", ["24:30", "23:30", "25:00"]),
    ] {
        let field = timed(name, &cells);
        assert_eq!(
            (field.times, &field.sources[0].mags),
            (vec![0.0, 3600.0, 5400.0], &vec![12.0, 11.0, 13.0])
        );
    }
}

#[test]
fn clocks_of_two_nights_are_not_interleaved() {
    let cells: Vec<_> = (0..20).map(|n| format!("22:{:02}", n % 10 * 5 + n / 10)).collect();
    let text = table("time", &cells.iter().map(String::as_str).collect::<Vec<_>>());
    assert_mentions(&refusal(text), &["same hours", "`date` column"]);
}

#[test]
fn rows_without_a_time_are_skipped_with_a_note() {
    let field = timed("JD", &["2460000.5", "0", "NaN", "2460000.75"]);
    assert_eq!(field.sources[0].mags, [11.0, 14.0]);
    assert_noted(&field.notes, "2 rows without a usable time");
}

#[test]
fn images_sorted_as_text_are_one_night() {
    let mut images: Vec<_> = (1..60).collect();
    images.sort_by_key(u32::to_string);
    let row = |n: &u32| format!("q{n},{:02}:{:02},15.{n:02}\n", (23 + n / 30) % 24, n % 30 * 2);
    let field = field(format!("image,time,mag\n{}", images.iter().map(row).collect::<String>()));
    assert!(field.sources[0].mags.is_sorted() && field.times.len() == 59);
}

#[test]
fn a_name_or_a_declaration_gives_the_time_scale() {
    let rows = "\n2460000.5,15.1\n2460000.6,15.2\n";
    let cases = [
        ("JD", "JD_UTC"),
        ("time", "JD_UTC"),
        ("JD_TT", "JD_TT"),
        ("HJD", "HJD_UTC"),
        ("Heliocentric JD", "HJD_UTC"),
        ("BJD", "BJD_TDB"),
        ("time (BJD_TDB)", "BJD_TDB"),
        ("BJD_UTC", "BJD_UTC"),
    ];
    for (name, scale) in cases {
        assert_eq!(field(format!("{name},mag{rows}")).time_scale.to_string(), scale, "{name}");
    }
    let report =
        "#TYPE=EXTENDED\n#DATE=HJD\nX,2460000.5,11.1,0.01,V,NO,STD,a,na,b,na,na,na,X1,na\n";
    assert_eq!(field(report).time_scale.to_string(), "HJD_UTC");
}
