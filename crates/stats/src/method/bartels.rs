//! Bartels' (1982) rank von Neumann ratio of the target minus the reference star:
//! Σ (Rᵢ − Rᵢ₊₁)² / Σ (Rᵢ − mean R)². Smooth change makes it small. p is from his beta
//! approximation, which he gives for ten or more values.

use crate::distribution::Null;
use crate::reference::StarRoles;
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason, Reference};

/// The test.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bartels;

declare!(Bartels {
    name: "bartels",
    title: "Bartels",
    summary: "Bartels' rank von Neumann ratio: are neighbouring frames too alike?",
    phrase: "the rank von Neumann ratio (Bartels 1982)",
    citations: &[(
        "Bartels 1982",
        "Bartels, R. 1982, Journal of the American Statistical Association, 77, 40"
    )],
});

impl Statistic for Bartels {
    type Plan = StarRoles;

    fn fingerprint(&self) -> String {
        "Bartels".into()
    }

    fn needs(&self) -> Needs {
        Needs { frames: 10, ..Needs::LEAST }
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        false
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<StarRoles, Reason> {
        Reference::Brightest.roles(design, stars)
    }

    fn null(&self, design: &Design, _: &StarRoles, _: usize) -> Null {
        let n = design.frames() as f64;
        let variance = 4.0 * (n - 2.0) * (5.0 * n * n - 2.0 * n - 9.0)
            / (5.0 * n * (n + 1.0) * (n - 1.0) * (n - 1.0));
        Null::VonNeumann(2.0 / variance - 0.5)
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, StarRoles>) {
        let nights = task.nights;
        task.each_curve(
            #[inline(always)]
            |_, curve| ratio(curve.ranks(nights.flat_variance)),
        );
    }
}

#[inline(always)]
fn ratio<T: Real>(ranks: &[T]) -> T {
    let (mut steps, mut squares) = (T::ZERO, ranks[0] * ranks[0]);
    for pair in ranks.windows(2) {
        steps += (pair[1] - pair[0]) * (pair[1] - pair[0]);
        squares += pair[1] * pair[1];
    }
    steps / squares
}
