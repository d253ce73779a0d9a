use std::path::Path;

use microvar_eval::{Inputs, Results, Table};
use microvar_stats::VectorPath;

use crate::engine::{Finished, Runner};
use crate::error::Error;

/// The tables and warnings of an experiment file, an analysis, a scan or a plan.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub(crate) results: Results,
    pub(crate) warnings: Vec<String>,
    pub(crate) failed_claims: Vec<String>,
}

impl Experiment {
    pub(crate) fn new(finished: Finished) -> Self {
        let failed_claims = finished.failed_claims();
        let warnings = finished.warned.into_iter().map(|(_, warning)| warning).collect();
        Self { results: finished.results, warnings, failed_claims }
    }

    /// The table of this name, such as `power` or `us3150.anova`.
    pub fn result(&self, name: &str) -> Option<&Table> {
        self.results.get(name).map(|table| &**table)
    }

    /// The names of all its tables.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.results.keys().map(String::as_str)
    }

    /// What users should know of the results.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The `expect` lines that did not come out as declared.
    pub fn failed_claims(&self) -> &[String] {
        &self.failed_claims
    }
}

/// Runs an experiment file on all cores, with no cache. Each of `sets` replaces a `param`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("power.mv");
/// std::fs::write(&path, "
///     param runs = 100
///     field near { star s1 { mag: 16, noise: 4 mmag } }
///     schedule night { groups: 7, frames: 5 }
///     source quasar { mag: 17, noise: 7 mmag, varies: random_walk(step: 6 mmag) }
///     simulation power {
///       field: near, schedule: night, targets: quasar, tests: nested_anova, runs: runs
///     }
/// ")?;
/// let experiment = microvar::run(&path, &["runs=5000"])?;
/// let row = experiment.result("power").and_then(|table| table.iter().next()).unwrap();
/// assert_eq!((row.text("test"), row.number("runs")), ("nested_anova", Some(5000.0)));
/// assert!(row.number("rate") > Some(0.7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run(path: impl AsRef<Path>, sets: &[&str]) -> Result<Experiment, Error> {
    let inputs = Inputs {
        path: path.as_ref().into(),
        sets: sets.iter().map(|&set| set.into()).collect(),
        ..Inputs::default()
    };
    runner().run(&inputs).map(Experiment::new).map_err(Error::rendered)
}

/// The engine, with no cache and no progress bar.
pub(crate) fn runner() -> Runner {
    Runner::new(None, VectorPath::best())
}
