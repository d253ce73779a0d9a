//! Reasons to doubt what the tests of a night say.

use std::iter::repeat_n;

use microvar_photometry::{Condition, ConditionKind};
use microvar_stats::field::between_nights;
use microvar_stats::measure::mean;
use microvar_stats::{Alpha, carrying_frames, follows, jumps, steps_at};

use super::field::{ScreenedField, StarResult};
use crate::number::{shown_probability, significant};
use crate::stars::with_field;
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

/// Signs that the target's change is the telescope's or the sky's doing.
pub(super) fn of_conditions(field: &ScreenedField) -> Vec<String> {
    let (target, session, curve) = (field.night.name(0), &field.night.session, &field.residuals[0]);
    let mut warnings = Vec::new();
    for (name, kind) in [("airmass", ConditionKind::Airmass), ("seeing", ConditionKind::Seeing)] {
        let condition = session.conditions.iter().find(|condition| condition.kind == kind);
        warnings.extend(condition.and_then(|found| follows(curve, &found.values)).map(|r| {
            format!("{target} follows the {name} (r = {r:.2}), so the change may not be its own")
        }));
    }
    warnings.extend(step(curve, &session.conditions).map(|(names, frame)| {
        let frame = session.frame_numbers[frame];
        format!("{target} has a step that comes with a change of {names} at frame {frame}, so the change may not be its own; test the frames on each side apart")
    }));
    warnings
}

/// The conditions whose jumps come with a step in a curve, and the place of the first such step.
pub(super) fn step(curve: &[f64], conditions: &[Condition]) -> Option<(String, usize)> {
    let stepping = conditions.iter().filter_map(|Condition { kind, column: name, values }| {
        use ConditionKind::{Exposure, PierSide, Position};
        matches!(kind, Exposure | PierSide | Position).then_some(())?;
        let jumps = jumps(values).filter(|jumps| follows(curve, jumps).is_some())?;
        Some((name, (1..jumps.len()).find(|&i| jumps[i] != jumps[i - 1] && steps_at(curve, i))?))
    });
    let (names, places): (Vec<_>, Vec<_>) = stepping.unzip();
    Some((listed(names), places.into_iter().min()?))
}

/// Where short nights are tested as one curve, small offsets between them can pass for change. With
/// one frame in most nights they cannot, as they are then part of the curve's own noise.
pub(super) fn of_offsets(field: &ScreenedField, alpha: Alpha) -> Option<String> {
    let (curves, curve) = (&field.night.curves, &field.residuals[0]);
    let nights = field.night.session.nights();
    (2..=curve.len() / 2).contains(&nights.len()).then_some(())?;
    let means = nights.iter().flat_map(|night| repeat_n(mean(&curve[night.clone()]), night.len()));
    follows(curve, &Vec::from_iter(means))?;
    let steady = field.stars.iter().filter(|star| star.is_steady).map(|star| star.source);
    let change =
        with_field(curves, [0].into_iter().chain(steady), |own| between_nights(own, &nights))?;
    (change.means_p >= alpha.get()).then(|| format!(
        "{} changes mostly from night to night, by {} mag, which offsets between nights can explain (p = {}); `--nights split` allows for those",
        field.night.name(0),
        significant(change.amplitude, 2),
        shown_probability(change.means_p)
    ))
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
    let is_odd = |star: &StarResult| star.evidence.is_some_and(|evidence| evidence.p < level);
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
