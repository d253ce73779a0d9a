//! What a column measures, judged from the words in its name.

use std::ops::Range;

use super::names::{self, is_time_name, key, split_unit};
use super::units::Unit;

const MAG: &[&str] = &["mag", "mags", "magnitude", "magnitudes", "magnitud", "mmag"];
const FLUX: &[&str] = &["flux", "fluxes", "counts", "count", "cnts", "sum", "adu", "intensity"];
const ERROR: &[&str] =
    &["err", "error", "errors", "errs", "sigma", "unc", "uncert", "uncertainty", "noise"];
/// Error bars only if the values agree: `E` may be a star, and `std` a standard.
const PERHAPS_ERROR: &[&str] =
    &["e", "er", "d", "dm", "sd", "sig", "std", "stdev", "stddev", "rms", "mer"];

const SNR: &[&str] = &["sn", "signaltonoise", "signaltonoiseratio"];
const DIFFERENTIAL: &[&str] = &["diff", "differential", "delta", "rel", "relative", "δ"];
/// Words for a value as the camera gave it. Against field stars it is the best, as nothing has
/// been added to its noise. In a lone curve it is the worst, as it holds the sky's changes.
const INSTRUMENTAL: &[&str] = &["inst", "instr", "instrumental"];
/// Words for a value with the sky taken off.
const NET: &[&str] = &["net", "bkgsub", "bgsub", "skysub"];
/// Other words for how a value was measured.
#[rustfmt::skip]
const METHOD: &[&str] = &[
    "auto", "aper", "aperture", "ap", "psf", "pdcsap", "sap", "raw", "cal", "calib", "calibrated",
    "corr", "corrected", "norm", "normalized", "normalised", "obs", "observed", "apparent", "iso",
    "best", "detrended", "tam",
];
/// A column with one of these words is no source's brightness.
#[rustfmt::skip]
const HOUSEKEEPING: &[&str] = &[
    "airmass", "alt", "altitude", "angle", "annulus", "area", "az", "azimuth", "back", "backe", "backgr",
    "backv", "backrate", "bgrate", "bkgrate", "fracexp", "timedel",
    "background", "bg", "bkgd", "bkg", "cat", "catalog", "catalogue", "ccd", "centr", "centroid",
    "chi", "color", "colour", "column", "date", "dec", "elevation", "ellipticity", "elongation",
    "exp", "exposure", "exptime", "fit", "flag", "flags", "focus", "frame", "fwhm", "gain", "ha",
    "humidity", "idx", "index", "invvar", "itime", "ivar",
    "lim", "limit", "limiting", "max", "mean", "median", "min",
    "model", "moon", "msky", "night", "peak", "phase", "pixel", "pixels", "pol", "predicted",
    "pressure", "ra",
    "radius", "resid", "residual", "roundness", "row", "rv", "seeing", "serial", "sharp",
    "sharpness", "sky", "skybr", "skylevel", "skyval", "slice", "sqm", "temp", "temperature", "time",
    "unnamed", "variance", "velocity", "vrad", "weight", "width", "wind", "x", "xcenter", "xcentroid", "xpos",
    "y", "ycenter", "ycentroid", "ypos", "zero", "zeropoint", "zp", "zprms", "zpt",
];
/// Ways to measure a galaxy. Alone, such a word does not say that its column is a brightness.
const GALAXY_MEASURES: &[&str] = &["kron", "petro", "petrosian", "sersic", "cmodel", "fiber"];
/// Whole names that count rows, months or stars.
const COUNTERS: &[&str] =
    &["", "n", "no", "nr", "num", "number", "id", "seq", "obs", "point", "month", "starcount"];

/// A name with more words than this is free text, such as a title or a designation.
const MOST_WORDS: usize = 3;

