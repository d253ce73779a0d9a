//! The declarations that give results, once they are checked.

mod analysis;
mod observations;
mod sampling;
mod scan;
mod simulation;

use std::collections::BTreeSet;
use std::sync::Arc;

use microvar_study::NamedTest;
use microvar_study::analysis::Request;

pub use analysis::AnalysisJob;
pub(crate) use observations::{Observations, Origin};
pub use sampling::Sampling;
pub use scan::{ScanJob, ScanShard};
pub use simulation::{Combination, KeptRuns, Simulation};

use crate::digest::digest_debug;
use crate::tabulate::{self, Output};

/// A declaration that gives results.
#[derive(Clone, Debug)]
pub struct Job {
    /// Its name.
    pub name: String,
    /// `simulation`, `analysis`, `scan` or `audit`.
    pub kind: &'static str,
    /// The parameters and the experiment files that it draws on.
    pub inputs: BTreeSet<String>,
    /// What is to be done.
    pub work: Work,
}

/// What a job does.
#[derive(Clone, Debug)]
pub enum Work {
    /// It counts runs, which can be divided and resumed.
    Simulation(Arc<Simulation>),
    /// It tests sources, which can be divided.
    Scan(Arc<ScanJob>),
    /// It analyses nights, all at once.
    Analysis(Arc<AnalysisJob>),
    /// It was done as it was checked.
    Audit(Arc<Output>),
}

impl Job {
    /// A hash of everything that its results depend on, apart from the program and a scan's files.
    /// It means something only within one build of the program, as the cache and shards use it.
    pub fn digest(&self) -> String {
        match &self.work {
            Work::Simulation(simulation) => digest_debug(simulation),
            Work::Scan(scan) => digest_debug(&scan.settings()),
            Work::Analysis(analysis) => digest_debug(&(&analysis.request, &analysis.replay)),
            Work::Audit(output) => digest_debug(output),
        }
    }

    /// What chance has to do with its results.
    pub fn sampling(&self) -> Sampling {
        match &self.work {
            Work::Simulation(simulation) => Sampling::of_simulation(simulation),
            Work::Scan(scan) => Sampling::of_curves(scan.replay(), []),
            Work::Analysis(analysis) => {
                let Request { tests, status, .. } = &analysis.request;
                let parts = status.iter().flat_map(NamedTest::parts);
                Sampling::of_curves(analysis.replay.clone(), tests.iter().chain(parts))
            }
            Work::Audit(_) => Sampling::default(),
        }
    }
}

/// The columns that the main result of a kind of block always has.
pub fn columns(kind: &str) -> Vec<String> {
    match kind {
        "simulation" => simulation::columns(),
        "analysis" => tabulate::analysis::tests(&[], Default::default(), None).columns,
        "scan" => tabulate::scan::sources(&[]).columns,
        _ => Vec::new(),
    }
}
