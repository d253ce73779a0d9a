//! Does the jobs of a plan, through the cache.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use microvar_eval::present::Presentation;
use microvar_eval::{
    Combination, Inputs, Job, KeptRuns, Output, Plan, Results, ScanShard, Simulation, Work,
};
use microvar_sim::{Count, MonteCarlo};
use microvar_stats::VectorPath;
use microvar_study::Shard;
use microvar_study::analysis::Analysis;
use microvar_study::scan::Scan;
use microvar_study::words::count;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::failure::{Failure, Outcome};
use super::store::{Cache, Lookup};

/// Runs are counted in slices, which start at this size and double until one takes this long.
const SLICE: (u64, Duration) = (1024, Duration::from_millis(150));
/// The most work that an interruption can lose.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);

/// What one shard gives for one job.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum JobShard {
    /// For each combination of swept values, the count of each row.
    Counts(Vec<Vec<StoredCount>>),
    /// The same, and each combination's kept runs.
    Runs(Vec<Vec<StoredCount>>, Vec<KeptRuns>),
    Sources(ScanShard),
}

/// A [`Count`] as shards and the cache hold it: its fields in order, the last two only if they are needed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum StoredCount {
    Short([u64; 2]),
    Whole([u64; 4]),
}

impl StoredCount {
    fn new(Count { rejections, failed, marginal, near_misses }: Count) -> Self {
        match (marginal, near_misses) {
            (0, 0) => Self::Short([rejections, failed]),
            _ => Self::Whole([rejections, failed, marginal, near_misses]),
        }
    }

    fn count(self) -> Count {
        let [rejections, failed, marginal, near_misses] = match self {
            Self::Short([rejections, failed]) => [rejections, failed, 0, 0],
            Self::Whole(all) => all,
        };
        Count { rejections, failed, marginal, near_misses }
    }
}

/// The parts of all shards, by job.
pub(super) type JobShards = BTreeMap<String, Vec<JobShard>>;

/// An experiment with all its results.
pub struct Finished {
    pub plan: Plan,
    pub results: Results,
    pub shown: Presentation,
    /// Each warning, with the job that it is about if that needs saying.
    pub warned: Vec<(Option<String>, String)>,
    /// The typed results of the last scan, which is the only one where a command wrote the text.
    pub scan: Option<Scan>,
}

impl Finished {
    /// The warnings, each after the name of its job if there are several jobs.
    pub fn warnings(&self) -> Vec<String> {
        let line = |(job, text): &(Option<String>, String)| {
            job.as_ref().map_or(text.clone(), |job| format!("{job}: {text}"))
        };
        self.warned.iter().map(line).collect()
    }

    /// The typed results of the last analysis, which is the one that a command wrote.
    pub fn analysis(&self) -> Option<&Analysis> {
        self.plan.jobs.iter().rev().find_map(|(job, _)| match &job.work {
            Work::Analysis(analysis) => Some(analysis.results()),
            _ => None,
        })
    }

    /// The labels of the claims that did not come out as declared.
    pub fn failed_claims(&self) -> Vec<String> {
        self.shown
            .claims
            .iter()
            .filter(|claim| !claim.is_met())
            .map(|claim| claim.label.clone())
            .collect()
    }
}

/// How far the runs of one combination have come.
#[derive(Serialize, Deserialize)]
struct Checkpoint {
    next: u64,
    counts: Vec<StoredCount>,
}

pub struct Runner {
    cache: Option<Cache>,
    pub path: VectorPath,
    /// Makes the progress bar of a job, from its name and its number of runs.
    pub progress: fn(&str, u64) -> ProgressBar,
    /// For each job, the worst that the cache had for any piece of it.
    found: Mutex<BTreeMap<String, Lookup>>,
}

impl Runner {
    pub fn new(cache: Option<Cache>, path: VectorPath) -> Self {
        Self { cache, path, progress: |_, _| ProgressBar::hidden(), found: Mutex::default() }
    }

    /// What the cache had for a job that has been done.
    pub fn found(&self, job: &str) -> Lookup {
        self.found
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get(job)
            .copied()
            .unwrap_or(Lookup::Off)
    }

    fn record(&self, job: &str, lookup: Lookup) {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        found.entry(job.into()).and_modify(|worst| *worst = lookup.max(*worst)).or_insert(lookup);
    }