/// Endings that tell a lower error bar from an upper one. After the first `SIGNS` of them a bare name
/// is an error's too, as in `Rateneg`; after the others it may be a bound's.
#[rustfmt::skip]
const SIDES: &[[&str; 2]] = &[
    ["-", "+"], ["neg", "pos"], ["minus", "plus"], ["lower", "upper"], ["low", "high"], ["low", "up"],
    ["low", "upp"], ["lo", "hi"], ["lo", "up"], ["down", "up"], ["dn", "up"], ["min", "max"], ["inf", "sup"],
    ["n", "p"], ["m", "p"], ["l", "u"], ["l", "h"],
];
const SIGNS: usize = 3;

/// What two columns for a lower and an upper side hold.
pub(crate) enum Pair {
    /// Error bars. A single one would have this name.
    Errors(String),
    /// The error bars or the bounds of the column with this name, as `flux_lo` and `flux_hi` are.
    ErrorsOrBounds(String),
}

pub(crate) fn pair(lower: &str, upper: &str) -> Option<Pair> {
    /// The endings of a pair differ by at most so many letters.
    const LONGER_BY: usize = 2;
    // This is asked of all neighbours in a table, and most are plainly two stars or a star and its error.
    let is_letter = |byte: &u8| !byte.is_ascii_digit();
    if lower.len().abs_diff(upper.len()) > LONGER_BY
        || lower.bytes().filter(is_letter).eq(upper.bytes().filter(is_letter))
    {
        return None;
    }
    let [lower, upper] = [lower, upper].map(|name| split_unit(name).0);
    // Journals write `e_Flux` and `E_Flux`.
    if lower.strip_prefix("e_").is_some_and(|value| upper.strip_prefix("E_") == Some(value)) {
        return Some(Pair::Errors(lower.to_owned()));
    }
    let (small_lower, small_upper) = (lower.to_ascii_lowercase(), upper.to_ascii_lowercase());
    SIDES.iter().enumerate().find_map(|(place, [below, above])| {
        let (at, _) = small_lower.rmatch_indices(below).find(|&(at, _)| {
            let rest = small_upper.strip_prefix(&small_lower[..at]);
            rest.and_then(|rest| rest.strip_prefix(above)) == Some(&small_lower[at + below.len()..])
        })?;
        // `merr` is the error of a magnitude, whatever stands beside it.
        (at > 0 || below.len() > 1 || place < SIGNS).then_some(())?;
        let name = [&lower[..at], &lower[at + below.len()..]].concat();
        match Meaning::of(&name).role {
            Role::Error | Role::PerhapsError => Some(Pair::Errors(name)),
            _ if place < SIGNS => Some(Pair::Errors(name + "_err")),
            _ => (below.len() > 1).then_some(Pair::ErrorsOrBounds(name)),
        }
    })
}

/// What a column of brightnesses holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Scale {
    #[default]
    Mag,
    Flux,
    /// A comparison star's flux over the sum of the other comparison stars' fluxes.
    FluxOverOthers,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A brightness, or a name that says nothing and so may be a star's.
    Value,
    Error,
    PerhapsError,
    Snr,
    Housekeeping,
}

#[derive(Debug, Clone)]
pub(crate) struct Meaning {
    pub(crate) role: Role,
    /// What the name says the values are.
    pub(crate) scale: Option<Scale>,
    pub(crate) differential: bool,
    /// What is left of the name: a star, a band or nothing.
    pub(crate) stem: String,
    pub(crate) methods: Vec<&'static str>,
}

/// Whether a cell is a name that tables of photometry use, and so marks a header.
pub(crate) fn is_known_name(name: &str) -> bool {
    let (key, meaning) = (key(name), Meaning::of(name));
    let measured = meaning.scale.is_some() || matches!(meaning.role, Role::Error | Role::Snr);
    is_time_name(name)
        || (measured && name.split(' ').count() <= 5)
        || names::is_descriptive(&key)
        || names::PERHAPS_STAR.contains(&key.as_str())
        || names::is_star_name(name)
}

