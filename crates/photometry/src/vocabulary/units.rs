//! Units of brightness, as files spell them.

use super::meaning::Scale;

const COUNTS: &[&str] = &["adu", "ct", "count", "electron", "e-", "e/", "cps", "c/s"];

/// A unit as a factor times a base: `mJy` is 0.001 `jy`, and `%` is 0.01 of a `fraction`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unit {
    pub(crate) factor: f64,
    pub(crate) base: String,
}

impl Unit {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text: String = text.split_whitespace().collect();
        let (multiple, name) = text.split_at(text.find(|c: char| !"0123456789.+-*^".contains(c))?);
        // astropy writes a multiple as `1e-17 erg`, and the CDS as `10-17erg`.
        let digits = name.strip_prefix('e').map_or("", |rest| {
            &rest[..rest.find(|c: char| !"0123456789+-".contains(c)).unwrap_or(rest.len())]
        });
        let (factor, name) = match multiple.replace(['*', '^'], "") {
            multiple if multiple.is_empty() => (1.0, name),
            multiple if !digits.is_empty() => {
                (format!("{multiple}e{digits}").parse().ok()?, &name[1 + digits.len()..])
            }
            multiple => (multiple.replace("10-", "1e-").replace("10+", "1e+").parse().ok()?, name),
        };
        let prefixes = [
            ("", 1.0),
            ("m", 1e-3),
            ("milli", 1e-3),
            ("u", 1e-6),
            ("micro", 1e-6),
            ("µ", 1e-6),
            ("μ", 1e-6),
            ("n", 1e-9),
            ("k", 1e3),
        ];
        let prefixed = prefixes.into_iter().find_map(|(prefix, factor)| {
            let rest = name.strip_prefix(prefix)?.to_lowercase();
            // `mag(AB)`, `ABmag` and `mag` differ only in their zero point, which no test sees.
            let base = ["jy", "mag", "abmag"].into_iter().find(|base| rest.starts_with(base));
            Some((factor, base.filter(|_| !rest.starts_with("magg"))?.trim_start_matches("ab")))
        });
        let name = name.to_lowercase();
        let (own, base) = prefixed.unwrap_or(match name.as_str() {
            "%" | "percent" => (1e-2, "fraction"),
            "ppt" => (1e-3, "fraction"),
            "ppm" => (1e-6, "fraction"),
            name => (1.0, name),
        });
        Some(Self { factor: factor * own, base: base.to_owned() })
    }

    pub(crate) fn is_fraction(&self) -> bool {
        self.base == "fraction"
    }

    /// Whether it is what a camera counts, which says nothing of the flux without a zero point.
    pub(crate) fn is_counted(&self) -> bool {
        COUNTS.iter().any(|start| self.base.starts_with(start))
    }

    /// Whether it is for each second, as a count rate's is.
    pub(crate) fn is_rate(&self) -> bool {
        ["/s", "s-1", "s^-1", "s**-1", "cps"].iter().any(|part| self.base.contains(part))
    }

    /// Whether it is of a time, an angle, a place, an energy or a speed, and so of no brightness.
    pub(crate) fn is_of_other_quantity(&self) -> bool {
        #[rustfmt::skip]
        const OTHERS: &[&str] = &[
            "s", "d", "sec", "day", "yr", "deg", "rad", "arcmin", "arcsec", "mas", "pix", "pixel",
            "ev", "kev", "mev", "gev", "tev", "angstrom", "nm", "hz", "km/s", "m/s", "kms-1",
        ];
        OTHERS.contains(&self.base.as_str())
    }

    /// Whether the two differ only by their factors. Counts have too many spellings to compare.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.scale() == other.scale() && (self.base == "jy") == (other.base == "jy")
    }

    /// Whether this is a unit of magnitude or of flux.
    pub(crate) fn scale(&self) -> Option<Scale> {
        const FLUXES: &[&str] =
            &["jy", "erg", "w/", "wm", "ph/", "photon", "nmgy", "nanomagg", "relativeflux"];
        let is_flux = self.is_counted() || FLUXES.iter().any(|start| self.base.starts_with(start));
        // Anything for each area and time is a flux, as `cm-2 s-1` and `MeV / (cm2 s)` are.
        let bare = self.base.replace(['^', '*', '-'], "");
        let is_flux = is_flux || (bare.contains("cm2") && bare.contains('s'));
        (self.base == "mag").then_some(Scale::Mag).or(is_flux.then_some(Scale::Flux))
    }
}
