//! Sorts each number of two sets of results into identical, moved by chance, or changed.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use microvar_eval::{Cell, Results, Row, Table, limits};
use microvar_stats::measure::{same_rate_p, wilson_interval};

use super::record::Record;

/// The chance that a new seed alone gets any number called changed, however many there are.
const FALSE_ALARM: f64 = 0.005;
/// The columns of a simulation that follow from its counts.
const SAMPLED: [&str; 6] = ["runs", "failed", "rejections", "rate", "low", "high"];
/// The columns of an analysis that follow from a test's null distribution.
const OF_NULL: [&str; 3] = ["p", "log10_p", "critical"];

#[derive(Debug, Default)]
pub(super) struct Comparison {
    pub(super) identical: usize,
    pub(super) moved: usize,
    pub(super) changed: usize,
    /// A line for each row that changed, was added or was removed.
    pub(super) changed_rows: Vec<String>,
    pub(super) added: Vec<String>,
    pub(super) removed: Vec<String>,
}

/// The tests whose null distributions were simulated anew, with their old and new numbers of runs.
type RedrawnNulls = BTreeMap<String, [u64; 2]>;

/// How a result may differ without having changed.
#[derive(PartialEq)]
enum Tolerance {
    None,
    /// Its counts may move within their sampling error, and within that of these null distributions.
    Counts(RedrawnNulls),
    /// The p values of these tests may move within their sampling error.
    PValues(RedrawnNulls),
    /// It is of single simulated nights, which a new seed replaces, or it follows from other results.
    Redrawn,
}

fn tolerance(name: &str, old: &Record, new: &Record) -> Tolerance {
    let job = name.split('.').next().unwrap_or(name);
    let [Some(old), Some(new)] = [old, new].map(|record| record.provenance.sampling(job)) else {
        return Tolerance::None;
    };
    let (nulls, is_simulation) = (new.redrawn_nulls(old), !new.runs.is_empty());
    // A difference is put down to chance only if seeds or runs changed, and nothing else did.
    let is_resampled = new.has_model_of(old)
        && (old.seeds != new.seeds || old.runs != new.runs || is_simulation && !nulls.is_empty());
    if is_resampled && is_simulation && name == job {
        Tolerance::Counts(nulls)
    } else if is_resampled {
        Tolerance::Redrawn
    } else if !is_simulation && name == job && !nulls.is_empty() {
        Tolerance::PValues(nulls)
    } else {
        Tolerance::None
    }
}

/// Whether a job's results may have moved by chance.
pub(super) fn is_resampled(job: &str, old: &Record, new: &Record) -> bool {
    tolerance(job, old, new) != Tolerance::None
}

/// Stored results may lack a column, or have one that a fresh run lacks. It then counts as empty.
fn cell<'a>(row: Row<'a>, column: &str) -> &'a Cell {
    #[expect(clippy::disallowed_methods, reason = "the two tables may differ in their columns")]
    row.get(column)
}

/// The count in a column of a simulation's row, and the runs.
fn counted(row: Row, column: &str) -> Option<(u64, u64)> {
    Some((cell(row, column).number()? as u64, cell(row, "runs").number()? as u64))
        .filter(|(count, runs)| count <= runs && *runs <= limits::RUNS)
}

/// The rejections and the runs that would give a row's rate and an interval as wide as its own, if
/// its null distribution were exact.
fn effective_count(row: Row) -> Option<(u64, u64)> {
    let (rejections, runs) = counted(row, "rejections")?;
    let (low, high) = wilson_interval(rejections, runs)?;
    let width = cell(row, "high").number()? - cell(row, "low").number()?;
    let ratio = ((high - low) / width).min(1.0);
    let scaled = |count: u64| (count as f64 * ratio * ratio).round() as u64;
    Some((scaled(rejections), scaled(runs)))
}

/// The nights of a simulated null distribution that give a row's p, and all its nights. The p is
/// halved, since it may be of two tails.
fn count_behind_p(row: Row, null_runs: u64) -> Option<(u64, u64)> {
    let p = cell(row, "p").number().filter(|p| (0.0..=1.0).contains(p))?;
    (null_runs <= limits::NULL_RUNS).then_some(((0.5 * p * null_runs as f64) as u64, null_runs))
}

