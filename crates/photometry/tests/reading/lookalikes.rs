//! Files that look like a plain table, and would give a confident wrong answer if read as one.

use microvar_photometry::ConditionKind;
use microvar_photometry::{DAY, Field, ReadOptions, read};

use crate::support::*;

/// 40 frames of a constant source at 14 mag. `rest` gives the other cells, and what to add to it.
fn lone(header: &str, rest: impl Fn(f64) -> (String, f64)) -> String {
    let mut noise = noise(1);
    lines(&format!("JD,mag,{header}"), 40, |n| {
        let (cells, offset) = rest(n);
        format!("{},{:.4},{cells}", jd(n), 14.0 + offset + 0.01 * noise())
    })
}

/// Columns with these names and levels, each with noise of a thousandth of its level.
fn columns(header: &str, levels: &[f64]) -> String {
    let mut noise = noise(1);
    lines(&format!("JD,{header}"), 40, |n| {
        let cell = |level: &f64| format!(",{:.5}", level * (1.0 + 1e-3 * noise()));
        jd(n) + &levels.iter().map(cell).collect::<String>()
    })
}

#[track_caller]
fn assert_level(field: &Field, expected: f64) {
    assert_eq!(field.sources.len(), 1);
    assert_close(&field.sources[0].mags[..1], &[expected], 0.1);
}

#[test]
fn a_letter_that_may_mean_an_error_is_a_star_among_lettered_stars() {
    let field = field(columns("mag_A,mag_B,mag_C,mag_D,mag_E", &[14.0, 13.0, 13.4, 13.9, 14.2]));
    assert_eq!(names(&field.sources), ["A", "B", "C", "D", "E"]);
}

#[test]
fn a_scatter_is_no_magnitude_but_a_standard_magnitude_is() {
    let text = columns("mean_mag,std_mag", &[14.0, 0.01]);
    assert_mentions(&refusal(&text), &["--mag-column mean_mag"]);
    let chosen = ReadOptions { mag_column: some("mean_mag"), ..Default::default() };
    assert!(field_with(text, &chosen).sources[0].errors.is_some());
    assert_level(&field(columns("std_mag", &[14.0])), 14.0);
}

#[test]
fn a_lone_curve_takes_the_corrected_values_and_a_field_those_without_sky() {
    for header in ["raw_mag,corrected_mag", "inst_mag,mag", "inst_mag,diff_mag"] {
        assert_close(&field(columns(header, &[15.0, 14.0])).sources[0].mags[..1], &[14.0], 0.1);
    }
    assert_level(&field(columns("mag_inst,flux_cal", &[15.0, 1e4])), -10.0);
    assert_level(&field(columns("aperture_sum,aper_sum_bkgsub", &[1e5, 1e4])), -10.0);
}

#[test]
fn variances_tallies_and_colours_are_neither_stars_nor_error_bars() {
    assert_level(&field(columns("flux,flux_var", &[1e4, 5e3])), -10.0);
    assert_eq!(field(columns("V,B-V,U-B", &[12.0, 0.3, 0.1])).sources[0].errors, None);
    let counted = columns("star_1,star_2,star_3", &[13.0, 13.5, 14.0]).replace('\n', ",13\n");
    let field = field(counted.replacen(",13\n", ",star_count\n", 1));
    assert_eq!(field.sources.len(), 3);
    assert_close(&field.sources[1].mags[..1], &[13.5], 0.1);
}

#[test]
fn an_error_column_is_found_by_a_word_of_its_value_or_else_named() {
    assert!(field(columns("m_inst,sig_m", &[14.0, 0.01])).sources[0].errors.is_some());
    assert!(field(columns("mag,err_lo", &[14.0, 0.01])).sources[0].errors.is_some());
    assert_noted(&field(columns("mag,err_sys", &[14.0, 0.01])).notes, "`err_sys` was not taken");
}

#[test]
fn words_in_an_unknown_column_that_divide_the_levels_are_refused() {
    let taken_in_turn = |offset: f64| {
        lone(
            "SN",
            move |n| if n % 2.0 == 0.0 { ("2023a".into(), 0.0) } else { ("2023b".into(), offset) },
        )
    };
    assert_mentions(&refusal(taken_in_turn(0.4)), &["`SN`", "differ by 0.", "`--where`"]);
    assert_level(&field(taken_in_turn(0.0)), 14.0);
    assert_level(&field_with(taken_in_turn(0.4), &only_where("SN", "2023b")), 14.4);
    // A source that really changes does so within each word's rows too.
    let rising = lone("sky_state", |n| (if n < 20.0 { "clear" } else { "haze" }.into(), 0.01 * n));
    assert_level(&field(rising), 14.0);
}

