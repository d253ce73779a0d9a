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
