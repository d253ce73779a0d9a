//! A checked simulation, and the table of its rates.

use std::collections::BTreeMap;
use std::sync::Arc;

use microvar_sim::{Case, Count, Experiment, SimulatedSource};
use microvar_study::words::distinct;
use microvar_study::{NamedTest, Rate};

use crate::digest::{digest, digest_debug};
use crate::limits;
use crate::table::{Cell, Columns, Measure, Table};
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
    /// Whether each run's statistics are wanted too.
    pub keeps_runs: bool,
    warnings: Vec<String>,
}

impl Combination {
    /// Fails, with the reasons, if no test can run at all.
    pub(crate) fn new(
        experiment: Experiment,
        tests: Vec<NamedTest>,
        runs: u64,
        keeps_runs: bool,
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
        warnings.extend(tests.iter().filter_map(NamedTest::resolution));
        let too_large = |source: &&SimulatedSource| {
            source.noise() >= DOUBTFUL_NOISE
                || source.signals.iter().any(|signal| {
                    signal.size(&experiment.scene.schedule.times).2.abs() >= DOUBTFUL_SIGNAL
                })
        };
        let doubtful = experiment.scene.sources.iter().find(too_large);
        warnings.extend(doubtful.map(|source| format!("{} has noise or a signal of a magnitude or more; a bare number is in mag, not mmag", source.name)));
        Ok(Self { experiment, runs, tests, cases, keeps_runs, warnings })
    }

    /// The cases that each kept run has a row for.
    pub fn kept(&self) -> impl Iterator<Item = &Case> + Clone {
        let cases = if self.keeps_runs { &self.cases[..] } else { &[] };
        cases.iter().filter(|case| case.alpha == 0)
    }

    fn target(&self, case: Case) -> &str {
        &self.experiment.scene.sources[self.experiment.targets[case.target]].name
    }

    /// A hash, for the cache, of everything that the counts of a given run depend on.
    pub fn digest(&self) -> String {
        digest_debug(&self.experiment)
    }

    /// A hash, for any release, of all but the seed and the number of runs.
    pub(crate) fn model(&self) -> String {
        digest(self.experiment.fingerprint())
    }

    /// The same, less the runs and the seeds of simulated null distributions.
    pub(crate) fn model_without_nulls(&self) -> String {
        digest(self.experiment.fingerprint_without_nulls())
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
        .key("target", |row| row.of.target(row.case))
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

/// The statistic and ln p of each kept case, run by run. `None` is a test that has no value.
pub type KeptRuns = Vec<Option<[f64; 2]>>;

/// The columns of kept runs that a rate does not have.
const RUN_COLUMNS: [&str; 4] = ["run", "statistic", "p", "log10_p"];

/// A simulation at all combinations of its swept values.
#[derive(Debug)]
pub struct Simulation {
    /// The parameters that it sweeps.
    pub swept: Vec<String>,
    measures: Vec<Measure>,
    combinations: Vec<(Vec<Cell>, Arc<Combination>)>,
}

impl Simulation {
    pub(crate) fn new(swept: Vec<(String, Measure)>) -> Self {
        let (swept, measures) = swept.into_iter().unzip();
        Self { swept, measures, combinations: Vec::new() }
    }

    /// What its swept columns measure.
    pub(crate) fn measures(&self) -> BTreeMap<String, Measure> {
        self.swept.iter().cloned().zip(self.measures.iter().copied()).collect()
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
        if let Some(name) =
            self.swept.iter().find(|name| of.keeps_runs && RUN_COLUMNS.contains(&name.as_str()))
        {
            return Err((
                format!("the swept parameter `{name}` has the name of a column of `each_run`"),
                "rename the parameter",
            ));
        }
        self.combinations.push((swept, of));
        let kept: u64 = self
            .combinations()
            .map(|each| each.runs.saturating_mul(each.kept().count() as u64))
            .fold(0, u64::saturating_add);
        if kept > limits::KEPT_ROWS as u64 {
            let message = format!(
                "this would keep at least {kept} rows, and the limit is {}",
                limits::KEPT_ROWS
            );
            return Err((
                message,
                "there is a row for each run, target, test, star count and swept value; keep fewer",
            ));
        }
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

    fn each_run(&self, kept: Option<&[KeptRuns]>) -> Table {
        let rows = self.combinations.iter().enumerate().flat_map(|(index, (swept, of))| {
            let cases: Vec<_> = of.kept().copied().collect();
            (0..of.runs as usize * cases.len()).map(move |place| {
                let outcome = kept.map(|kept| kept[index][place]);
                (&**of, &swept[..], place / cases.len() + 1, cases[place % cases.len()], outcome)
            })
        });
        let of = |outcome: Option<Option<[f64; 2]>>, value: fn([f64; 2]) -> f64| {
            outcome.map_or(Cell::PENDING, |own| own.map(value).into())
        };
        let columns = Columns::of(rows)
            .key("run", |(_, _, run, ..)| run)
            .key("target", |(of, .., case, _)| of.target(case))
            .key("test", |(of, .., case, _)| of.tests[case.test].name.as_str())
            .key("stars", |(.., case, _)| case.stars)
            .add("statistic", move |(.., outcome)| of(outcome, |[statistic, _]| statistic))
            .add("p", move |(.., outcome)| of(outcome, |[_, ln_p]| libm::exp(ln_p)))
            .add("log10_p", move |(.., outcome)| {
                of(outcome, |[_, ln_p]| ln_p * std::f64::consts::LOG10_E)
            });
        let added = self
            .swept
            .iter()
            .enumerate()
            .filter(|(_, name)| !["target", "test", "stars"].contains(&name.as_str()));
        added
            .fold(columns, |all, (place, name)| {
                all.key(name, move |(_, swept, ..)| swept[place].clone())
            })
            .table()
    }

    /// Its tables, from each combination's counts and kept runs. Without those, it is their shape alone.
    pub fn output(&self, done: Option<(&[Vec<Count>], &[KeptRuns])>) -> Output {
        let (counts, kept) = done.unzip();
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
                "{test} could not be computed in some runs, which count as no rejection"
            ));
        }
        let each_run = self
            .combinations()
            .any(|each| each.keeps_runs)
            .then(|| ("each_run", self.each_run(kept)));
        Output::new([("", table)].into_iter().chain(each_run), warnings)
    }
}
