//! Columns and rows that would pass for more stars or more frames.

use microvar_photometry::ReadOptions;

use crate::support::*;

/// Eight frames of three stars, and one more cell in each row.
fn wide(header: &str, extra: impl Fn(usize, [f64; 3]) -> String) -> String {
    let row = |n: usize| {
        let mags =
            [16.0 + 0.011 * n as f64, 15.0 - 0.007 * (n % 3) as f64, 14.0 + 0.005 * (n % 2) as f64];
        format!("2460000.{n},{:.3},{:.3},{:.3},{}\n", mags[0], mags[1], mags[2], extra(n, mags))
    };
    format!("jd,{header}\n{}", (1..9).map(row).collect::<String>())
}

#[test]
fn a_difference_of_two_stars_is_no_star() {
    for name in ["target-s2", "mag_diff", "s1-s2", "curve"] {
        let first = usize::from(name == "s1-s2");
        let field =
            field(wide(&format!("target,s1,s2,{name}"), |_, m| format!("{:.3}", m[first] - m[2])));
        assert_eq!(names(&field.sources), ["target", "s1", "s2"], "{name}");
        assert_eq!(field.sources[0].mags[0], 16.011);
        assert_noted(&field.notes, &format!("left out `{name}`"));
    }
    let stars = ReadOptions { format: some("wide"), ..Default::default() };
    let bright = field_with(wide("target,s1,s2,Vega", |n, _| format!("2.0{n}")), &stars);
    assert_eq!(bright.sources.len(), 4);
}

#[test]
fn a_column_of_bands_is_the_filter_under_any_name() {
    for (name, bands) in
        [("Farbe", ["V", "R"]), ("Filtro", ["verde", "rojo"]), ("wavelength", ["550", "650"])]
    {
        let text = wide(&format!("target,s1,s2,{name}"), |n, _| bands[1 - n % 2].to_owned());
        let fields = read_with(text, &ReadOptions::default()).unwrap();
        let found: Vec<_> = fields.iter().map(|f| (f.band.as_deref(), f.times.len())).collect();
        assert_eq!(found, bands.map(|band| (Some(band), 4)), "{name}");
    }
}

#[test]
fn the_target_is_not_a_column_named_as_a_comparison_star() {
    for (header, target) in
        [("comp1,comp2,check,BLLac", 3), ("star1,star2,star3,HD1", 0), ("s1,s2,s3,s4", 0)]
    {
        assert_eq!(field(wide(header, |n, _| format!("13.0{n}"))).target, Some(target), "{header}");
    }
}

#[test]
fn two_apertures_are_not_two_frames() {
    let rows = (1..5).flat_map(|n| {
        ["a", "b"].map(|star| format!("1.{n},{star},3.5,15.{n}1\n1.{n},{star},5,15.{n}\n"))
    });
    let text = format!("jd,star,aperture,mag\n{}", rows.collect::<String>());
    assert_mentions(&refusal(&text), &["column `aperture`", "--where"]);
    let options =
        ReadOptions { filters: vec![("aperture".into(), "5".into())], ..Default::default() };
    assert_eq!(field_with(&text, &options).sources[1].mags, [15.1, 15.2, 15.3, 15.4]);
}

#[test]
fn rows_pasted_twice_count_once() {
    let once = wide("target,s1,s2,airmass", |n, _| format!("1.{n}"));
    let again: String = once.lines().skip(6).map(|line| format!("{line}\n")).collect();
    let (clean, pasted) = (field(&once), field(once.clone() + &again));
    assert_eq!((&pasted.times, &pasted.conditions), (&clean.times, &clean.conditions));
    assert_eq!(pasted.sources[0].mags, clean.sources[0].mags);
    assert_eq!(pasted.notes, ["skipped 3 frames that the file repeats exactly"]);
    assert_eq!(field("jd,mag\n1.1,9.1\n1.1,9.1\n1.2,9.2\n1.3,9.1\n").times.len(), 4);
}