    fn cached<T: Serialize + DeserializeOwned>(
        &self,
        job: &Job,
        key: impl FnOnce() -> Outcome<String>,
        compute: impl FnOnce() -> Outcome<T>,
    ) -> Outcome<T> {
        let Some(cache) = &self.cache else { return compute() };
        let key = key()?;
        let stored = cache.get(&key);
        self.record(&job.name, stored.as_ref().err().copied().unwrap_or(Lookup::Whole));
        stored.or_else(|_| compute().inspect(|output| cache.put(&key, output)))
    }

    /// Checks an experiment, and does its analyses and audits.
    pub fn plan(&self, inputs: &Inputs) -> Outcome<Plan> {
        let quick = |job: &Job, run: &dyn Fn() -> Output| {
            self.cached(job, || Ok(job.digest()), || Ok(run())).unwrap_or_else(|_| run())
        };
        Ok(Plan::new(inputs, quick)?)
    }

    /// One shard of each job that can be divided.
    pub(super) fn parts(&self, plan: &Plan, shard: Shard) -> Outcome<BTreeMap<String, JobShard>> {
        let mut parts = BTreeMap::new();
        for (job, _) in &plan.jobs {
            let part = match &job.work {
                Work::Analysis(_) | Work::Audit(_) => continue,
                Work::Simulation(simulation) => {
                    let bar = (self.progress)(
                        &job.name,
                        simulation
                            .combinations()
                            .map(|combination| shard.of(combination.runs))
                            .map(|runs| runs.end - runs.start)
                            .sum(),
                    );
                    let counts = simulation
                        .combinations()
                        .map(|combination| {
                            self.count(job, combination, shard.of(combination.runs), &bar)
                        })
                        .collect();
                    bar.finish_and_clear();
                    if simulation.combinations().any(|each| each.keeps_runs) {
                        let kept = simulation
                            .combinations()
                            .map(|each| self.kept(job, each, shard.of(each.runs)));
                        JobShard::Runs(counts, kept.collect::<Outcome<_>>()?)
                    } else {
                        JobShard::Counts(counts)
                    }
                }
                Work::Scan(scan) => {
                    let key = || {
                        Ok(format!(
                            "{} {shard:?} {:?}",
                            job.digest(),
                            plan.digests(&scan.files()).map_err(Failure::new)?
                        ))
                    };
                    let refuse = |error| Failure::of_reader(error, plan.program.spelling);
                    JobShard::Sources(
                        self.cached(job, key, || scan.run(shard, self.path).map_err(refuse))?,
                    )
                }
            };
            parts.insert(job.name.clone(), part);
        }
        Ok(parts)
    }

    fn kept(&self, job: &Job, combination: &Combination, runs: Range<u64>) -> Outcome<KeptRuns> {
        let outcomes = || {
            let runs = if combination.keeps_runs { runs.clone() } else { 0..0 };
            let each = MonteCarlo::new(&combination.experiment)
                .outcomes(runs, self.path)
                .into_iter()
                .flatten();
            Ok(each
                .map(|outcome| {
                    Some(outcome).filter(|own| own.iter().all(|value| value.is_finite()))
                })
                .collect())
        };
        self.cached(
            job,
            || Ok(format!("{} {runs:?} kept {}", combination.digest(), combination.keeps_runs)),
            outcomes,
        )
    }

    /// Counts some runs, and stores in the cache how far it has come.
    fn count(
        &self,
        job: &Job,
        combination: &Combination,
        runs: Range<u64>,
        bar: &ProgressBar,
    ) -> Vec<StoredCount> {
        let key =
            self.cache.as_ref().map(|cache| (cache, format!("{} {runs:?}", combination.digest())));
        let stored =
            key.as_ref().map_or(Err(Lookup::Off), |(cache, key)| cache.get::<Checkpoint>(key));
        self.record(
            &job.name,
            stored.as_ref().map_or_else(
                |missed| *missed,
                |done| if done.next == runs.end { Lookup::Whole } else { Lookup::Partial },
            ),
        );
        let mut done = stored.unwrap_or_else(|_| Checkpoint {
            next: runs.start,
            counts: vec![StoredCount::new(Count::default()); combination.cases.len()],
        });
        bar.inc(done.next - runs.start);
        if done.next == runs.end {
            return done.counts;
        }
        bar.reset_eta();
        let (engine, mut slice, mut saved) =
            (MonteCarlo::new(&combination.experiment), SLICE.0, Instant::now());
        while done.next < runs.end {
            let (start, end) = (Instant::now(), runs.end.min(done.next + slice));
            for (sum, mut count) in
                done.counts.iter_mut().zip(engine.count(done.next..end, self.path))
            {
                count += sum.count();
                *sum = StoredCount::new(count);
            }
            bar.inc(end - std::mem::replace(&mut done.next, end));
            if start.elapsed() < SLICE.1 {
                slice *= 2;
            }
            if let Some((cache, key)) =
                key.as_ref().filter(|_| end == runs.end || saved.elapsed() > CHECKPOINT_INTERVAL)
            {
                cache.put(key, &done);
                saved = Instant::now();
            }
        }
        done.counts
    }

