//! Does the jobs of a plan, through the cache.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use microvar_eval::present::Presentation;
use microvar_eval::{Inputs, Job, Output, Plan, Point, Results, Shard, Work};
use microvar_sim::Count;
use microvar_stats::VectorPath;
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Outcome};
use crate::store::{Cache, Lookup};

/// What one shard gives for one job.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Part {
    /// For each combination of swept values and each row, the rejections and the failed runs.
    Counts(Vec<Vec<[u64; 2]>>),
    Sources(Output),
}

/// The parts of all shards, by job.
pub(crate) type Parts = BTreeMap<String, Vec<Part>>;

/// An experiment with all its results.
pub(crate) struct Finished {
    pub(crate) plan: Plan,
    pub(crate) results: Results,
    pub(crate) warnings: Vec<String>,
    pub(crate) shown: Presentation,
}

/// How far the runs of one combination have come.
#[derive(Serialize, Deserialize)]
struct Checkpoint {
    next: u64,
    counts: Vec<[u64; 2]>,
}

pub(crate) struct Runner {
    cache: Option<Cache>,
    pub(crate) path: VectorPath,
    /// For each job, the worst that the cache had for any piece of it.
    found: Mutex<BTreeMap<String, Lookup>>,
}

impl Runner {
    pub(crate) fn new(cache: Option<Cache>, path: VectorPath) -> Self {
        Self { cache, path, found: Mutex::default() }
    }

    /// What the cache had for a job that has been done.
    pub(crate) fn found(&self, job: &str) -> Lookup {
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

    fn cached(
        &self,
        job: &Job,
        key: impl FnOnce() -> Outcome<String>,
        compute: impl FnOnce() -> Outcome<Output>,
    ) -> Outcome<Output> {
        let Some(cache) = &self.cache else { return compute() };
        let key = key()?;
        let stored = cache.get(&key);
        self.record(&job.name, stored.as_ref().err().copied().unwrap_or(Lookup::Whole));
        stored.or_else(|_| compute().inspect(|output| cache.put(&key, output)))
    }

    /// Checks an experiment, and does its quick jobs.
    pub(crate) fn plan(&self, inputs: &Inputs) -> Outcome<Plan> {
        let quick = |job: &Job, run: &dyn Fn() -> Output| {
            self.cached(job, || Ok(job.digest()), || Ok(run())).unwrap_or_else(|_| run())
        };
        Plan::new(inputs, quick).map_err(if inputs.from_flags {
            Failure::unplaced
        } else {
            Failure::from
        })
    }

    /// One shard of each job that can be divided.
    pub(crate) fn parts(&self, plan: &Plan, shard: Shard) -> Outcome<BTreeMap<String, Part>> {
        let mut parts = BTreeMap::new();
        for (job, _) in &plan.jobs {
            let part = match job.work() {
                Work::Quick(_) => continue,
                Work::Simulation(simulation) => {
                    let bar = progress_bar(
                        &job.name,
                        simulation
                            .points()
                            .map(|point| shard.of(point.runs))
                            .map(|runs| runs.end - runs.start)
                            .sum(),
                    );
                    let counts = simulation
                        .points()
                        .map(|point| self.count(job, point, shard.of(point.runs), &bar))
                        .collect();
                    bar.finish_and_clear();
                    Part::Counts(counts)
                }
                Work::Scan(scan) => {
                    let key = || {
                        Ok(format!(
                            "{} {shard:?} {:?}",
                            job.digest(),
                            plan.digests(&job.scanned_files()).map_err(Failure::new)?
                        ))
                    };
                    Part::Sources(self.cached(job, key, || Ok(scan.part(shard, self.path)?))?)
                }
            };
            parts.insert(job.name.clone(), part);
        }
        Ok(parts)
    }

    /// Counts in slices of a fraction of a second, and stores how far it has come every second.
    fn count(
        &self,
        job: &Job,
        point: &Point,
        runs: Range<u64>,
        bar: &ProgressBar,
    ) -> Vec<[u64; 2]> {
        let key = self.cache.as_ref().map(|cache| (cache, format!("{} {runs:?}", point.digest())));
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
            counts: vec![[0; 2]; point.cells()],
        });
        bar.inc(done.next - runs.start);
        if done.next == runs.end {
            return done.counts;
        }
        bar.reset_eta();
        let (study, mut slice, mut saved) = (point.study(), 1024, Instant::now());
        while done.next < runs.end {
            let (start, end) = (Instant::now(), runs.end.min(done.next + slice));
            for (sum, count) in done.counts.iter_mut().zip(study.count(done.next..end, self.path)) {
                *sum = [sum[0] + count.rejections, sum[1] + count.failed];
            }
            bar.inc(end - std::mem::replace(&mut done.next, end));
            if start.elapsed() < Duration::from_millis(150) {
                slice *= 2;
            }
            if let Some((cache, key)) =
                key.as_ref().filter(|_| end == runs.end || saved.elapsed() > Duration::from_secs(1))
            {
                cache.put(key, &done);
                saved = Instant::now();
            }
        }
        done.counts
    }

    /// Does all of an experiment here.
    pub(crate) fn run(&self, inputs: &Inputs) -> Outcome<Finished> {
        let plan = self.plan(inputs)?;
        let parts = self.parts(&plan, Shard::WHOLE)?;
        finish(plan, parts.into_iter().map(|(job, part)| (job, vec![part])).collect())
    }
}

