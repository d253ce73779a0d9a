//! One-way ANOVA on the target minus the reference star (de Diego et al. 1998).
//!
//! F = MS(between groups) / MS(within groups), with (a − 1, N − a) degrees of freedom.

use crate::distribution::{Dof, Null};
use crate::reference::StarRoles;
use crate::spread::shifted_sums;
use crate::statistic::{Magnitudes, Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason, Reference};

/// The test.
#[derive(Clone, Copy, Debug, Default)]
pub struct Anova;

pub(super) fn one_way_null(design: &Design) -> Null {
    let groups = design.groups.count();
    Null::F(Dof::count(groups - 1), Dof::count(design.frames() - groups))
}

/// The one-way F of `curve − reference`. `means` is a buffer of at least one value for each group.
#[inline(always)]
pub(super) fn one_way<T: Real>(
    nights: &Magnitudes<T>,
    curve: &[T],
    reference: &[T],
    means: &mut [T],
) -> T {
    let (mut within, origin) = (T::ZERO, curve[0] - reference[0]);
    let (groups, sizes) = (nights.design.groups.ranges(), nights.design.groups.sizes());
    for ((group, &(_, inverse)), mean) in groups.iter().zip(sizes).zip(&mut *means) {
        let (first, sum, squares) = shifted_sums(&curve[group.clone()], &reference[group.clone()]);
        let shift = sum * inverse;
        within += squares - sum * shift;
        *mean = first - origin + shift;
    }
    let (frames, count) = (curve.len() as f64, groups.len() as f64);
    let (mut grand, mut between) = (T::ZERO, T::ZERO);
    for (&(size, _), &mean) in sizes.iter().zip(&*means) {
        grand += mean * size;
    }
    grand = grand * (1.0 / frames);
    for (&(size, _), &mean) in sizes.iter().zip(&*means) {
        between += (mean - grand) * (mean - grand) * size;
    }
    let within = (within * (1.0 / (frames - count))).nan_unless_above(nights.flat_variance);
    between / (within * (count - 1.0))
}

declare!(Anova {
    name: "anova",
    title: "ANOVA",
    summary: "One-way ANOVA on the target minus the reference star.",
    phrase: "one-way ANOVA (de Diego et al. 1998)",
    citations: &[(
        "de Diego et al. 1998",
        "de Diego, J. A., Dultzin-Hacyan, D., Ramírez, A., & Benítez, E. 1998, ApJ, 501, 69"
    )],
});

impl Statistic for Anova {
    type Plan = StarRoles;

    fn fingerprint(&self) -> String {
        "Anova".into()
    }

    fn needs(&self) -> Needs {
        Needs { groups: true, ..Needs::LEAST }
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        false
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<StarRoles, Reason> {
        Reference::Brightest.roles(design, stars)
    }

    fn null(&self, design: &Design, _: &StarRoles, _: usize) -> Null {
        one_way_null(design)
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, StarRoles>) {
        let nights = task.nights;
        task.each_curve(
            #[inline(always)]
            |_, curve| one_way(nights, curve.mags, curve.reference, curve.buffer),
        );
    }
}