impl Tolerance {
    /// Whether two rows that differ in these columns could do so by chance, at this level for each row.
    fn allows(&self, old: Row, new: Row, columns: &[&String], level: f64) -> bool {
        let only = |known: &[&str]| columns.iter().all(|column| known.contains(&column.as_str()));
        let alike = |old: Option<_>, new: Option<_>| {
            old.zip(new).is_some_and(|(old, new)| same_rate_p(old, new) >= level)
        };
        let test = cell(new, "test").text().unwrap_or_default();
        match self {
            Self::None => false,
            Self::Redrawn => true,
            Self::PValues(nulls) => nulls.get(test).is_some_and(|&[old_runs, new_runs]| {
                only(&OF_NULL)
                    && alike(count_behind_p(old, old_runs), count_behind_p(new, new_runs))
            }),
            Self::Counts(nulls) => {
                let rejections = |row| {
                    if nulls.contains_key(test) {
                        effective_count(row)
                    } else {
                        counted(row, "rejections")
                    }
                };
                // A rate that does not follow from its counts was edited.
                let rate =
                    counted(old, "rejections").map(|(count, runs)| count as f64 / runs as f64);
                only(&SAMPLED)
                    && cell(old, "rate").number()
                        == rate.filter(|_| !same(cell(old, "failed"), cell(old, "runs")))
                    && alike(rejections(old), rejections(new))
                    && alike(counted(old, "failed"), counted(new, "failed"))
            }
        }
    }
}

/// Whether two tables hold the same, whatever became of their numbers' types in storage.
pub(super) fn same_table(a: &Table, b: &Table) -> bool {
    a.columns == b.columns
        && a.rows.len() == b.rows.len()
        && a.rows.iter().flatten().zip(b.rows.iter().flatten()).all(|(a, b)| same(a, b))
}

fn same(a: &Cell, b: &Cell) -> bool {
    a == b || (a.number().is_some() && a.number() == b.number())
}

impl Comparison {
    /// `rederived` names the results of verbs that the stored results still give as they were stored.
    /// Those move only because others do, and it is the others that are judged.
    pub(super) fn new(
        (old, old_record): (&Results, &Record),
        (new, new_record): (&Results, &Record),
        rederived: impl FnOnce() -> Vec<String>,
    ) -> Self {
        let of_job = |name: &str| tolerance(name, old_record, new_record);
        let rederived = if new.keys().any(|name| of_job(name) != Tolerance::None) {
            rederived()
        } else {
            Vec::new()
        };
        let free = |name: &str| {
            if rederived.iter().any(|own| own == name) { Tolerance::Redrawn } else { of_job(name) }
        };
        let sampled: usize = new
            .iter()
            .filter(|(name, _)| matches!(free(name), Tolerance::Counts(_) | Tolerance::PValues(_)))
            .map(|(_, table)| table.rows.len())
            .sum();
        let (mut comparison, empty) = (Self::default(), Table::default());
        for name in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
            let [old, new] =
                [old, new].map(|results| results.get(name).map_or(&empty, |table| table));
            comparison.add(name, old, new, free(name), FALSE_ALARM / sampled.max(1) as f64);
        }
        comparison
    }

    pub(super) fn differs(&self) -> bool {
        self.changed + self.added.len() + self.removed.len() > 0
    }

    fn add(&mut self, name: &str, old: &Table, new: &Table, tolerance: Tolerance, level: f64) {
        let keys = if new.columns.is_empty() { &old.keys } else { &new.keys };
        let key = |row: Row| keys.iter().map(|key| cell(row, key).to_string()).collect::<Vec<_>>();
        let place = |row: Row| {
            Some(row.label())
                .filter(|label| !label.is_empty())
                .map_or(name.into(), |label| format!("{name} ({label})"))
        };
        let mut unmatched: HashMap<_, VecDeque<_>> = HashMap::new();
        for (index, row) in old.iter().enumerate() {
            unmatched.entry(key(row)).or_default().push_back((index, row));
        }
        for row in new.iter() {
            let Some((_, before)) = unmatched.get_mut(&key(row)).and_then(VecDeque::pop_front)
            else {
                self.added.extend((tolerance != Tolerance::Redrawn).then(|| place(row)));
                continue;
            };
            // A column that a later release adds is no change, but one that is gone is.
            let values = old.columns.iter().filter(|column| !keys.contains(column));
            let (equal, different): (Vec<_>, Vec<_>) =
                values.partition(|column| same(cell(before, column), cell(row, column)));
            self.identical +=
                equal.iter().filter(|column| cell(row, column).number().is_some()).count();
            if different.is_empty() || tolerance.allows(before, row, &different, level) {
                self.moved += different.len();
            } else {
                self.changed += different.len();
                let shown = different.iter().filter(|column| {
                    !["low", "high", "log10_p"].contains(&column.as_str()) || different.len() == 1
                });
                let changes: Vec<_> = shown
                    .map(|column| {
                        format!(
                            "{column} {} → {}",
                            or_null(cell(before, column)),
                            or_null(cell(row, column))
                        )
                    })
                    .collect();
                self.changed_rows.push(format!("{}: {}", place(row), changes.join(", ")));
            }
        }
        let mut gone: Vec<_> =
            unmatched.into_values().flatten().filter(|_| tolerance != Tolerance::Redrawn).collect();
        gone.sort_by_key(|(index, _)| *index);
        self.removed.extend(gone.into_iter().map(|(_, row)| place(row)));
    }
}

fn or_null(cell: &Cell) -> String {
    if *cell == Cell::Null { "null".into() } else { cell.to_string() }
}
