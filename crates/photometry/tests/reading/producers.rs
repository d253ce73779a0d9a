//! Simulated rows in the columns of each archive and program.

use microvar_photometry::{ConditionKind, Field, ReadOptions};

use crate::support::*;

const NAN: f64 = f64::NAN;

#[track_caller]
fn assert_curve(field: &Field, format: &str, band: &str, mags: &[f64]) {
    assert_eq!((field.format.as_str(), field.band.as_deref().unwrap_or("")), (format, band));
    assert_close(&field.sources[0].mags, mags, 1e-9);
}

#[test]
fn atlas() {
    let field = field(
        "###MJD m dm uJy duJy F err\n59000.1 18.9 0.1 100 10 o 0\n59001.1 -21.4 1 -10 10 o 0\n59002.1 18.9 0.1 100 10 o 1\n",
    );
    assert_curve(&field, "ATLAS", "o", &[18.9, NAN, NAN]);
    assert_close(&field.sources[0].errors.as_ref().unwrap()[..1], &[0.108_573_6], 1e-7);
}

#[test]
fn catalina() {
    let rows = |n: f64| format!("1129,15.{n},0.05,10.1,20.2,5400{n}.1,{}", u8::from(n == 1.0));
    let field = field(lines("MasterID,Mag,Magerr,RA,Dec,MJD,Blend", 3, rows));
    assert_curve(&field, "Catalina", "", &[15.0, NAN, 15.2]);
    assert_eq!(names(&field.sources), ["1129"]);
}

#[test]
fn catalinas_telescopes_are_not_each_others_stars() {
    let row =
        |n: f64| format!("{},15.{n},0.05,10.1,20.2,5400{n}.1,0", [1129, 2118][n as usize % 2]);
    let found = fields(lines("MasterID,Mag,Magerr,RA,Dec,MJD,Blend", 4, row));
    assert_curve(&found[0], "Catalina", "", &[15.0, 15.2]);
    assert_curve(&found[1], "Catalina", "", &[15.1, 15.3]);
    let row = |n: f64| {
        format!(
            "{},15.0{},0.05,10.1,20.2,5400{n}.1,0",
            [1129, 2118][n as usize % 2],
            [1, 5, 6, 2][n as usize]
        )
    };
    let listed =
        field(lines("InputID,ID,Mag,Magerr,RA,Decl,MJD,Blend", 4, |n| format!("Sim,{}", row(n))));
    assert_eq!((names(&listed.sources), listed.times.len()), (vec!["Sim"], 4));
    assert_noted(&listed.notes, "`ID` has several values (1129, 2118)");
}

#[test]
fn asas_has_apertures_with_their_errors_and_grades() {
    let text = lines("#   HJD  MAG_1 MAG_0  MER_1 MER_0 GRADE FRAME", 4, |n| {
        format!("200{n}.5 9.{n} 9.{n}5 0.03 0.04 {} 10{n}", ["A", "D", "B", "C"][n as usize])
    });
    assert_curve(&field(&text), "ASAS-3", "", &[9.0, NAN, 9.2, 9.3]);
    assert_eq!(names(&field(&text).sources), ["sim"]);
    let field = field_with(text, &ReadOptions { mag_column: some("MAG_0"), ..Default::default() });
    assert_curve(&field, "ASAS-3", "", &[9.05, NAN, 9.25, 9.35]);
    assert_eq!(field.sources[0].errors.as_ref().unwrap()[0], 0.04);
}

#[test]
fn gaia_with_a_column_for_each_band() {
    let found = fields(
        "source_id,g_transit_time,g_transit_flux_over_error,g_transit_mag,bp_obs_time,bp_flux_over_error,bp_mag,\
         variability_flag_g_reject,variability_flag_bp_reject,rejected_by_photometry\n\
         42,1700.5,100,13.1,1700.75,50,13.5,false,false,false\n42,1730.5,100,13.2,,,,true,true,false\n\
         42,1760.5,100,13.3,1760.75,50,13.7,false,false,false\n",
    );
    assert_curve(&found[0], "Gaia", "G", &[13.1, NAN, 13.3]);
    assert_curve(&found[1], "Gaia", "BP", &[13.5, 13.7]);
    assert_eq!([found[0].start_jd, found[1].start_jd], [Some(2_456_898.0), Some(2_456_898.25)]);
    assert_close(found[1].sources[0].errors.as_ref().unwrap(), &[0.021_714_7; 2], 1e-7);
}

