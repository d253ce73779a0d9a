//! χ² = Σ ((m − weighted mean) / error)² on the target minus the reference star, with N − 1
//! degrees of freedom. It trusts the error bars entirely.

use crate::distribution::{Dof, Null};
use crate::reference::StarRoles;
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason, Reference};

/// The test.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChiSquare;

/// 1 / variance for each frame of a curve.
pub(crate) struct FrameWeights {
    each: Vec<f64>,
    total: f64,
}

impl FrameWeights {
    pub(super) fn new(variances: impl Iterator<Item = f64>) -> Self {
        let each: Vec<_> = variances.map(|variance| 1.0 / variance).collect();
        Self { total: each.iter().sum(), each }
    }

    /// The harmonic mean of the variances.
    pub(super) fn typical_variance(&self) -> f64 {
        self.each.len() as f64 / self.total
    }

    /// The weighted sum of squares of `curve − reference` about its weighted mean, or NaN if the
    /// curve is flat.
    #[inline(always)]
    pub(super) fn chi_square<T: Real>(
        &self,
        curve: &[T],
        reference: &[T],
        flat_variance: f64,
    ) -> T {
        let first = curve[0] - reference[0];
        let (mut sum, mut squares) = (T::ZERO, T::ZERO);
        for ((&mag, &zero), &weight) in curve.iter().zip(reference).zip(&self.each) {
            let distance = mag - zero - first;
            sum += distance * weight;
            squares += distance * weight * distance;
        }
        (squares - sum * sum * (1.0 / self.total)).nan_unless_above(flat_variance * self.total)
    }
}

pub(crate) struct Weighted {
    roles: StarRoles,
    targets: Vec<FrameWeights>,
}

impl AsRef<StarRoles> for Weighted {
    fn as_ref(&self) -> &StarRoles {
        &self.roles
    }
}

declare!(ChiSquare {
    name: "chi_square",
    title: "χ²",
    summary: "Chi-square about the weighted mean. It trusts the error bars entirely.",
    phrase: "the χ² test",
    citations: &[],
});

impl Statistic for ChiSquare {
    type Plan = Weighted;

    fn fingerprint(&self) -> String {
        "ChiSquare".into()
    }

    fn needs(&self) -> Needs {
        Needs { errors: true, ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Weighted, Reason> {
        let roles = Reference::brightest(design, stars, 1);
        let weights = |&target: &usize| {
            FrameWeights::new((0..design.frames()).map(|i| roles.square_error(design, target, i)))
        };
        Ok(Weighted { targets: design.targets.iter().map(weights).collect(), roles })
    }

    fn null(&self, design: &Design, _: &Weighted, _: usize) -> Null {
        Null::ChiSquare(Dof::count(design.frames() - 1))
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, Weighted>) {
        let nights = task.nights;
        task.each_curve(
            #[inline(always)]
            |plan, curve| {
                plan.targets[curve.target].chi_square(
                    curve.mags,
                    curve.reference,
                    nights.flat_variance,
                )
            },
        );
    }
}