#[test]
fn a_column_of_catalogue_names_names_the_sources() {
    let text = lone("AGN", |n| (if n < 20.0 { "3C 66A" } else { "OJ 287" }.into(), 0.0));
    assert_eq!(names(&field(text).sources), ["3C 66A", "OJ 287"]);
}

#[test]
fn a_second_block_under_another_heading_is_refused() {
    let block = |heading: &str| format!("# {heading}\n{}", lone("err", |_| ("0.01".into(), 0.0)));
    for (first, second) in [("Filter: V", "Filter: B"), ("Object = 3C 273", "Object = 3C 279")] {
        let next_night = block(second).replace("2460000.", "2460001.");
        assert_mentions(&refusal(block(first) + &next_night), &["line 43", second]);
    }
    assert_level(&field(block("Filter: V") + "# Filter: V\n# Note: clouds\n"), 14.0);
}

#[test]
fn dates_in_parts_or_without_separators_are_read_as_dates() {
    type Written = fn(u32) -> String;
    let forms: [(&str, Written); 7] = [
        ("year,month,day,h,m,s", |day| format!("2023,{},{},0,0,0", 1 + day / 31, 1 + day % 31)),
        ("time", |day| format!("2023:{:03}:00:00:00.000", 1 + day)),
        ("year,month,day", |day| format!("2023,{},{}", 1 + day / 31, 1 + day % 31)),
        ("Year,Month,Day", |day| {
            format!("2023,{},{}", ["Jan", "Feb"][day as usize / 31], 1 + day % 31)
        }),
        ("year,month,day,hour,minute,second", |day| {
            format!("2023,{},{},0,0,0", 1 + day / 31, 1 + day % 31)
        }),
        ("yr,mon,day,UT", |day| format!("2023,{},{},00:00", 1 + day / 31, 1 + day % 31)),
        ("date", |day| format!("2023{:02}{:02}", 1 + day / 31, 1 + day % 31)),
    ];
    for (header, date) in forms {
        let row = |n: f64| format!("{},{}", date(3 * n as u32), 14.0 + n / 100.0);
        let field = field(lines(&format!("{header},mag"), 15, row));
        assert_eq!(field.start_jd, Some(2_459_945.5), "{header}");
        assert_close(&field.times[14..], &[42.0 * DAY], 1e-3);
    }
    for clock in ["hour,minute", "h,m"] {
        let header = format!("year,month,day,{clock},mag");
        let hours = lines(&header, 12, |n| format!("2023,1,1,{n},30,14.{n}"));
        assert_close(&[field(hours).start_jd.unwrap()], &[2_459_945.5 + 0.5 / 24.0], 1e-8);
    }
    let band = lines("year,month,day,H", 12, |n| format!("2023,1,{},14.{n}1", n + 1.0));
    assert_eq!(field(band).start_jd, Some(2_459_945.5));
}

#[test]
fn clock_times_without_colons_and_times_since_the_start_are_read() {
    let steps = |header: &str, time: fn(u32) -> String| {
        let row = |n: f64| format!("{},{}", time(84_000 + 250 * n as u32), 14.0 + n / 100.0);
        field(lines(&format!("{header},mag"), 20, row)).times[19] / 19.0
    };
    assert_eq!(
        steps("UT", |s| format!("{:02}{:02}{:02}", s / 3600 % 24, s / 60 % 60, s % 60)),
        250.0
    );
    let pandas =
        |s| format!("{} days {:02}:{:02}:{:02}", s / 86_400, s / 3600 % 24, s / 60 % 60, s % 60);
    assert_eq!(steps("elapsed", pandas), 250.0);
    assert_eq!(steps("UT", |s| s.to_string()), 250.0);
    let stamp = |s| {
        format!("202407{:02}T{:02}{:02}{:02}", 9 + s / 86_400, s / 3600 % 24, s / 60 % 60, s % 60)
    };
    assert_eq!(steps("time", stamp), 250.0);
    let minutes = lines("UT,mag", 20, |n| format!("02{:02},{}", 2.0 * n, 14.0 + n / 100.0));
    assert_mentions(&refusal(minutes), &["hhmm"]);
}

