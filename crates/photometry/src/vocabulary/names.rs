//! What columns are usually called. Each list holds keys, with the most telling first.

use crate::calendar::seconds_in;

#[rustfmt::skip]
pub(crate) const TIME: &[&str] = &[
    "jdutc", "jdmid", "midjd", "jd", "timestampjd", "juliandate", "julianday", "mjd", "mjdobs",
    "hjd", "hjdutc", "bjdtdb", "bjd", "hmjd", "bmjd", "mhjd", "mbjd", "btjd", "bkjd",
    "rjd", "tjd", "dateobs", "datetime", "timestamp", "utc", "time", "otime", "obstime", "timeobs",
    "ut", "utstart", "midtime", "tmid", "date", "obsdate", "utdate", "t", "seconds", "minutes",
    "hours", "days", "hour", "epoch", "year", "timebinstart", "elapsed", "elapsedtime", "zeit",
    "uhrzeit", "datum", "hora", "fecha", "heure", "day", "minute", "second",
];
/// Names that mean a source's identity and nothing else.
#[rustfmt::skip]
pub(crate) const STAR: &[&str] = &[
    "starid", "starname", "sourceid", "sourcename", "objectid", "objid", "oid", "starno",
    "starnumber", "starnum", "diaobjectid",
];
/// Names that a row number, a field's name or one star's magnitudes may have too.
#[rustfmt::skip]
pub(crate) const PERHAPS_STAR: &[&str] = &[
    "star", "source", "name", "id", "object", "objectname", "objname", "obj", "target",
    "targetname", "targetid", "designation", "ident", "number", "kic", "kepid", "epic", "tic", "ticid",
];
#[rustfmt::skip]
pub(crate) const FRAME: &[&str] = &[
    "image", "imagename", "imageid", "frame", "frameid", "frameno", "framenumber", "fitsfile",
    "file", "filename", "expid", "exposureid", "img", "visit", "epoch",
];
#[rustfmt::skip]
pub(crate) const BAND: &[&str] = &[
    "filter", "band", "passband", "filtercode", "filtername", "filt", "ifilter", "filterid",
    "bandpass", "fid", "photfilter", "flt", "filtro", "filtre", "filtr", "banda", "bande",
    "wavelength",
];
pub(crate) const FIELD: &[&str] = &["fov", "field", "fieldid", "fieldname"];
pub(crate) const GROUP: &[&str] = &["group", "groupid", "groupno", "grp", "block"];
pub(crate) const AIRMASS: &[&str] = &["airmass", "xairmass", "amass", "secz"];
pub(crate) const SEEING: &[&str] = &["seeing", "fwhmmean", "fwhm", "fwhmimage", "width"];
pub(crate) const PIER_SIDE: &[&str] =
    &["pierside", "sideofpier", "meridianflip", "meridianside", "flip", "flipped", "pier"];
#[rustfmt::skip]
pub(crate) const EXPOSURE: &[&str] = &[
    "exptime", "exposuretime", "exposure", "exptim", "itime", "texp", "integrationtime", "exp",
];
#[rustfmt::skip]
pub(crate) const X_POSITION: &[&str] = &[
    "xij", "xfits", "x", "xcenter", "xcentroid", "ximage", "xpos", "xpix", "centroidx", "momcentr1",
];
#[rustfmt::skip]
pub(crate) const Y_POSITION: &[&str] = &[
    "yij", "yfits", "y", "ycenter", "ycentroid", "yimage", "ypos", "ypix", "centroidy", "momcentr2",
];
#[rustfmt::skip]
pub(crate) const SKY: &[&str] =
    &["skypixel", "sky", "msky", "skylevel", "skyperpixavg", "background", "bkg", "sapbkg"];
pub(crate) const PEAK: &[&str] = &["peak", "peakcounts", "fluxmax", "maxadu", "maxpixel"];
#[rustfmt::skip]
pub(crate) const INSTRUMENT: &[&str] = &[
    "observercode", "observer", "observerid", "observername", "obscode", "telescope", "telescopeid",
    "instrument", "instrumentid", "camera", "cameraid", "observatory", "facility", "tel", "site",
];
pub(crate) const ZERO_POINT: &[&str] = &["zp", "zeropoint", "zpt", "magzp"];
/// Flags that are set on a bad measurement.
pub(crate) const BAD: &[&str] =
    &["catflags", "saturated", "issaturated", "sat", "bad", "flagged", "pier", "sapquality"];
/// The AAVSO's letters, which keep their sense in a download that has lost its other columns.
pub(crate) const VALIDATION: &[&str] = &["validationflag", "valflag"];
/// Flags whose sense is a matter of convention.
pub(crate) const QUALITY: &[&str] =
    &["flag", "flags", "quality", "qualityflag", "photflag", "mask"];
