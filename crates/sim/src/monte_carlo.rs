use std::ops::{AddAssign, Range};

use microvar_stats::{
    Alpha, BatchTest, Decision, Design, LANES, Lanes, Reason, Test, VectorPath, Workspace,
};
use rayon::prelude::*;

use crate::{Generator, Scene};

/// A scene, and the questions to put to each run of it.
#[derive(Clone, Debug)]
pub struct Experiment {
    /// What is simulated.
    pub scene: Scene,
    /// The sources to test, as indices into the scene's. One may be a field star.
    pub targets: Vec<usize>,
    /// The field stars in the order in which they join, as indices into the scene's sources.
    pub stars: Vec<usize>,
    /// The tests.
    pub tests: Vec<Test>,
    /// The numbers of stars, rising. `None` is all that each target has.
    pub counts: Option<Vec<usize>>,
    /// The significance levels.
    pub alphas: Vec<Alpha>,
}

/// One target, test, star count and level. All but `stars` are places in the experiment's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Case {
    /// The target.
    pub target: usize,
    /// The test.
    pub test: usize,
    /// The number of stars.
    pub stars: usize,
    /// The significance level.
    pub alpha: usize,
}

/// What happened in one case over many runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    /// The runs in which the test rejected constancy.
    pub rejections: u64,
    /// The runs in which the test could not be computed. They are no rejections.
    pub failed: u64,
    /// Where the critical value comes from a simulated null distribution: the rejections that would be
    /// lost at the strict end of its 95% interval.
    pub marginal: u64,
    /// Likewise the rejections that would be gained at the lenient end.
    pub near_misses: u64,
}

impl AddAssign for Count {
    fn add_assign(&mut self, other: Self) {
        self.rejections += other.rejections;
        self.failed += other.failed;
        self.marginal += other.marginal;
        self.near_misses += other.near_misses;
    }
}

/// Targets that have the same stars, and so can share work.
struct TargetGroup {
    /// The targets' places in the experiment's list.
    places: Vec<usize>,
    design: Design,
}

impl Experiment {
    fn target_groups(&self) -> Vec<TargetGroup> {
        let (mut target_groups, design) = (Vec::<TargetGroup>::new(), self.scene.design());
        for (place, &target) in self.targets.iter().enumerate() {
            let stars: Vec<_> = self.stars.iter().copied().filter(|&star| star != target).collect();
            if let Some(group) = target_groups.iter_mut().find(|group| group.design.stars == stars)
            {
                group.places.push(place);
                group.design.targets.push(target);
            } else {
                let design = Design { targets: vec![target], stars, ..design.clone() };
                target_groups.push(TargetGroup { places: vec![place], design });
            }
        }
        target_groups
    }

    /// The star counts at which a test can run, or why it can run at none.
    fn possible_counts(&self, test: &Test, design: &Design) -> Result<Vec<usize>, Reason> {
        let mut counts = self.counts.clone().unwrap_or_else(|| vec![design.stars.len()]);
        let mut reason = None;
        counts.retain(|&stars| test.check(design, stars).map_err(|why| reason = Some(why)).is_ok());
        reason.filter(|_| counts.is_empty()).map_or(Ok(counts), Err)
    }

    /// A group's cases for one test, in the order of its decisions.
    fn group_cases(&self, group: &TargetGroup, test: usize, counts: &[usize]) -> Vec<Case> {
        let pairs = counts
            .iter()
            .flat_map(|&stars| group.places.iter().map(move |&target| (stars, target)));
        let levels = |(stars, target)| {
            (0..self.alphas.len()).map(move |alpha| Case { target, test, stars, alpha })
        };
        pairs.flat_map(levels).collect()
    }

    /// The combinations that can exist, in the order of [`MonteCarlo::count`], and the tests that
    /// cannot run for some target at any star count, with the reason.
    pub fn cases(&self) -> (Vec<Case>, Vec<(usize, Reason)>) {
        let (mut cases, mut impossible) = (Vec::new(), Vec::new());
        for group in self.target_groups() {
            for (place, test) in self.tests.iter().enumerate() {
                match self.possible_counts(test, &group.design) {
                    Ok(counts) => cases.extend(self.group_cases(&group, place, &counts)),
                    Err(reason) => impossible.push((place, reason)),
                }
            }
        }
        cases.sort_unstable();
        (cases, impossible)
    }
}

/// An experiment that is ready to run. Its memory does not grow with the number of runs.
pub struct MonteCarlo {
    generator: Generator,
    target_groups: Vec<(Design, Vec<BatchTest>)>,
    /// For each case in sorted order, its place in the order of the tests' work.
    order: Vec<usize>,
    /// For each case in that order, the [places](BatchTest::places) of its decisions.
    places: Vec<[usize; 3]>,
    decisions: usize,
    alphas: usize,
}

