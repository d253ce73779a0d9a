use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use microvar_stats::VectorPath;
use serde::{Deserialize, Serialize};

use crate::analysis::Analysis;
use crate::block::Audit;
use crate::digest::digest_value;
use crate::value::Value;
use crate::{Point, Scan, Shard, Simulation, Table};

/// The kinds of block that give results.
pub(crate) const KINDS: [&str; 4] = ["simulation", "analysis", "scan", "audit"];

/// Result tables by name. A job's further tables are named `job.part`.
pub type Results = BTreeMap<String, Arc<Table>>;

/// What a job gives.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Output {
    /// Its main table, whose part is "", and then its further tables.
    pub tables: Vec<(String, Arc<Table>)>,
    /// What users should know.
    pub warnings: Vec<String>,
}

impl Output {
    pub(crate) fn new(
        tables: impl IntoIterator<Item = (&'static str, Table)>,
        warnings: Vec<String>,
    ) -> Self {
        Self {
            tables: tables.into_iter().map(|(part, table)| (part.into(), table.into())).collect(),
            warnings,
        }
    }

    /// Its tables under their full names.
    pub fn named(&self, job: &str) -> impl Iterator<Item = (String, Arc<Table>)> {
        let name =
            move |part: &str| if part.is_empty() { job.into() } else { format!("{job}.{part}") };
        self.tables.iter().map(move |(part, table)| (name(part), table.clone()))
    }
}

/// A declaration that gives results.
#[derive(Clone, Debug)]
pub struct Job {
    /// Its name.
    pub name: String,
    /// `simulation`, `analysis`, `scan` or `audit`.
    pub kind: &'static str,
    /// The parameters and the experiment files that it draws on.
    pub inputs: BTreeSet<String>,
    value: Value,
}

/// What chance has to do with a job's results.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sampling {
    /// The seeds.
    pub seeds: Vec<u64>,
    /// The numbers of runs.
    pub runs: Vec<u64>,
    /// A hash of all else that the results depend on.
    pub model: String,
}

/// How a job is done.
pub enum Work {
    /// By counting runs, which can be divided and resumed.
    Simulation(Arc<Simulation>),
    /// By testing sources, which can be divided.
    Scan(Arc<Scan>),
    /// At once.
    Quick(Box<dyn Fn() -> Output>),
}

impl Job {
    pub(crate) fn of(value: &Value, inputs: BTreeSet<String>) -> Option<Self> {
        let Value::Object(object) = value else { return None };
        KINDS.contains(&object.kind).then(|| Self {
            name: object.name.to_string(),
            kind: object.kind,
            inputs,
            value: value.clone(),
        })
    }

    /// How it is done.
    pub fn work(&self) -> Work {
        if let Some(simulation) = self.value.get() {
            Work::Simulation(simulation)
        } else if let Some(scan) = self.value.get() {
            Work::Scan(scan)
        } else if let Some(analysis) = self.value.get::<Analysis>() {
            Work::Quick(Box::new(move || analysis.run()))
        } else {
            let audit = self.value.get::<Audit>().expect("a job is of one of four kinds");
            Work::Quick(Box::new(move || audit.output.clone()))
        }
    }

    /// Does all of it at once, with no cache and no progress.
    pub fn run(&self, path: VectorPath) -> Result<Output, microvar_photometry::Error> {
        Ok(match self.work() {
            Work::Quick(run) => run(),
            Work::Scan(scan) => scan.join(vec![scan.part(Shard::WHOLE, path)?]),
            Work::Simulation(simulation) => {
                let counts =
                    simulation.points().map(|point| point.study().count(0..point.runs, path));
                simulation.output(Some(&counts.collect::<Vec<_>>()))
            }
        })
    }

    /// A hash of everything that its results depend on, apart from the program and a scan's files.
    pub fn digest(&self) -> String {
        match self.work() {
            Work::Simulation(simulation) => digest_value(&simulation),
            Work::Scan(scan) => digest_value(&scan.settings()),
            Work::Quick(_) => {
                digest_value(&(self.value.get::<Analysis>(), self.value.get::<Audit>()))
            }
        }
    }

    /// How its results were sampled, if they are simulated.
    pub fn sampling(&self) -> Sampling {
        if let Work::Simulation(simulation) = self.work() {
            let all = |of: fn(&Point) -> u64| {
                simulation.points().map(of).collect::<BTreeSet<_>>().into_iter().collect()
            };
            let model =
                digest_value(&simulation.points().map(Point::model).collect::<BTreeSet<_>>());
            return Sampling { seeds: all(Point::seed), runs: all(|point| point.runs), model };
        }
        let replayed = self.value.get::<Analysis>().and_then(|analysis| analysis.replay.clone());
        let replay = replayed.or_else(|| self.value.get::<Scan>()?.replay());
        replay.map_or_else(Sampling::default, |(seed, model)| Sampling {
            seeds: vec![seed],
            runs: Vec::new(),
            model,
        })
    }

    /// The data files that a scan reads when it runs.
    pub fn scanned_files(&self) -> Vec<PathBuf> {
        self.value.get::<Scan>().map(|scan| scan.files()).unwrap_or_default()
    }
}
