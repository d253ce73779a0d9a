//! The results and the warnings that a scan gives for one field.

use std::sync::Arc;

use microvar_photometry::{Field, Source};
use microvar_stats::VectorPath;
use microvar_stats::field::{LEAST_STARS, Patchy, SourceTest, Survey};
use rayon::prelude::*;

use super::results::{FRatio, Place, Scan, ScannedSource, rank};
use crate::words::listed;
use crate::{Shard, stuck};

/// A source and the others that it takes to give it a p.
const FEWEST_SOURCES: usize = 1 + LEAST_STARS;
/// Fewer noisy stars of one brightness than this may be chance, and are not warned of.
const FEWEST_RESTLESS: usize = 5;

pub(super) struct FieldScan<'a> {
    pub(super) field: &'a Field,
    pub(super) shard: Shard,
    pub(super) top: usize,
    pub(super) path: VectorPath,
    pub(super) scan: &'a mut Scan,
}

/// Which sources one pass over a field tests.
#[derive(Clone, Copy, PartialEq)]
enum Pass<'a> {
    All,
    /// Those without error bars, against all the sources.
    WithoutErrors,
    /// Those with error bars, against one another. They keep these magnitudes from the other pass,
    /// so that all are on one scale.
    WithErrors(&'a [f64]),
}

impl FieldScan<'_> {
    pub(super) fn run(mut self) {
        let all: Vec<_> = self.field.sources.iter().collect();
        let (with, without): (Vec<&Source>, Vec<_>) =
            all.iter().partition(|source| source.errors.is_some());
        if without.is_empty() || with.len() < without.len().max(FEWEST_SOURCES) {
            let wastes_errors = !without.is_empty() && with.iter().any(|source| !source.pivot);
            if wastes_errors && all.len() >= FEWEST_SOURCES {
                let names = listed(without.iter().map(|source| &source.name));
                self.warn(format!("no error bars are used, since there are none for {names}"));
            }
            self.test(&all, Pass::All);
        } else {
            // A few sources without error bars must not make the rest do without theirs.
            let mags = self.test(&all, Pass::WithoutErrors).into_iter().zip(&all);
            let mags = mags.filter_map(|(mag, source)| source.errors.is_some().then_some(mag));
            self.test(&with, Pass::WithErrors(&mags.collect::<Vec<_>>()));
        }
        let stuck: Vec<_> = all
            .par_iter()
            .filter(|source| !source.pivot && stuck::is_stuck(&source.mags))
            .collect();
        stuck::warning(stuck.iter().map(|source| &*source.name))
            .into_iter()
            .for_each(|text| self.warn(text));
    }

    fn warn(&mut self, warning: String) {
        self.scan.warnings.push(format!("{}: {warning}", self.field.title()));
    }

    /// Tests sources against one another, and returns their mean magnitudes.
    fn test(&mut self, sources: &[&Source], pass: Pass) -> Vec<f64> {
        let curves = sources.iter().map(|source| Patchy {
            name: &source.name,
            mags: &source.mags,
            errors: source.errors.as_deref(),
        });
        let (curves, field): (Vec<_>, _) = (curves.collect(), self.field);
        let (survey, share) = (Survey::new(&curves, self.path), self.shard.of(curves.len() as u64));
        if pass != Pass::WithoutErrors {
            doubts(&survey, sources).into_iter().for_each(|doubt| self.warn(doubt));
        }
        let is_wanted = |source: &Source| {
            !source.pivot && (pass != Pass::WithoutErrors || source.errors.is_none())
        };
        let wanted = (share.start as usize..share.end as usize).filter(|&i| is_wanted(sources[i]));
        let mags = if let Pass::WithErrors(mags) = pass { mags } else { survey.mags() };
        let place = Arc::new(Place {
            band: field.band.clone(),
            field: field.name.clone(),
            file: field.file.clone(),
        });
        let result =
            |test: SourceTest| result(&sources[test.source].name, &place, mags[test.source], test);
        let mut results: Vec<_> = survey.tests(&wanted.collect::<Vec<_>>()).map(result).collect();
        rank(&mut results);
        for best in results.iter_mut().take(self.top) {
            let source = sources.iter().position(|source| source.name == best.name);
            let points = source.into_iter().flat_map(|source| survey.curve(source));
            best.curve =
                points.map(|(frame, mag)| (frame + 1, field.times[frame] / 3600.0, mag)).collect();
        }
        self.scan.sources.extend(results);
        mags.to_vec()
    }
}

fn doubts(survey: &Survey, sources: &[&Source]) -> Vec<String> {
    let (mut doubts, lacks_errors) =
        (Vec::new(), sources.iter().any(|source| source.errors.is_none()));
    if survey.is_levelled() {
        let also = ", and with no error bars a faint source may pass for a variable one";
        let also = if lacks_errors { also } else { "" };
        doubts.push(format!("the sources have nearly one mean magnitude, as if each one's had been taken off; enhanced_f may then reject far too often{also}"));
    }
    let lacks_a_quarter = |source: &&&Source| {
        4 * source.mags.iter().filter(|mag| mag.is_finite()).count() < 3 * source.mags.len()
    };
    if lacks_errors && sources.iter().filter(lacks_a_quarter).count() >= FEWEST_SOURCES {
        doubts.push("with no error bars all frames are taken to be equally noisy, so sources that were seen mostly in noisier ones may pass for variable".into());
    }
    let mags = survey.restless();
    if mags.len() >= FEWEST_RESTLESS {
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

fn result(name: &str, place: &Arc<Place>, mag: f64, test: SourceTest) -> ScannedSource {
    let enhanced_f = test.enhanced_f.and_then(|outcome| {
        let (df1, df2) = outcome.null.dof();
        Some(FRatio { statistic: outcome.statistic, dof: (df1?.get(), df2?.get()), p: outcome.p() })
    });
    ScannedSource {
        name: name.into(),
        place: place.clone(),
        frames: test.frames,
        p: test.ln_p.map(|ln_p| (libm::exp(ln_p), ln_p * std::f64::consts::LOG10_E)),
        trimmed_p: test.ln_p_trimmed.map(libm::exp),
        q: None,
        verdict: None,
        scatter_ratio: test.scatter_ratio,
        mag,
        sd: test.sd,
        enhanced_f,
        curve: Vec::new(),
    }
}