/// It draws only on a terminal.
fn progress_bar(name: &str, runs: u64) -> ProgressBar {
    let style = ProgressStyle::with_template(
        "{msg} [{bar:30}] {human_pos} of {human_len} runs, {eta} left",
    );
    ProgressBar::new(runs)
        .with_style(style.expect("a valid template").progress_chars("=> "))
        .with_message(name.to_owned())
}

/// Joins the parts of each job, and evaluates the claims, tables and figures.
pub(crate) fn finish(plan: Plan, mut parts: Parts) -> Outcome<Finished> {
    let (mut results, mut warnings) = (Results::new(), Vec::new());
    for (job, done) in &plan.jobs {
        let misfit = || {
            Failure::new(format!("the shards do not hold what `{}` needs", job.name))
                .hint("make them again")
        };
        let own = parts.remove(&job.name).ok_or_else(misfit);
        let output = match job.work() {
            Work::Quick(run) => done.clone().unwrap_or_else(run),
            Work::Scan(scan) => {
                let outputs = own?.into_iter().map(|part| {
                    if let Part::Sources(output) = part { Ok(output) } else { Err(misfit()) }
                });
                scan.join(outputs.collect::<Outcome<_>>()?)
            }
            Work::Simulation(simulation) => {
                let overruled = simulation.swept().iter().filter(|name| plan.program.is_set(name));
                warnings.extend(overruled.map(|name| {
                    format!("{} sweeps {name}, so `--set {name}` does not change it", job.name)
                }));
                let mut sums: Vec<_> = simulation
                    .points()
                    .map(|point| vec![Count::default(); point.cells()])
                    .collect();
                for part in own? {
                    let Part::Counts(counts) = part else { return Err(misfit()) };
                    if !counts.iter().map(Vec::len).eq(sums.iter().map(Vec::len)) {
                        return Err(misfit());
                    }
                    for (sum, &[rejections, failed]) in
                        sums.iter_mut().flatten().zip(counts.iter().flatten())
                    {
                        *sum += Count { rejections, failed };
                    }
                }
                simulation.output(Some(&sums))
            }
        };
        results.extend(output.named(&job.name));
        let owner = if plan.jobs.len() > 1 { format!("{}: ", job.name) } else { String::new() };
        warnings.extend(output.warnings.iter().map(|warning| format!("{owner}{warning}")));
    }
    let shown = plan.present(&results).map_err(if plan.program.from_flags {
        Failure::unplaced
    } else {
        Failure::from
    })?;
    let floats = shown
        .tables
        .iter()
        .map(|table| &table.float)
        .chain(shown.figures.iter().map(|figure| &figure.float));
    let in_latex =
        floats.filter(|float| float.caption.contains("$\\") || float.caption.contains("\\alpha"));
    warnings.extend(in_latex.map(|float| format!("the caption of {} is printed as it stands, not as LaTeX; write α and the like in Unicode", float.name)));
    Ok(Finished { plan, results, warnings, shown })
}