/// Flags that are set on a good measurement.
pub(crate) const GOOD: &[&str] = &[
    "good",
    "isgood",
    "valid",
    "isvalid",
    "keep",
    "use",
    "usable",
    "goodflag",
    "detected",
    "isdetected",
];
pub(crate) const LIMIT: &[&str] = &[
    "upperlimit",
    "isupperlimit",
    "islimit",
    "fainterthan",
    "nondetection",
    "nondet",
    "ul",
    "limitflag",
];

const TARGET: &[&str] = &[
    "target", "quasar", "qso", "blazar", "agn", "variable", "var", "object", "obj", "q", "objekt",
    "objeto", "objet",
];
const FIELD_STAR: &[&str] = &[
    "comp",
    "comparison",
    "cmp",
    "check",
    "chk",
    "ref",
    "reference",
    "star",
    "control",
    "vergleich",
];

/// The text before the brackets that end it, and the text within them, which may have more brackets.
pub(crate) fn split_bracketed(text: &str) -> Option<(&str, &str)> {
    let (inner, mut depth) = (text.strip_suffix([')', ']'])?, 1);
    let start = inner.rfind(|c| {
        depth += i32::from(matches!(c, ')' | ']')) - i32::from(matches!(c, '(' | '['));
        depth == 0
    })?;
    Some((&inner[..start], &inner[start + 1..]))
}

/// A name, and the unit that ends it: in brackets, or as in `flux_mJy` and `time_min`.
pub(crate) fn split_unit(name: &str) -> (&str, &str) {
    const SUFFIXES: &[&str] = &["mmag", "jy", "mjy", "ujy", "njy", "ppm", "ppt"];
    let bracketed = split_bracketed(name);
    const TIMES: &[&str] = &["time", "elapsed", "elapsedtime", "obstime", "ut"];
    let is_among =
        |words: &[&str], word: &str| words.iter().any(|own| own.eq_ignore_ascii_case(word));
    let suffixed = name.rsplit_once(['_', ' ']).filter(|&(stem, unit)| {
        let is_time = || stem == "t" || is_among(TIMES, &stem.replace(['_', ' '], ""));
        is_among(SUFFIXES, unit) || (is_time() && seconds_in(unit).is_some())
    });
    let (name, unit) =
        bracketed.or(suffixed).filter(|(name, _)| !name.is_empty()).unwrap_or((name, ""));
    (name.trim(), unit.trim())
}

/// A name's letters and digits in lower case, without its unit.
pub(crate) fn key(name: &str) -> String {
    split_unit(name)
        .0
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a name mentions a Julian date, as `JD_SOBS` and `T (JD)` do.
pub(crate) fn is_julian(name: &str) -> bool {
    let name = name.to_lowercase().replace('.', "");
    name.split(|c: char| !c.is_alphabetic()).any(|word| {
        word.starts_with("julian")
            || word.starts_with("jd")
            || word.get(1..).is_some_and(|rest| rest.starts_with("jd"))
            || word.get(2..) == Some("jd")
            || word.contains("mjd")
    })
}

/// Whether a Julian date's name says that it counts from JD 2400000.5, as `MJD`, `HMJD` and `MHJD` do.
pub(crate) fn is_modified(name: &str) -> bool {
    let name = name.to_lowercase().replace('.', "");
    ["mjd", "mhjd", "mbjd", "modified"].iter().any(|part| name.contains(part))
}

pub(crate) fn is_time_name(name: &str) -> bool {
    TIME.contains(&key(name).as_str()) || (is_julian(name) && name.split(' ').count() <= 3)
}

/// Whether a key is in one of the lists of columns that describe a frame or a measurement.
pub(crate) fn is_descriptive(key: &str) -> bool {
    let of_frames = [FRAME, BAND, FIELD, GROUP, AIRMASS, SEEING, PIER_SIDE, EXPOSURE, INSTRUMENT];
    of_frames.iter().chain(&[STAR, BAD, QUALITY, GOOD, LIMIT]).any(|list| list.contains(&key))
}

pub(crate) fn is_band(name: &str) -> bool {
    #[rustfmt::skip]
    const LONGER: &[&str] = &[
        "Rc", "Ic", "RJ", "IJ", "Ks", "CV", "CR", "TG", "TB", "TR", "SG", "SR", "SI", "zg", "zr", "zi", "BP",
        "RP", "W1", "W2", "FUV", "NUV", "UVW1", "UVW2", "UVM2", "gp", "rp", "ip", "zs", "red", "green", "blue",
        "Red", "Green", "Blue",
    ];
    let letter = name.trim_end_matches('\'');
    // Hubble's and Webb's filters, such as F555W.
    let by_wavelength = matches!(
        name.as_bytes(),
        [b'F', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'W' | b'M' | b'N']
    );
    (letter.len() == 1 && "UBVRIJHKGugrizybv".contains(letter))
        || LONGER.contains(&name)
        || by_wavelength
}

/// Whether a cell is a band, perhaps with its system: `V`, `Johnson V`, `r_SDSS`, `Green`.
pub(crate) fn mentions_band(cell: &str) -> bool {
    let words = cell.split([' ', '_', '-', '.']);
    let is_colour = |word: &str| ["red", "green", "blue"].contains(&key(word).as_str());
    words.clone().count() <= 2 && words.into_iter().any(|word| is_band(word) || is_colour(word))
}

/// Whether a key is like `filter1`, `filtnam` or `obsband`.
pub(crate) fn mentions_filter(key: &str) -> bool {
    key.starts_with("filt") || key.ends_with("filter") || key.ends_with("band")
}

pub(crate) fn unnumbered(key: &str) -> &str {
    key.trim_end_matches(|c: char| c.is_ascii_digit())
}

pub(crate) fn is_target_name(name: &str) -> bool {
    TARGET.contains(&unnumbered(&key(name)))
}

/// Whether a name says that it is not the target's: `comp2` or `C3`, but not `star1` or `T1`.
pub(crate) fn is_field_star_name(name: &str) -> bool {
    is_star_name(name) && !is_target_name(name) && !["t", "star"].contains(&unnumbered(&key(name)))
}

/// Whether a name says that it is a star's: `comp2`, `check`, `C3`.
pub(crate) fn is_star_name(name: &str) -> bool {
    let key = key(name);
    let word = unnumbered(&key);
    is_target_name(name)
        || FIELD_STAR.iter().any(|start| word == *start || word.strip_suffix("star") == Some(start))
        || (word.len() < key.len()
            && !has_right_ascension(name)
            && ["c", "s", "k", "t"].contains(&word))
}

/// Whether a name has four digits after another number, as `S5 0716` and `S5 0716+714` do.
fn has_right_ascension(name: &str) -> bool {
    let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|number| !number.is_empty());
    has_coordinates(name) || numbers.skip(1).any(|number| number.len() == 4)
}

