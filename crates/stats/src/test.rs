use std::fmt::Debug;
use std::sync::Arc;

use crate::batch::{BatchMember, CriticalValues, margin_levels};
use crate::distribution::{Null, NullSampling};
use crate::statistic::{Magnitudes, Statistic, Task, plan};
use crate::{About, Alpha, BatchTest, Curves, Design, Needs, Reason, Workspace};

/// A variability test with its options, or several that must all reject.
#[derive(Clone, Debug)]
pub struct Test {
    members: Vec<Arc<dyn AnyStatistic>>,
    about: Vec<&'static About>,
}

/// A test's result on one night.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The test statistic.
    pub statistic: f64,
    /// The natural logarithm of p, which holds where p itself would underflow.
    pub ln_p: f64,
    /// The statistic's distribution for a constant target.
    pub null: Null,
}

impl Outcome {
    pub(crate) fn new(statistic: f64, null: Null) -> Result<Self, Reason> {
        let ln_p = if statistic.is_finite() { null.ln_p(statistic) } else { f64::NAN };
        if ln_p.is_finite() { Ok(Self { statistic, ln_p, null }) } else { Err(Reason::FlatCurve) }
    }

    /// The p value. It underflows to 0 below about 1e-308.
    pub fn p(&self) -> f64 {
        libm::exp(self.ln_p)
    }

    /// The common logarithm of p.
    pub fn log10_p(&self) -> f64 {
        self.ln_p * std::f64::consts::LOG10_E
    }

    /// Whether p is below `alpha`.
    pub fn rejects(&self, alpha: Alpha) -> bool {
        self.ln_p < alpha.ln()
    }
}

/// Gives a test its [`About`](crate::About), and lets it become a [`Test`](crate::Test). A generic `From`
/// would compile the test's loops again in every crate that uses it, and without optimisation.
macro_rules! declare {
    ($test:ident $about:tt) => {
        declare!($test $about, |_| $test::ABOUT);
    };
    // `of_options` gives the names and sources of the test with some options.
    ($test:ident $about:tt, $of_options:expr) => {
        impl $test {
            /// Its names and sources.
            pub const ABOUT: &crate::About = &crate::About $about;
        }

        impl From<$test> for crate::Test {
            #[inline(never)]
            fn from(test: $test) -> Self {
                Self::of($of_options(&test), test)
            }
        }
    };
}
pub(crate) use declare;

impl Test {
    pub(crate) fn of(about: &'static About, statistic: impl Statistic) -> Self {
        Self { members: vec![Arc::new(statistic)], about: vec![about] }
    }

    /// The test that rejects when all of `tests` do. `None` if there are none.
    pub fn all_of(tests: impl IntoIterator<Item = Self>) -> Option<Self> {
        let each = tests.into_iter().flat_map(|test| test.members.into_iter().zip(test.about));
        let (members, about): (Vec<_>, _) = each.unzip();
        (!members.is_empty()).then_some(Self { members, about })
    }

    /// The names and sources of the single tests that this one is made of.
    pub fn about(&self) -> &[&'static About] {
        &self.about
    }

    /// The test and its options, as text that never changes from one release to the next.
    pub fn fingerprint(&self) -> String {
        let members: Vec<_> = self.members.iter().map(|member| member.fingerprint()).collect();
        format!("Test([{}])", members.join(", "))
    }

    /// The least data that it runs on.
    pub fn needs(&self) -> Needs {
        self.members.iter().map(|member| member.needs()).fold(Needs::LEAST, |a, b| Needs {
            frames: a.frames.max(b.frames),
            stars: a.stars.max(b.stars),
            groups: a.groups || b.groups,
            errors: a.errors || b.errors,
        })
    }

    /// The least p that it can give, if a null distribution of its is simulated.
    pub fn least_p(&self) -> Option<f64> {
        self.members.iter().filter_map(|member| member.least_p()).reduce(f64::max)
    }

    /// How each of its simulated null distributions is made.
    pub fn null_samplings(&self) -> impl Iterator<Item = NullSampling> {
        self.members.iter().filter_map(|member| member.null_sampling())
    }

    /// The stars that it asks for by name.
    pub fn named_stars(&self) -> Vec<&str> {
        self.members.iter().flat_map(|member| member.named_stars()).collect()
    }

    /// Whether it can run on nights of this design with the first `stars` stars.
    pub fn check(&self, design: &Design, stars: usize) -> Result<(), Reason> {
        self.members.iter().try_for_each(|member| member.check(design, stars))
    }