impl Meaning {
    pub(crate) fn of(whole: &str) -> Self {
        let (bare, unit) = split_unit(whole);
        // A number in brackets is no unit: it tells IRAF's apertures apart.
        let is_unit = !unit.contains(|c: char| c.is_ascii_digit())
            || Unit::parse(unit).is_some_and(|unit| unit.scale().is_some());
        let name = if is_unit { bare } else { whole };
        let mut meaning = Self::plain(whole);
        let mut rest = words(name);
        rest.retain(|span| !meaning.take_word(name, span));

        let word = |span: &Range<usize>| name[span.clone()].to_lowercase();
        // In a longer name, a capital D or E is part of a designation.
        let letter =
            |span: &Range<usize>| rest.len() > 1 && ["D", "E", "ER"].contains(&&name[span.clone()]);
        let perhaps =
            rest.iter().position(|span| PERHAPS_ERROR.contains(&&*word(span)) && !letter(span));
        if let (Some(at), Role::Value) = (perhaps, meaning.role) {
            rest.remove(at);
            meaning.role = Role::PerhapsError;
        }
        let described =
            meaning.scale.is_some() || meaning.role != Role::Value || meaning.differential;
        if described {
            let ends = rest.first().zip(rest.last());
            ends.map_or("", |(first, last)| with_brackets(name, first.start..last.end))
                .clone_into(&mut meaning.stem);
        } else if let Some(scale) = scale(&unit.to_lowercase()) {
            (meaning.scale, meaning.stem) = (Some(scale), bare.to_owned());
        }
        // A star's name is free text, so only a short name is taken for what its words say.
        let literal = rest.len() <= MOST_WORDS
            && !is_designation(name)
            && !(described && meaning.stem == "y");
        let key = key(name);
        if (literal && rest.iter().any(|span| HOUSEKEEPING.contains(&&*word(span))))
            || (rest.is_empty() && !described)
            || COUNTERS.contains(&key.as_str())
            || GALAXY_MEASURES.contains(&key.as_str())
            || names::is_descriptive(&key)
        {
            meaning.role = Role::Housekeeping;
        }
        meaning
    }

    /// Records what one word of a name says. Returns false if the word belongs to the stem.
    fn take_word(&mut self, name: &str, span: &Range<usize>) -> bool {
        let (word, after) = (name[span.clone()].to_lowercase(), &name[span.end..]);
        let before_err = || after.get(..3).is_some_and(|next| next.eq_ignore_ascii_case("err"));
        match word.as_str() {
            "delta" | "sigma" if after.get(..4).is_some_and(is_designation) => return false,
            "m" if before_err() => self.scale = Some(Scale::Mag),
            "f" if before_err() => self.scale = Some(Scale::Flux),
            word if word == "snr" || (name.len() < 32 && SNR.contains(&key(name).as_str())) => {
                self.role = Role::Snr
            }
            // This is what the manual of photutils calls the sum less the sky.
            "residual" if after.starts_with("_aperture_sum") => self.methods.push("net"),
            "rate" if span.start == 0 => {
                self.scale = Some(Scale::Flux);
                return false;
            }
            word if scale(word).is_some() => self.scale = scale(word),
            word if ERROR.contains(&word) => self.role = Role::Error,
            word if DIFFERENTIAL.contains(&word) => self.differential = true,
            word => {
                match [INSTRUMENTAL, NET, METHOD].into_iter().flatten().find(|&&own| own == word) {
                    Some(method) => self.methods.push(method),
                    None => return false,
                }
            }
        }
        true
    }

    /// A name taken as a star's, whatever words it has.
    pub(crate) fn plain(name: &str) -> Self {
        let stem = name.to_owned();
        Self { role: Role::Value, scale: None, differential: false, stem, methods: Vec::new() }
    }

