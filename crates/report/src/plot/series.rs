//! How each series is drawn, so that twelve can be told apart without their colours.

use std::collections::HashSet;

use microvar_eval::present::{Mark, Series, Style, Text};
use serde::Serialize;

use super::frame::{Frame, Point};

/// Past this many points, those that would be drawn on top of others are left out.
const CROWD: usize = 1500;
/// The templates have so many colours, and so many symbols.
const COLOURS: usize = 6;
pub(super) const SYMBOLS: usize = 12;
/// The lengths of dashes and gaps. More patterns than these look alike, so further lines get symbols too.
const DASHES: [&[f64]; 4] = [&[], &[3.0, 2.5], &[0.8, 1.4], &[5.0, 1.5, 0.8, 1.5]];
/// Such a line has about this many symbols.
const SYMBOLS_ON_A_LINE: usize = 6;
/// Rates of zero have the same upper limit, so the arrows of different series stand this far apart.
const ARROW_SPACING: f64 = 2.5;

#[derive(Debug, Serialize)]
pub(super) struct SeriesLayout {
    pub(super) label: Text,
    style: Style,
    colour: usize,
    symbol: usize,
    /// The size of its symbols over the usual one. With 0 it has none.
    size: f64,
    /// One point in so many has a symbol.
    every: usize,
    pub(super) line: bool,
    dashes: &'static [f64],
    bars: bool,
    pub(super) points: Vec<Point>,
    /// The tails of the arrows of its upper limits, and how far to the right they are drawn.
    pub(super) limits: Vec<Point>,
    shift: f64,
}

/// `labels` are those of the whole figure. A label keeps its colour and symbol from panel to panel.
pub(super) fn layouts(
    frame: &Frame,
    drawn: &[(&Series, Vec<Mark>)],
    labels: &[&Text],
) -> Vec<SeriesLayout> {
    let labelled = |styles: &[Style]| {
        drawn.iter().filter(|(own, _)| !own.label.is_empty() && styles.contains(&own.style)).count()
    };
    let (lines, dotted) = (labelled(&[Style::Line, Style::Dashed]), labelled(&[Style::Dots]));
    let by_label = |series: &Series| labels.iter().position(|label| **label == series.label);
    let follows_labels =
        drawn.iter().all(|(series, _)| series.colour.is_some() || by_label(series).is_some());
    let (mut next, mut next_line) = (0.., 0..);
    let layout = |(series, marks): &(&Series, Vec<Mark>)| {
        let (style, mut seen) = (series.style, HashSet::new());
        let line = !matches!(style, Style::Points | Style::Dots);
        let is_new = |mark: &&Mark| {
            marks.len() <= CROWD
                || seen.insert((frame.across(mark.x) as i32, frame.down(mark.y) as i32))
        };
        let points: Vec<_> = marks
            .iter()
            .filter(|mark| !frame.y.cannot_show(mark.y) && (line || frame.holds(mark)))
            .filter(is_new)
            .map(|&mark| frame.point(mark))
            .collect();
        let number = series
            .colour
            .or_else(|| by_label(series).filter(|_| follows_labels).or_else(|| next.next()))
            .unwrap_or(0);
        let is_bare_line = matches!(style, Style::Line | Style::Dashed) && !series.label.is_empty();
        let turn = if is_bare_line { next_line.next().unwrap_or(0) } else { 0 };
        let (size, every) = match style {
            Style::Points | Style::Both => (1.0, 1),
            Style::Dots if dotted > 2 => (0.6, 1),
            _ if is_bare_line
                && lines >= DASHES.len() + usize::from(labelled(&[Style::Dashed]) == 0) =>
            {
                (1.0, points.len().div_ceil(SYMBOLS_ON_A_LINE).max(1))
            }
            _ => (0.0, 1),
        };
        SeriesLayout {
            label: series.label.clone(),
            style,
            colour: number % COLOURS,
            symbol: number % SYMBOLS,
            size,
            every,
            line,
            dashes: DASHES[if style == Style::Dashed {
                1 + turn % (DASHES.len() - 1)
            } else {
                turn % DASHES.len()
            }],
            bars: points.iter().any(|point| point.bar.is_some()),
            points,
            limits: marks.iter().filter_map(|mark| frame.upper_limit(mark)).collect(),
            shift: 0.0,
        }
    };
    let mut layouts: Vec<_> = drawn.iter().map(layout).collect();
    let with_limits: Vec<_> =
        layouts.iter_mut().filter(|series| !series.limits.is_empty()).collect();
    let middle = 0.5 * (with_limits.len() as f64 - 1.0);
    for (series, place) in with_limits.into_iter().zip(0..) {
        series.shift = ARROW_SPACING * (f64::from(place) - middle);
    }
    layouts
}
