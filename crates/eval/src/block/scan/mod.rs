mod part;

use std::cmp::Ordering;
use std::path::PathBuf;
use std::sync::Arc;

use microvar_photometry::{self as photometry, Field};
use microvar_stats::field::Verdict;
use microvar_stats::{Alpha, VectorPath, measure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Observations;
use super::observations::Origin;
use crate::args::Args;
use crate::builtin::{Builtin, Category, Type, default, required};
use crate::stop::Eval;
use crate::table::distinct;
use crate::value::Value;
use crate::{Cell, Output, Table};
use part::Part;

pub(super) const SCAN: Builtin = Builtin::new(
    Category::Block,
    "scan",
    "Tests every source of each field against the others, and ranks them.",
    &[
        required(
            "data",
            Type::Object("observations"),
            "The curves. All nights of a field are taken together.",
        ),
        default("alpha", Type::Probability, "0.01", "The significance level."),
        default(
            "fdr",
            Type::Probability,
            "0.05",
            "The false discovery rate among the sources that are called variable.",
        ),
        default(
            "top",
            Type::Whole(0, 1000),
            "0",
            "Also give the curves of this many of the most variable.",
        ),
    ],
    scan,
);

pub(super) const SOURCES: &str = "*source frames p q verdict log10_p trimmed_p scatter_ratio mag sd enhanced_f df1 df2 enhanced_f_p *band *field *file";
const CURVES: &str = "*source *frame hours mag *band *field *file";

/// One of several equal parts of some work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which part, from 1.
    pub index: u64,
    /// How many parts there are.
    pub count: u64,
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// This part of `total` items.
    pub fn of(self, total: u64) -> std::ops::Range<u64> {
        let edge =
            |index: u64| (u128::from(total) * u128::from(index) / u128::from(self.count)) as u64;
        edge(self.index - 1)..edge(self.index)
    }
}

/// A scan of a survey. Its files are read only when it runs.
#[derive(Debug)]
pub struct Scan {
    data: Arc<Observations>,
    alpha: Alpha,
    fdr: f64,
    top: usize,
}

fn scan(args: &Args) -> Eval<Value> {
    let data = args.object::<Observations>("data");
    let selection = &data.selection;
    if selection.group_size.is_some()
        || !selection.exclude_groups.is_empty()
        || matches!(selection.nights, photometry::Nights::Split)
    {
        return Err(args.error(
            "data",
            "a scan has no groups, and does not split nights",
            "remove `group_size`, `exclude_groups` and `nights`",
        ));
    }
    let alpha = Alpha::new(args.number("alpha")).unwrap_or_default();
    args.give("scan", Scan { data, alpha, fdr: args.number("fdr"), top: args.count("top") })
}

impl Scan {
    pub(crate) fn replay(&self) -> Option<(u64, String)> {
        self.data.replay(&(self.alpha, self.fdr, self.top))
    }

    /// What it depends on, without the paths, which differ from one machine to another.
    pub(crate) fn settings(&self) -> impl std::fmt::Debug {
        let origin = match &self.data.origin {
            Origin::Files(_, options) => format!("{options:?}"),
            replay => format!("{replay:?}"),
        };
        (origin, &self.data.selection, self.alpha, self.fdr, self.top)
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        match &self.data.origin {
            Origin::Files(paths, _) => photometry::files(paths).unwrap_or_else(|_| paths.clone()),
            Origin::Replay { .. } => Vec::new(),
        }
    }

    fn tables(&self, sources: Table, curves: Table, warnings: Vec<String>) -> Output {
        Output::new(
            [("", sources), ("curves", curves)].into_iter().take(1 + usize::from(self.top > 0)),
            warnings,
        )
    }

    /// Its tables before it has run.
    pub(crate) fn pending(&self) -> Output {
        let [sources, curves] = [SOURCES, CURVES]
            .map(Table::new)
            .map(|table| Table { rows: vec![vec![Cell::PENDING; table.columns.len()]], ..table });
        self.tables(sources, curves, Vec::new())
    }

