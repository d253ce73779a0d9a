//! The test of whether the target stands out from the field's own stars; see [`crate::field`].
//!
//! The statistic is the normal deviate that has the same p as the target's Student's t.

use crate::batch::BatchMember;
use crate::distribution::{Null, StudentLimits};
use crate::field::{Binning, Calibration, LEAST_FRAMES, LEAST_STARS, MOST_DOF, Standing};
use crate::statistic::{Magnitudes, Statistic, Task, declare};
use crate::{Alpha, Decision, Design, Lanes, Needs, Real, Reason, Workspace};

/// The test, with its options.
#[derive(Clone, Copy, Debug)]
pub struct Calibrated {
    /// First leave out the stars that vary, where the design allows it.
    pub screen: bool,
}

impl Calibrated {
    /// Calls `each` with the targets' standings, plan by plan and then target by target.
    #[inline(always)]
    fn standings<T: Real>(
        self,
        nights: &Magnitudes<T>,
        plans: &[Binning],
        work: &mut Workspace<T>,
        mut each: impl FnMut(usize, Standing<T>),
    ) {
        let (design, Some(first)) = (nights.design, plans.first()) else { return };
        let calibration =
            work.calibration.get_or_insert_with(|| Calibration::new(nights.path, design, first));
        for (index, plan) in plans.iter().enumerate() {
            let binnings = (plan, plans[..index].last());
            let field = calibration.measure(nights, binnings, self.screen && design.may_screen);
            for (place, &target) in design.targets.iter().enumerate() {
                each(index * design.targets.len() + place, field.standing(target));
            }
        }
    }
}

declare!(Calibrated {
    name: "calibrated",
    title: "Calibrated",
    summary: "Does the target stand out from what the field's own stars do? It holds its level under correlated noise.",
    phrase: "microvar's calibrated test, which is not yet peer reviewed",
    citations: &[],
});

impl Statistic for Calibrated {
    type Plan = Binning;

    fn fingerprint(&self) -> String {
        format!("Calibrated {{ screen: {} }}", self.screen)
    }

    fn needs(&self) -> Needs {
        Needs { frames: LEAST_FRAMES, stars: LEAST_STARS, ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Binning, Reason> {
        Ok(Binning::new(design, stars))
    }

    fn null(&self, _: &Design, _: &Binning, _: usize) -> Null {
        Null::NormalAbove
    }

    fn compute<T: Real>(&self, task: Task<T, Binning>) {
        let Task { nights, plans, work, out } = task;
        self.standings(nights, plans, work, |place, standing| out[place] = standing.deviate());
    }

    fn for_batches(
        &self,
        _: &Design,
        plans: Vec<Binning>,
        alphas: &[Alpha],
    ) -> Box<dyn BatchMember> {
        let limits = alphas.iter().map(|&alpha| StudentLimits::new(alpha, MOST_DOF)).collect();
        Box::new(ByT { test: *self, plans, limits })
    }
}

/// The deviate takes longer than all the rest, so batches are decided by t itself.
struct ByT {
    test: Calibrated,
    plans: Vec<Binning>,
    limits: Vec<StudentLimits>,
}

impl BatchMember for ByT {
    fn decide(
        &self,
        nights: &Magnitudes<Lanes>,
        work: &mut Workspace<Lanes>,
        statistics: &mut [Lanes],
        decisions: &mut [Decision],
    ) {
        nights.path.run(
            #[inline(always)]
            || {
                self.test.standings(
                    nights,
                    &self.plans,
                    work,
                    #[inline(always)]
                    |place, standing| {
                        let (t, bracket) = (standing.t(), StudentLimits::bracket(standing.dof));
                        statistics[place] = t;
                        let own = &mut decisions[place * self.limits.len()..];
                        for (decision, limits) in own.iter_mut().zip(&self.limits) {
                            decision.failed |= t.mask(f64::is_nan);
                            decision.rejected &= limits.rejected(t, standing.dof, bracket);
                        }
                    },
                );
            },
        );
    }
}
