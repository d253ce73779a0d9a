//! The enhanced F-test (de Diego 2014; de Diego et al. 2015).
//!
//! The k comparison stars' curves are centred, scaled to the target's brightness by a fit of
//! scatter against magnitude, and stacked. F = var(target) / var(stack), with (N − 1, k(N − 1) − 2)
//! degrees of freedom. With one comparison star there is no fit, no scaling and no − 2.

use super::error_fit::ErrorFit;
use crate::about::{DE_DIEGO_2014, DE_DIEGO_2015};
use crate::distribution::{Dof, Null};
use crate::reference::StarRoles;
use crate::spread::Spread;
use crate::statistic::{Magnitudes, Statistic, Task};
use crate::test::declare;
use crate::{Curves, Design, Needs, Real, Reason, Reference, Workspace};

/// The test, with its options.
#[derive(Clone, Debug, Default)]
pub struct EnhancedF {
    /// Follow the fit beyond the brightest comparison star.
    pub extrapolate: bool,
    /// Fit on all comparison stars, but stack only this many, as the paper's Tables 2 and 3 do.
    pub comparisons: Option<usize>,
    /// The reference star or stars. They are not comparison stars.
    pub reference: Reference,
}

/// A differential curve's place in the error fit.
#[derive(Clone, Debug)]
pub struct FittedCurve {
    /// The source's index.
    pub source: usize,
    /// The curve's mean.
    pub mean: f64,
    /// The curve's standard deviation.
    pub sd: f64,
    /// The scatter that the test expects of it.
    pub fitted: f64,
}

/// The working of the enhanced F on one night.
#[derive(Clone, Debug)]
pub struct EnhancedFSteps {
    /// The fit's constant term.
    pub s0: f64,
    /// The fit's coefficient of exp(m).
    pub a: f64,
    /// The target, which is not fitted.
    pub target: FittedCurve,
    /// The comparison stars.
    pub comparisons: Vec<FittedCurve>,
}

/// The comparison stars' variances, scaled by the error fit and added up.
pub(crate) struct Stack<T> {
    fit: ErrorFit<T>,
    sum: T,
    weight: f64,
}

impl<T: Real> Stack<T> {
    /// Fits all `stars`, and stacks the first `count`. Each has a weight, in proportion to its
    /// degrees of freedom.
    #[inline(always)]
    pub(crate) fn new<'a>(
        stars: impl Iterator<Item = (&'a Spread<T>, f64)> + Clone,
        count: usize,
    ) -> Self {
        let fit = ErrorFit::new(stars.clone().map(|(star, _)| star));
        let (mut sum, mut weight) = (T::ZERO, 0.0);
        for (star, own) in stars.take(count) {
            sum += fit.scaled_variance(star) * own;
            weight += own;
        }
        Self { fit, sum, weight }
    }

    /// F for one target.
    #[inline(always)]
    pub(crate) fn ratio(&self, target: &Spread<T>, extrapolate: bool) -> T {
        let level = self.fit.for_target(target.exp_mean, extrapolate);
        target.variance * self.weight / (self.sum * level * level)
    }
}

/// The distribution of F, from the degrees of freedom of the target and of the stack. The error
/// fit takes two of the stack's, unless there is only one star and so no fit.
pub(crate) fn null(target: usize, stack: usize, fitted_stars: usize) -> Option<Null> {
    let fitted = if fitted_stars > 1 { 2 } else { 0 };
    Some(Null::F(Dof::new(target as f64)?, Dof::new(stack.checked_sub(fitted)? as f64)?))
}

