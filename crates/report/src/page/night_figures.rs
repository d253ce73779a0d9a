//! The figures of one night's report. They work out only what they draw, since a field may have
//! millions of measurements.

use microvar_eval::present::{Panel, Style};
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_stats::{Curves, measure};
use microvar_study::analysis::{NightResult, StarResult};

use super::{Element, curve_panel, figure, series, set_aside};

/// The most stars whose curves are drawn, and the points that they share. These keep the figure to
/// some megabytes of memory.
const MOST_STARS: usize = 120;
const MOST_STAR_POINTS: usize = 12_000;
/// With more points than this, symbols and error bars would hide the curve.
const MOST_SYMBOLS: usize = 300;
/// The line of the error fit is drawn in this many straight pieces.
const FIT_PIECES: u32 = 40;

/// The target against the stars that the tests used.
fn tested_curves(night: &NightResult) -> Curves {
    let used = night.stars.iter().filter(|star| star.used).map(|star| star.source);
    night.observed.curves.choose(0, &used.collect::<Vec<_>>())
}

fn hours(night: &NightResult) -> Vec<f64> {
    night.observed.curves.design().times.iter().map(|seconds| seconds / 3600.0).collect()
}

pub(super) fn light_curves(night: &NightResult) -> Element {
    let (curves, hours) = (tested_curves(night), hours(night));
    let y_label = night
        .reference
        .map_or("Magnitude".into(), |star| format!("Δm against {}", night.name(star)));
    let control = night.observed.control.filter(|&control| Some(control) != night.reference);
    let panels = [0].into_iter().chain(control).enumerate().flat_map(|(colour, source)| {
        let (mags, errors) = (curves.differential(source), curves.differential_errors(source));
        let frames = (0..mags.len())
            .map(|frame| (hours[frame], mags[frame], errors.as_ref().map(|errors| errors[frame])));
        let means = curves.design().groups.ranges().iter().map(|group| {
            let (hours, mags) = (&hours[group.clone()], &mags[group.clone()]);
            let error = (measure::variance(mags) / mags.len() as f64).sqrt();
            (measure::mean(hours), measure::mean(mags), (mags.len() > 1).then_some(error))
        });
        let lone = night.set_aside.iter().filter(|_| source == 0);
        let marked = set_aside(lone.map(|&frame| (hours[frame], mags[frame])));
        [(Vec::from_iter(frames), "frames", marked), (means.collect(), "group means", None)].map(
            |(points, what, marked)| {
                let style = if points.len() > MOST_SYMBOLS { Style::Dots } else { Style::Points };
                let has_bars = style == Style::Points;
                let marks =
                    points.into_iter().map(|(x, y, error)| (x, y, error.filter(|_| has_bars)));
                let title = format!("{}: {what}", night.name(source));
                curve_panel(
                    title,
                    &y_label,
                    0.68,
                    [series("", style, colour, marks)].into_iter().chain(marked).collect(),
                )
            },
        )
    });
    let caption = "The curve frame by frame, with any error bars, and its group means with their standard errors.";
    figure(caption, 2, panels.collect())
}

/// Nothing if the enhanced F cannot run.
pub(super) fn error_fit(night: &NightResult) -> Option<Element> {
    let curves = tested_curves(night);
    let fit = EnhancedF::default().steps(&curves, curves.design().stars.len()).ok()?;
    let stars = fit.comparisons.iter().map(|star| (star.mean, star.sd, None));
    let [low, high] = [f64::min, f64::max]
        .map(|pick| fit.comparisons.iter().map(|star| star.mean).fold(fit.target.mean, pick));
    let line = (0..=FIT_PIECES).map(|piece| {
        let mean = low + (high - low) * f64::from(piece) / f64::from(FIT_PIECES);
        (mean, fit.s0 + fit.a * libm::exp(mean), None)
    });
    let style = if stars.len() > MOST_SYMBOLS { Style::Dots } else { Style::Points };
    let panel = Panel {
        x_label: format!("Mean Δm against {}", night.name(night.reference?)).into(),
        y_label: "Scatter (mag)".into(),
        aspect: 0.3,
        series: vec![
            series("comparison stars", style, 1, stars),
            series("error fit", Style::Dashed, 5, line),
            series(night.name(0), Style::Points, 0, [(fit.target.mean, fit.target.sd, None)]),
        ],
        ..Panel::default()
    };
    let caption = "The standard deviation of each differential curve, and the error fit of the enhanced F-test.";
    Some(figure(caption, 1, vec![panel]))
}

/// One frame in every `stride`, and the brightest and the faintest, so that the range stays true.
fn thinned(mags: &[f64], stride: usize) -> impl Iterator<Item = usize> {
    let by_mag = |a: &usize, b: &usize| mags[*a].total_cmp(&mags[*b]);
    let extremes = [(0..mags.len()).min_by(by_mag), (0..mags.len()).max_by(by_mag)];
    (0..mags.len()).filter(move |&frame| frame % stride == 0 || extremes.contains(&Some(frame)))
}

pub(super) fn star_curves(night: &NightResult) -> Element {
    let (stars, hours) = (&night.stars[..night.stars.len().min(MOST_STARS)], hours(night));
    let stride = (stars.len() * hours.len()).div_ceil(MOST_STAR_POINTS);
    let panel = |(star, mags): (&StarResult, Vec<f64>)| {
        let points = thinned(&mags, stride).map(|frame| (hours[frame], mags[frame], None));
        let note = if star.used { "" } else { " (screened out)" };
        let drawn = series("", Style::Dots, usize::from(!star.used), points);
        curve_panel(
            format!("{}{note}", night.name(star.source)),
            "Residual (mag)",
            0.6,
            vec![drawn],
        )
    };
    let mut caption = String::from("Each field star against the others. The scales differ.");
    if stars.len() < night.stars.len() {
        caption += &format!(" These are the first {MOST_STARS}.");
    }
    if stride > 1 {
        caption +=
            &format!(" One frame in {stride} is drawn, and each star's brightest and faintest.");
    }
    let residuals = microvar_study::residuals(night, stars);
    figure(&caption, 3, stars.iter().zip(residuals).map(panel).collect())
}