#[test]
fn rubin_takes_the_flux_on_the_direct_image() {
    let header =
        "diaObjectId,diaSourceId,band,midpointMjdTai,psfFlux,psfFluxErr,scienceFlux,scienceFluxErr";
    let field = field(lines(header, 2, |n| format!("7,10{n},r,6062{n}.1,-50,9,10000,100")));
    assert_curve(&field, "Rubin", "r", &[21.4, 21.4]);
    assert_eq!(names(&field.sources), ["7"]);
}

#[test]
fn each_of_rubins_tables_has_its_own_flux_and_flag() {
    let tables = [
        (
            "diaObjectId,midpointMjdTai,psfFlux,scienceFlux,scienceFluxErr,forced_PsfFlux_flag",
            false,
        ),
        ("diaObjectId,midPointTai,psFlux,totFlux,totFluxErr,forced_PsfFlux_flag", false),
        ("diaObjectId,expMidptMJD,psfDiffFlux,psfFlux,psfFluxErr,psfFlux_flag", false),
        ("objectId,visit,psfDiffFlux,psfFlux,psfFluxErr,invalidPsfFlag", false),
        ("objectId,expMidptMJD,x,psfFlux,psfFluxErr,pixelFlags_bad", false),
        ("diaObjectId,midpointMjdTai,x,psfFlux,psfFluxErr,psfFlux_flag", true),
        ("objectId,expMidptMJD,x,psfDiffFlux,psfDiffFluxErr,psfDiffFlux_flag", true),
    ];
    for (header, is_difference) in tables {
        let field = field(lines(header, 2, |n| format!("7,6062{n},50,10000,100,{}", n == 1.0)));
        assert_curve(&field, "Rubin", "", &[21.4, NAN]);
        assert_eq!(field.notes.concat().contains("difference flux"), is_difference, "{header}");
    }
}

#[test]
fn ztf_forced_photometry_adds_the_reference_flux() {
    let text = "# Simulated\n index, field, filter, infobitssci, zpdiff, jd, forcediffimflux, forcediffimfluxunc, dnearestrefsrc, nearestrefmag, procstatus\n#\n \
        0 600 ZTF_g 0 25.0 2459000.7 900.0 10.0 0.1 20.0 0\n 1 600 ZTF_g 0 27.5 2459001.7 -900.0 100.0 0.1 20.0 0\n \
        2 600 ZTF_g 0 25.0 2459002.7 100.0 10.0 null null 57,62\n 3 600 ZTF_g 33554432 25.0 2459003.7 1.0 10.0 0.1 20.0 0\n \
        4 600 ZTF_g 0 25.0 2459004.7 1.0 10.0 null null 57,56\n# ---\n";
    let field = field(text);
    // The third row lacks the reference that the others have, so it cannot be compared with them.
    assert_curve(&field, "ZTF forced photometry", "ZTF_g", &[17.5, 22.5, NAN, NAN, NAN]);
    assert_noted(&field.notes, "not at the reference image's source");
    assert_close(
        &field.sources[0].errors.as_ref().unwrap()[..2],
        &[0.010_857_4, 1.085_736_2],
        1e-7,
    );
    assert_eq!(names(&field.sources), ["sim"]);
    assert_noted(&field.notes, "source of 20.00 mag was added");
    assert_noted(&fields(text.replace(" 0.1 ", " 1.2 "))[0].notes, "no source within 1 arcsec");
}

