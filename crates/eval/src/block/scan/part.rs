//! The rows and the warnings that a scan gives for each field.

use microvar_photometry::{Field, Source};
use microvar_stats::VectorPath;
use microvar_stats::field::{Patchy, SourceTest, Survey};
use rayon::prelude::*;

use super::{Shard, ranked};
use crate::analysis::stuck_warning;
use crate::stop::listed;
use crate::table::cells;
use crate::{Cell, Table};

/// A source and the three others that it takes to give it a p.
const FEWEST: usize = 4;

/// What one shard has found so far.
pub(super) struct Part {
    pub(super) sources: Table,
    pub(super) curves: Table,
    pub(super) warnings: Vec<String>,
    pub(super) path: VectorPath,
}

/// What one survey of a field is for.
#[derive(Clone, Copy, PartialEq)]
enum Role<'a> {
    Whole,
    /// It has all sources, and tests those without error bars.
    Bare,
    /// It has those with error bars. Their magnitudes are from the other, to be on one scale.
    WithBars(&'a [f64]),
}

impl Part {
    /// Tests a share of a field's sources, and keeps the curves of the `top` most variable.
    pub(super) fn add(&mut self, field: &Field, shard: Shard, top: usize) {
        let all: Vec<_> = field.sources.iter().collect();
        let (with, bare): (Vec<_>, Vec<_>) = all.iter().partition(|source| source.errors.is_some());
        if bare.is_empty() || with.len() < bare.len().max(FEWEST) {
            if !bare.is_empty()
                && all.len() >= FEWEST
                && with.iter().any(|source: &&Source| !source.pivot)
            {
                let names = listed(bare.iter().map(|source: &&Source| &source.name));
                self.warn(
                    field,
                    format!("no error bars are used, since there are none for {names}"),
                );
            }
            self.survey(field, &all, Role::Whole, (shard, top));
        } else {
            // A few sources without error bars must not make the rest do without theirs.
            let mags = self.survey(field, &all, Role::Bare, (shard, top));
            let mags = mags.into_iter().zip(&all).filter(|(_, source)| source.errors.is_some());
            let mags: Vec<_> = mags.map(|(mag, _)| mag).collect();
            self.survey(field, &with, Role::WithBars(&mags), (shard, top));
        }
        let stuck: Vec<_> = field.sources.par_iter().filter(|source| is_stuck(source)).collect();
        if !stuck.is_empty() {
            self.warn(field, stuck_warning(stuck.iter().map(|source| source.name.as_str())));
        }
    }

    fn warn(&mut self, field: &Field, warning: String) {
        self.warnings.push(format!("{}: {warning}", field.title()));
    }

    /// Tests sources against one another, and returns their mean magnitudes.
    fn survey(
        &mut self,
        field: &Field,
        sources: &[&Source],
        role: Role,
        (shard, top): (Shard, usize),
    ) -> Vec<f64> {
        let patchy = sources.iter().map(|source| Patchy {
            name: &source.name,
            mags: &source.mags,
            errors: source.errors.as_deref(),
        });
        let patchy: Vec<_> = patchy.collect();
        let (survey, share) = (Survey::new(&patchy, self.path), shard.of(patchy.len() as u64));
        let wanted = |source: &Source| role != Role::Bare || source.errors.is_none();
        if role != Role::Bare {
            doubts(&survey, sources).into_iter().for_each(|doubt| self.warn(field, doubt));
        }
        let real = (share.start as usize..share.end as usize)
            .filter(|&i| !sources[i].pivot && wanted(sources[i]));
        let tests: Vec<_> = survey.tests(&real.collect::<Vec<_>>()).collect();
        // Rows that are made in their final order lie in it in memory, and are written faster.
        let name = |test: &SourceTest| patchy[test.source].name;
        let tests =
            ranked(tests.iter().collect(), |test| log10_p(test), |a, b| name(a).cmp(name(b)));
        let place = || cells![field.band.as_deref(), field.name.as_deref(), field.file.as_str()];
        for test in tests.iter().take(top) {
            for (frame, mag) in survey.curve(test.source) {
                let point = cells![name(test), frame + 1, field.times[frame] / 3600.0, mag];
                self.curves.push([point, place()].concat());
            }
        }
        let mags = if let Role::WithBars(mags) = role { mags } else { survey.mags() };
        let rows = tests
            .par_iter()
            .map_init(place, |place, test| row(name(test), mags[test.source], test, place));
        self.sources.rows.par_extend(rows);
        mags.to_vec()
    }
}

/// As a saturated star may be. Against the others it then seems to vary.
fn is_stuck(source: &Source) -> bool {
    let mut mags = source.mags.iter().filter(|mag| mag.is_finite());
    let first = mags.next();
    !source.pivot && mags.clone().all(|mag| Some(mag) == first) && mags.count() >= 5
}

fn doubts(survey: &Survey, sources: &[&Source]) -> Vec<String> {
    let (mut doubts, bare) = (Vec::new(), sources.iter().any(|source| source.errors.is_none()));
    if survey.is_levelled() {
        let also = if bare {
            ", and with no error bars a faint source may pass for a variable one"
        } else {
            ""
        };
        doubts.push(format!("the sources have nearly one mean magnitude, as if each one's had been taken off; enhanced_f may then reject far too often{also}"));
    }
    let is_short = |source: &&&Source| {
        4 * source.mags.iter().filter(|mag| mag.is_finite()).count() < 3 * source.mags.len()
    };
    if bare && sources.iter().filter(is_short).count() >= FEWEST {
        doubts.push("with no error bars all frames are taken to be equally noisy, so sources that were seen mostly in noisier ones may pass for variable".into());
    }
    let mags = survey.restless();
    if mags.len() >= 5 {
        let [low, high] =
            [f64::min, f64::max].map(|pick| mags.iter().copied().fold(f64::NAN, pick));
        doubts.push(format!("{} sources of magnitude {low:.1} to {high:.1} scatter far more than the rest, but do not stand out from one another; they are saturated, or most of them vary", mags.len()));
    }
    let names = listed(survey.partly_used().into_iter().map(|source| &sources[source].name));
    if !names.is_empty() {
        doubts.push(format!(
            "some epochs of {names} are not used, since their frames hold no other stable star"
        ));
    }
    doubts
}

fn log10_p(test: &SourceTest) -> Option<f64> {
    test.ln_p.map(|ln_p| ln_p * std::f64::consts::LOG10_E)
}

/// A row of [`SOURCES`](super::SOURCES), as yet without q and the verdict.
fn row(name: &str, mag: f64, test: &SourceTest, place: &[Cell]) -> Vec<Cell> {
    let formal = test.enhanced_f.as_ref();
    let [df1, df2] = crate::analysis::dof_cells(formal);
    cells![
        name,
        test.frames,
        test.ln_p.map(libm::exp),
        Cell::Null,
        Cell::Null,
        log10_p(test),
        test.ln_p_trimmed.map(libm::exp),
        test.scatter_ratio,
        mag,
        test.sd,
        formal.map(|f| f.statistic),
        df1,
        df2,
        formal.map(|f| f.p()),
        place[0].clone(),
        place[1].clone(),
        place[2].clone(),
    ]
}