/// One thread's buffers.
struct Worker {
    mags: Vec<Lanes>,
    work: Workspace<Lanes>,
    statistics: Vec<Lanes>,
    decisions: Vec<Decision>,
    counts: Vec<Count>,
}

impl MonteCarlo {
    /// Works out the models and the critical values.
    pub fn new(experiment: &Experiment) -> Self {
        let (mut target_groups, mut cases) = (Vec::new(), Vec::new());
        let (mut places, mut decisions) = (Vec::new(), 0);
        for group in experiment.target_groups() {
            let mut tests = Vec::new();
            for (place, test) in experiment.tests.iter().enumerate() {
                if let Ok(counts) = experiment.possible_counts(test, &group.design)
                    && let Ok(batch) = test.batch(&group.design, &counts, &experiment.alphas)
                {
                    cases.extend(experiment.group_cases(&group, place, &counts));
                    places.extend(batch.places().map(|three| three.map(|place| decisions + place)));
                    decisions += batch.decisions();
                    tests.push(batch);
                }
            }
            target_groups.push((group.design, tests));
        }
        let mut order: Vec<_> = (0..cases.len()).collect();
        order.sort_unstable_by_key(|&place| cases[place]);
        Self {
            generator: Generator::new(&experiment.scene),
            target_groups,
            order,
            places,
            decisions,
            alphas: experiment.alphas.len(),
        }
    }

    /// Counts the rejections in each case over these runs, on all of rayon's threads.
    pub fn count(&self, runs: Range<u64>, path: VectorPath) -> Vec<Count> {
        let worker = || Worker {
            mags: self.generator.buffer(),
            work: Workspace::new(self.generator.design()),
            statistics: Vec::new(),
            decisions: vec![Decision::default(); self.decisions],
            counts: vec![Count::default(); self.decisions],
        };
        let batches = runs.end.saturating_sub(runs.start).div_ceil(LANES as u64);
        let counts = (0..batches)
            .into_par_iter()
            .panic_fuse()
            .fold(worker, |mut worker, batch| {
                let first = runs.start + batch * LANES as u64;
                self.run_batch(path, first, (runs.end - first).min(LANES as u64), &mut worker);
                worker
            })
            .map(|worker| worker.counts)
            .reduce_with(|mut sums, counts| {
                sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
                sums
            });
        let counts = counts.unwrap_or_else(|| vec![Count::default(); self.decisions]);
        let of_case = |&case: &usize| {
            let [usual, strict, lenient] = self.places[case].map(|place| counts[place]);
            Count {
                marginal: usual.rejections.saturating_sub(strict.rejections),
                near_misses: lenient.rejections.saturating_sub(usual.rejections),
                ..usual
            }
        };
        self.order.iter().map(of_case).collect()
    }

    /// For each of these runs, the statistic and ln p of each case that is at the first level. Both
    /// are NaN where the test has no value.
    pub fn outcomes(&self, runs: Range<u64>, path: VectorPath) -> Vec<Vec<[f64; 2]>> {
        let buffers = || (self.generator.buffer(), Workspace::new(self.generator.design()));
        let firsts: Vec<_> = runs.clone().step_by(LANES).collect();
        let batches =
            firsts.into_par_iter().panic_fuse().map_init(buffers, |(mags, work), first| {
                microvar_interrupt::check();
                self.generator.draw(path, first, mags);
                let factors = self.generator.error_factors(first);
                let tests = self
                    .target_groups
                    .iter()
                    .flat_map(|(design, tests)| tests.iter().map(move |test| (design, test)));
                let all: Vec<_> = tests
                    .flat_map(|(design, test)| test.outcomes(path, (design, mags, &factors), work))
                    .collect();
                let run = |lane: usize| {
                    let places = self.order.iter().step_by(self.alphas);
                    places
                        .map(|place| all[place / self.alphas].map(|lanes| lanes.0[lane]))
                        .collect()
                };
                (0..LANES.min((runs.end - first) as usize)).map(run).collect::<Vec<_>>()
            });
        batches.flatten_iter().collect()
    }

    fn run_batch(&self, path: VectorPath, first: u64, runs: u64, worker: &mut Worker) {
        microvar_interrupt::check();
        let Worker { mags, work, statistics, decisions, counts } = worker;
        self.generator.draw(path, first, mags);
        let (factors, mut done) = (self.generator.error_factors(first), 0);
        for (design, tests) in &self.target_groups {
            for test in tests {
                test.decide(
                    path,
                    (design, mags, &factors),
                    work,
                    statistics,
                    &mut decisions[done..][..test.decisions()],
                );
                done += test.decisions();
            }
        }
        let wanted = u32::MAX >> (32 - runs);
        path.run(
            #[inline(always)]
            || {
                for (count, decision) in counts.iter_mut().zip(&*decisions) {
                    count.rejections += u64::from((decision.rejected & wanted).count_ones());
                    count.failed += u64::from((decision.failed & wanted).count_ones());
                }
            },
        );
    }
}
