//! Reasons to doubt what the tests of a night say.

use microvar_stats::{Alpha, carrying_frames};

use super::field::{ScreenedField, StarResult};
use crate::words::listed;
use crate::{NamedTest, field_warnings};

/// The tests that reject only because of a few outlying frames.
pub(super) fn of_outliers(
    field: &ScreenedField,
    rejecting: &[&NamedTest],
    alpha: Alpha,
) -> Vec<String> {
    let carried = |NamedTest { name, test, .. }: &&NamedTest| {
        let frames = carrying_frames(&field.curves, &field.residuals[0], test, alpha)?;
        let (subject, noun) = match frames.len() {
            1 => ("one outlying frame carries", "frame"),
            _ => ("outlying frames carry", "frames"),
        };
        let frames = listed(frames.iter().map(|&frame| field.night.session.frame_numbers[frame]));
        Some(format!("{subject} the detection: without {noun} {frames}, {name} does not reject"))
    };
    rejecting.iter().filter_map(carried).collect()
}

/// What is wrong with the stars.
pub(super) fn of_stars(field: &ScreenedField) -> Vec<String> {
    let (curves, design) = (&field.curves, field.curves.design());
    let names = |chosen: &dyn Fn(&StarResult) -> bool| {
        let stars = field.stars.iter().filter(|star| chosen(star));
        Some(listed(stars.map(|star| field.night.name(star.source))))
            .filter(|names| !names.is_empty())
    };
    let steady = field.stars.iter().filter(|star| star.is_steady);
    let level = Alpha::default().get() / steady.clone().count() as f64;
    let is_odd =
        |star: &StarResult| star.evidence.is_some_and(|evidence| evidence.p_of_change < level);
    let is_stuck = |&source: &usize| {
        !design.sources[source].pivot && field_warnings::is_stuck(curves.mags(source))
    };
    let stuck = [&0].into_iter().chain(&design.stars).copied().filter(is_stuck);
    let warnings = [
        names(&|star| star.used && !star.is_steady).map(|names| format!("the verdict leaves out {names}, for varying or misbehaving, but the other tests use every star that was named, which may hide or fake a change")),
        names(&|star| star.is_steady && is_odd(star)).map(|names| format!("some comparison stars may vary, but not plainly enough to be left out, and may mislead the formal tests: {names}")),
        field_warnings::of_scatter(steady.map(|star| star.indices.reduced_chi_square)),
        field_warnings::of_stuck(stuck.map(|source| field.night.name(source))),
        names(&|star| !star.used).map(|names| format!("left out as comparison stars, since they vary or misbehave: {names}")),
    ];
    warnings.into_iter().flatten().collect()
}
