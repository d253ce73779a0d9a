//! The "power-enhanced" F-test of the blazar literature: the enhanced F, with each comparison
//! star's variance scaled by e²(q − r) / e²(c − r) in place of a fit. It has (N − 1, k(N − 1))
//! degrees of freedom.

use crate::about::DE_DIEGO_2014;
use crate::distribution::{Dof, Null};
use crate::reference::StarRoles;
use crate::spread::Spread;
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason, Reference};

/// The test.
#[derive(Clone, Copy, Debug, Default)]
pub struct PowerEnhancedF;

/// 1 / e² for the differential curves in use.
pub(crate) struct Weights {
    roles: StarRoles,
    targets: Vec<f64>,
    comparisons: Vec<(usize, f64)>,
}

impl AsRef<StarRoles> for Weights {
    fn as_ref(&self) -> &StarRoles {
        &self.roles
    }
}

impl Weights {
    pub(super) fn new(design: &Design, stars: usize) -> Self {
        let roles = Reference::brightest(design, stars, 1);
        let weight = |source| 1.0 / roles.mean_square_error(design, source);
        let targets = design.targets.iter().map(|&target| weight(target)).collect();
        let comparisons = roles.comparisons(design).map(|star| (star, weight(star))).collect();
        Self { roles, targets, comparisons }
    }

    /// η²: the comparison stars' mean ratio of variance to squared error bar.
    #[inline(always)]
    pub(super) fn eta_squared<T: Real>(&self, spreads: &[Spread<T>]) -> T {
        let mut sum = T::ZERO;
        for &(star, weight) in &self.comparisons {
            sum += spreads[star].variance * weight;
        }
        sum * (1.0 / self.comparisons.len() as f64)
    }

    /// var(q − r) / (η² e²) for each target.
    #[inline(always)]
    pub(super) fn ratios<T: Real>(
        &self,
        design: &Design,
        spreads: &[Spread<T>],
        eta_squared: T,
        out: &mut [T],
    ) {
        for (out, (&target, &weight)) in
            out.iter_mut().zip(design.targets.iter().zip(&self.targets))
        {
            *out = spreads[target].variance * weight / eta_squared;
        }
    }
}

declare!(PowerEnhancedF {
    name: "power_enhanced_f",
    title: "Power-enhanced F",
    summary: "The enhanced F-test with the stars scaled by their error bars, as blazar papers use it.",
    phrase: "the enhanced F-test with the comparison stars scaled by their error bars (de Diego 2014)",
    citations: &[DE_DIEGO_2014],
});

impl Statistic for PowerEnhancedF {
    type Plan = Weights;

    fn fingerprint(&self) -> String {
        "PowerEnhancedF".into()
    }

    fn needs(&self) -> Needs {
        Needs { stars: 2, errors: true, ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Weights, Reason> {
        Ok(Weights::new(design, stars))
    }

    fn null(&self, design: &Design, plan: &Weights, _: usize) -> Null {
        let each = design.frames() - 1;
        Null::F(Dof::count(each), Dof::count(plan.comparisons.len() * each))
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, Weights>) {
        let nights = task.nights;
        task.each_spread(
            #[inline(always)]
            |plan, spreads, out| {
                plan.ratios(nights.design, spreads, plan.eta_squared(spreads), out);
            },
        );
    }
}