#[test]
fn neowise() {
    let found = fields(
        "source_id,mjd,w1mpro,w1sigmpro,w2mpro,w2sigmpro,qual_frame,cc_flags,moon_masked\n\
         a,57000.1,10.1,0.02,9.1,0.02,10,0000,00\nb,57000.2,10.2,0.02,9.2,null,10,0000,00\n\
         c,57000.3,10.3,0.02,9.3,0.02,0,0000,00\nd,57000.4,10.4,0.02,9.4,0.02,5,H000,00\n\
         e,57000.5,10.5,0.02,9.5,0.02,5,0,1\n",
    );
    assert_curve(&found[0], "NEOWISE", "W1", &[10.1, 10.2, NAN, NAN, 10.5]);
    assert_curve(&found[1], "NEOWISE", "W2", &[9.1, NAN, NAN, 9.4, NAN]);
}

#[test]
fn allwise_leaves_out_smeared_frames_and_keeps_tiles_apart() {
    let found = fields(
        "cntr_mf,mjd,w1mpro_ep,w1sigmpro_ep,w2mpro_ep,w2sigmpro_ep,qi_fact,saa_sep,moon_masked\n\
         1,55300.1,10.1,0.02,9.1,0.02,1.0,26,0100\n1,55300.2,10.2,0.02,9.2,0.02,0.0,26,0000\n\
         1,55300.3,10.3,0.02,9.3,0.02,1.0,-3,0000\n1,55300.4,10.4,null,9.4,0.02,0.5,26,0000\n\
         2,55300.1,10.1,0.02,9.1,0.02,1.0,26,0000\n",
    );
    assert_curve(&found[0], "AllWISE", "W1", &[10.1, NAN, NAN, NAN]);
    assert_curve(&found[1], "AllWISE", "W2", &[NAN, NAN, NAN, 9.4]);
    assert_curve(&found[2], "AllWISE", "W1", &[10.1]);
}

#[test]
fn tess_and_kepler_have_their_own_masks_and_dates() {
    let table = |name: &str| {
        let quality = |n: f64| [0, 128, 256, 2048][n as usize];
        lines(&format!("time,sap_flux,pdcsap_flux,{name}"), 4, |n| {
            format!("100.{n},10,100,{}", quality(n))
        })
    };
    let (tess, kepler) = (field(table("quality")), field(table("sap_quality")));
    assert_curve(&tess, "TESS", "", &[-5.0, NAN, -5.0, -5.0]);
    assert_curve(&kepler, "Kepler", "", &[-5.0, -5.0, NAN, -5.0]);
    assert_eq!([tess.start_jd, kepler.start_jd], [Some(2_457_100.0), Some(2_454_933.0)]);
    // A column that the user chooses keeps the producer's conventions.
    let simple = ReadOptions { flux_column: some("sap_flux"), ..Default::default() };
    assert_curve(&field_with(table("quality"), &simple), "TESS", "", &[-2.5, NAN, -2.5, -2.5]);
}

#[test]
fn hipercam_has_other_apertures_on_each_ccd() {
    let start = "CCD nframe MJD MJDok Exptim counts_1 countse_1 flag_1";
    let header = format!("# 1 = {start} counts_2 countse_2 flag_2\n# 2 = {start}\n# 1 = s i4 f8");
    let rows = |n: f64| {
        let (ok, flag) = (u8::from(n != 1.0), if n == 2.0 { 16 } else { 0 });
        format!("1 {n} 60000.00{n} {ok} 5 100 1 0 1000 3 {flag}\n2 {n} 60000.00{n} 1 5 10 1 0\n#")
    };
    let found = fields(lines(&header, 3, rows));
    assert_curve(&found[0], "HiPERCAM", "1", &[-5.0, NAN, -5.0]);
    assert_curve(&found[1], "HiPERCAM", "2", &[-2.5; 3]);
    assert_close(&found[0].sources[1].mags, &[-7.5, NAN, NAN], 0.0);
    assert_eq!((found[0].target, found[0].start_jd), (Some(0), Some(2_460_000.5)));
}