#[test]
fn rows_that_are_not_marked_good_and_fluxes_of_nines_are_missing() {
    let missing =
        |text: String| field(text).sources[0].mags.iter().filter(|mag| mag.is_nan()).count();
    for [yes, no] in [["1", "0"], ["True", "False"]] {
        for name in ["good", "keep", "use"] {
            assert_eq!(missing(lone(name, |n| (if n < 35.0 { yes } else { no }.into(), 0.0))), 5);
        }
    }
    assert_eq!(missing(lone("valid", |_| ("0".into(), 0.0))), 0);
    let fluxes = |level: f64| {
        lines("JD,flux", 20, move |n| {
            format!("{},{}", jd(n), if n == 3.0 { 99_999.0 } else { level + n })
        })
    };
    assert_eq!([missing(fluxes(4000.0)), missing(fluxes(99_000.0))], [1, 0]);
}

#[test]
fn error_bars_far_above_the_scatter_get_a_note() {
    assert_noted(&field(lone("err", |_| ("1.2".into(), 0.0))).notes, "far larger than the noise");
}

#[test]
fn the_target_is_the_one_source_beside_field_stars_that_the_file_is_named_for() {
    let target = |file: &str, stars: [&str; 3]| {
        let row = |n: f64| {
            format!(
                "{},{},{}",
                jd((n / 3.0).floor()),
                stars[n as usize % 3],
                14.0 + n % 3.0 + n / 1e3
            )
        };
        let (_folder, path) = directory(&[(file, &lines("JD,star,mag", 30, row))]);
        let field = read(&path, &ReadOptions::default()).unwrap().remove(0);
        field.target.map(|target| field.sources[target].name.clone())
    };
    assert_eq!(target("20250125_S5_0716.csv", ["ref1", "S5_0716", "ref2"]), some("S5_0716"));
    assert_eq!(target("night.csv", ["s1", "HD 5555", "s2"]), None);
    assert_eq!(target("HD1234_ref.csv", ["ref1", "HD1234", "BLLac"]), None);
}

#[test]
fn one_date_in_parts_leaves_the_times_to_their_own_column() {
    let (seconds, hours) = (|n: f64| 60.0 * n, |n: f64| (23.5 + n / 60.0) % 24.0);
    for (name, time) in
        [("time (s)", seconds as fn(f64) -> f64), ("seconds", seconds), ("UT", hours)]
    {
        let row = |n: f64| format!("2024,7,9,{},{}", time(n), 14.0 + n / 100.0);
        let field = field(lines(&format!("year,month,day,{name},mag"), 40, row));
        assert_close(&field.times[39..], &[39.0 * 60.0], 1e-3);
    }
}

#[test]
fn remarks_in_a_column_or_a_comment_refuse_nothing() {
    let eclipse = lone("note", |n| {
        if (15.0..25.0).contains(&n) { ("eclipse".into(), 0.3) } else { ("out".into(), 0.0) }
    });
    assert_noted(&field(eclipse).notes, "`eclipse` and `out` differ");
    assert_level(
        &field(lone("guide", |n| (if n < 20.0 { "HD 12" } else { "HD 13" }.into(), 0.0))),
        14.0,
    );
    let rows = lone("err", |_| ("0.01".into(), 0.0));
    assert_level(&field(format!("# Object: 3C 273\n{rows}# Object: centred again\n")), 14.0);
    let banded = lone("filter", |_| ("V".into(), 0.0));
    assert_level(&field(format!("# Filter: V\n{banded}# Filter: B\n")), 14.0);
}

#[test]
fn a_remark_does_not_hide_telescopes_whose_zero_points_differ() {
    let text = lone("note,telescope", |n| {
        if n < 20.0 { ("clear,CAHA".into(), 0.0) } else { ("haze,OSN".into(), 0.3) }
    });
    let [telescopes] = &field(text).conditions[..] else { panic!() };
    assert_eq!((telescopes.kind, &*telescopes.column), (ConditionKind::Instrument, "telescope"));
    assert!(
        telescopes.values[0] == telescopes.values[19]
            && telescopes.values[19] != telescopes.values[20]
    );
}

#[test]
fn a_unit_may_end_the_name_of_the_times() {
    for (name, seconds) in [("t_sec", 1.0), ("time_min", 60.0), ("Elapsed Time Hours", 3600.0)] {
        let row = |n: f64| format!("2023-02-25,{},14.{n}", n / 8.0);
        assert_eq!(field(lines(&format!("date,{name},mag"), 9, row)).times[8], seconds, "{name}");
    }
}

#[test]
fn the_start_of_a_bin_counts_no_minutes() {
    let bins = lines("time_min,time_max,mag", 9, |n| format!("5300{n}.25,5300{n}.5,14.{n}"));
    assert_eq!(field(bins).times[8], 8.0 * DAY);
}

