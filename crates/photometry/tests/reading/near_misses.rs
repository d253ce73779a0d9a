//! Ordinary files that differ in one name or one column from those of a known kind.

use microvar_photometry::{Field, ReadOptions, read};

use crate::support::*;

/// The first error bar of the only source.
#[track_caller]
fn first_error(field: &Field) -> f64 {
    assert_eq!(field.sources.len(), 1);
    field.sources[0].errors.as_ref().unwrap()[0]
}

/// A flux that starts at 100 and flickers, and the cells that `rest` gives for it.
fn fluxes(header: &str, rest: impl Fn(f64) -> String) -> Field {
    field(lines(header, 20, |n| {
        let flux = 100.0 + 5.0 * libm::sin(2.0 * n);
        format!("{},{flux},{}", jd(n), rest(flux))
    }))
}

/// One per cent, in magnitudes.
const PER_CENT: f64 = 0.010_857;

#[test]
fn a_peak_with_a_unit_of_flux_is_the_flux() {
    for header in ["jd,peak (mJy),rms (mJy)", "jd,Peak_flux (mJy/beam),Peak_flux_err"] {
        assert_close(&[first_error(&fluxes(header, |_| "1".into()))], &[PER_CENT], 1e-6);
    }
    let rows = lines("jd,rms (mJy),peak (mJy)", 9, |n| format!("{},1,{}", jd(n), 100.0 + n));
    assert_close(&[first_error(&field(rows))], &[PER_CENT], 1e-6);
    let counted = fluxes("jd,flux,peak (adu)", |flux| format!("{}", flux / 4.0));
    assert_eq!((counted.sources.len(), counted.conditions.len()), (1, 1));
}

#[test]
fn lower_and_upper_columns_are_error_bars_or_bounds_but_no_stars() {
    let bare = "jd,nuFnu (W/m2),nuFnu_lo (W/m2),nuFnu_hi (W/m2)";
    for header in [bare, "jd,flux,e_flux_low,e_flux_upp"] {
        assert_close(&[first_error(&fluxes(header, |_| "0.5,1.5".into()))], &[PER_CENT], 1e-6);
    }
    let bounded = fluxes(bare, |flux| format!("{},{}", flux - 1.0, flux + 1.0));
    assert!(bounded.sources.len() == 1 && bounded.sources[0].errors.is_none());
}

#[test]
fn the_only_error_column_is_used() {
    for header in ["jd,m_psf,dmag3", "jd,MAG_AUTO,MAGERR_APER"] {
        assert_eq!(
            first_error(&field(lines(header, 9, |n| format!("{},17.{n},0.02", jd(n))))),
            0.02
        );
    }
    let bare = lines("", 20, |n| format!("{} {} 1.0", jd(n), 100.0 + 5.0 * libm::sin(2.0 * n)));
    let told = field_with(bare, &ReadOptions { values: some("flux"), ..Default::default() });
    assert_close(&[first_error(&told)], &[PER_CENT], 1e-6);
}

#[test]
fn modified_dates_have_several_names() {
    for name in ["HMJD", "MHJD", "MBJD", "Modified Julian Date"] {
        let start = field(format!("{name},mag\n60000.25,15\n60000.26,15\n")).start_jd;
        assert_close(&[start.unwrap()], &[2_460_000.75], 1e-6);
    }
}

#[test]
fn a_large_change_is_in_seconds_only_if_its_steps_are_no_calendars() {
    let curve = |frames: u32, step: f64, change: f64| {
        lines("time,mag", frames, |n| {
            format!("{},{}", step * n, 17.0 + change * n / f64::from(frames))
        })
    };
    let uneven =
        lines("time,mag", 10, |n| format!("{},{}", 40.0 * n + 4.0 * n * n, 17.0 + n / 2.0));
    for text in [
        uneven,
        curve(15, 50.0, 3.0),
        curve(60, 1.0, 0.4),
        curve(200, 7.0, 2.0),
        curve(60, 30.0, 2.0),
    ] {
        assert_mentions(&refusal(text), &["days or seconds", "--time-format"]);
    }
    for step in [45.0, 60.0] {
        assert_eq!(field(curve(60, step, 2.0)).times[1], step);
    }
}

#[test]
fn a_difference_table_gives_whole_magnitudes_where_it_can() {
    let total = field(
        "mjd,mag,e_mag,mag_tot,e_mag_tot,isdiffpos\n59000.2,19.5,0.1,16.9,0.01,t\n59001.2,19,0.1,16.8,0.01,t\n",
    );
    assert_eq!((&total.sources[0].mags[..], first_error(&total)), (&[16.9, 16.8][..], 0.01));
    let added = field("mjd,mag,isdiffpos,magnr\n59000.2,19.5,t,17\n59001.2,19.5,f,17\n");
    assert_close(&added.sources[0].mags, &[16.896_518, 17.114_394], 1e-6);
    assert_noted(&added.notes, "no column gives its distance");
}

#[test]
fn validation_letters_count_in_a_trimmed_download() {
    let row = |n: f64| format!("{},10.{n},{}", jd(n), if n == 2.0 { "D" } else { "Z" });
    let mags = &field(lines("JD,Magnitude,Validation Flag", 6, row)).sources[0].mags;
    assert_eq!(mags.iter().filter(|mag| mag.is_finite()).count(), 5);
}

#[test]
fn bare_values_that_pulsate_or_fade_are_magnitudes() {
    let curve = |count: u32, value: &dyn Fn(f64) -> f64| {
        lines("", count, |n| format!("{} {:.3} 0.02", 58_000.3 + 8.1 * n, value(n)))
    };
    assert!(field(curve(80, &|n| 8.0 + 2.5 * libm::sin(n / 6.0))).are_magnitudes_assumed);
    assert!(field(curve(10, &|n| 10.5 + n / 2.0)).are_magnitudes_assumed);
    // A single swing is no period, and nor is an active galaxy's random walk.
    assert_mentions(&refusal(curve(80, &|n| 8.0 + 2.5 * libm::sin(n / 15.0))), &["--values"]);
    for seed in 0..20 {
        let (mut noise, mut walk) = (noise(seed), vec![0.0]);
        (0..80).for_each(|n| walk.push(walk[n] + noise()));
        let reach = walk.iter().fold(0.0, |reach: f64, step: &f64| reach.max(step.abs()));
        let text = curve(80, &|n| 7.0 + 3.0 * walk[n as usize] / reach);
        assert_mentions(&refusal(text), &["--values"]);
    }
}

#[test]
fn files_that_differ_in_a_less_usual_band_are_one_star() {
    let text = lines("jd,mag", 9, |n| format!("{},14.{n}", jd(n)));
    let sources = |first: &str, second: &str| {
        let (_folder, paths) = directory(&[(first, &text), (second, &text)]);
        let fields = read(&paths, &ReadOptions::default()).unwrap();
        let describe = |field: &Field| {
            format!("{} {}", names(&field.sources).join("+"), field.band.as_deref().unwrap_or("-"))
        };
        fields.iter().map(describe).collect::<Vec<_>>()
    };
    assert_eq!(sources("ab_c.dat", "ab_o.dat"), ["ab c", "ab o"]);
    assert_eq!(sources("ab_Rband.dat", "ab_Vband.dat"), ["ab R", "ab V"]);
    assert_eq!(sources("ab_Ha.dat", "ab_V.dat"), ["ab Ha", "ab V"]);
    assert_eq!(sources("ab_b.dat", "ab_c.dat"), ["ab_b+ab_c -"]);
}
