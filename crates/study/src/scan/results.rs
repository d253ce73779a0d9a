use std::sync::Arc;

use microvar_stats::Indices;
use rayon::prelude::*;

use crate::Verdict;

/// The results of a scan, or of one shard of it.
#[derive(Clone, Debug, Default)]
pub struct Scan {
    /// The sources. In a whole scan they are ranked, from the most variable.
    pub sources: Vec<ScannedSource>,
    /// What users should know.
    pub warnings: Vec<String>,
}

/// Where a source was found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The filter.
    pub band: Option<String>,
    /// The field's name.
    pub field: Option<String>,
    /// The file's name.
    pub file: String,
}

/// One source against the rest of its field.
#[derive(Clone, Debug)]
pub struct ScannedSource {
    /// Its name.
    pub name: String,
    /// Its file, field and band.
    pub place: Arc<Place>,
    /// The epochs that it has.
    pub frames: usize,
    /// The p of the calibrated test, and its common logarithm.
    pub p: Option<(f64, f64)>,
    /// The p before the conditions are allowed for.
    pub p_of_change: Option<f64>,
    /// The name of the condition that explains most of the change, if any raises p.
    pub cause: Option<String>,
    /// The number of single epochs that the test sets aside.
    pub set_aside: Option<usize>,
    /// The p without its outlying epochs. It differs from `p` only in shards of the first release.
    pub trimmed_p: Option<f64>,
    /// The false discovery rate down to it. Only a whole scan has it.
    pub q: Option<f64>,
    /// The verdict. Only a whole scan has it.
    pub verdict: Option<Verdict>,
    /// Its scatter over that of a typical star of its brightness.
    pub scatter_ratio: Option<f64>,
    /// Its mean magnitude.
    pub mag: f64,
    /// The indices of its curve against the stable stars.
    pub indices: Indices,
    /// The enhanced F-test.
    pub enhanced_f: Option<FRatio>,
    /// For the most variable sources, each epoch's frame from 1, time in hours and residual, and
    /// whether it is set aside.
    pub curve: Vec<(usize, f64, f64, bool)>,
}

/// The result of an F-test.
#[derive(Clone, Copy, Debug)]
pub struct FRatio {
    /// F.
    pub statistic: f64,
    /// Its degrees of freedom.
    pub dof: (f64, f64),
    /// Its p value.
    pub p: f64,
}

impl Scan {
    /// The sources that got this verdict.
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &ScannedSource> {
        self.sources.iter().filter(move |source| source.verdict == Some(verdict))
    }
}

/// Sorts by p, with the untested last. Names and places break ties, so no order is left to chance.
pub(super) fn rank(sources: &mut [ScannedSource]) {
    let key = |source: &ScannedSource| source.p.map_or(f64::INFINITY, |(_, log10_p)| log10_p);
    sources.par_sort_unstable_by(|a, b| {
        key(a).total_cmp(&key(b)).then_with(|| (&a.name, &a.place).cmp(&(&b.name, &b.place)))
    });
}
