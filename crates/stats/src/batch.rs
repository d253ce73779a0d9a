//! Decisions on batches of simulated nights.

use crate::distribution::Null;
use crate::measure::Z_95;
use crate::statistic::{Magnitudes, Statistic, Task, plan};
use crate::{Alpha, Design, LANES, Lanes, Real, Reason, VectorPath, Workspace};

/// A batch of nights: their design, their magnitudes source by source, and the factor by which each
/// source's error bars are to be divided. There are no factors if all nights have the design's error bars.
type Nights<'a> = (&'a Design, &'a [Lanes], &'a [Lanes]);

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
    /// Whether each alpha has its two [`margin_levels`] too.
    pub(crate) has_margins: bool,
    pub(crate) flat_variance: f64,
}

/// The levels at which a simulated null distribution gives the ends of a 95% interval for the true
/// critical value. They are alpha itself for an exact distribution, which has no `least_p`.
///
/// The number of simulated nights beyond the true critical value is binomial, and each night adds
/// `least_p` to p. One night is added, so that the rounding down to whole nights has no bias.
pub(crate) fn margin_levels(alpha: Alpha, least_p: Option<f64>) -> [Alpha; 2] {
    let (level, step) = (alpha.get(), least_p.unwrap_or(0.0));
    let sd = (level * (1.0 - level) * step).sqrt();
    [-Z_95, Z_95].map(|deviate| {
        let margin = (level + step + deviate * sd).clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON);
        Alpha::new(margin).unwrap_or(alpha)
    })
}

impl BatchTest {
    fn levels(&self) -> usize {
        self.alphas * if self.has_margins { 3 } else { 1 }
    }

    /// The number of decisions: star counts × targets × levels, nested in that order.
    pub fn decisions(&self) -> usize {
        self.statistics * self.levels()
    }

    /// For each star count, target and alpha, the places of three decisions: the test's, and those at
    /// the strict and the lenient end of the critical value's 95% interval. They are one and the same
    /// unless a null distribution is simulated.
    pub fn places(&self) -> impl Iterator<Item = [usize; 3]> {
        (0..self.statistics * self.alphas).map(|case| {
            let (first, alpha) = (case / self.alphas * self.levels(), case % self.alphas);
            let strict = first + self.alphas + 2 * alpha;
            if self.has_margins { [first + alpha, strict, strict + 1] } else { [first + alpha; 3] }
        })
    }

    /// Tests a batch of nights. `statistics` is left holding the last member's statistics.
    pub fn decide(
        &self,
        path: VectorPath,
        (design, mags, factors): Nights,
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
            member.decide(&nights, factors, work, statistics, decisions);
        }
    }

    /// The statistic and ln p on each night of a batch, by star count and then by target. Of
    /// several tests, the one with the largest p is given. Both are NaN where one has no value.
    pub fn outcomes(
        &self,
        path: VectorPath,
        (design, mags, factors): Nights,
        work: &mut Workspace<Lanes>,
    ) -> Vec<[Lanes; 2]> {
        let nights = Magnitudes { design, mags, flat_variance: self.flat_variance, path };
        let mut outcomes = vec![[Lanes::NAN, Lanes::splat(f64::MIN)]; self.statistics];
        for member in &self.members {
            for ([kept, weakest], [statistic, ln_p]) in
                outcomes.iter_mut().zip(member.outcomes(&nights, factors, work))
            {
                let failed = (ln_p + *weakest) * 0.0;
                *kept = ln_p.above(*weakest, statistic, *kept) + failed;
                *weakest = ln_p.at_least(*weakest) + failed;
            }
        }
        outcomes
    }
}

/// One test, ready for batches. `factors` are those of [`Nights`].
pub(crate) trait BatchMember: Send + Sync {
    /// Clears the nights that it does not reject.
    fn decide(
        &self,
        nights: &Magnitudes<Lanes>,
        factors: &[Lanes],
        work: &mut Workspace<Lanes>,
        statistics: &mut [Lanes],
        decisions: &mut [Decision],
    );

    /// Each statistic and its ln p.
    fn outcomes(
        &self,
        nights: &Magnitudes<Lanes>,
        factors: &[Lanes],
        work: &mut Workspace<Lanes>,
    ) -> Vec<[Lanes; 2]>;
}

/// A test whose statistics are compared with critical values.
pub(crate) struct CriticalValues<S: Statistic> {
    test: S,
    /// The numbers of stars, and the plan for each.
    counts: Vec<usize>,
    plans: Vec<S::Plan>,
    /// The null distribution of each statistic.
    nulls: Vec<Null>,
    /// For each decision, the values below which and above which the test rejects.
    thresholds: Vec<(f64, f64)>,
    levels: Vec<Alpha>,
}