#[test]
fn munipack_table_of_all_stars() {
    let field = field(
        "# JD, instrumental mags and standard deviations of all detected stars\n# Aperture: 2, Filter: R\n\
         2460000.5 15.1 0.01 14.1 0.02\n2460000.6 99.99999 9.99999 14.2 0.02\n",
    );
    assert_curve(&field, "C-Munipack", "R", &[15.1, NAN]);
    assert_eq!((names(&field.sources), field.target), (vec!["1", "2"], None));
}

fn report(parameters: &str, rows: impl FnMut(f64) -> String) -> String {
    lines(&format!("#TYPE=Extended\n#OBSCODE=AAA\n{parameters}"), 20, rows)
}

fn row(date: &str, mag: f64, kind: &str) -> String {
    format!("SIM A,{date},{mag:.3},0.01,V,NO,{kind},110,na,na,na,1.2,na,X1,na")
}

#[test]
fn aavso_parameters() {
    let plain = field(report("#DELIM=,", |n| row(&jd(n), 12.0, "STD")));
    for (word, mark) in [("33", "!"), ("tab", "\t"), ("comma", ","), ("|", "|"), (",", ";")] {
        let text =
            report(&format!("#DELIM={word}"), |n| row(&jd(n), 12.0, "STD").replace(',', mark));
        assert_eq!(field(text), plain, "{word}");
    }
    // Dates change their style in the middle. The month comes first.
    let date = |n: f64| match n {
        0.0 => row("3/4/2023 11:30:00 p.m", 12.0, "STD") + "\n#DATE=JD",
        _ => row(&format!("{}", 2_460_008.5 + n / 64.0), 12.0, "STD"),
    };
    assert_close(&field(report("#DATE=EXCEL", date)).times[..2], &[0.0, 3150.0], 1e-3);
}

#[test]
fn aavso_zero_points() {
    let mut noise = noise(1);
    let mut observers = |step: f64| {
        report("#DELIM=,", |n| {
            let mag = 12.0 + 0.01 * noise() + if n < 10.0 { 0.0 } else { step };
            format!("{}{}", if n == 10.0 { "#OBSCODE=BBB\n" } else { "" }, row(&jd(n), mag, "STD"))
        })
    };
    let offset = observers(0.2);
    let both = field(&offset);
    assert_noted(&both.notes, "`OBSCODE` has several values (AAA, BBB)");
    let instruments = both.conditions.iter().find(|found| found.kind == ConditionKind::Instrument);
    let runs = instruments.unwrap().values.chunk_by(|a, b| a == b);
    assert_eq!(Vec::from_iter(runs.map(<[_]>::len)), [10, 10]);
    assert_eq!(field_with(&offset, &only_where("OBSCODE", "BBB")).times.len(), 10);
    let mixed = report("", |n| row(&jd(n), 1.0, if n < 10.0 { "DIF" } else { "STD" }));
    assert_mentions(&refusal(mixed), &["differential and standard", "DIF, STD with `--where`"]);
}

#[test]
fn aavso_exoplanet_reports_say_what_they_hold() {
    let report = |kind: &str| {
        let header = format!(
            "#TYPE=EXOPLANET\n#STAR_NAME=Sim-1\n#FILTER=R\n#MEASUREMENT_TYPE={kind}\n\
             #DETREND_PARAMETERS=AIRMASS\n#DATE,DIFF,ERR,DETREND_1"
        );
        lines(&header, 2, |n| format!("{},0.1,0.001,1.2", jd(n)))
    };
    assert_curve(&field(report("Rflux")), "AAVSO exoplanet report", "R", &[2.5, 2.5]);
    assert_curve(&field(report("Dmag")), "AAVSO exoplanet report", "R", &[0.1, 0.1]);
    assert_eq!(names(&field(report("Dmag")).sources), ["Sim-1", "reference"]);
    assert_eq!(field(report("Rnflux")).conditions[0].values, [1.2; 2]);
    assert_mentions(&refusal(report("")), &["line 4", "fluxes or magnitudes"]);
}

