//! The F^η test (Goyal et al. 2013): F = var(q − r) / (η² e²), referred to F with (N − 1, N − 1)
//! degrees of freedom as the literature does.

use super::power_enhanced_f::Weights;
use crate::distribution::{Dof, Null};
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason};

/// The test, with its options.
#[derive(Clone, Copy, Debug, Default)]
pub struct FEta {
    /// The factor by which the error bars are too small. `None` measures it on the comparison stars.
    pub eta: Option<f64>,
}

declare!(FEta {
    name: "f_eta",
    title: "Fη",
    summary: "The target's variance against its error bars, which are taken to be too small by a factor eta.",
    phrase: "the F-test with error bars scaled by η (Goyal et al. 2013)",
    citations: &[(
        "Goyal et al. 2013",
        "Goyal, A., Mhaskey, M., Gopal-Krishna, et al. 2013, Journal of Astrophysics and Astronomy, 34, 273"
    )],
});

impl Statistic for FEta {
    type Plan = Weights;

    fn fingerprint(&self) -> String {
        format!("FEta {{ eta: {:?} }}", self.eta)
    }

    fn needs(&self) -> Needs {
        Needs { stars: if self.eta.is_some() { 0 } else { 2 }, errors: true, ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Weights, Reason> {
        Ok(Weights::new(design, stars))
    }

    fn null(&self, design: &Design, _: &Weights, _: usize) -> Null {
        let dof = Dof::count(design.frames() - 1);
        Null::F(dof, dof)
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, Weights>) {
        let nights = task.nights;
        task.each_spread(
            #[inline(always)]
            |plan, spreads, out| {
                let eta_squared = match self.eta {
                    Some(eta) => T::splat(eta * eta),
                    None => plan.eta_squared(spreads),
                };
                plan.ratios(nights.design, spreads, eta_squared, out);
            },
        );
    }
}