#[test]
fn two_numbers_in_one_cell_do_not_make_blanks_the_separator() {
    let text = lines("JD,mag,stars,name", 9, |n| format!("{},14.{n},195 1434,WY Hya", jd(n)));
    assert_level(&field(text), 14.0);
}

#[test]
fn a_name_that_only_begins_like_a_julian_date_yields_to_known_times() {
    let step = |name: &str| {
        let row = |n: f64| format!("{},2023-02-25T03:0{n}:00,14.{n}", 14.0 + n / 8.0);
        field(lines(&format!("{name},date-obs,mag"), 9, row)).times[1]
    };
    assert_eq!([step("jdist"), step("HJD_offset")], [60.0, DAY / 8.0]);
}

#[test]
fn one_date_for_all_frames_is_no_time() {
    let field = field(lines("date,mag", 9, |n| format!("2023-02-25,14.{n}")));
    assert_eq!((field.timed, field.start_jd), (false, Some(2_460_000.5)));
    assert_noted(&field.notes, "`date` gives all frames one time");
}

#[test]
fn velocities_and_polarisation_are_no_brightnesses() {
    let tables = [
        ("RV,RV_err,BIS", &[15.0, 0.1, 3.0][..]),
        ("mnvel,errvel", &[15.0, 0.1]),
        ("P,P_err,PA,PA_err", &[9.0, 0.3, 12.0, 0.3]),
    ];
    for (header, levels) in tables {
        assert_mentions(&refusal(columns(header, levels)), &["velocities or polarisation"]);
    }
    let with_band = columns("P,P_err,PA,PA_err,R", &[9.0, 0.3, 12.0, 0.3, 14.0]);
    assert_mentions(&refusal(with_band), &["--mag-column R"]);
    assert_eq!(field(columns("target,c1,PA", &[14.0, 13.0, 13.5])).sources.len(), 2);
}

#[test]
fn a_line_is_not_the_comparison_star_of_its_continuum() {
    let mut noise = noise(1);
    let text = lines("JD,F5100,F5100_err,Hbeta,Hbeta_err", 40, |n| {
        let (continuum, line) = (9.0 + libm::sin(n / 5.0), 7.0 + 0.6 * libm::sin(n / 5.0 - 1.0));
        format!("{},{},0.1,{},0.1", jd(480.0 * n), continuum + 0.1 * noise(), line + 0.1 * noise())
    });
    assert_mentions(&refusal(text), &["nothing shows which"]);
}

#[test]
fn a_title_that_names_no_error_bars_still_names_the_bands() {
    for title in ["# JD B V", "#JD\tB\t\tV\t"] {
        let found = fields(lines(title, 9, |n| format!("{}\t15.{n}\t0.02\t14.{n}\t0.01", jd(n))));
        assert_eq!([&found[0].band, &found[1].band], [&some("B"), &some("V")], "{title}");
    }
    let by_row = lines("", 8, |n| format!("{} {} 15.{n} 0.02", jd(n), ["g", "r"][n as usize % 2]));
    assert_eq!(fields(by_row).iter().map(|own| own.times.len()).collect::<Vec<_>>(), [4, 4]);
}

#[test]
fn choosing_one_source_settles_rows_that_share_their_frames() {
    let text =
        lines("JD,mag,tile", 20, |n| format!("{},14.{n},{}", jd((n / 2.0).floor()), 7.0 + n % 2.0));
    assert_mentions(&refusal(&text), &["differ in column `tile`"]);
    assert_eq!(field_with(text, &only_where("tile", "7")).times.len(), 10);
}

#[test]
fn the_stars_of_one_image_are_no_light_curve() {
    let table = |axes: &str, spread: f64| {
        let mut noise = noise(1);
        lines(&format!("{axes},m,dm"), 40, |_| {
            let [a, b] = [(); 2].map(|()| 50.0 + spread * noise());
            format!("{a:.5},{b:.5},{:.3},0.02", 15.0 + noise())
        })
    };
    let single = ReadOptions { format: some("single"), ..ReadOptions::default() };
    for (axes, field_size, drift) in [("RA,Dec", 0.2, 0.001), ("xcenter,ycenter", 500.0, 3.0)] {
        assert_mentions(&refusal(table(axes, field_size)), &["stars of one image"]);
        assert_eq!(field_with(table(axes, field_size), &single).times.len(), 40);
        assert_eq!(field(table(axes, drift)).times.len(), 40);
    }
}
