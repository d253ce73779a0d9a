//! The results and the warnings that a scan gives for one field.

use std::sync::Arc;

use microvar_photometry::{Field, Source};
use microvar_stats::field::{self as model, Curve, LEAST_FRAMES, LEAST_STARS, LightCurve};
use microvar_stats::{SourceTest, Survey, VectorPath};
use rayon::prelude::*;

use super::results::{FRatio, Place, ScannedSource, rank};
use crate::words::listed;
use crate::{Shard, cause_name, conditions, field_warnings};

/// So many unsteady stars in a row, in order of brightness, are more than chance.
const UNSTEADY_RUN: usize = 5;

/// Tests a shard of a field's sources, and keeps the curves of the `top` most variable. It also
/// gives the field's warnings.
pub(super) fn test(
    field: &mut Field,
    shard: Shard,
    top: usize,
    path: VectorPath,
) -> (Vec<ScannedSource>, Vec<String>) {
    let taken = |read: &mut Vec<_>| conditions::for_model(std::mem::take(read));
    let shared = taken(&mut field.conditions);
    let of_sources: Vec<_> =
        field.sources.iter_mut().map(|source| taken(&mut source.conditions)).collect();
    let sources = &field.sources;
    let curves = sources.iter().zip(&of_sources).map(|(source, conditions)| LightCurve {
        mags: &source.mags,
        errors: source.errors.as_deref(),
        conditions,
    });
    let curves: Vec<_> = curves.collect();
    let survey = Survey::new(model::Field {
        times: &field.times,
        sources: &curves,
        conditions: &shared,
        path,
    });
    let share = shard.of(sources.len() as u64);
    // Every shard looks at the whole field, so that its warnings are those of a whole scan.
    let tests = survey.tests();
    let warnings = doubts(&survey, sources, &tests);
    let place = Arc::new(Place {
        band: field.band.clone(),
        field: field.name.clone(),
        file: field.file.clone(),
    });
    let own = tests
        .par_iter()
        .filter(|test| share.contains(&(test.source as u64)) && !sources[test.source].pivot);
    let mut results: Vec<_> = own
        .map(|test| {
            result(&sources[test.source].name, &place, survey.model.levels()[test.source], test)
        })
        .collect();
    rank(&mut results);
    for best in results.iter_mut().take(top) {
        let Some(source) = sources.iter().position(|source| source.name == best.name) else {
            continue;
        };
        let (mut curve, set_aside) =
            (Curve::default(), survey.model.set_aside(source, tests[source].evidence));
        survey.model.residuals(source, &mut curve);
        let is_set_aside = |frame| set_aside.binary_search(&frame).is_ok();
        let point =
            |(frame, mag)| (frame + 1, field.times[frame] / 3600.0, mag, is_set_aside(frame));
        best.curve = curve.frames.into_iter().zip(curve.values).map(point).collect();
    }
    (results, warnings)
}

fn doubts(survey: &Survey, sources: &[Source], tests: &[SourceTest]) -> Vec<String> {
    let (model, name) = (&survey.model, |test: &SourceTest| sources[test.source].name.as_str());
    let mut tested = model.by_brightness().to_vec();
    tested.retain(|&source| tests[source].evidence.is_some());
    let runs = tested.chunk_by(|&a, &b| model.is_star(a) == model.is_star(b));
    let run = runs
        .filter(|run| !model.is_star(run[0]) && run.len() >= UNSTEADY_RUN && !model.is_levelled())
        .max_by_key(|run| run.len());
    let steady = tests.iter().filter(|test| model.is_star(test.source));
    let partly_used = listed(
        tests
            .iter()
            .filter(|test| {
                test.frames.1 < test.frames.0 && test.frames.0 >= LEAST_FRAMES && sources.len() > 1
            })
            .map(name),
    );
    let stuck: Vec<_> = sources
        .par_iter()
        .filter(|source| !source.pivot && field_warnings::is_stuck(&source.mags))
        .collect();
    let doubts = [
        (steady.clone().count() <= LEAST_STARS && !tested.is_empty()).then(|| format!("there are under {LEAST_STARS} other steady stars to compare a source with, so only large changes are found, and a change may be another source's")),
        model.is_levelled().then(|| "the sources have nearly one mean magnitude, as if each one's had been taken off; enhanced_f may then reject far too often, and with no error bars a faint source may pass for a variable one".into()),
        run.map(|run| {
            let [low, high] = [run[0], run[run.len() - 1]].map(|source| model.levels()[source]);
            format!("all {} sources of magnitude {low:.1} to {high:.1} scatter far more than the rest; they are saturated, or all of them vary", run.len())
        }),
        field_warnings::of_scatter(steady.map(|test| test.indices.reduced_chi_square)),
        (!partly_used.is_empty()).then(|| format!("some epochs of {partly_used} are not used, since their frames hold no other stable star")),
        field_warnings::of_stuck(stuck.iter().map(|source| &*source.name)),
    ];
    doubts.into_iter().flatten().collect()
}

fn result(name: &str, place: &Arc<Place>, mag: f64, test: &SourceTest) -> ScannedSource {
    let enhanced_f = test.enhanced_f.as_ref().and_then(|outcome| {
        let (df1, df2) = outcome.null.dof();
        Some(FRatio { statistic: outcome.statistic, dof: (df1?.get(), df2?.get()), p: outcome.p() })
    });
    let p = test.evidence.map(|evidence| evidence.p);
    ScannedSource {
        name: name.into(),
        place: place.clone(),
        frames: test.frames.0,
        p: p.map(|p| (p, libm::log10(p))),
        p_of_change: test.evidence.map(|evidence| evidence.p_of_change),
        cause: test.evidence.and_then(|evidence| Some(cause_name(evidence.cause?).into())),
        set_aside: test.evidence.map(|evidence| evidence.set_aside),
        trimmed_p: p,
        q: None,
        verdict: None,
        scatter_ratio: test.evidence.and_then(|evidence| evidence.scatter_ratio),
        mag,
        indices: test.indices,
        enhanced_f,
        curve: Vec::new(),
    }
}
