//! The archives and programs that are known by their columns. The first that fits is used.

use super::{Curve, Producer};
use crate::layout::FlagKind::{
    self, Bad, Bits, Blank, Character, CodesBut, Discrepant, Quality, Zero,
};
use crate::vocabulary::meaning::Scale::Flux;

/// Gaia counts days from 2010-01-01.
const GAIA_ZERO: Option<f64> = Some(2_455_197.5);
/// The cadences that lightkurve's default masks take as useless.
const KEPLER_MASK: u64 = 1 | 2 | 4 | 8 | 32 | 256 | 16_384 | 65_536 | 1_048_576;
const TESS_MASK: u64 = 1 | 2 | 4 | 8 | 16 | 32 | 128 | 512 | 16_384;

const AAVSO: Producer = Producer {
    format: Some("aavso"),
    object: "name|starid|starname|target",
    object_id: "auid",
    zero_point_kind: "mtype|measurementmethod",
    curves: &[Curve { value: "mag|magnitude", error: "merr|magerr|uncertainty", ..Curve::PLAIN }],
    flags: &[("validation", Discrepant)],
    check_star: ["kname|compstar2|comp2k", "kmag", "cname|compstar1|comp1c", "cmag"],
    ..Producer::PLAIN
};

/// lightkurve's `flux` is what its user has chosen, and perhaps detrended.
const SPACE_FLUX: &[Curve] = &[Curve {
    value: "flux|pdcsapflux|kspsapflux|detflux|sapflux",
    scale: Flux,
    error: "*err",
    ..Curve::PLAIN
}];

const CATALINA: Producer = Producer {
    name: "Catalina",
    curves: &[Curve { value: "mag", error: "magerr", ..Curve::PLAIN }],
    flags: &[("blend", Quality)],
    ..Producer::PLAIN
};

const RUBIN_TIME: &str = "expmidptmjd|midpointmjdtai|midpointtai";
const RUBIN_FLUX: Curve = Curve {
    value: "psfflux",
    scale: Flux,
    error: "*err",
    flags: &[("*flag", Bad)],
    ..Curve::PLAIN
};
const RUBIN: Producer = Producer {
    name: "Rubin",
    time: RUBIN_TIME,
    time_scale: "TAI",
    star: "objectid|diaobjectid",
    curves: &[RUBIN_FLUX],
    flags: &[("pixelflagssaturatedcenter", Bad), ("pixelflagsbad", Bad), ("invalidpsfflag", Bad)],
    zero_point: 31.4,
    ..Producer::PLAIN
};

/// Magnitudes that have the reference image's source in them already.
const TOTAL_MAG: &str = "magtot|magtotal|totmag|totalmag|dcmag|magapparent|apparentmag|sciencemag";
const ZTF_BANDS: &[(&str, &str)] = &[("1", "zg"), ("2", "zr"), ("3", "zi")];
const ZTF_ALERTS: Producer = Producer {
    name: "ZTF alerts",
    signature: &["isdiffpos", "magpsf"],
    object: "objectid|oid",
    band_names: ZTF_BANDS,
    curves: &[Curve { value: "magpsf", error: "sigmapsf", ..Curve::PLAIN }],
    ..Producer::PLAIN
};

/// Smeared frames, and those taken in the South Atlantic Anomaly.
const WISE_FRAMES: &[(&str, FlagKind)] = &[("qualframe", Zero), ("qifact", Zero), ("saasep", Zero)];