/// Whether a name holds a position, as `S5 0716+714` does.
fn has_coordinates(name: &str) -> bool {
    let is_position = |part: &[u8]| {
        b"+-".contains(&part[4]) && part.iter().filter(|c| c.is_ascii_digit()).count() == 6
    };
    name.as_bytes().windows(7).any(is_position)
}

const CONSTELLATIONS: &str = "And Ant Aps Aqr Aql Ara Ari Aur Boo Cae Cam Cnc CVn CMa CMi Cap \
    Car Cas Cen Cep Cet Cha Cir Col Com CrA CrB Crv Crt Cru Cyg Del Dor Dra Equ Eri For Gem \
    Gru Her Hor Hya Hyi Ind Lac Leo LMi Lep Lib Lup Lyn Lyr Men Mic Mon Mus Nor Oct Oph Ori \
    Pav Peg Per Phe Pic Psc PsA Pup Pyx Ret Sge Sgr Sco Scl Sct Ser Sex Tau Tel Tri TrA Tuc \
    UMa UMi Vel Vir Vol Vul";

/// Whether a word is a constellation's abbreviation in any case, or its first two letters.
pub(crate) fn is_constellation(word: &str) -> bool {
    let starts =
        |name: &str| name.get(..word.len()).is_some_and(|part| part.eq_ignore_ascii_case(word));
    word.len() > 1 && CONSTELLATIONS.split(' ').any(starts)
}

/// Whether a name is a variable star's or a catalogue's: `RR Lyr`, `HD 1234`, `3C273`.
pub(crate) fn is_catalogued(name: &str) -> bool {
    #[rustfmt::skip]
    const CATALOGUES: &[&str] = &[
        "2mass", "2massj", "3c", "4c", "asassn", "bd", "cd", "epic", "gaia", "gaiadr", "gj", "gsc",
        "hd", "hip", "hr", "kic", "mrk", "ngc", "oj", "pg", "pks", "sao", "sdssj", "tic", "toi",
        "tyc", "ucac", "usno", "wasp",
    ];
    let key = key(name);
    let is_numbered = |prefix: &&str| {
        key.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    CATALOGUES.iter().any(is_numbered)
        || has_coordinates(name)
        || CONSTELLATIONS.split(' ').any(|own| name.len() > 3 && name.ends_with(own))
}

/// Whether a column holds what a spectrograph or a polarimeter measures.
pub(crate) fn is_other_quantity(name: &str) -> bool {
    #[rustfmt::skip]
    const KEYS: &[&str] = &[
        "rv", "vrad", "vel", "velocity", "radialvelocity", "mnvel", "bis", "bisector", "pa", "evpa",
        "pol", "pd", "polarization", "polarisation", "stokesq", "stokesu",
    ];
    KEYS.contains(&key(name).as_str())
}
