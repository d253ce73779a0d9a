//! The figures of one night's report. They work out only what they draw, since a field may have
//! millions of measurements.

use microvar_eval::present::{Panel, Style};
use microvar_stats::Curves;
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_study::analysis::{NightResult, StarResult, error_fit_line, frames_and_groups};

use super::{Element, curve_panel, figure, series, set_aside};

/// The most stars whose curves are drawn, and the points that they share. These keep the figure to
/// some megabytes of memory.
const MOST_STARS: usize = 120;
const MOST_STAR_POINTS: usize = 12_000;
/// With more points than this, symbols and error bars would hide the curve.
const MOST_SYMBOLS: usize = 300;

/// The target against the stars that the tests used.
fn tested_curves(night: &NightResult) -> Curves {
    let used = night.stars.iter().filter(|star| star.used).map(|star| star.source);
    night.observed.curves.choose(0, &used.collect::<Vec<_>>())
}

pub(super) fn light_curves(night: &NightResult) -> Element {
    let curves = tested_curves(night);
    let y_label = night
        .reference
        .map_or("Magnitude".into(), |star| format!("Δm against {}", night.name(star)));
    let control = night.observed.control.filter(|&control| Some(control) != night.reference);
    let panels = [0].into_iter().chain(control).enumerate().flat_map(|(colour, source)| {
        let [frames, means] = frames_and_groups(&curves, source);
        let lone = night.set_aside.iter().filter(|_| source == 0);
        let marked = set_aside(lone.map(|&frame| (frames[frame].hours, frames[frame].mag)));
        [(frames, "frames", marked), (means, "group means", None)].map(|(points, what, marked)| {
            let style = if points.len() > MOST_SYMBOLS { Style::Dots } else { Style::Points };
            let has_bars = style == Style::Points;
            let marks = points
                .into_iter()
                .map(|point| (point.hours, point.mag, point.error.filter(|_| has_bars)));
            let title = format!("{}: {what}", night.name(source));
            curve_panel(
                title,
                &y_label,
                0.68,
                [series("", style, colour, marks)].into_iter().chain(marked).collect(),
            )
        })
    });
    let caption = "The curve frame by frame, with any error bars, and its group means with their standard errors.";
    figure(caption, 2, panels.collect())
}

/// Nothing if the enhanced F cannot run.
pub(super) fn error_fit(night: &NightResult) -> Option<Element> {
    let curves = tested_curves(night);
    let fit = EnhancedF::default().steps(&curves, curves.design().stars.len()).ok()?;
    let stars = fit.comparisons.iter().map(|star| (star.mean, star.sd, None));
    let line = error_fit_line(&fit).into_iter().map(|(mean, scatter)| (mean, scatter, None));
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
    let stars = &night.stars[..night.stars.len().min(MOST_STARS)];
    let times = &night.observed.curves.design().times;
    let stride = (stars.len() * times.len()).div_ceil(MOST_STAR_POINTS);
    let panel = |(star, mags): (&StarResult, Vec<f64>)| {
        let points = thinned(&mags, stride).map(|frame| (times[frame] / 3600.0, mags[frame], None));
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
