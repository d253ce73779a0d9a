use crate::differential::each_curve;
use crate::distribution::Null;
use crate::reference::Layout;
use crate::statistic::{Nights, Statistic};
use crate::{Design, Needs, Real, Reason, Reference, Workspace};

/// Bartels' (1982) rank von Neumann ratio of the target minus the reference star:
/// Σ (Rᵢ − Rᵢ₊₁)² / Σ (Rᵢ − mean R)². Smooth change makes it small. p is from his beta
/// approximation, which he gives for ten or more values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bartels;

impl Statistic for Bartels {
    type Plan = Layout;

    fn needs(&self) -> Needs {
        Needs { frames: 10, ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Layout, Reason> {
        Reference::Brightest.layout(design, stars)
    }

    fn null(&self, design: &Design, _: &Layout, _: usize) -> Null {
        let n = design.frames() as f64;
        let variance = 4.0 * (n - 2.0) * (5.0 * n * n - 2.0 * n - 9.0)
            / (5.0 * n * (n + 1.0) * (n - 1.0) * (n - 1.0));
        Null::VonNeumann(2.0 / variance - 0.5)
    }

    #[inline(always)]
    fn compute<T: Real>(
        &self,
        nights: &Nights<T>,
        plans: &[Layout],
        work: &mut Workspace<T>,
        out: &mut [T],
    ) {
        each_curve(
            nights,
            plans,
            work,
            out,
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