pub(super) const PRODUCERS: &[Producer] = &[
    Producer {
        name: "AAVSO report",
        signature: &["kname|comp1", "chart", "mag|magnitude"],
        ..AAVSO
    },
    Producer {
        name: "AAVSO download",
        signature: &["observercode|hquncertainty|auid", "mag|magnitude"],
        is_of_one_object: true,
        ..AAVSO
    },
    Producer {
        name: "AAVSO exoplanet report",
        signature: &["date", "diff", "err", "starname"],
        time: "date",
        curves: &[Curve { value: "diff", error: "err", ..Curve::PLAIN }],
        is_differential: true,
        ..AAVSO
    },
    // Where tiles of the sky overlap, one source has two values of `cntr_mf`.
    Producer {
        name: "AllWISE",
        signature: &["mjd", "w1mproep", "w1sigmproep"],
        object: "cntr01|cntrmf",
        curves: &[
            Curve {
                band: "W1",
                value: "w1mproep",
                error: "w1sigmproep",
                flags: &[("w1sigmproep", Blank), ("moonmasked", Character(0, 4))],
                ..Curve::PLAIN
            },
            Curve {
                band: "W2",
                value: "w2mproep",
                error: "w2sigmproep",
                flags: &[("w2sigmproep", Blank), ("moonmasked", Character(1, 4))],
                ..Curve::PLAIN
            },
        ],
        flags: WISE_FRAMES,
        ..Producer::PLAIN
    },
    // Grade C has the marker 29.999 in some apertures.
    Producer {
        name: "ASAS-3",
        signature: &["mag0", "mer0"],
        curves: &[Curve { value: "MAG_*", error: "MER_*", ..Curve::PLAIN }],
        are_apertures: true,
        note: "the first of the apertures was read, and `--mag-column` chooses another; \
               the zero points of ASAS's datasets may differ a little",
        flags: &[("grade", CodesBut(&["A", "B", "C"]))],
        ..Producer::PLAIN
    },
    Producer {
        name: "AstroImageJ",
        format: Some("astroimagej"),
        signature: &["sourcesky"],
        curves: &[Curve {
            value: "sourcesky",
            scale: Flux,
            error: "sourceerror",
            snr: "sourcesnr",
            ..Curve::PLAIN
        }],
        ..Producer::PLAIN
    },
    // ATLAS writes a negative flux as a negative magnitude, so the fluxes are read.
    Producer {
        name: "ATLAS",
        signature: &["mjd", "ujy", "dujy"],
        band: "f",
        curves: &[Curve { value: "ujy", scale: Flux, error: "dujy", ..Curve::PLAIN }],
        flags: &[("err", Bad)],
        zero_point: 23.9,
        note: "if these are ATLAS's difference fluxes, they lack the flux of the reference image, \
               and amplitudes in magnitudes are too large",
        ..Producer::PLAIN
    },
    // Each of Catalina's telescopes has its own `ID` for an object. `InputID` is the user's name.
    Producer {
        signature: &["inputid", "id", "mag", "magerr", "mjd"],
        object: "inputid",
        instrument: "id",
        ..CATALINA
    },
    Producer { signature: &["masterid", "mag", "magerr", "mjd"], object: "masterid", ..CATALINA },
    Producer {
        name: "C-Munipack",
        container: "C-Munipack",
        curves: &[Curve { value: "MAG_*", error: "ERR_*", ..Curve::PLAIN }],
        ..Producer::PLAIN
    },
    Producer {
        name: "Gaia",
        signature: &["transitid", "band", "time", "mag", "fluxovererror"],
        time: "time",
        zero_jd: GAIA_ZERO,
        time_scale: "BJD_TCB",
        star: "sourceid",
        curves: &[Curve { value: "mag", snr: "fluxovererror", ..Curve::PLAIN }],
        flags: &[("rejectedbyphotometry", Bad), ("rejectedbyvariability", Bad)],
        ..Producer::PLAIN
    },
    Producer {
        name: "Gaia",
        signature: &["gtransittime", "gtransitmag"],
        time: "gtransittime",
        zero_jd: GAIA_ZERO,
        time_scale: "BJD_TCB",
        star: "sourceid",
        curves: &[
            Curve {
                band: "G",
                value: "gtransitmag",
                snr: "gtransitfluxovererror",
                flags: &[("variabilityflaggreject", Bad)],
                ..Curve::PLAIN
            },
            Curve {
                band: "BP",
                time: "bpobstime",
                value: "bpmag",
                snr: "bpfluxovererror",
                flags: &[("variabilityflagbpreject", Bad)],
                ..Curve::PLAIN
            },
            Curve {
                band: "RP",
                time: "rpobstime",
                value: "rpmag",
                snr: "rpfluxovererror",
                flags: &[("variabilityflagrpreject", Bad)],
                ..Curve::PLAIN
            },
        ],
        flags: &[("rejectedbyphotometry", Bad)],
        ..Producer::PLAIN
    },
    Producer {
        name: "HiPERCAM",
        signature: &["ccd", "nframe", "mjdok"],
        band: "ccd",
        curves: &[Curve {
            value: "counts_*",
            scale: Flux,
            error: "countse_*",
            flags: &[("flag_*", Bad)],
            ..Curve::PLAIN
        }],
        flags: &[("mjdok", Zero)],
        first_is_target: true,
        ..Producer::PLAIN
    },
    Producer { name: "IRAF txdump", signature: &["image", "id", "merr"], ..Producer::PLAIN },
    Producer {
        name: "Kepler",
        signature: &["time", "sapflux|pdcsapflux", "sapquality"],
        time: "time",
        zero_jd: Some(2_454_833.0),
        time_scale: "BJD_TDB",
        curves: SPACE_FLUX,
        flags: &[("sapquality", Bits(KEPLER_MASK)), ("quality", Bits(KEPLER_MASK))],
        ..Producer::PLAIN
    },
    // A magnitude without an error is an upper limit. Each band has one character of the flags.
    Producer {
        name: "NEOWISE",
        signature: &["mjd", "w1mpro", "w1sigmpro"],
        object: "cntr01",
        curves: &[
            Curve {
                band: "W1",
                value: "w1mpro",
                error: "w1sigmpro",
                flags: &[
                    ("w1sigmpro", Blank),
                    ("ccflags", Character(0, 4)),
                    ("moonmasked", Character(0, 2)),
                ],
                ..Curve::PLAIN
            },
            Curve {
                band: "W2",
                value: "w2mpro",
                error: "w2sigmpro",
                flags: &[
                    ("w2sigmpro", Blank),
                    ("ccflags", Character(1, 4)),
                    ("moonmasked", Character(1, 2)),
                ],
                ..Curve::PLAIN
            },
        ],
        flags: WISE_FRAMES,
        ..Producer::PLAIN
    },
    // In Rubin's `DiaSource` tables `psfFlux` is measured on the difference image, and
    // `scienceFlux` on the direct one. In its `ForcedSource` tables `psfFlux` is the direct one.
    Producer {
        signature: &[RUBIN_TIME, "scienceflux|totflux"],
        curves: &[Curve {
            value: "scienceflux|totflux",
            flags: &[("forcedpsffluxflag", Bad)],
            ..RUBIN_FLUX
        }],
        ..RUBIN
    },
    Producer { signature: &["psfflux", "psfdiffflux"], ..RUBIN },
    Producer {
        signature: &[
            RUBIN_TIME,
            "psfflux|psflux|psfdiffflux",
            "diaobjectid|diasourceid|psfdiffflux",
        ],
        curves: &[Curve { value: "psfflux|psflux|psfdiffflux", ..RUBIN_FLUX }],
        note: "unless this is the `psfFlux` of a `ForcedSource` table, it is a difference flux, \
               and amplitudes in magnitudes are too large; `scienceFlux` is the whole flux",
        ..RUBIN
    },
    Producer { signature: &[RUBIN_TIME, "psfflux"], ..RUBIN },
    // `TAMFLUX2` is `FLUX2` with the trends taken out, in the rows whose `FLAG` is 32.
    Producer {
        name: "SuperWASP",
        signature: &["tmid|hjd", "tamflux2"],
        time: "hjd|tmid",
        curves: &[Curve { value: "tamflux2", scale: Flux, error: "*err", ..Curve::PLAIN }],
        flags: &[("flag", Bits(!32))],
        ..Producer::PLAIN
    },
    Producer {
        name: "TESS",
        signature: &["time", "sapflux|pdcsapflux", "quality"],
        time: "time",
        zero_jd: Some(2_457_000.0),
        time_scale: "BJD_TDB",
        curves: SPACE_FLUX,
        flags: &[("quality", Bits(TESS_MASK))],
        ..Producer::PLAIN
    },
    // Status 57 says that the reference image has no source here, and 62 that the request began
    // before the survey.
    Producer {
        name: "ZTF forced photometry",
        signature: &["forcediffimflux", "forcediffimfluxunc", "zpdiff", "jd"],
        curves: &[Curve { value: "forcediffimflux", scale: Flux, error: "*unc", ..Curve::PLAIN }],
        flags: &[("infobitssci", Bits(!0 << 25)), ("procstatus", CodesBut(&["0", "57", "62"]))],
        row_zero_point: "zpdiff",
        difference_imaging: Some(["", "nearestrefmag", "dnearestrefsrc"]),
        ..Producer::PLAIN
    },
    // ALeRCE adds the reference image's source itself: in `magpsf_corr` for alerts, and in
    // `mag_corr` for forced photometry.
    Producer {
        signature: &["isdiffpos", "magpsfcorr|magcorr"],
        curves: &[Curve {
            value: "magpsfcorr|magcorr",
            error: "sigmapsfcorrext|sigmapsfcorr|emagcorrext|emagcorr",
            ..Curve::PLAIN
        }],
        ..ZTF_ALERTS
    },
    Producer {
        signature: &["isdiffpos", TOTAL_MAG],
        curves: &[Curve {
            value: TOTAL_MAG,
            error: "e*|*err|*error|*unc|*sig|err*|sigma*|magerrtot|dcsigmag",
            ..Curve::PLAIN
        }],
        ..ZTF_ALERTS
    },
    ZTF_ALERTS,
    Producer { signature: &["isdiffpos"], curves: &[], ..ZTF_ALERTS },
    // Lasair's table of the same alerts.
    Producer {
        signature: &["unforcedmag", "unforcedmagstatus"],
        curves: &[Curve { value: "unforcedmag", error: "*error", ..Curve::PLAIN }],
        flags: &[("unforcedmagstatus", CodesBut(&["positive", "negative"]))],
        difference_imaging: Some(["unforcedmagstatus", "", ""]),
        ..ZTF_ALERTS
    },
    Producer {
        name: "ZTF",
        signature: &["catflags", "oid|objectid"],
        band_names: ZTF_BANDS,
        ..Producer::PLAIN
    },
];
