//! A test whose statistic is a user's formula. Its null distribution is a named law, or is
//! simulated from white noise with the night's own error bars.

use std::sync::Arc;

use super::f_test::FTest;
use super::own_curves::{Measured, Sources};
use super::simulated_null::{Noise, NullSimulation};
use crate::distribution::{Dof, Null, NullSampling, Tail};
use crate::formula::{Formula, Input, Program, Registers};
use crate::spread::Spread;
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason, Reference};

/// The test.
#[derive(Clone, Debug)]
pub struct OwnStatistic {
    /// It gives one number, and has no draws.
    pub formula: Formula,
    /// The values that reject.
    pub tail: Tail,
    /// Its distribution for a constant source.
    pub law: Law,
}

/// A distribution. Its degrees of freedom are the same in every run.
#[derive(Clone, Debug)]
pub enum Law {
    /// Chi-square.
    ChiSquare(Formula),
    /// Fisher's F.
    F(Formula, Formula),
    /// The standard normal.
    Normal,
    /// Whatever simulated white noise gives.
    Simulated(NullSimulation),
}

pub(crate) struct TargetPlan {
    sources: Sources,
    program: Arc<Program>,
    /// `None` if it is still to be simulated.
    null: Option<Null>,
    /// Whether a simulated null distribution depends on the size of the error bars.
    null_needs_errors: bool,
}

declare!(OwnStatistic {
    name: "statistic",
    title: "Own statistic",
    summary: "A test of your own, from a formula of the curves `mag` (the target minus the reference star), `residual` (minus the mean of the stars), `comparison` (the star that `f_test` would take, minus the reference), `error` and `time`.",
    phrase: "a statistic of our own",
    citations: &[],
});

impl OwnStatistic {
    fn formulas(&self) -> Vec<&Formula> {
        match &self.law {
            Law::ChiSquare(dof) => vec![&self.formula, dof],
            Law::F(first, second) => vec![&self.formula, first, second],
            _ => vec![&self.formula],
        }
    }

    fn target_plan(
        &self,
        design: &Design,
        sources: Sources,
        errors: &[f64],
    ) -> Result<TargetPlan, Reason> {
        let compile = |formula| Program::new(formula, &design.times, errors, &[]);
        let dof = |formula| {
            Dof::new(compile(formula).run(|_, _| (), &[], &mut Registers::default())[0])
                .ok_or(Reason::NoFreedom)
        };
        let program = Arc::new(compile(&self.formula));
        let mut null_needs_errors = false;
        let null = match &self.law {
            Law::ChiSquare(count) => Some(Null::ChiSquare(dof(count)?)),
            Law::F(first, second) => Some(Null::F(dof(first)?, dof(second)?)),
            Law::Normal => Some(Null::NormalAbove),
            Law::Simulated(simulation) => {
                null_needs_errors =
                    !simulation.check(&self.formula, &program, &Noise::of(design, &sources))?;
                None
            }
        };
        Ok(TargetPlan { sources, program, null, null_needs_errors })
    }
}

impl Statistic for OwnStatistic {
    type Plan = Vec<TargetPlan>;

    fn fingerprint(&self) -> String {
        let law = match &self.law {
            Law::ChiSquare(_) => "chi2",
            Law::F(..) => "f",
            Law::Normal => "normal",
            Law::Simulated(simulation) => &simulation.sampling().fingerprint(),
        };
        let tail = ["high", "low", "both"][self.tail as usize];
        format!("Own {{ {:?}, {tail}, {law} }}", self.formulas())
    }

    fn needs(&self) -> Needs {
        let reads = |input| self.formulas().iter().any(|formula| formula.reads(input));
        let stars = if reads(Input::Comparison) { 2 } else { usize::from(reads(Input::Residual)) };
        Needs { stars, errors: reads(Input::Error), ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Self::Plan, Reason> {
        let roles = Reference::brightest(design, stars, 1);
        let pairs = self
            .formula
            .reads(Input::Comparison)
            .then(|| FTest::default().plan(design, stars))
            .transpose()?;
        let plan = |(place, &target): (usize, &usize)| {
            let sources = Sources {
                target,
                reference: roles.reference.first().copied(),
                comparison: pairs.as_ref().map(|pairs| pairs.comparison(place)),
                averaged: if self.formula.reads(Input::Residual) { stars } else { 0 },
            };
            let error = |frame| roles.square_error(design, target, frame).sqrt();
            self.target_plan(design, sources, &(0..design.frames()).map(error).collect::<Vec<_>>())
        };
        design.targets.iter().enumerate().map(plan).collect()
    }

    fn null(&self, design: &Design, plan: &Self::Plan, target: usize) -> Null {
        let TargetPlan { sources, program, null, .. } = &plan[target];
        let simulated = || match &self.law {
            Law::Simulated(simulation) => simulation.null(program, Noise::of(design, sources)),
            _ => unreachable!("a named law is in the plan"),
        };
        null.clone().unwrap_or_else(simulated).with_tail(self.tail)
    }

    #[inline(always)]
    fn compute<T: Real>(&self, Task { nights, plans, work, out }: Task<T, Self::Plan>) {
        let (design, targets) = (nights.design, nights.design.targets.len());
        // The sum of the first `summed` stars, and zeros for a curve that has no reference.
        let (total, zeros, mut summed) = (&mut work.total[..], &mut work.reference[..], 0);
        total.fill(T::ZERO);
        zeros.fill(T::ZERO);
        for (index, plan) in plans.iter().enumerate() {
            for (target, TargetPlan { sources, program, .. }) in plan.iter().enumerate() {
                let place = index * targets + target;
                if index > 0 && plans[index - 1][target].sources == *sources {
                    out[place] = out[place - targets];
                    continue;
                }
                for &star in &design.stars
                    [std::mem::replace(&mut summed, sources.averaged)..sources.averaged]
                {
                    for (sum, &mag) in total.iter_mut().zip(nights.curve(star)) {
                        *sum += mag;
                    }
                }
                let curve = |star: Option<usize>| star.map_or(&*zeros, |star| nights.curve(star));
                let curves = Measured {
                    target: nights.curve(sources.target),
                    reference: curve(sources.reference),
                    comparison: curve(sources.comparison),
                    stars: (total, sources.averaged),
                };
                // Rounding errors alone must not pass for a curve.
                let flat = Spread::of(curves.target, curves.reference, nights.flat_variance)
                    .variance
                    * 0.0;
                out[place] = curves.statistic(program, &mut work.registers) + flat;
            }
        }
    }

    fn no_value(&self) -> Reason {
        Reason::NoNumber
    }

    fn reads_errors(&self, plan: &Self::Plan) -> bool {
        self.needs().errors || plan.iter().any(|target| target.null_needs_errors)
    }

    fn null_sampling(&self) -> Option<NullSampling> {
        if let Law::Simulated(simulation) = &self.law { Some(simulation.sampling()) } else { None }
    }

    fn least_p(&self) -> Option<f64> {
        let runs = self.null_sampling()?.runs;
        Some(if self.tail == Tail::Both { 2.0 } else { 1.0 } / (runs + 1) as f64)
    }
}
