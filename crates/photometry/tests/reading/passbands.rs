//! A band is known by its exact name.

use microvar_photometry::Passband;

#[test]
fn names_that_look_alike_are_different_bands() {
    let cases = [
        ("R", "R Rc cousins_r Bessell-R"),
        ("RJ", "RJ Rj Johnson_R"),
        ("I", "I IC"),
        ("IJ", "IJ johnson-i"),
        ("r", "r r' r′ rp SR zr ZTF_r sdss_r"),
        ("RP", "RP G_RP Gaia-RP"),
        ("g", "g gp SG"),
        ("G", "G gaia_g"),
        ("UVOT U", "uvot_u Swift-U"),
    ];
    for (band, names) in cases {
        for name in names.split(' ') {
            assert_eq!(Passband::named(name).map(|found| found.name), Some(band), "{name}");
        }
    }
    for name in ["Rp", "Bj", "CR", "CV", "TG", "ZS", "Hp", "Ks", "W1", "Vis.", ""] {
        assert_eq!(Passband::named(name), None, "{name}");
    }
}

#[test]
fn zero_fluxes_agree_with_the_published_offsets_from_ab_magnitudes() {
    // Gaia's are the differences between the AB and the Vega zero points of its third release.
    let offsets = [
        ("RP", 25.1040 - 24.7479, 0.03),
        ("UVW2", 1.73, 0.001),
        ("UVM2", 1.69, 0.001),
        ("UVW1", 1.51, 0.001),
        ("uvot_u", 1.02, 0.001),
        ("uvot_b", -0.13, 0.001),
        ("uvot_v", -0.01, 0.001),
    ];
    for (name, offset, tolerance) in offsets {
        let found = 2.5 * libm::log10(3631e3 / Passband::named(name).unwrap().flux(0.0));
        assert!((found - offset).abs() < tolerance, "{name}: {found}");
    }
}

#[test]
fn a_plain_u_beside_swifts_bands_is_unknown() {
    assert_eq!(Passband::among("U", ["UVW1", "U", "B"]), None);
    assert_eq!(Passband::among("U", ["U", "B"]).unwrap().zero_flux, 1790.0);
    assert_eq!(Passband::among("uvot_u", ["UVW1", "uvot_u"]).unwrap().zero_flux, 1419.0);
}
