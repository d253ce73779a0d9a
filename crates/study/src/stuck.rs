//! Sources whose magnitude never changes, as a saturated star's may not. Against the other stars
//! such a source seems to vary.

use microvar_stats::field::LEAST_FRAMES;

use crate::words::listed;

/// Whether a curve is long enough to test, and has one value throughout. NaN is a missing frame.
pub(crate) fn is_stuck(mags: &[f64]) -> bool {
    let known = mags.iter().filter(|mag| mag.is_finite());
    let first = known.clone().next();
    known.clone().all(|mag| Some(mag) == first) && known.count() >= LEAST_FRAMES
}

/// The warning for these stuck sources, if there are any.
pub(crate) fn warning<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names = Some(listed(names)).filter(|names| !names.is_empty())?;
    Some(format!(
        "the magnitude of {names} is the same in every frame, which is right only if the others were measured against it"
    ))
}
