//! Whether stored results and generated files still hold.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use microvar_eval::{Inputs, Plan};
use serde::Serialize;

use super::compare::{Comparison, is_resampled, same_table};
use super::failure::Outcome;
use super::folder::Folder;
use super::record::{Record, Stored};
use super::runner::{Finished, Runner};

#[derive(Serialize)]
pub struct Findings {
    schema: u64,
    pub passed: bool,
    pub identical: usize,
    pub within_monte_carlo_error: usize,
    pub changed: usize,
    pub changed_rows: Vec<String>,
    pub added_rows: Vec<String>,
    pub removed_rows: Vec<String>,
    /// The tables, figures and macros that a build would change.
    pub affected: Vec<String>,
    /// The generated files that are missing, edited or stale.
    pub files: Vec<String>,
    pub failed_claims: Vec<String>,
    pub causes: Vec<String>,
}

/// The keys whose values differ, or that only one side has.
fn differing<'a>(
    a: &'a BTreeMap<String, String>,
    b: &'a BTreeMap<String, String>,
) -> BTreeSet<&'a String> {
    a.keys().chain(b.keys()).filter(|key| a.get(*key) != b.get(*key)).collect()
}

/// The experiment with its seeds and numbers of runs as they were stored, since a paper may quote
/// them. `None` if no parameter gives it others.
fn with_stored_sampling(
    (runner, inputs): (&Runner, &Inputs),
    plan: &Plan,
    [old, new]: [&Record; 2],
) -> Option<Plan> {
    // All else about a resampled job is unchanged, so its changed parameters only set its sampling.
    let resampled =
        plan.jobs.iter().map(|(job, _)| job).filter(|job| is_resampled(&job.name, old, new));
    let read: BTreeSet<_> = resampled.flat_map(|job| &job.inputs).collect();
    let restored: BTreeMap<_, _> = (old.provenance.parameters.iter())
        .filter(|(name, value)| {
            read.contains(name) && plan.parameters.get(*name).is_some_and(|now| now != *value)
        })
        .map(|(name, value)| (name.as_str(), format!("{name}={value}")))
        .collect();
    if restored.is_empty() {
        return None;
    }
    let mut inputs = inputs.clone();
    inputs.sets.retain(|set| !restored.contains_key(set.split('=').next().unwrap_or(set).trim()));
    inputs.sets.extend(restored.into_values());
    runner.plan(&inputs).ok()
}

impl Findings {
    /// Compares the results, and also the files in `out` if that is given.
    /// `origin` is what made the fresh ones.
    pub fn new(
        origin: (&Runner, &Inputs),
        finished: &Finished,
        stored: &Stored,
        out: Option<&Path>,
    ) -> Outcome<Self> {
        let (record, old) = (Record::new(finished)?, &stored.record);
        let restored = with_stored_sampling(origin, &finished.plan, [old, &record]);
        let stored_plan = restored.as_ref().unwrap_or(&finished.plan);
        let rederived = || {
            let derived =
                stored_plan.present(&stored.results).map(|shown| shown.derived).unwrap_or_default();
            let kept = derived.into_iter().filter(|(name, table)| {
                stored.results.get(name).is_some_and(|old| same_table(old, table))
            });
            kept.map(|(name, _)| name).collect()
        };
        let comparison =
            Comparison::new((&stored.results, old), (&finished.results, &record), rederived);
        let fresh = Folder::digests(&finished.generate(
            &finished.results,
            &finished.shown,
            &finished.warnings(),
        )?);
        let files =
            differing(&fresh, &old.generated).into_iter().filter(|_| !old.generated.is_empty());
        let affected = files
            .cloned()
            .chain(
                differing(&record.numbers, &old.numbers)
                    .into_iter()
                    .map(|name| format!("\\mv{{{name}}}")),
            )
            .collect();

        let mut causes = Vec::new();
        for (name, (now, before)) in record.provenance.jobs.iter().filter_map(|(name, now)| {
            Some((name, (&now.sampling, &old.provenance.jobs.get(name)?.sampling)))
        }) {
            for (what, now, before) in
                [("seed", &now.seeds, &before.seeds), ("number of runs", &now.runs, &before.runs)]
            {
                let list = |values: &[u64]| {
                    values.iter().map(u64::to_string).collect::<Vec<_>>().join(", ")
                };
                causes.extend((now != before).then(|| {
                    format!("the {what} of {name} went from {} to {}", list(before), list(now))
                }));
            }
            let redrawn = now.redrawn_nulls(before).into_keys();
            causes.extend(redrawn.map(|test| {
                format!("the null distribution of {test} in {name} has other runs or another seed")
            }));
        }
        causes.extend(record.provenance.changes_since(&old.provenance, |_| true));
        if causes.is_empty() && comparison.differs() {
            causes.push("no recorded input differs, so the program's code changed, or the stored results were edited".into());
        }

        let mut files = Vec::new();
        if let Some(out) = out {
            // Numbers that moved only by chance do not make a file stale. So the files are
            // compared with what the stored numbers give, and not with what the fresh ones give.
            let again = ((comparison.moved > 0 || restored.is_some()) && !comparison.differs())
                .then(|| stored_plan.present(&stored.results).ok())
                .flatten();
            let again = again
                .map(|shown| finished.generate(&stored.results, &shown, &stored.warnings))
                .transpose()?;
            let due = again.as_ref().map_or(fresh, Folder::digests);
            for name in due.keys().chain(old.generated.keys()).collect::<BTreeSet<_>>() {
                let problem = match Folder::digest_of(out, name)? {
                    None if due.contains_key(name) => "missing",
                    Some(digest)
                        if Some(&digest) != old.generated.get(name)
                            && Some(&digest) != due.get(name) =>
                    {
                        "edited by hand"
                    }
                    digest if digest.as_ref() != due.get(name) => "stale",
                    _ => continue,
                };
                files.push(format!("{name} is {problem}"));
            }
        }
        let failed_claims = finished.failed_claims();
        if comparison.moved == 0 && !comparison.differs() && files.is_empty() {
            causes.clear();
        }
        Ok(Self {
            schema: 1,
            passed: !comparison.differs() && files.is_empty() && failed_claims.is_empty(),
            identical: comparison.identical,
            within_monte_carlo_error: comparison.moved,
            changed: comparison.changed,
            changed_rows: comparison.changed_rows,
            added_rows: comparison.added,
            removed_rows: comparison.removed,
            affected,
            files,
            failed_claims,
            causes,
        })
    }
}
