//! What was read must make sense, whatever wrote the file.

use microvar_photometry::ReadOptions;

use crate::support::*;

#[test]
fn times_on_two_scales_are_refused() {
    for (name, first, second) in
        [("JD", 2_460_000.5, 60_000.0), ("MJD", 60_000.0, 2_460_000.5), ("time", 7000.5, 57_000.5)]
    {
        for switch in [3.0, 5.0, 7.0] {
            let time = |n: f64| n / 100.0 + if n < switch { first } else { second };
            let said =
                refusal(lines(&format!("{name},mag"), 10, |n| format!("{},15.{n}", time(n))));
            assert_mentions(&said, &[&format!("column `{name}`"), "one scale"]);
        }
    }
}

#[test]
fn bare_numbers_are_days_or_seconds_by_their_cadence() {
    let span = |times: &[f64]| {
        let text = lines("t,mag", times.len() as u32, |n| format!("{},15.{n}", times[n as usize]));
        read_with(text, &ReadOptions::default())
            .map(|fields| fields[0].times[times.len() - 1])
            .map_err(said)
    };
    assert_eq!(span(&[100.25, 131.5, 140.75, 260.25]), Ok(160.0 * 86_400.0));
    assert_eq!(span(&[100.25, 130.25, 160.5, 190.25]), Ok(90.0));
    assert_mentions(&span(&[100.25, 101.26, 102.24, 103.25]).unwrap_err(), &["days or seconds"]);
    assert_mentions(&refusal("time (s),mag\n0.0001,15\n0.0002,15\n0.0003,15\n"), &["no camera"]);
    assert_eq!(field("year,mag\n2000.0,15\n2001.0,15\n").start_jd, Some(2_451_545.0));
}

#[test]
fn magnitudes_that_span_tens() {
    let curve = |mag: &dyn Fn(f64) -> f64| {
        lines("jd,mag", 12, |n| format!("{},{}", jd(n), mag(n) + n / 100.0))
    };
    assert_mentions(
        &refusal(curve(&|n| if n % 3.0 == 0.0 { -20.0 } else { 19.0 })),
        &["do not look like magnitudes"],
    );
    let marked = field(curve(&|n| if n == 3.0 { 35.0 } else { 15.0 }));
    assert!(marked.sources[0].mags[3].is_nan());
    assert_noted(&marked.notes, "1 value taken as missing: too far");
    let stepped = curve(&|n| if n < 6.0 { 12.0 } else { 2.0 });
    assert_mentions(&refusal(&stepped), &["at frame 7", "zero point"]);
    assert_eq!(
        field_with(&stepped, &ReadOptions { values: some("mag"), ..Default::default() })
            .times
            .len(),
        12
    );
}

#[test]
fn a_night_that_was_measured_twice_is_refused() {
    let wide = |frame: &dyn Fn(f64) -> f64| {
        lines("jd,target,c1", 20, |n| format!("{},15.{n},14.{n}", jd(frame(n))))
    };
    // One run after the other, a part of it again, and both sorted together.
    for text in [wide(&|n| n % 10.0), wide(&|n| n % 15.0), wide(&|n| (n / 2.0).floor())] {
        assert_mentions(&refusal(text), &["measured twice"]);
    }
    let long = lines("jd,star,mag", 20, |n| format!("{0},a,15.{n}\n{0},b,14.{n}", jd(n % 10.0)));
    assert_mentions(&refusal(long), &["measured twice"]);
    let rounded =
        lines("jd,target,c1", 20, |n| format!("{:.2},15.{n},14.{n}", 2_460_000.5 + n / 480.0));
    assert_eq!(field(rounded).times.len(), 20);
}

#[test]
fn names_that_do_not_follow_the_stars_are_refused() {
    let table = |shuffled: f64| {
        lines("jd,number,mag", 77, |row| {
            let (frame, place) = ((row / 11.0).floor(), row % 11.0);
            format!(
                "{},{place},{}",
                jd(frame),
                12.1 + (place * (1.0 + shuffled * frame) % 11.0) / 2.0
            )
        })
    };
    assert_eq!(field(table(0.0)).sources.len(), 11);
    assert_mentions(&refusal(table(1.0)), &["do not follow the stars"]);
}

/// Bare columns: a date, a wave about `level`, and what `rest` gives.
fn bare(level: f64, amplitude: f64, rest: &str) -> String {
    let mut noise = noise(1);
    lines("", 60, |n| {
        let value = level + amplitude * (libm::sin(n / 5.0) + 0.1 * noise());
        format!("{:.2} {value:.3} {rest}", 58_000.3 + 3.1 * n)
    })
}

#[test]
fn bare_values_that_change_like_fluxes_are_refused_and_others_are_marked() {
    for (level, amplitude) in [(9.0, 4.0), (6.5, 1.0), (25.0, 3.0)] {
        let text = bare(level, amplitude, "0.05");
        assert_mentions(&refusal(&text), &["fluxes or magnitudes", "--values flux"]);
        let told = field_with(&text, &ReadOptions { values: some("mag"), ..Default::default() });
        assert!(!told.are_magnitudes_assumed && told.sources[0].errors.is_some());
    }
    for (level, amplitude) in [(7.6, 0.5), (17.5, 1.3)] {
        let assumed = field(bare(level, amplitude, "0.05"));
        assert!(assumed.are_magnitudes_assumed);
        assert_noted(&assumed.notes, "taken as magnitudes");
    }
    let nova =
        lines("", 60, |n| format!("{} {}", 58_000.3 + n, if n % 20.0 < 3.0 { 10.5 } else { 14.1 }));
    assert!(field(nova).are_magnitudes_assumed);
    for header in ["MJD mag err", "MJD V V_err"] {
        assert!(!field(header.to_owned() + &bare(9.0, 4.0, "0.05")).are_magnitudes_assumed);
    }
}

#[test]
fn a_column_that_may_be_an_error_bar_is_no_star() {
    let fluxes = ReadOptions { values: some("flux"), ..Default::default() };
    for (level, amplitude, error) in [(5.0, 2.0, "0.61"), (100.0, 40.0, "15.5"), (0.1, 5.0, "0.9")]
    {
        let text = bare(level, amplitude, error);
        let said = said(read_with(&text, &fluxes).unwrap_err());
        assert_mentions(&said, &["error bar", "--input-format single"]);
        let single = ReadOptions { format: some("single"), ..fluxes.clone() };
        assert!(field_with(&text, &single).sources[0].errors.is_some());
        assert!(read_with(format!("MJD col2 col3{text}"), &fluxes).is_err());
    }
    assert_eq!(field(bare(14.0, 0.5, "13.2")).sources.len(), 2);
}

#[test]
fn days_do_not_become_seconds() {
    let curve = |times: &[f64], change: f64| {
        let row = |n: f64| format!("{},{}", times[n as usize], 15.0 + change * n);
        lines("t,mag", times.len() as u32, row)
    };
    let weekly = [0.0, 7.0, 14.0, 21.0, 28.0, 35.0];
    let nightly = [0.0, 1.0, 2.0, 3.0, 6.0, 7.0];
    let uneven = [0.0, 6.0, 9.0, 20.0, 28.0, 45.0];
    let seasons = weekly.map(|day| 7.0 * day);
    for text in
        [curve(&weekly, 0.3), curve(&seasons, 0.3), curve(&nightly, 0.01), curve(&uneven, 0.01)]
    {
        assert_mentions(&refusal(text), &["days or seconds"]);
    }
    assert_eq!(field(curve(&weekly, 0.01)).times[5], 35.0);
}