    /// Tests one part of the sources: whole files if there are enough of them, and otherwise a
    /// share of each field. [`join`](Self::join) makes the result of the parts.
    pub fn part(&self, shard: Shard, path: VectorPath) -> Result<Output, photometry::Error> {
        let mut part = Part {
            sources: Table::new(SOURCES),
            curves: Table::new(CURVES),
            warnings: Vec::new(),
            path,
        };
        match &self.data.origin {
            Origin::Replay { fields, .. } => self.test_fields(fields.to_vec(), shard, &mut part),
            Origin::Files(paths, options) => {
                let units = photometry::units(paths, options)?;
                let (files, sources) = if units.len() as u64 >= shard.count {
                    (shard, Shard::WHOLE)
                } else {
                    (Shard::WHOLE, shard)
                };
                for unit in files.of(units.len() as u64) {
                    self.test_fields(
                        photometry::read(&units[unit as usize], options)?,
                        sources,
                        &mut part,
                    );
                }
            }
        }
        Ok(self.tables(part.sources, part.curves, part.warnings))
    }

    fn test_fields(&self, fields: Vec<Field>, shard: Shard, part: &mut Part) {
        let selection = &self.data.selection;
        for mut field in fields {
            field.sources.retain(|source| !selection.exclude_stars.contains(&source.name));
            for source in &mut field.sources {
                for frame in
                    selection.exclude_frames.iter().filter(|&&frame| frame <= field.times.len())
                {
                    source.mags[frame - 1] = f64::NAN;
                }
            }
            part.warnings.extend(field.notes.iter().map(|note| format!("{}: {note}", field.file)));
            part.add(&field, shard, self.top);
            rayon::spawn(move || drop(field));
        }
    }

    /// Ranks the sources of all parts together, and gives their q values and verdicts.
    pub fn join(&self, parts: Vec<Output>) -> Output {
        let (mut sources, mut curves, mut warnings) =
            (Table::new(SOURCES), Table::new(CURVES), Vec::new());
        for part in parts {
            for ((_, table), whole) in part.tables.into_iter().zip([&mut sources, &mut curves]) {
                whole.rows.extend(Arc::unwrap_or_clone(table).rows);
            }
            warnings.extend(part.warnings);
        }
        let [p_at, q_at, verdict_at, formal_at, trimmed_at, log_at] =
            ["p", "q", "verdict", "enhanced_f_p", "trimmed_p", "log10_p"]
                .map(|name| sources.column(name).unwrap_or_default());
        let by_text =
            |a: &Vec<Cell>, b: &Vec<Cell>| a.iter().map(Cell::text).cmp(b.iter().map(Cell::text));
        sources.rows = ranked(sources.rows, |row| row[log_at].number(), by_text);
        let p: Vec<_> = sources.rows.par_iter().filter_map(|row| row[p_at].number()).collect();
        let q = measure::q_values(&p);
        sources.rows.par_iter_mut().enumerate().for_each(|(index, row)| {
            let rejects = |place: usize| row[place].number().is_some_and(|p| p < self.alpha.get());
            // A detection that one epoch carries is only a possible one.
            let lasts = rejects(trimmed_at) || row[trimmed_at] == Cell::Null;
            let stands_out = q.get(index).map(|&q| rejects(p_at) && q < self.fdr && lasts);
            let verdict = Verdict::new(stands_out, rejects(p_at) || rejects(formal_at));
            (row[q_at], row[verdict_at]) =
                (q.get(index).copied().into(), verdict.to_string().into());
        });
        let mut warnings = distinct(warnings);
        if q.len() < sources.rows.len() {
            let count = sources.rows.len() - q.len();
            warnings.push(format!("{count} of the sources have no p: that takes 6 epochs, a curve that is not flat, and 3 other stars in the field"));
        }
        let best = sources.iter().take(self.top).map(|row| row.label()).collect::<Vec<_>>();
        let owner = Table { keys: sources.keys.clone(), ..curves.clone() };
        let mut points: Vec<_> = owner
            .iter()
            .zip(curves.rows)
            .filter_map(|(row, cells)| {
                Some((best.iter().position(|label| *label == row.label())?, cells))
            })
            .collect();
        points.sort_by_key(|point| point.0);
        curves.rows = points.into_iter().map(|point| point.1).collect();
        self.tables(sources, curves, warnings)
    }
}

/// By log10 p, with the untested last, and then by `tie` so that no order is left to chance.
fn ranked<T: Send>(
    sources: Vec<T>,
    log10_p: impl Fn(&T) -> Option<f64> + Sync,
    tie: impl Fn(&T, &T) -> Ordering + Sync,
) -> Vec<T> {
    let key = |source: &T| log10_p(source).filter(|p| p.is_finite()).unwrap_or(f64::INFINITY);
    let mut keyed: Vec<_> = sources.into_par_iter().map(|source| (key(&source), source)).collect();
    keyed.par_sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| tie(&a.1, &b.1)));
    keyed.into_iter().map(|(_, source)| source).collect()
}
