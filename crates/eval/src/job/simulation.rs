//! A checked simulation, and the table of its rates.

use std::sync::Arc;

use microvar_sim::{Case, Count, Experiment, SimulatedSource};
use microvar_study::words::distinct;
use microvar_study::{NamedTest, Rate};

use crate::digest::{digest, digest_debug};
use crate::limits;
use crate::table::{Cell, Columns};
use crate::tabulate::Output;

/// Noise and signals of these sizes, in magnitudes, were most likely meant in mmag.
const DOUBTFUL_NOISE: f64 = 1.0;
const DOUBTFUL_SIGNAL: f64 = 2.0;

/// A simulation at one combination of its swept values.
#[derive(Debug)]
pub struct Combination {
    /// What is simulated.
    pub experiment: Experiment,
    /// The number of runs.
    pub runs: u64,
    /// The experiment's tests, with their names.
    pub tests: Vec<NamedTest>,
    /// What is counted.
    pub cases: Vec<Case>,
    warnings: Vec<String>,
}

impl Combination {
    /// Fails, with the reasons, if no test can run at all.
    pub(crate) fn new(
        experiment: Experiment,
        tests: Vec<NamedTest>,
        runs: u64,
    ) -> Result<Self, String> {
        let (cases, impossible) = experiment.cases();
        let no_rows = impossible
            .iter()
            .map(|(test, why)| format!("{} has no rows: {why}", tests[*test].name));
        let mut warnings = distinct(no_rows);
        if cases.is_empty() {
            return Err(warnings.join("; "));
        }
        let frames = experiment.scene.schedule.times.len();
        warnings.extend(experiment.tests.iter().flat_map(|test| test.warnings(frames)));
        let too_large = |source: &&SimulatedSource| {
            source.noise() >= DOUBTFUL_NOISE
                || source.signals.iter().any(|signal| signal.size().2.abs() >= DOUBTFUL_SIGNAL)
        };
        let doubtful = experiment.scene.sources.iter().find(too_large);
        warnings.extend(doubtful.map(|source| format!("{} has noise or a signal of a magnitude or more; a bare number is in mag, not mmag", source.name)));
        Ok(Self { experiment, runs, tests, cases, warnings })
    }

    /// A hash, for the cache, of everything that the counts of a given run depend on.
    pub fn digest(&self) -> String {
        digest_debug(&self.experiment)
    }

    /// A hash, for any release, of all but the seed and the number of runs.
    pub(crate) fn model(&self) -> String {
        digest(self.experiment.fingerprint())
    }
}

/// One case of one combination. It has no count until it has run.
#[derive(Clone, Copy)]
struct RateRow<'a> {
    swept: &'a [Cell],
    of: &'a Combination,
    case: Case,
    count: Option<Count>,
}

impl RateRow<'_> {
    fn counted<C: Into<Cell>>(self, cell: impl Fn(Count, Option<Rate>) -> C) -> Cell {
        self.count.map_or(Cell::PENDING, |count| cell(count, Rate::of(count, self.of.runs)).into())
    }
}

fn rates<'a>(rows: impl IntoIterator<Item = RateRow<'a>>) -> Columns<'a, RateRow<'a>> {
    Columns::of(rows)
        .key("target", |RateRow { of: Combination { experiment, .. }, case, .. }| {
            experiment.scene.sources[experiment.targets[case.target]].name.as_str()
        })
        .key("test", |row| row.of.tests[row.case.test].name.as_str())
        .key("stars", |row| row.case.stars)
        .key("alpha", |row| row.of.experiment.alphas[row.case.alpha].get())
        .add("runs", |row| row.of.runs)
        .add("failed", |row| row.counted(|count, _| count.failed))
        .add("rejections", |row| row.counted(|count, _| count.rejections))
        .add("rate", |row| row.counted(|_, rate| rate.map(|rate| rate.value)))
        .add("low", |row| row.counted(|_, rate| rate.map(|rate| rate.interval.0)))
        .add("high", |row| row.counted(|_, rate| rate.map(|rate| rate.interval.1)))
}

pub(super) fn columns() -> Vec<String> {
    rates([]).table().columns
}

/// A simulation at all combinations of its swept values.
#[derive(Debug)]
pub struct Simulation {
    /// The parameters that it sweeps.
    pub swept: Vec<String>,
    combinations: Vec<(Vec<Cell>, Arc<Combination>)>,
}

impl Simulation {
    pub(crate) fn new(swept: Vec<String>) -> Self {
        Self { swept, combinations: Vec::new() }
    }

    /// Adds a combination, or gives a message and a hint.
    pub(crate) fn push(
        &mut self,
        swept: Vec<Cell>,
        of: Arc<Combination>,
    ) -> Result<(), (String, &'static str)> {
        // A swept parameter may share a column's name, as `runs` does, if it is that column.
        for (name, value) in self.swept.iter().zip(&swept).filter(|own| columns().contains(own.0)) {
            let rows =
                of.cases.iter().map(|&case| RateRow { swept: &[], of: &of, case, count: None });
            if rates(rows).table().iter().any(|row| !row[name].matches(value)) {
                let message =
                    format!("the swept parameter `{name}` has the name of another column");
                return Err((message, "rename the parameter"));
            }
        }
        self.combinations.push((swept, of));
        let set_up =
            |Combination { experiment: Experiment { scene, counts, .. }, .. }: &Combination| {
                scene.sources.len()
                    * scene.schedule.times.len()
                    * counts.as_ref().map_or(1, Vec::len)
            };
        if self.combinations().map(|each| each.cases.len()).sum::<usize>() > limits::ROWS
            || self.combinations().map(set_up).sum::<usize>() > limits::SET_UP
        {
            let hint = "sweep fewer values; `microvar reference` lists the limits";
            return Err(("this sweep is past the limits on rows or on set-up work".into(), hint));
        }
        Ok(())
    }

    /// The combinations, in order.
    pub fn combinations(&self) -> impl Iterator<Item = &Combination> + Clone {
        self.combinations.iter().map(|(_, combination)| &**combination)
    }

    /// The table of rates, from each combination's counts over all its runs. Without them, it is
    /// the table's shape alone.
    pub fn output(&self, counts: Option<&[Vec<Count>]>) -> Output {
        let rows = self.combinations.iter().enumerate().flat_map(|(index, (swept, of))| {
            let count = move |place: usize| counts.map(|counts| counts[index][place]);
            of.cases.iter().enumerate().map(move |(place, &case)| RateRow {
                swept,
                of,
                case,
                count: count(place),
            })
        });
        let added = self.swept.iter().enumerate().filter(|(_, name)| !columns().contains(name));
        let all = added.fold(rates(rows.clone()), |all, (place, name)| {
            all.add(name, move |row| row.swept[place].clone())
        });
        let mut table = all.table();
        table.keys = distinct(table.keys.iter().chain(&self.swept).cloned());

        let mut warnings = distinct(self.combinations().flat_map(|each| each.warnings.clone()));
        let failing = rows.filter(|row| row.count.is_some_and(|count| count.failed > 0));
        for test in distinct(failing.map(|row| &row.of.tests[row.case.test].name)) {
            warnings.push(format!(
                "{test} could not be computed in some runs, which its rates leave out"
            ));
        }
        Output::new([("", table)], warnings)
    }
}
