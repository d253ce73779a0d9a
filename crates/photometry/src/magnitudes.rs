//! The sizes that magnitudes and their error bars have, by which columns are told apart.

use crate::median::{central_range, median};
use crate::sinusoid::share_explained;

/// No measured magnitude is this far from 0: the deepest images reach about 32.
pub(crate) const IMPOSSIBLE: f64 = 40.0;
/// Few observed stars are brighter than this, and few stars of one frame differ by more.
pub(crate) const LARGEST_DIFFERENCE: f64 = 5.0;
/// Differential curves usually lie closer to 0 than this, and stars' own magnitudes do not.
pub(crate) const NEAR_ZERO: f64 = 2.0;
/// A measurement with a larger error bar has S/N below 2, and is hardly ever reported.
pub(crate) const LARGEST_ERROR: f64 = 0.5;
/// No camera measures two stars of one frame, with none between, that differ by more than this.
pub(crate) const WIDEST_GAP: f64 = 8.0;
/// Magnitudes for a small relative change in flux.
pub(crate) const MAG_PER_FRACTION: f64 = 2.5 / std::f64::consts::LN_10;
/// Hardly any nova or dwarf nova is brighter than this between its outbursts.
const QUIESCENT: f64 = 10.0;
/// From the limit of the naked eye to that of a deep survey.
const OBSERVED: std::ops::Range<f64> = 6.0..25.0;

/// Whether a curve changes more as fluxes do than as magnitudes do. A flux may well change by a
/// fifth of its value. Magnitudes that change by so much of theirs, and by more than a Cepheid's
/// 1.5, are those of the few Miras, or of outbursts from a faint level.
pub(crate) fn vary_like_fluxes(values: &[f64]) -> bool {
    const SHARE: f64 = 0.2;
    const CEPHEID: f64 = 1.5;
    let (level, range) = (median(values.iter().copied()).unwrap_or(0.0), central_range(values));
    let fainter: Vec<_> = values.iter().copied().filter(|&value| value >= level).collect();
    let has_outbursts = level > QUIESCENT && central_range(&fainter) < SHARE * range;
    range > CEPHEID.max(SHARE * level.abs()) && !has_outbursts
}

/// Whether every value is fainter than the one before, as a supernova's magnitudes are. `error` is
/// the usual error bar.
pub(crate) fn fade_like_a_transient(values: &[f64], error: Option<f64>) -> bool {
    /// Fewer values of a flickering flux may all rise by chance.
    const FEWEST: usize = 8;
    /// That is a S/N of 5, below which a magnitude is given as a limit.
    const LARGEST_USUAL_ERROR: f64 = 0.2;
    let values: Vec<_> = values.iter().copied().filter(|value| value.is_finite()).collect();
    values.len() >= FEWEST
        && values.is_sorted_by(|before, after| before < after)
        && values.iter().all(|value| (QUIESCENT..OBSERVED.end).contains(value))
        && error.is_none_or(|error| error < LARGEST_USUAL_ERROR)
}

/// Whether well measured values repeat one wave, as the magnitudes of a Mira or a Cepheid do. The
/// curves that are kept as bare fluxes are mostly of active galaxies, which have no period.
pub(crate) fn pulsate_like_a_star(times: &[f64], values: &[f64], error: Option<f64>) -> bool {
    /// Such stars are bright, so their magnitudes are known to a few hundredths.
    const LARGEST_USUAL_ERROR: f64 = 0.03;
    /// The share of the variance that the wave must explain. Flickering seldom comes near it.
    const LEAST_SHARE: f64 = 0.9;
    error.is_some_and(|error| error <= LARGEST_USUAL_ERROR)
        && share_explained(times, values) > LEAST_SHARE
}

/// Whether values lie where observed magnitudes do, and change as they do.
pub(crate) fn look_like_magnitudes(values: &[f64]) -> bool {
    median(values.iter().copied()).is_some_and(|level| OBSERVED.contains(&level))
        && !vary_like_fluxes(values)
}