#[test]
fn aavso_names_of_one_object() {
    let header = "#,target,auid,jd,mag,uncertainty,fainterthan,band";
    let names = ["V0339 Del,", "V339DEL,", "Nova X,000-A", "NX 1,000-A", "V339 Cyg,"];
    let found = fields(lines(header, 5, |n| {
        format!("{n},{},{},9.{n},0.01,False,V", names[n as usize], jd(n))
    }));
    let found: Vec<_> =
        found.iter().map(|own| (own.name.as_deref().unwrap(), own.times.len())).collect();
    assert_eq!(found, [("V0339 Del", 2), ("Nova X", 2), ("V339 Cyg", 1)]);
}

#[test]
fn ztf_alerts_are_differences_with_a_sign() {
    // A source of 17 mag gains a tenth of its flux, and then loses a tenth.
    let rows = "jd,fid,magpsf,sigmapsf,isdiffpos,magnr,distnr\n\
                2459000.7,1,19.5,0.1,t,17,0.2\n2459001.7,1,19.5,0.1,f,17,0.2\n";
    let whole = field(rows);
    assert_close(&whole.sources[0].mags, &[16.896_518, 17.114_394], 1e-6);
    assert_close(whole.sources[0].errors.as_ref().unwrap(), &[0.1 / 11.0, 0.1 / 9.0], 1e-9);
    assert_eq!(whole.band.as_deref(), Some("zg"));
    // The sign may be a number, and one row's distance may stray past the limit.
    let strayed = rows.replace("t,17,0.2", "1.0,17,1.1").replace(",f,", ",0.0,")
        + "2459002.7,1,19.5,0.1,,17,0.2\n";
    assert_close(&field(strayed).sources[0].mags, &[16.896_518, 17.114_394, NAN], 1e-6);
    let error = read_with(rows.replace("0.2", "5"), &ReadOptions::default()).unwrap_err();
    assert!(error.message.contains("differences from a reference image"), "{error}");
    let corrected = field(
        "mjd,fid,magpsf,sigmapsf,isdiffpos,magpsf_corr,sigmapsf_corr_ext\n\
         59000.2,2,19.5,0.1,1,16.9,0.01\n59001.2,2,19.5,0.1,-1,17.1,0.01\n",
    );
    assert_curve(&corrected, "ZTF alerts", "zr", &[16.9, 17.1]);
    let supernova =
        field("mjd,fid,magpsf,isdiffpos,magpsf_corr\n59000.2,2,19.5,1,\n59001.2,2,19.1,1,\n");
    assert_curve(&supernova, "ZTF alerts", "zr", &[19.5, 19.1]);
}

#[test]
fn any_table_with_isdiffpos_holds_differences() {
    // The same source of 17 mag. The last row has ALeRCE's marker.
    let table = |names: &str, cells: [&str; 3]| {
        let [gain, loss, none] = cells;
        format!(
            "mjd,fid,isdiffpos,magnr,distnr,{names}\n59000.2,2,1,17,0.2,{gain}\n\
             59001.2,2,-1,17,0.2,{loss}\n59002.2,2,1,17,0.2,{none}\n"
        )
    };
    let whole = [16.896_518, 17.114_394, NAN];
    for names in ["mag,e_mag", "magap,sigmagap", "magnitude,error"] {
        let text = table(names, ["19.5,0.1", "19.5,0.1", "100,100"]);
        let by_hand = ReadOptions { mag_column: some("6"), ..Default::default() };
        assert_close(&field_with(&text, &by_hand).sources[0].mags, &whole, 1e-6);
    }
    let forced = |first, second| {
        field(table("mag,e_mag,mag_corr,e_mag_corr_ext", [first, second, "100,100,100,100"]))
    };
    let corrected = forced("19.5,0.1,16.9,0.01", "19.5,0.1,17.1,0.01");
    assert_curve(&corrected, "ZTF alerts", "zr", &[16.9, 17.1, NAN]);
    let plain = field(table("mag,e_mag", ["19.5,0.1", "19.5,0.1", "100,100"]));
    assert_close(&plain.sources[0].mags, &whole, 1e-6);
    assert_close(plain.sources[0].errors.as_ref().unwrap(), &[0.1 / 11.0, 0.1 / 9.0, NAN], 1e-9);
    let fluxes = table("flux,flux_err", ["50,2", "50,2", "60,2"]);
    assert_mentions(&refusal(fluxes), &["differences from a reference image", "--values flux"]);
}

