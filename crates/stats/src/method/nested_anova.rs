//! Nested ANOVA (de Diego et al. 2015): each star is the reference in turn.
//!
//! F = MS_G / MS_O(G), which equals a one-way ANOVA on each frame's mean over the differential
//! curves, with (a − 1, N − a) degrees of freedom for any number of stars.
//! [`AnovaTable`](crate::AnovaTable) gives the rest of the table.

use super::anova::{one_way, one_way_null};
use crate::about::DE_DIEGO_2015;
use crate::distribution::Null;
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason};

/// The test.
#[derive(Clone, Copy, Debug, Default)]
pub struct NestedAnova;

declare!(NestedAnova {
    name: "nested_anova",
    title: "Nested ANOVA",
    summary: "Nested ANOVA: do the groups differ, with each star as the reference in turn?",
    phrase: "nested ANOVA (de Diego et al. 2015)",
    citations: &[DE_DIEGO_2015],
});

impl Statistic for NestedAnova {
    /// The number of stars.
    type Plan = usize;

    fn fingerprint(&self) -> String {
        "NestedAnova".into()
    }

    fn needs(&self) -> Needs {
        Needs { stars: 1, groups: true, ..Needs::LEAST }
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        false
    }

    fn plan(&self, _: &Design, stars: usize) -> Result<usize, Reason> {
        Ok(stars)
    }

    fn null(&self, design: &Design, _: &usize, _: usize) -> Null {
        one_way_null(design)
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, usize>) {
        let Task { nights, plans: counts, work, out } = task;
        let design = nights.design;
        work.total.fill(T::ZERO);
        let mut added = 0;
        for (&stars, out) in counts.iter().zip(out.chunks_mut(design.targets.len())) {
            let share = 1.0 / stars as f64;
            for &star in &design.stars[added..stars] {
                let sums = work.total.iter_mut().zip(&mut work.reference);
                for ((total, mean), &mag) in sums.zip(nights.curve(star)) {
                    *total += mag;
                    *mean = *total * share;
                }
            }
            added = stars;
            for (out, &target) in out.iter_mut().zip(&design.targets) {
                *out = one_way(nights, nights.curve(target), &work.reference, &mut work.curve);
            }
        }
    }
}