impl EnhancedF {
    /// The error fit behind the test with the first `stars` stars.
    pub fn steps(&self, curves: &Curves, stars: usize) -> Result<EnhancedFSteps, Reason> {
        let design = curves.design();
        let plans = [crate::statistic::plan(self, design, stars)?];
        curves.check_finite(stars)?;
        let mut work = Workspace::new(design);
        let nights = &Magnitudes::observed(curves);
        self.compute(Task { nights, plans: &plans, work: &mut work, out: &mut [0.0] });
        let comparisons = plans[0].comparisons(design);
        let fit = ErrorFit::new(comparisons.clone().map(|star| &work.spreads[star]));
        let place = |source: usize| {
            let Spread { sd, exp_mean, .. } = work.spreads[source];
            let fitted = fit.for_target(exp_mean, self.extrapolate);
            FittedCurve { source, mean: libm::log(exp_mean), sd, fitted }
        };
        let (target, comparisons) = (place(curves.target()), comparisons.map(place).collect());
        let steps = EnhancedFSteps { s0: fit.s0, a: fit.a, target, comparisons };
        if fit.s0.is_nan() { Err(Reason::FlatCurve) } else { Ok(steps) }
    }

    fn stacked(&self, roles: &StarRoles) -> usize {
        self.comparisons.unwrap_or(roles.comparison_count())
    }
}

declare!(EnhancedF {
    name: "enhanced_f",
    title: "Enhanced F",
    summary: "The enhanced F-test: the target's variance against that of all comparison stars, scaled by an error fit.",
    phrase: "the enhanced F-test (de Diego 2014; de Diego et al. 2015)",
    citations: &[DE_DIEGO_2014, DE_DIEGO_2015],
});

impl Statistic for EnhancedF {
    type Plan = StarRoles;

    fn fingerprint(&self) -> String {
        let Self { extrapolate, comparisons, reference } = self;
        let reference = match reference {
            Reference::Brightest => "Brightest".into(),
            Reference::MeanOfBrightest(count) => format!("MeanOfBrightest({count})"),
            Reference::Mean(names) => format!("Mean({names:?})"),
        };
        format!(
            "EnhancedF {{ extrapolate: {extrapolate}, comparisons: {comparisons:?}, reference: {reference} }}"
        )
    }

    fn needs(&self) -> Needs {
        let stars = self.reference.size() + self.comparisons.unwrap_or(1);
        // The fit takes two degrees of freedom, so a single stacked curve needs a fourth frame.
        Needs { stars, frames: if self.comparisons == Some(1) { 4 } else { 3 }, ..Needs::LEAST }
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        false
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<StarRoles, Reason> {
        self.reference.roles(design, stars)
    }

    fn null(&self, design: &Design, roles: &StarRoles, _: usize) -> Null {
        let each = design.frames() - 1;
        null(each, self.stacked(roles) * each, roles.comparison_count())
            .expect("a test's needs leave it a degree of freedom")
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, StarRoles>) {
        let design = task.nights.design;
        task.each_spread(
            #[inline(always)]
            |roles, spreads, out| {
                let stars = roles.comparisons(design).map(|star| &spreads[star]);
                let stack = Stack::new(stars.map(|star| (star, 1.0)), self.stacked(roles));
                for (out, &target) in out.iter_mut().zip(&design.targets) {
                    *out = stack.ratio(&spreads[target], self.extrapolate);
                }
            },
        );
    }

    fn caution(&self, curves: &Curves, stars: usize) -> Option<String> {
        let EnhancedFSteps { target, comparisons, .. } = self.steps(curves, stars).ok()?;
        let name = &curves.design().sources[target.source].name;
        if comparisons.iter().all(|star| star.mean < target.mean) {
            let consequence = match comparisons.len() {
                1 => "its noise is underestimated",
                _ => "the error fit is extrapolated",
            };
            Some(format!("{name} is fainter than every comparison star, so {consequence}"))
        } else {
            let brightest = comparisons.iter().all(|star| star.mean > target.mean);
            (brightest && self.extrapolate && comparisons.len() > 1).then(|| {
                format!("{name} is brighter than every comparison star, and extrapolating the error fit gives false alarms")
            })
        }
    }

    fn named_stars(&self) -> Vec<&str> {
        match &self.reference {
            Reference::Mean(names) => names.iter().map(String::as_str).collect(),
            _ => Vec::new(),
        }
    }
}