    /// Whether the name is like `mag_aper_2` or `mag_5px`, which number an aperture and not a star.
    pub(crate) fn is_aperture(&self) -> bool {
        let is_tagged =
            self.methods.iter().any(|method| ["ap", "aper", "aperture"].contains(method));
        let size = ["px", "pix", "arcsec"].iter().find_map(|unit| self.stem.strip_suffix(unit));
        size.or(is_tagged.then_some(&self.stem)).is_some_and(|size| size.parse::<f64>().is_ok())
    }

    /// Lower is better, among columns for one star. `is_lone` if the table has no other star.
    pub(crate) fn rank(&self, is_lone: bool) -> (bool, bool, bool, u8) {
        let has = |words: &[&str]| self.methods.iter().any(|method| words.contains(method));
        let holds_the_sky = is_lone && (has(INSTRUMENTAL) || has(&["raw"]));
        let method = match () {
            () if has(INSTRUMENTAL) || has(NET) => 0,
            () if self.methods.is_empty() => 1,
            () if has(&["pdcsap"]) => 2,
            () => 3,
        };
        (holds_the_sky, self.differential, self.scale != Some(Scale::Mag), method)
    }
}

/// A part of a name, with the bracket on either side that it needs, as `Star (A)` does.
fn with_brackets(name: &str, part: Range<usize>) -> &str {
    let count = |brackets: [char; 2]| name[part.clone()].matches(brackets).count();
    let (opened, closed) = (count(['(', '[']), count([')', ']']));
    let before = closed > opened && name[..part.start].ends_with(['(', '[']);
    let after = opened > closed && name[part.end..].starts_with([')', ']']);
    &name[part.start - usize::from(before)..part.end + usize::from(after)]
}

/// `X Per`, `Y Cep`, `Cyg X-1` and the like, whose letters are no pixel coordinates.
fn is_designation(name: &str) -> bool {
    let constellation = |word: &str| {
        word.len() == 3
            && word.starts_with(char::is_uppercase)
            && word.ends_with(char::is_lowercase)
            && !["Pos", "Pix", "Cen", "Off"].contains(&word)
            && [HOUSEKEEPING, MAG, ERROR]
                .iter()
                .all(|list| !list.contains(&word.to_lowercase().as_str()))
    };
    name.contains(' ') && name.split(' ').any(constellation) || name.split(' ').count() > MOST_WORDS
}

fn scale(word: &str) -> Option<Scale> {
    let scales = [(MAG, Scale::Mag), (FLUX, Scale::Flux)];
    scales.into_iter().find(|(words, _)| words.contains(&word)).map(|(_, scale)| scale)
}

/// The words of `InstMagSigma`, `e_Vmag` or `magerr2`.
fn words(name: &str) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    let mut previous = ' ';
    for (at, c) in name.char_indices() {
        let continues = previous.is_alphanumeric()
            && previous.is_numeric() == c.is_numeric()
            && !(previous.is_lowercase() && c.is_uppercase())
            && previous != 'Δ';
        match spans.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(span) if continues => span.end = at + c.len_utf8(),
            _ => spans.push(at..at + c.len_utf8()),
        }
        previous = c;
    }
    let mut words = Vec::new();
    for span in spans {
        split_compound(name, span, &mut words);
    }
    words
}

fn split_compound(name: &str, span: Range<usize>, words: &mut Vec<Range<usize>>) {
    let word = name[span.clone()].to_ascii_lowercase();
    let whole = [MAG, FLUX, ERROR, HOUSEKEEPING].iter().any(|list| list.contains(&word.as_str()));
    let cut = ["error", "err", "sigma", "magnitude", "mag", "flux"].iter().find_map(|part| {
        let after = word.strip_suffix(part).map(str::len);
        after.or(word.starts_with(part).then_some(part.len()))
    });
    match cut.filter(|_| !whole && word.len() <= 24) {
        Some(cut) => {
            split_compound(name, span.start..span.start + cut, words);
            split_compound(name, span.start + cut..span.end, words);
        }
        None => words.push(span),
    }
}
