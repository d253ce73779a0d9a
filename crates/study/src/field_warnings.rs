//! Warnings that an analysis and a scan share.

use microvar_stats::field::{LEAST_FOR_SHAPE, LEAST_STARS};
use microvar_stats::measure::median;

use crate::number::significant;
use crate::words::listed;

/// Error bars are often two or three times too small, but seldom this many.
const FAR_BEYOND_ERRORS: f64 = 5.0;

/// Whether a curve is long enough to test, and has one value throughout. NaN is a missing frame.
/// A saturated star may be so, and then seems to vary against the others.
pub(crate) fn is_stuck(mags: &[f64]) -> bool {
    let known = mags.iter().filter(|mag| mag.is_finite());
    let first = known.clone().next();
    known.clone().all(|mag| Some(mag) == first) && known.count() >= LEAST_FOR_SHAPE
}

/// The warning for these stuck sources, if there are any.
pub(crate) fn of_stuck<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names = Some(listed(names)).filter(|names| !names.is_empty())?;
    Some(format!(
        "the magnitude of {names} is the same in every frame, which is right only if the others were measured against it"
    ))
}

/// A warning if the typical star scatters far more than its error bars, from the stars' reduced
/// chi-squares. The verdict takes the typical star to be constant.
pub(crate) fn of_scatter(reduced_chi_squares: impl Iterator<Item = f64>) -> Option<String> {
    let mut known: Vec<_> = reduced_chi_squares.filter(|value| value.is_finite()).collect();
    let ratio = median(&mut known).sqrt();
    (known.len() >= LEAST_STARS && ratio > FAR_BEYOND_ERRORS).then(|| format!(
        "the typical star scatters {} times as much as its error bars: either those are far too small, or most of the stars vary, and the verdict then cannot find those that do",
        significant(ratio, 2)
    ))
}
