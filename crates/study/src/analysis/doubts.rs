//! Reasons to doubt what the tests of a night say.

use std::collections::BTreeMap;

use microvar_stats::Alpha;
use microvar_stats::field::{carrying_frames, follows, unruly_stars};

use super::field::ScreenedField;
use crate::number::significant;
use crate::words::listed;
use crate::{NamedTest, stuck};

/// Signs that a detection is not the target's own doing. `detecting` are the tests that made it.
pub(super) fn of_detection(
    field: &ScreenedField,
    detecting: &[&NamedTest],
    alpha: Alpha,
) -> Vec<String> {
    let (target, session, curve) = (field.night.name(0), &field.night.session, field.residuals(0));
    let mut warnings = Vec::new();
    for NamedTest { name, test, .. } in detecting {
        if let Some(frames) = carrying_frames(&field.curves, &curve, test, alpha) {
            let (subject, noun) = match frames.len() {
                1 => ("one outlying frame carries", "frame"),
                _ => ("outlying frames carry", "frames"),
            };
            let frames = listed(frames.iter().map(|&frame| session.frame_numbers[frame]));
            warnings.push(format!(
                "{subject} the detection: without {noun} {frames}, {name} does not reject"
            ));
        }
    }
    for (name, condition) in [("airmass", &session.airmass), ("seeing", &session.seeing)] {
        let values = condition.as_ref().filter(|_| !detecting.is_empty());
        warnings.extend(values.and_then(|values| follows(&curve, values)).map(|r| {
            format!("{target} follows the {name} (r = {r:.2}), so the change may not be its own")
        }));
    }
    warnings
}

/// What is wrong with the stars in use. Unless they were `screened`, those that would have been
/// left out are pointed out.
pub(super) fn of_stars(field: &ScreenedField, screened: bool) -> Vec<String> {
    let (curves, design) = (&field.curves, field.curves.design());
    let name = |source: usize| field.night.name(source);
    let standing_out = design.stars.iter().filter(|_| !screened).filter_map(|&star| {
        let check = field.assessment.as_ref().ok()?.check(star);
        let chance_of_any = libm::exp(check.ln_p?) * design.stars.len() as f64;
        (chance_of_any < Alpha::default().get()).then_some((star, check.scatter_ratio?))
    });
    let mut warnings = Vec::new();
    for (star, ratio) in standing_out.chain(unruly_stars(curves)).collect::<BTreeMap<_, _>>() {
        let (name, ratio) = (name(star), significant(ratio, 2));
        warnings.push(format!("the star {name} scatters {ratio} times as much as the others but is in use, which may hide or fake a change"));
    }
    let lacks_errors = |source: &usize| design.sources[*source].errors.is_none();
    let lacking = listed(design.stars.iter().copied().filter(lacks_errors).map(name));
    if field.assessment.is_ok() && !lacks_errors(&0) && !lacking.is_empty() {
        warnings.push(format!(
            "the verdict uses no error bars at all, since there are none for {lacking}"
        ));
    }
    let is_stuck =
        |&source: &usize| !design.sources[source].pivot && stuck::is_stuck(curves.mags(source));
    warnings.extend(stuck::warning(
        [&0].into_iter().chain(&design.stars).copied().filter(is_stuck).map(name),
    ));
    warnings
}
