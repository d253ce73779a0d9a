//! Reasons to doubt what the tests of a night say.

use microvar_stats::Test;
use microvar_stats::field::{carrying_frames, follows, unruly_stars};

use super::Examined;
use crate::present::significant;
use crate::stop::listed;

/// For sources whose magnitude never changes.
pub(crate) fn stuck_warning<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names = listed(names);
    format!(
        "the magnitude of {names} is the same in every frame, which is right only if the others were measured against it"
    )
}

impl Examined<'_> {
    /// `detecting` are the tests on which the verdict rests, if it is not "not variable".
    pub(super) fn warn(&self, detecting: &[(&str, &Test)], warnings: &mut Vec<String>) {
        let (curves, target, session) =
            (&self.subjects[0], self.night.name(0), &self.night.session);
        let curve = self.curve(0);
        for (name, test) in detecting {
            if let Some(frames) = carrying_frames(curves, &curve, test, self.analysis.alpha) {
                let (subject, noun) = if frames.len() == 1 {
                    ("one outlying frame carries", "frame")
                } else {
                    ("outlying frames carry", "frames")
                };
                let frames = listed(frames.iter().map(|&frame| session.frame_numbers[frame]));
                warnings.push(format!(
                    "{subject} the detection: without {noun} {frames}, {name} does not reject"
                ));
            }
        }
        for (name, condition) in [("airmass", &session.airmass), ("seeing", &session.seeing)] {
            if let Some(r) = condition
                .as_ref()
                .filter(|_| !detecting.is_empty())
                .and_then(|values| follows(&curve, values))
            {
                warnings.push(format!(
                    "{target} follows the {name} (r = {r:.2}), so the change may not be its own"
                ));
            }
        }
        self.warn_of_stars(warnings);
    }

    fn warn_of_stars(&self, warnings: &mut Vec<String>) {
        let curves = &self.subjects[0];
        let design = curves.design();
        // Named stars are not screened, so those that would have been are pointed out.
        let standing_out =
            design.stars.iter().filter(|_| !self.analysis.screen).filter_map(|&star| {
                let check = self.field.as_ref().ok()?.check(star);
                Some((star, check.scatter_ratio?)).filter(|_| {
                    check
                        .ln_p
                        .is_some_and(|ln_p| libm::exp(ln_p) * (design.stars.len() as f64) < 0.01)
                })
            });
        let unruly: std::collections::BTreeMap<_, _> =
            standing_out.chain(unruly_stars(curves)).collect();
        for (star, ratio) in unruly {
            let (name, ratio) = (self.night.name(star), significant(ratio, 2));
            warnings.push(format!("the star {name} scatters {ratio} times as much as the others but is in use, which may hide or fake a change"));
        }
        let is_bare = |source: &usize| design.sources[*source].errors.is_none();
        let bare: Vec<_> = design.stars.iter().copied().filter(is_bare).collect();
        if self.field.is_ok() && !is_bare(&0) && !bare.is_empty() {
            let names = listed(bare.iter().map(|&source| self.night.name(source)));
            warnings.push(format!(
                "the verdict uses no error bars at all, since there are none for {names}"
            ));
        }
        let is_stuck = |&source: &usize| {
            !design.sources[source].pivot
                && curves.mags(source).windows(2).all(|pair| pair[0] == pair[1])
        };
        let stuck: Vec<_> =
            [&0].into_iter().chain(&design.stars).copied().filter(is_stuck).collect();
        if !stuck.is_empty() {
            warnings.push(stuck_warning(stuck.iter().map(|&source| self.night.name(source))));
        }
    }
}
