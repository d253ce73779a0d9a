//! Decisions on batches of simulated nights.

use crate::statistic::{Magnitudes, Statistic, Task};
use crate::{Alpha, Design, Lanes, Real, VectorPath, Workspace};

/// What a test decided on each night of a batch. Bit i stands for lane i.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decision {
    /// The nights on which it rejected constancy.
    pub rejected: u32,
    /// The nights on which it could not be computed.
    pub failed: u32,
}

/// A test with its critical values worked out, for one design.
pub struct BatchTest {
    pub(crate) members: Vec<Box<dyn BatchMember>>,
    pub(crate) statistics: usize,
    pub(crate) alphas: usize,
    pub(crate) flat_variance: f64,
}

impl BatchTest {
    /// The number of decisions: star counts × targets × levels, nested in that order.
    pub fn decisions(&self) -> usize {
        self.statistics * self.alphas
    }

    /// Tests a batch of nights, whose magnitudes are laid out source by source. `statistics` is
    /// left holding the last member's statistics.
    pub fn decide(
        &self,
        path: VectorPath,
        (design, mags): (&Design, &[Lanes]),
        work: &mut Workspace<Lanes>,
        statistics: &mut Vec<Lanes>,
        decisions: &mut [Decision],
    ) {
        if statistics.len() < self.statistics {
            statistics.resize(self.statistics, Lanes::ZERO);
        }
        decisions.fill(Decision { rejected: u32::MAX, failed: 0 });
        let nights = Magnitudes { design, mags, flat_variance: self.flat_variance, path };
        for member in &self.members {
            member.decide(&nights, work, statistics, decisions);
        }
    }
}

/// One test, ready for batches. It clears the nights that it does not reject.
pub(crate) trait BatchMember: Send + Sync {
    fn decide(
        &self,
        nights: &Magnitudes<Lanes>,
        work: &mut Workspace<Lanes>,
        statistics: &mut [Lanes],
        decisions: &mut [Decision],
    );
}

/// A test whose statistics are compared with critical values.
pub(crate) struct CriticalValues<S: Statistic> {
    test: S,
    plans: Vec<S::Plan>,
    /// For each decision, the sign that makes the test right-tailed and the signed critical value.
    thresholds: Vec<(f64, f64)>,
    alphas: usize,
}

impl<S: Statistic> CriticalValues<S> {
    pub(crate) fn new(test: &S, design: &Design, plans: Vec<S::Plan>, alphas: &[Alpha]) -> Self {
        let mut thresholds = Vec::new();
        for plan in &plans {
            for target in 0..design.targets.len() {
                let null = test.null(design, plan, target);
                let sign = if null.is_left_tailed() { -1.0 } else { 1.0 };
                thresholds.extend(alphas.iter().map(|&alpha| (sign, sign * null.critical(alpha))));
            }
        }
        Self { test: test.clone(), plans, thresholds, alphas: alphas.len() }
    }
}

impl<S: Statistic> BatchMember for CriticalValues<S> {
    fn decide(
        &self,
        nights: &Magnitudes<Lanes>,
        work: &mut Workspace<Lanes>,
        statistics: &mut [Lanes],
        decisions: &mut [Decision],
    ) {
        nights.path.run(
            #[inline(always)]
            || {
                self.test.compute(Task { nights, plans: &self.plans, work, out: statistics });
                let cells =
                    decisions.chunks_mut(self.alphas).zip(self.thresholds.chunks(self.alphas));
                for (statistic, (decisions, thresholds)) in statistics.iter().zip(cells) {
                    let failed = statistic.mask(f64::is_nan);
                    for (decision, &(sign, critical)) in decisions.iter_mut().zip(thresholds) {
                        decision.failed |= failed;
                        decision.rejected &= statistic.mask(|value| sign * value > critical);
                    }
                }
            },
        );
    }
}