#[test]
fn the_aavsos_discrepant_rows_are_missing() {
    let rows = lines("JD,Magnitude,Band,Observer Code,Validation Flag", 8, |n| {
        format!("{},11.{n},V,AAA,{}", jd(n), ["V", "Z", "U", "D", "T", "N", "Y", "Q"][n as usize])
    });
    assert_close(&field(rows).sources[0].mags, &[11.0, 11.1, 11.2, NAN, NAN, NAN, NAN, NAN], 0.0);
}

#[test]
fn lasairs_limits_are_no_measurements() {
    let found = field(
        "MJD,filter,unforced_mag,unforced_mag_error,unforced_mag_status\n\
         59000.2,g,18.5,0.1,positive\n59001.2,g,20.3,,limit\n59002.2,g,20.1,,limit\n",
    );
    assert_curve(&found, "ZTF alerts", "g", &[18.5, NAN, NAN]);
}

#[test]
fn forced_fluxes_that_are_plainly_negative_are_kept() {
    let text = lines("###MJD m dm uJy duJy F err", 10, |n| {
        format!("5900{n}.1 18 0.1 {} 10 o 0", 100.0 - 40.0 * n)
    });
    assert!(field(text).sources[0].mags.is_sorted_by(|a, b| a < b));
}

#[test]
fn a_zero_point_in_each_row_is_used_unless_it_has_been() {
    let table = |fluxes: [f64; 2]| {
        lines("mjd,flux,fluxerr,zp", 6, |n| {
            let turn = n as usize % 2;
            format!("5900{n}.1,{},{},{}", fluxes[turn], fluxes[turn] / 100.0, [25.0, 27.5][turn])
        })
    };
    let raw = field(table([100.0, 1000.0]));
    assert_close(&raw.sources[0].mags, &[20.0; 6], 1e-9);
    assert_close(raw.sources[0].errors.as_ref().unwrap(), &[0.010_857_36; 6], 1e-6);
    let done = field(table([100.0, 100.0]));
    assert_close(&done.sources[0].mags, &[-5.0; 6], 1e-9);
    assert_noted(&done.notes, "were not used");
    let marked =
        table([100.0, 1000.0]).replace("flux,", "flux (ADU),").replacen(",25\n", ",99.99\n", 1);
    assert_close(&field(marked).sources[0].mags, &[NAN, 20.0, 20.0, 20.0, 20.0, 20.0], 1e-9);
}

#[test]
fn photutils_sum_less_the_sky_comes_first() {
    let text =
        lines("jd,aperture_sum,residual_aperture_sum", 3, |n| format!("2459000.{n}1,{n}500,100"));
    assert_close(&field(text).sources[0].mags, &[-5.0; 3], 1e-9);
}

#[test]
fn upper_limits_are_left_out_however_many_they_are() {
    let mags = [15.1, 15.2, 15.3, NAN, NAN];
    let marked = lines("HJD,mag,mag_err", 5, |n| {
        format!("245900{n}.5,15.{},{}", n + 1.0, if n < 3.0 { 0.02 } else { 99.99 })
    });
    let flagged =
        lines("HJD,mag,detected", 5, |n| format!("245900{n}.5,15.{},{}", n + 1.0, n < 3.0));
    for text in [marked, flagged] {
        assert_close(&field(text).sources[0].mags, &mags, 1e-9);
    }
}