#[test]
fn a_night_that_was_exported_on_two_clocks_counts_once() {
    let mut noise = noise(3);
    let mags: Vec<_> = (0..20).map(|_| format!("{:.3}", 14.0 + 0.01 * noise())).collect();
    let export =
        |shift: f64| lines("JD,mag", 20, |n| format!("{},{}", jd(n + shift), mags[n as usize]));
    for frames in [0.06, 2.7, 100.0] {
        let both = field(export(0.0) + export(frames).trim_start_matches("JD,mag\n"));
        assert_eq!(both.sources, field(export(0.0)).sources, "{frames}");
    }
    // Values that repeat because the curve does are not copies.
    for period in [1.0, 2.0, 5.0] {
        let repeating = lines("JD,mag", 40, |n| format!("{},14.{}", jd(n), n % period));
        assert_eq!(field(repeating).times.len(), 40);
    }
}

#[test]
fn small_values_of_no_stated_kind_get_a_note() {
    assert_noted(&field("jd,a,b\n1.1,1.01,0.52\n1.2,0.99,0.51\n").notes, "--values flux");
}

#[test]
fn averages_and_differences_under_other_names_are_no_stars() {
    for name in ["Average", "comp_avg", "AvgComp", "Sum", "V-C", "T-C1"] {
        let value =
            |n, m: [f64; 3]| if name.contains('-') { format!("1.0{n}") } else { m[1].to_string() };
        let field = field(wide(&format!("target,comp1,comp2,{name}"), value));
        assert_eq!(names(&field.sources), ["target", "comp1", "comp2"], "{name}");
    }
    assert_eq!(field("jd,target,check,ensemble\n1.1,15.1,14,13\n1.2,15,14,13\n").sources.len(), 3);
    assert_noted(&field("jd,dm1,dm2\n1.1,0.9,-0.2\n1.2,0.8,-0.3\n").notes, "target-s1");
}

#[test]
fn filters_of_any_spelling_are_kept_apart_or_pointed_out() {
    let read = |name: &str, bands: [&str; 2]| {
        let text = wide(&format!("target,s1,s2,{name}"), |n, _| bands[n % 2].to_owned());
        read_with(text, &ReadOptions::default()).unwrap()
    };
    for (name, bands) in [
        ("FILTER1", ["Ha", "OIII"]),
        ("INSFLNAM", ["r_SDSS", "g_SDSS"]),
        ("channel", ["Red", "Green"]),
    ] {
        assert_eq!(read(name, bands).len(), 2, "{name}");
    }
    assert_noted(&read("wheel", ["Ha", "OIII"])[0].notes, "`wheel` take turns");
}

#[test]
fn bands_and_apertures_in_the_columns_names_are_not_more_stars() {
    for header in ["target_V,target_R,comp_V,comp_R", "V_target,R_target,V_comp,R_comp"] {
        let fields =
            read_with(wide(header, |n, _| format!("13.0{n}")), &ReadOptions::default()).unwrap();
        let found: Vec<_> =
            fields.iter().map(|f| (f.band.as_deref(), names(&f.sources), f.target)).collect();
        assert_eq!(found, ["V", "R"].map(|band| (Some(band), vec!["target", "comp"], Some(0))));
        assert_eq!(fields[1].sources[1].mags[0], 13.01);
    }
    let apertures = wide("target_ap1,comp_ap1,target_ap2,comp_ap2", |n, _| format!("13.0{n}"));
    assert_mentions(&refusal(apertures), &["`target_ap2`", "--columns"]);
}

#[test]
fn rounded_times_do_not_hide_a_second_aperture() {
    let rows =
        (0..24).map(|n| format!("1.{},{},{},15.{n:02}\n", n / 8, ["a", "b"][n % 2], 4 + n / 2 % 2));
    let rows: String = rows.collect();
    assert_mentions(&refusal(format!("jd,star,aperture,mag\n{rows}")), &["column `aperture`"]);
    assert_eq!(field(format!("jd,star,shot,mag\n{rows}")).times.len(), 12);
}

#[test]
fn a_date_that_does_not_change_at_midnight_gets_a_note() {
    let field = field("date,ut,mag\n2023-02-25,23:58,15.1\n2023-02-25,00:01,15.2\n");
    assert_noted(&field.notes, "passes midnight");
}

#[test]
fn a_name_in_another_letter_case_is_the_same_star_unless_both_are_in_a_frame() {
    let field =
        field("jd,star,mag\n1.1,Qso,15\n1.1,a,14\n1.1,A,13\n1.2,QSO,15.1\n1.2,a,14\n1.2,A,13\n");
    assert_eq!(names(&field.sources), ["Qso", "a", "A"]);
    assert_eq!(field.sources[0].mags, [15.0, 15.1]);
}
