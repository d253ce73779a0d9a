//! Which columns hold the brightness and its error bars, among others that look like them.

use microvar_photometry::{ReadOptions, inspect};

use crate::support::*;

/// A flux of 100 and then 200 in the place of `F`.
fn table(header: &str, cells: &str) -> String {
    lines(&format!("MJD,{header}"), 12, |n| {
        let flux = if n < 6.0 { "100.0" } else { "200.0" };
        format!("{},{}", 59_000.5 + n, cells.replace('F', flux).replace('N', &n.to_string()))
    })
}

/// The first flux is 100, with an error of 4.
#[track_caller]
fn assert_flux_is_read(header: &str, cells: &str) {
    let found = read_with(table(header, cells), &ReadOptions::default());
    let sources = &found.unwrap_or_else(|error| panic!("{header}: {error}"))[0].sources;
    assert_eq!(sources.len(), 1, "{header}");
    let errors = sources[0].errors.as_ref().unwrap_or_else(|| panic!("{header}: no error bars"));
    assert_close(&[sources[0].mags[0], errors[0]], &[-5.0, 0.043_429], 1e-6);
}

#[test]
fn a_unit_decides_which_column_is_the_flux() {
    assert_flux_is_read("TS,net (ct/s),net_err (ct/s),distance", "3N.5,F,4,9N.1");
    assert_flux_is_read("COUNTS,RATE (count/s),ERROR (count/s),FRACEXP", "50N,F,4,0.8");
    assert_flux_is_read("obsid,eflux (erg / (cm2 s)),eflux_err (erg / (cm2 s))", "7770N,F,4");
    assert_flux_is_read("obsid,eflux,eflux_err", "7770N,F,4");
    assert_flux_is_read("sqrt_ts,dnde (cm-2 s-1 TeV-1),dnde_err (cm-2 s-1 TeV-1)", "1N.5,F,4");
}

#[test]
fn an_identifier_is_never_the_brightness() {
    assert_mentions(&refusal(table("obsid", "7770N")), &["no column of magnitudes or fluxes"]);
}

#[test]
fn an_error_bar_may_have_a_tag_or_two_sides() {
    for (errors, cells) in [
        ("flux_err_stat,flux_err_sys", "4,9"),
        ("flux_err_sys,flux_err_stat", "9,4"),
        ("ferr1", "4"),
        ("flux_errn,flux_errp", "3,5"),
        ("flux_err_hi,flux_err_lo", "5,3"),
        ("flux_lower_error,flux_upper_error", "3,5"),
        ("err_min,err_max", "3,5"),
        ("fluxpos,fluxneg", "5,-3"),
        ("e_flux,E_flux", "3,5"),
        ("err-,err+", "3,5"),
    ] {
        assert_flux_is_read(&format!("flux,{errors}"), &format!("F,{cells}"));
    }
    assert_flux_is_read("flux,err_phot", "F,4");
    assert_flux_is_read("ferr1,flux", "4,F");
    assert_eq!(field(table("index,flux,index_err", "2.N,F,4")).sources[0].errors, None);
}

#[test]
fn brackets_stay_whole_in_names_and_units() {
    let stars = table("Star (A) flux,Star (B) flux,flux_(C)_2", "F,30N.5,40N.5");
    assert_eq!(names(&field(stars).sources), ["Star (A)", "Star (B)", "(C)_2"]);
    let declared = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: MJD, datatype: float64}\n\
        # - {name: flux, unit: erg / (s cm2), datatype: float64}\nMJD flux\n59000.5 3\n59001.5 4\n";
    let named = table("flux (erg / (s cm2))", "F");
    let (_keep, paths) = directory(&[("a/a.ecsv", declared), ("b/b.csv", &named)]);
    for folder in ["a", "b"] {
        let found = inspect(&[paths[0].join(folder)], &ReadOptions::default()).unwrap();
        assert_eq!(found[0].columns[1].unit, "erg / (s cm2)");
    }
}
