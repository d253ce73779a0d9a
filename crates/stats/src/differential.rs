//! The two loops that most tests are built on.

use crate::Real;
use crate::reference::StarRoles;
use crate::spread::Spread;
use crate::statistic::{Magnitudes, Task};

/// The reference's magnitudes. `buffer` holds them unless the reference is a single star.
#[inline(always)]
fn reference<'a, T: Real>(
    nights: &Magnitudes<'a, T>,
    roles: &StarRoles,
    buffer: &'a mut [T],
) -> &'a [T] {
    if let [star] = roles.reference[..] {
        return nights.curve(star);
    }
    buffer.fill(T::ZERO);
    let share = 1.0 / roles.reference.len() as f64;
    for &star in &roles.reference {
        for (mean, &mag) in buffer.iter_mut().zip(nights.curve(star)) {
            *mean += mag * share;
        }
    }
    buffer
}

/// One target's curve and its reference's, with buffers to work in.
pub(crate) struct TargetCurve<'a, T> {
    /// The target's place among the targets.
    pub(crate) target: usize,
    pub(crate) mags: &'a [T],
    pub(crate) reference: &'a [T],
    pub(crate) buffer: &'a mut [T],
    pub(crate) keys: &'a mut [T],
    pub(crate) sorted: &'a mut Vec<(f64, usize)>,
}

impl<T: Real, P: AsRef<StarRoles>> Task<'_, T, P> {
    /// Calls `statistics` for each plan with the spreads of all sources in use, indexed by source.
    /// Spreads are kept for as long as the reference stays the same.
    #[inline(always)]
    pub(crate) fn each_spread(self, mut statistics: impl FnMut(&P, &[Spread<T>], &mut [T])) {
        let Task { nights, plans, work, out } = self;
        let design = nights.design;
        let mut previous: Option<&StarRoles> = None;
        for (plan, out) in plans.iter().zip(out.chunks_mut(design.targets.len())) {
            let roles = plan.as_ref();
            let kept = previous.filter(|previous| previous.reference == roles.reference);
            let done = kept.map_or(0, |kept| design.targets.len() + kept.stars);
            let zero = reference(nights, roles, &mut work.reference);
            for source in design.in_use(roles.stars).skip(done) {
                if !roles.reference.contains(&source) {
                    work.spreads[source] =
                        Spread::of(nights.curve(source), zero, nights.flat_variance);
                }
            }
            statistics(plan, &work.spreads, out);
            previous = Some(roles);
        }
    }

    /// Computes a statistic of the targets' differential curves alone, once for each reference.
    #[inline(always)]
    pub(crate) fn each_curve(self, mut statistic: impl FnMut(&P, TargetCurve<T>) -> T) {
        let Task { nights, plans, work, out } = self;
        let targets = &nights.design.targets;
        for (index, plan) in plans.iter().enumerate() {
            let start = index * targets.len();
            if index > 0 && plans[index - 1].as_ref().reference == plan.as_ref().reference {
                out.copy_within(start - targets.len()..start, start);
                continue;
            }
            let reference = reference(nights, plan.as_ref(), &mut work.reference);
            for (target, &source) in targets.iter().enumerate() {
                let (mags, keys, sorted) =
                    (nights.curve(source), &mut work.total, &mut work.sorted);
                out[start + target] = statistic(
                    plan,
                    TargetCurve { target, mags, reference, buffer: &mut work.curve, keys, sorted },
                );
            }
        }
    }
}

impl AsRef<Self> for StarRoles {
    fn as_ref(&self) -> &Self {
        self
    }
}