fn plans<S: Statistic>(
    test: &S,
    design: &Design,
    counts: &[usize],
) -> Result<Vec<S::Plan>, Reason> {
    counts.iter().map(|&stars| plan(test, design, stars)).collect()
}

/// The null distribution of each statistic.
fn nulls<S: Statistic>(test: &S, design: &Design, plans: &[S::Plan]) -> Vec<Null> {
    let of_plan =
        |plan| (0..design.targets.len()).map(move |target| test.null(design, plan, target));
    plans.iter().flat_map(of_plan).collect()
}

impl<S: Statistic> CriticalValues<S> {
    pub(crate) fn new(
        test: &S,
        design: &Design,
        counts: &[usize],
        levels: &[Alpha],
    ) -> Result<Self, Reason> {
        let plans = plans(test, design, counts)?;
        let nulls = nulls(test, design, &plans);
        let thresholds =
            nulls.iter().flat_map(|null| levels.iter().map(|&level| null.bounds(level))).collect();
        let (counts, levels) = (counts.to_vec(), levels.to_vec());
        Ok(Self { test: test.clone(), counts, plans, nulls, thresholds, levels })
    }

    /// Whether the nights' own error bars rule out the plans that were made in advance.
    fn needs_new_plans(&self, factors: &[Lanes]) -> bool {
        !factors.is_empty() && self.plans.iter().any(|plan| self.test.reads_errors(plan))
    }

    /// Plans and tests each night by itself, with its own error bars.
    fn night_by_night(&self, nights: &Magnitudes<Lanes>, factors: &[Lanes]) -> Vec<[Lanes; 2]> {
        let mut outcomes = vec![[Lanes::NAN; 2]; self.nulls.len()];
        let (work, out) = (&mut Workspace::new(nights.design), &mut vec![0.0; self.nulls.len()]);
        for lane in 0..LANES {
            let of_night = |lanes: &Lanes| lanes.lane(lane);
            let design = &nights.design.with_errors_divided(factors.iter().map(of_night));
            let Ok(plans) = &plans(&self.test, design, &self.counts) else { continue };
            let mags: &Vec<_> = &nights.mags.iter().map(of_night).collect();
            let night =
                Magnitudes { design, mags, flat_variance: nights.flat_variance, path: nights.path };
            self.test.compute(Task { nights: &night, plans, work, out });
            for (([statistic, ln_p], &value), null) in
                outcomes.iter_mut().zip(&*out).zip(nulls(&self.test, design, plans))
            {
                statistic.set_lane(lane, value);
                ln_p.set_lane(lane, null.ln_p(value));
            }
        }
        outcomes
    }
}

impl<S: Statistic> BatchMember for CriticalValues<S> {
    fn decide(
        &self,
        nights: &Magnitudes<Lanes>,
        factors: &[Lanes],
        work: &mut Workspace<Lanes>,
        statistics: &mut [Lanes],
        decisions: &mut [Decision],
    ) {
        let by_statistic = decisions.chunks_mut(self.levels.len());
        if self.needs_new_plans(factors) {
            for (([value, ln_p], statistic), decisions) in
                self.night_by_night(nights, factors).into_iter().zip(statistics).zip(by_statistic)
            {
                *statistic = value;
                for (decision, ln_level) in
                    decisions.iter_mut().zip(self.levels.iter().map(|level| level.ln()))
                {
                    decision.failed |= ln_p.mask(f64::is_nan);
                    decision.rejected &= ln_p.mask(|ln_p| ln_p < ln_level);
                }
            }
            return;
        }
        nights.path.run(
            #[inline(always)]
            || {
                self.test.compute(Task { nights, plans: &self.plans, work, out: statistics });
                let cells = by_statistic.zip(self.thresholds.chunks(self.levels.len()));
                for (statistic, (decisions, thresholds)) in statistics.iter().zip(cells) {
                    let failed = statistic.mask(f64::is_nan);
                    for (decision, &(low, high)) in decisions.iter_mut().zip(thresholds) {
                        decision.failed |= failed;
                        decision.rejected &= statistic.mask(|value| (value < low) | (value > high));
                    }
                }
            },
        );
    }

    fn outcomes(
        &self,
        nights: &Magnitudes<Lanes>,
        factors: &[Lanes],
        work: &mut Workspace<Lanes>,
    ) -> Vec<[Lanes; 2]> {
        if self.needs_new_plans(factors) {
            return self.night_by_night(nights, factors);
        }
        let mut statistics = vec![Lanes::ZERO; self.nulls.len()];
        self.decide(nights, factors, work, &mut statistics, &mut []);
        let with_p = |(statistic, null): (Lanes, &Null)| {
            [statistic, statistic.map(|value| null.ln_p(value))]
        };
        statistics.into_iter().zip(&self.nulls).map(with_p).collect()
    }
}
