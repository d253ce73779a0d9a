//! `results.json`. Every later release must read what this one writes, so a field may be added,
//! with a default, but none may change its meaning without a new schema and a migration.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use microvar_eval::present::Claim;
use microvar_eval::{Cell, Job, Results, Sampling, Table, Work, digest};
use microvar_photometry::Spelling;
use microvar_sim::FINGERPRINT_VERSION;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::failure::{Failure, Outcome};
use super::runner::Finished;
use super::store::{self, Lookup};

pub const RESULTS: &str = "results.json";
const SCHEMA: u64 = 1;

type Digests = BTreeMap<String, String>;

/// All of `results.json` apart from the results and the warnings.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    claims: Value,
    pub numbers: BTreeMap<String, String>,
    pub provenance: Provenance,
    /// The SHA-256 of each generated file.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub generated: Digests,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Provenance {
    program: String,
    version: String,
    /// The form of each job's `model`. The first release wrote form 1, and not this field.
    fingerprint: Option<u64>,
    pub experiment: String,
    pub parameters: BTreeMap<String, String>,
    experiment_files: Digests,
    data_files: Digests,
    templates: Digests,
    pub jobs: BTreeMap<String, JobRecord>,
    tables: BTreeMap<String, Shape>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JobRecord {
    pub kind: String,
    /// A hash of its evaluated declaration and its data, which may differ from release to release.
    pub plan: String,
    #[serde(flatten)]
    pub sampling: Sampling,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Shape {
    columns: Vec<String>,
    keys: Vec<String>,
}

impl Record {
    pub fn new(finished: &Finished) -> Outcome<Self> {
        let Finished { plan, results, shown, .. } = finished;
        let job = |(job, _): &(Job, _)| {
            (
                job.name.clone(),
                JobRecord { kind: job.kind.into(), plan: job.digest(), sampling: job.sampling() },
            )
        };
        let shape =
            |table: &Table| Shape { columns: table.columns.clone(), keys: table.keys.clone() };
        let provenance = Provenance {
            program: "microvar".into(),
            version: env!("CARGO_PKG_VERSION").into(),
            fingerprint: Some(FINGERPRINT_VERSION),
            experiment: plan.program.relative(plan.program.path()),
            parameters: plan.parameters.clone(),
            experiment_files: plan.experiment_digests(),
            data_files: plan.digests(&plan.data_files()).map_err(Failure::new)?,
            templates: store::templates(plan.program.path())?
                .into_iter()
                .map(|(name, text)| (name, digest(text)))
                .collect(),
            jobs: plan.jobs.iter().map(job).collect(),
            tables: results.iter().map(|(name, table)| (name.clone(), shape(table))).collect(),
        };
        let claims =
            serde_json::to_value(Claim::table(&shown.claims).records()).unwrap_or_default();
        Ok(Self {
            claims,
            numbers: shown
                .numbers
                .iter()
                .map(|(name, text)| (name.clone(), text.to_string()))
                .collect(),
            provenance,
            generated: Digests::new(),
        })
    }

    pub fn fields(&self) -> Map<String, Value> {
        if let Ok(Value::Object(fields)) = serde_json::to_value(self) { fields } else { Map::new() }
    }
}

impl Provenance {
    /// A job's sampling, if its `model` has the form that this release gives it.
    pub(super) fn sampling(&self, job: &str) -> Option<&Sampling> {
        let is_comparable = self.fingerprint.unwrap_or(1) == FINGERPRINT_VERSION;
        self.jobs.get(job).filter(|_| is_comparable).map(|job| &job.sampling)
    }

    /// Why a job had to run, given what the cache had and the last build. `None` if it did not.
    pub fn why_run(&self, job: &Job, cached: Lookup, before: Option<&Self>) -> Option<String> {
        let before = before.and_then(|before| Some((before, before.jobs.get(&job.name)?)));
        Some(match (cached, before) {
            (Lookup::Whole, _) => return None,
            (Lookup::Partial, _) => "it resumed after an interruption".into(),
            (Lookup::Damaged, _) => "its cache entry was damaged".into(),
            (Lookup::Off, _) => "the cache is not in use".into(),
            (Lookup::Nothing, None) => "it is new".into(),
            (Lookup::Nothing, Some((before, old))) => {
                let causes = self.changes_since(before, |input| job.inputs.contains(input));
                // A scan's hash leaves out its files, so it can change while the hash does not.
                let may_differ =
                    old.plan != self.jobs[&job.name].plan || matches!(job.work, Work::Scan(_));
                if may_differ && !causes.is_empty() {
                    causes.join("; ")
                } else {
                    "the cache has no such results from this build of microvar".into()
                }
            }
        })
    }

    /// What differs from `old`, in words. `matters` says which parameters and experiment files count.
    pub fn changes_since(&self, old: &Self, matters: impl Fn(&str) -> bool) -> Vec<String> {
        let mut causes = Vec::new();
        if old.program.is_empty() {
            return causes;
        }
        for (name, now) in &self.parameters {
            let before = old.parameters.get(name).filter(|before| *before != now && matters(name));
            causes.extend(
                before.map(|before| format!("the parameter {name} went from {before} to {now}")),
            );
        }
        let files = [
            ("data file", &self.data_files, &old.data_files),
            ("experiment file", &self.experiment_files, &old.experiment_files),
            ("template", &self.templates, &old.templates),
        ];
        for (kind, now, before) in files {
            let changed = now.iter().filter(|(name, digest)| before.get(*name) != Some(digest));
            let changed = changed.filter(|(name, _)| kind != "experiment file" || matters(name));
            causes.extend(changed.map(|(name, _)| {
                format!(
                    "the {kind} {name} {}",
                    if before.contains_key(name) { "changed" } else { "is new" }
                )
            }));
            causes.extend(
                before
                    .keys()
                    .filter(|name| !now.contains_key(*name))
                    .map(|name| format!("the {kind} {name} is no longer used")),
            );
        }
        causes.extend(
            (self.version != old.version).then(|| {
                format!("microvar's version went from {} to {}", old.version, self.version)
            }),
        );
        causes
    }
}

/// Writes results as JSON, with one row to a line so that a diff shows which rows changed.
pub fn write_json(
    out: &mut dyn Write,
    results: &Results,
    warnings: &[String],
    extra: &Map<String, Value>,
) -> std::io::Result<()> {
    write!(out, "{{\n  \"schema\": {SCHEMA},\n  \"results\": {{")?;
    for (index, (name, table)) in results.iter().enumerate() {
        write!(out, "{}\n    {}: [", if index > 0 { "," } else { "" }, Value::from(name.as_str()))?;
        let mut line = Vec::new();
        for (index, row) in table.iter().enumerate() {
            line.clear();
            line.extend(if index > 0 { &b",\n      "[..] } else { b"\n      " });
            serde_json::to_writer(&mut line, &row)?;
            out.write_all(&line)?;
        }
        write!(out, "\n    ]")?;
    }
    write!(out, "\n  }}")?;
    for (name, value) in [(&"warnings".to_owned(), &Value::from(warnings))].into_iter().chain(extra)
    {
        write!(
            out,
            ",\n  \"{name}\": {}",
            serde_json::to_string_pretty(value)?.replace('\n', "\n  ")
        )?;
    }
    writeln!(out, "\n}}")
}

/// Results as they were stored.
pub struct Stored {
    pub results: Results,
    pub warnings: Vec<String>,
    pub record: Record,
}

impl Stored {
    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Outcome<Option<Self>> {
        store::read_if_there(path)?.map(|bytes| Self::parse(path, &bytes)).transpose()
    }

    fn parse(path: &Path, bytes: &[u8]) -> Outcome<Self> {
        #[derive(Deserialize)]
        struct File {
            results: BTreeMap<String, Vec<BTreeMap<String, Cell>>>,
            #[serde(default)]
            warnings: Vec<String>,
            #[serde(flatten)]
            record: Record,
        }
        let refuse = |cause: String| {
            Failure::new(format!("cannot read results from {}: {cause}", path.display()))
        };
        let text = microvar_photometry::decode(bytes, &path.to_string_lossy())
            .map_err(|error| Failure::of_reader(error, Spelling::Flag))?;
        check_schema(&text, SCHEMA).map_err(refuse)?;
        let File { results, warnings, record } =
            serde_json::from_str(&text).map_err(|error| refuse(error.to_string()))?;
        let table = |(name, rows): (String, Vec<BTreeMap<String, Cell>>)| {
            let shape = record.provenance.tables.get(&name);
            let mut columns = shape.map_or_else(Vec::new, |shape| shape.columns.clone());
            let unlisted: Vec<_> = rows
                .iter()
                .take(1)
                .flat_map(BTreeMap::keys)
                .filter(|column| !columns.contains(column))
                .cloned()
                .collect();
            columns.extend(unlisted);
            let rows = rows
                .into_iter()
                .map(|mut row| {
                    columns.iter().map(|column| row.remove(column).unwrap_or(Cell::Null)).collect()
                })
                .collect();
            (
                name,
                Table {
                    rows,
                    columns,
                    keys: shape.map_or_else(Vec::new, |shape| shape.keys.clone()),
                }
                .into(),
            )
        };
        Ok(Self { results: results.into_iter().map(table).collect(), warnings, record })
    }
}

/// Refuses JSON that is damaged, or whose `schema` is not one that this release knows.
pub(super) fn check_schema(text: &str, known: u64) -> Result<(), String> {
    #[derive(Deserialize)]
    struct Versioned {
        schema: u64,
    }
    match serde_json::from_str(text).map_err(|error| error.to_string())? {
        Versioned { schema } if (1..=known).contains(&schema) => Ok(()),
        Versioned { schema } => {
            Err(format!("{NEWER} ({schema}); this release reads up to {known}"))
        }
    }
}

pub(super) const NEWER: &str = "its format version is unknown";