    /// Tests the target against the first `stars` stars. Of several tests, the one with the
    /// largest p decides, and its outcome is given.
    pub fn run(&self, curves: &Curves, stars: usize) -> Result<Outcome, Reason> {
        let mut weakest = self.members[0].run(curves, stars)?;
        for member in &self.members[1..] {
            let outcome = member.run(curves, stars)?;
            if outcome.ln_p > weakest.ln_p {
                weakest = outcome;
            }
        }
        Ok(weakest)
    }

    /// What users must know of it on any night of this many frames.
    pub fn warnings(&self, frames: usize) -> Vec<String> {
        self.members.iter().filter_map(|member| member.warning(frames)).collect()
    }

    /// What users must know of it on these data.
    pub fn cautions(&self, curves: &Curves, stars: usize) -> Vec<String> {
        self.members.iter().filter_map(|member| member.caution(curves, stars)).collect()
    }

    /// Makes it ready for batches of simulated nights. `counts` are numbers of stars, in rising
    /// order.
    pub fn batch(
        &self,
        design: &Design,
        counts: &[usize],
        alphas: &[Alpha],
    ) -> Result<BatchTest, Reason> {
        assert!(counts.is_sorted(), "star counts rise");
        let has_margins = self.least_p().is_some();
        let members = self.members.iter().map(|member| {
            let margins = alphas.iter().filter(|_| has_margins);
            let margins = margins.flat_map(|&alpha| margin_levels(alpha, member.least_p()));
            let levels: Vec<_> = alphas.iter().copied().chain(margins).collect();
            member.batch(design, counts, &levels)
        });
        Ok(BatchTest {
            members: members.collect::<Result<_, _>>()?,
            statistics: counts.len() * design.targets.len(),
            alphas: alphas.len(),
            has_margins,
            flat_variance: design.flat_variance(),
        })
    }
}

/// [`Statistic`] without its generics, so that tests of all kinds fit in one list.
trait AnyStatistic: Debug + Send + Sync {
    fn fingerprint(&self) -> String;
    fn needs(&self) -> Needs;
    fn least_p(&self) -> Option<f64>;
    fn null_sampling(&self) -> Option<NullSampling>;
    fn named_stars(&self) -> Vec<&str>;
    fn warning(&self, frames: usize) -> Option<String>;
    fn caution(&self, curves: &Curves, stars: usize) -> Option<String>;
    fn check(&self, design: &Design, stars: usize) -> Result<(), Reason>;
    fn run(&self, curves: &Curves, stars: usize) -> Result<Outcome, Reason>;
    fn batch(
        &self,
        design: &Design,
        counts: &[usize],
        alphas: &[Alpha],
    ) -> Result<Box<dyn BatchMember>, Reason>;
}

impl<S: Statistic> AnyStatistic for S {
    fn fingerprint(&self) -> String {
        Statistic::fingerprint(self)
    }

    fn needs(&self) -> Needs {
        Statistic::needs(self)
    }

    fn least_p(&self) -> Option<f64> {
        Statistic::least_p(self)
    }

    fn null_sampling(&self) -> Option<NullSampling> {
        Statistic::null_sampling(self)
    }

    fn named_stars(&self) -> Vec<&str> {
        Statistic::named_stars(self)
    }

    fn warning(&self, frames: usize) -> Option<String> {
        Statistic::warning(self, frames)
    }

    fn caution(&self, curves: &Curves, stars: usize) -> Option<String> {
        Statistic::caution(self, curves, stars)
    }

    fn check(&self, design: &Design, stars: usize) -> Result<(), Reason> {
        plan(self, design, stars).map(drop)
    }

    fn run(&self, curves: &Curves, stars: usize) -> Result<Outcome, Reason> {
        let design = curves.design();
        let plans = [plan(self, design, stars)?];
        curves.check_finite(stars)?;
        let mut statistic = [0.0];
        let nights = Magnitudes::observed(curves);
        let work = &mut Workspace::new(design);
        self.compute(Task { nights: &nights, plans: &plans, work, out: &mut statistic });
        Outcome::new(statistic[0], self.null(design, &plans[0], 0)).map_err(|_| self.no_value())
    }

    fn batch(
        &self,
        design: &Design,
        counts: &[usize],
        alphas: &[Alpha],
    ) -> Result<Box<dyn BatchMember>, Reason> {
        Ok(Box::new(CriticalValues::new(self, design, counts, alphas)?))
    }
}
