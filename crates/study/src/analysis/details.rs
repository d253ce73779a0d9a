//! The curves that figures are drawn from.

use microvar_stats::method::enhanced_f::{EnhancedF, EnhancedFSteps};
use microvar_stats::method::nested_anova::NestedAnova;
use microvar_stats::{AnovaTable, Curves, measure};

use super::field::ScreenedField;
use super::tests::TestResult;
use crate::NamedTest;

/// The table by number of stars stops here, since it must fit a page.
const MOST_ROWS: usize = 50;
/// The fitted line is drawn in this many straight pieces.
const MODEL_PIECES: usize = 40;

/// The working of one night's analysis.
#[derive(Debug)]
pub struct Details {
    /// Each source's curve.
    pub curves: Vec<SourceCurve>,
    /// The error fit of the enhanced F, if that test can run.
    pub error_model: Option<ErrorModel>,
    /// Each kept star's index, and the residuals of nested ANOVA with it as the reference.
    pub anova_residuals: Vec<(usize, Vec<f64>)>,
    /// The tests of Table 2 in de Diego et al. (2015). `stars` is the table's row: the enhanced F
    /// stacks that many comparison stars, and nested ANOVA uses that many stars.
    pub by_stars: Vec<TestResult>,
}

/// What a source is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The source in question.
    Target,
    /// The star that differential curves are measured against.
    Reference,
    /// A star that is tested as the target is.
    Control,
    /// Any other star in use.
    Comparison,
    /// A star that was left out.
    Screened,
}

/// A source's magnitudes minus the reference star's.
#[derive(Debug)]
pub struct SourceCurve {
    /// Its index among the night's sources.
    pub source: usize,
    /// What it is used for.
    pub role: Role,
    /// The curve's mean.
    pub mean: f64,
    /// Each frame.
    pub frames: Vec<Point>,
    /// Each group's mean, with its standard error.
    pub groups: Vec<Point>,
    /// The frames that the verdict sets aside. Only the target has any.
    pub set_aside: Vec<usize>,
    /// Each frame against the mean of the other stars.
    pub residuals: Vec<f64>,
}

/// A point of a curve.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// Its group, from 1.
    pub group: usize,
    /// The time since the first frame.
    pub hours: f64,
    /// The differential magnitude.
    pub mag: f64,
    /// Its error, if it has one.
    pub error: Option<f64>,
}

/// The error fit of the enhanced F, and the stack that it gives.
#[derive(Debug)]
pub struct ErrorModel {
    /// The fit, and each curve's place in it.
    pub fit: EnhancedFSteps,
    /// Points along the fitted line, as mean magnitude and scatter.
    pub line: Vec<(f64, f64)>,
    /// The comparison stars end to end: the source, its magnitude, and that centred and scaled.
    pub stacked: Vec<(usize, f64, f64)>,
}

impl Details {
    pub(super) fn new(field: &ScreenedField) -> Self {
        let (curves, design) = (&field.curves, field.curves.design());
        let anova = AnovaTable::new(curves, design.stars.len(), true);
        let residuals = anova.map(|table| table.residuals).unwrap_or_default();
        Self {
            curves: (0..design.sources.len()).map(|source| source_curve(field, source)).collect(),
            error_model: error_model(curves),
            anova_residuals: design.stars.iter().copied().zip(residuals).collect(),
            by_stars: field.targets().flat_map(|curves| by_stars(&curves)).collect(),
        }
    }
}

fn source_curve(field: &ScreenedField, source: usize) -> SourceCurve {
    let (curves, design) = (&field.curves, field.curves.design());
    let role = match Some(source) {
        Some(0) => Role::Target,
        source if source == curves.reference() => Role::Reference,
        source if source == field.night.control => Role::Control,
        _ if design.stars.contains(&source) => Role::Comparison,
        _ => Role::Screened,
    };
    let [frames, groups] = frames_and_groups(curves, source);
    let mean = measure::mean(&Vec::from_iter(frames.iter().map(|frame| frame.mag)));
    let residuals = field.residuals[source].clone();
    let set_aside = if source == 0 { field.set_aside.clone() } else { Vec::new() };
    SourceCurve { source, role, mean, frames, groups, set_aside, residuals }
}

/// A source's differential curve frame by frame, and its group means with their standard errors.
pub fn frames_and_groups(curves: &Curves, source: usize) -> [Vec<Point>; 2] {
    let design = curves.design();
    let (mags, errors) = (curves.differential(source), curves.differential_errors(source));
    let (mut frames, mut groups) = (Vec::new(), Vec::new());
    for (members, group) in design.groups.ranges().iter().zip(1..) {
        frames.extend(members.clone().map(|frame| {
            let error = errors.as_ref().map(|errors| errors[frame]);
            Point { group, hours: design.times[frame] / 3600.0, mag: mags[frame], error }
        }));
        let (times, mags) = (&design.times[members.clone()], &mags[members.clone()]);
        let error = (mags.len() > 1).then(|| (measure::variance(mags) / mags.len() as f64).sqrt());
        groups.push(Point {
            group,
            hours: measure::mean(times) / 3600.0,
            mag: measure::mean(mags),
            error,
        });
    }
    [frames, groups]
}

/// Points along the error fit of the enhanced F, as mean magnitude and scatter.
pub fn error_fit_line(fit: &EnhancedFSteps) -> Vec<(f64, f64)> {
    let means = fit.comparisons.iter().map(|star| star.mean);
    let [low, high] = [f64::min, f64::max].map(|pick| means.clone().fold(fit.target.mean, pick));
    let along =
        (0..=MODEL_PIECES).map(|point| low + (high - low) * point as f64 / MODEL_PIECES as f64);
    along.map(|mean| (mean, fit.s0 + fit.a * libm::exp(mean))).collect()
}

fn error_model(curves: &Curves) -> Option<ErrorModel> {
    let fit = EnhancedF::default().steps(curves, curves.design().stars.len()).ok()?;
    let line = error_fit_line(&fit);
    let stacked = fit.comparisons.iter().flat_map(|star| {
        let scaled = |mag| (star.source, mag, (mag - star.mean) * fit.target.fitted / star.fitted);
        curves.differential(star.source).into_iter().map(scaled)
    });
    Some(ErrorModel { stacked: stacked.collect(), fit, line })
}

fn by_stars(curves: &Curves) -> Vec<TestResult> {
    let stars = curves.design().stars.len();
    let nested = NamedTest { centre: None, ..NamedTest::new(NestedAnova) };
    let rows = (1..=stars.min(MOST_ROWS)).flat_map(|row| {
        let stacking = NamedTest::new(EnhancedF { comparisons: Some(row), ..EnhancedF::default() });
        let enhanced = TestResult { stars: row, ..TestResult::new(&stacking, curves, stars) };
        [enhanced, TestResult::new(&nested, curves, row)]
    });
    rows.filter(|result| result.outcome.is_ok()).collect()
}
