//! The C-test (Jang and Miller 1997): C = sd(q − r) / sd(c − r), read as if it were a normal
//! deviate, so that 2.576 stands for 1%. It is not one, and its nominal p is far too large.

use super::f_test::{Comparison, FTest, Pairs, Scaling};
use crate::about::DE_DIEGO_2010;
use crate::distribution::{Dof, Null};
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Alpha, Design, Needs, Real, Reason};

/// The test, with its options.
#[derive(Clone, Debug)]
pub struct CTest(FTest);

impl CTest {
    /// The test against this comparison star.
    pub fn new(comparison: Comparison) -> Self {
        Self(FTest { scaling: Scaling::None, comparison })
    }
}

declare!(CTest {
    name: "c_test",
    title: "C-test",
    summary: "The C-test. It is not a valid test, and is here for comparison with older work.",
    phrase: "the C-test (Jang & Miller 1997), which is not a valid test (de Diego 2010)",
    citations: &[
        ("Jang & Miller 1997", "Jang, M., & Miller, H. R. 1997, AJ, 114, 565"),
        DE_DIEGO_2010
    ],
});

impl Statistic for CTest {
    type Plan = Pairs;

    fn fingerprint(&self) -> String {
        format!("CTest({})", self.0.fingerprint())
    }

    fn needs(&self) -> Needs {
        self.0.needs()
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        self.needs().errors
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Pairs, Reason> {
        self.0.plan(design, stars)
    }

    fn null(&self, _: &Design, _: &Pairs, _: usize) -> Null {
        Null::HalfNormal
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, Pairs>) {
        let Task { nights, plans, work, out } = task;
        self.0.compute(Task { nights, plans, work, out });
        for ratio in &mut out[..plans.len() * nights.design.targets.len()] {
            *ratio = ratio.sqrt();
        }
    }

    fn warning(&self, frames: usize) -> Option<String> {
        let dof = Dof::new(frames as f64 - 1.0)?;
        let critical = Null::HalfNormal.critical(Alpha::default());
        let level = libm::exp(Null::F(dof, dof).ln_p(critical * critical)).max(1e-300);
        Some(format!(
            "the C-test is not a valid test: with {frames} frames, the real level of C > 2.576 is {level:.1e}, not 0.01"
        ))
    }

    fn named_stars(&self) -> Vec<&str> {
        self.0.named_stars()
    }
}