    /// Does all of an experiment here.
    pub fn run(&self, inputs: &Inputs) -> Outcome<Finished> {
        let plan = self.plan(inputs)?;
        let parts = self.parts(&plan, Shard::WHOLE)?;
        finish(plan, parts.into_iter().map(|(job, part)| (job, vec![part])).collect())
    }
}

/// A simulation's tables, from all its shards in order. `None` if one does not fit it.
fn joined(simulation: &Simulation, shards: Vec<JobShard>) -> Option<Output> {
    let zeros = simulation.combinations().map(|each| vec![Count::default(); each.cases.len()]);
    let mut sums: Vec<_> = zeros.collect();
    let mut kept = vec![KeptRuns::new(); sums.len()];
    for shard in shards {
        let (counts, runs) = match shard {
            JobShard::Counts(counts) => (counts, Vec::new()),
            JobShard::Runs(counts, runs) => (counts, runs),
            JobShard::Sources(_) => return None,
        };
        kept.iter_mut().zip(runs).for_each(|(all, runs)| all.extend(runs));
        if !counts.iter().map(Vec::len).eq(sums.iter().map(Vec::len)) {
            return None;
        }
        for (sum, stored) in sums.iter_mut().flatten().zip(counts.iter().flatten()) {
            *sum += stored.count();
        }
    }
    let due = simulation.combinations().map(|each| each.runs * each.kept().count() as u64);
    due.eq(kept.iter().map(|runs| runs.len() as u64))
        .then(|| simulation.output(Some((&sums, &kept))))
}

/// Joins the shards of each job, and evaluates the claims, tables and figures.
pub(super) fn finish(plan: Plan, mut shards: JobShards) -> Outcome<Finished> {
    let (mut results, mut warned, mut scan) = (Results::new(), Vec::new(), None);
    for (job, done) in &plan.jobs {
        let output = match (&job.work, shards.remove(&job.name)) {
            (Work::Scan(work), Some(own)) => {
                let sources = |shard| {
                    if let JobShard::Sources(sources) = shard { Some(sources) } else { None }
                };
                let joined =
                    own.into_iter().map(sources).collect::<Option<_>>().map(|all| work.join(all));
                let output;
                (scan, output) = joined.unzip();
                output
            }
            (Work::Simulation(simulation), Some(own)) => {
                for name in simulation.swept.iter().filter(|name| plan.program.is_set(name)) {
                    let text =
                        format!("{} sweeps {name}, so `--set {name}` does not change it", job.name);
                    warned.push((None, text));
                }
                joined(simulation, own)
            }
            _ => done.clone(),
        };
        let output = output.ok_or_else(|| {
            Failure::new(format!("the shards do not hold what `{}` needs", job.name))
                .hint("make them again")
        })?;
        results.extend(output.named(&job.name));
        let owner = (plan.jobs.len() > 1).then(|| job.name.clone());
        warned.extend(output.warnings.into_iter().map(|warning| (owner.clone(), warning)));
    }
    let shown = plan.present(&results)?;
    results.extend(shown.derived.iter().cloned());
    warned.extend(plan.notes().into_iter().map(|note| (None, note)));
    let floats = shown
        .tables
        .iter()
        .map(|table| &table.float)
        .chain(shown.figures.iter().map(|figure| &figure.float));
    let in_latex = floats.filter(|float| {
        !float.caption.has_latex()
            && (float.caption.contains("$\\") || float.caption.contains("\\alpha"))
    });
    warned.extend(in_latex.map(|float| (None, format!("the caption of {} is printed as it stands, not as LaTeX; write α and the like in Unicode, or use `tex`", float.name))));
    for figure in &shown.figures {
        let series =
            figure.panels.iter().filter(|panel| panel.log_x).flat_map(|panel| &panel.series);
        let hidden = series.flat_map(|series| &series.marks).filter(|mark| mark.x <= 0.0).count();
        warned.extend((hidden > 0).then(|| {
            let (name, points) = (&figure.float.name, count(hidden, "point"));
            (
                None,
                format!(
                    "the figure {name} leaves out {points} at zero or less on a logarithmic x axis"
                ),
            )
        }));
    }
    Ok(Finished { plan, results, shown, warned, scan })
}
