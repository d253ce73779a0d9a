//! The usual bands, by the names that files give them.

/// A band whose magnitudes can be turned into fluxes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Passband {
    /// Its usual name.
    pub name: &'static str,
    /// Its effective wavelength in micrometres.
    pub wavelength: f64,
    /// The flux density of magnitude 0, in janskys.
    pub zero_flux: f64,
    /// Where those two numbers come from.
    pub source: &'static str,
}

// These two as <https://paulmartini.github.io/useful-data> gives them.
const BESSELL: &str = "Bessell et al. 1998";
const FUKUGITA: &str = "Fukugita et al. 1996";
const SVO: &str = "SVO Filter Profile Service";
const SPITZER: &str = "Spitzer Science Center";
/// The zero fluxes are 3631 Jy less the offsets from AB to Vega magnitudes in
/// <https://swift.gsfc.nasa.gov/analysis/uvot_digest/zeropts.html>. The wavelengths are central ones.
const BREEVELD: &str = "Breeveld et al. 2011";

const fn band(
    name: &'static str,
    wavelength: f64,
    zero_flux: f64,
    source: &'static str,
) -> Passband {
    Passband { name, wavelength, zero_flux, source }
}

/// Each band, its other names in which case matters (`rp` is Sloan's, and `RP` Gaia's), and those
/// in which it does not.
#[rustfmt::skip]
const BANDS: &[(Passband, &str, &str)] = &[
    (band("U", 0.36, 1790.0, BESSELL), "", "uj johnsonu ujohnson bessellu besselu"),
    (band("B", 0.438, 4063.0, BESSELL), "b BJ", "johnsonb bjohnson bessellb besselb"),
    (band("V", 0.545, 3636.0, BESSELL), "v", "vj johnsonv vjohnson bessellv besselv cousinsv"),
    (band("R", 0.641, 3064.0, BESSELL), "", "rc cousinsr rcousins bessellr besselr"),
    (band("I", 0.798, 2416.0, BESSELL), "", "ic cousinsi icousins besselli besseli"),
    (band("J", 1.22, 1589.0, BESSELL), "", "johnsonj bessellj"),
    (band("H", 1.63, 1021.0, BESSELL), "", "johnsonh bessellh"),
    (band("K", 2.19, 640.0, BESSELL), "", "johnsonk bessellk"),
    (band("RJ", 0.71, 2941.0, SPITZER), "", "rj johnsonr rjohnson"),
    (band("IJ", 0.857, 2283.0, SVO), "", "ij johnsoni ijohnson"),
    (band("u", 0.356, 3631.0, FUKUGITA), "", "u' up su sdssu usdss sloanu sdssu' sloanu'"),
    (band("g", 0.483, 3631.0, FUKUGITA), "", "g' gp sg sdssg gsdss sloang sdssg' sloang' zg ztfg"),
    (band("r", 0.626, 3631.0, FUKUGITA), "rp", "r' sr sdssr rsdss sloanr sdssr' sloanr' zr ztfr"),
    (band("i", 0.767, 3631.0, FUKUGITA), "", "i' ip si sdssi isdss sloani sdssi' sloani' zi ztfi"),
    (band("z", 0.910, 3631.0, FUKUGITA), "", "z' zp sz sdssz zsdss sloanz sdssz' sloanz'"),
    (band("G", 0.582, 3228.75, SVO), "", "gaiag"),
    (band("BP", 0.504, 3552.01, SVO), "", "bp gbp gaiabp"),
    (band("RP", 0.762, 2554.95, SVO), "", "grp gaiarp"),
    (band("UVW2", 0.1928, 738.0, BREEVELD), "", "uvw2 uw2 uvotuvw2 swiftuvw2"),
    (band("UVM2", 0.2246, 766.0, BREEVELD), "", "uvm2 um2 uvotuvm2 swiftuvm2"),
    (band("UVW1", 0.26, 904.0, BREEVELD), "", "uvw1 uw1 uvotuvw1 swiftuvw1"),
    (band("UVOT U", 0.3465, 1419.0, BREEVELD), "", "uvotu uuu swiftu"),
    (band("UVOT B", 0.4392, 4093.0, BREEVELD), "", "uvotb ubb swiftb"),
    (band("UVOT V", 0.5468, 3665.0, BREEVELD), "", "uvotv uvv swiftv"),
];

impl Passband {
    /// The band that has exactly this name, apart from spaces and the marks `_`, `-` and `.`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.replace([' ', '_', '-', '.'], "").replace('′', "'");
        let is_named = |(band, cased, others): &&(Self, &str, &str)| {
            band.name == name
                || cased.split_whitespace().any(|other| other == name)
                || others.split_whitespace().any(|other| other.eq_ignore_ascii_case(&name))
        };
        BANDS.iter().find(is_named).map(|(band, ..)| *band)
    }

    /// As [`named`](Self::named), for one of an object's `bands`. Beside Swift's bands, a plain `U`
    /// or `u` may be Swift's too, whose zero flux is far from Johnson's and Sloan's. It is then unknown.
    pub fn among<'a>(name: &str, bands: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let mut known = bands.into_iter().filter_map(Self::named);
        let is_doubtful = name.eq_ignore_ascii_case("u")
            && known.any(|band| band.is_swift() && band.name != "UVOT U");
        Self::named(name).filter(|_| !is_doubtful)
    }

    /// Whether two names are of one band.
    pub fn is_same(a: &str, b: &str) -> bool {
        a == b || Self::named(a).is_some_and(|band| Self::named(b) == Some(band))
    }

    /// Whether it is one of Swift's, whose magnitudes are taken to be on its Vega system.
    pub fn is_swift(&self) -> bool {
        self.source == BREEVELD
    }

    /// The flux density of a magnitude, in millijanskys.
    pub fn flux(&self, mag: f64) -> f64 {
        1000.0 * self.zero_flux * libm::exp10(-0.4 * mag)
    }
}
