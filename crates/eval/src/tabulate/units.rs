//! The units of the columns that analyses, scans, fields and schedules give.

use crate::quantity::Dimension;

/// Each entry has the part of a result that it is about, or "" for any, and its columns.
const DIMENSIONS: &[(&str, Dimension, &[&str])] = &[
    ("", Dimension::MAG, &["mag", "noise", "colour", "error", "sd", "iqr", "mean", "fitted"]),
    ("", Dimension::MAG, &["centred", "residual", "scaled"]),
    (
        "",
        Dimension::MAG,
        &["amplitude", "noise_amplitude", "detectable", "amplitude_of_all_frames"],
    ),
    ("", Dimension::TIME, &["time"]),
    ("", Dimension::MAG, &["zero_point_error"]),
    ("light_curves", Dimension::MAG, &["observed_mag"]),
    ("nightly_means", Dimension::MAG, &["observed_mag"]),
    ("calibration", Dimension::MAG, &["extinction"]),
    ("log", Dimension::TIME, &["exposure"]),
    ("lags", Dimension::TIME, &["lag", "low", "high", "discrete_lag", "rest_lag"]),
    ("correlation", Dimension::TIME, &["lag"]),
    ("correlation", Dimension::NONE, &["error"]),
    (
        "timescales",
        Dimension::TIME,
        &[
            "timescale",
            "error",
            "rest_timescale",
            "rest_error",
            "interval",
            "pair_timescale",
            "pair_error",
        ],
    ),
    ("timescales", Dimension::MAG, &["change"]),
    ("structure", Dimension::TIME, &["lag", "rest_lag"]),
    ("structure", Dimension::MAG_SQUARED, &["structure", "noise"]),
];

/// What a column measures. The last entry that names it decides.
pub(crate) fn dimension(part: &str, column: &str) -> Dimension {
    let fits = |(own, _, columns): &&(&str, _, &[&str])| {
        (own.is_empty() || *own == part) && columns.contains(&column)
    };
    DIMENSIONS.iter().rfind(fits).map_or(Dimension::NONE, |entry| entry.1)
}
