use microvar_eval::present::{Mark, Panel, Rule, Series, Text};
use serde::Serialize;

use super::axis::{Axis, Scale, Ticks};
use super::frame::{Frame, Point, rounded};
use super::legend::LegendLayout;
use super::map::{self, MapLayout};
use super::series::{self, SeriesLayout};

/// The room around the axes, for ticks and labels.
const LEFT: f64 = 42.0;
const RIGHT: f64 = 8.0;
const BELOW: f64 = 32.0;
/// The room for the label of the y axis, and the least height of a tick's label.
const LABEL: f64 = 18.0;

/// The sine of the 30° at which long labels slant.
const SLANT: f64 = 0.5;

#[derive(Debug, Serialize)]
pub(super) struct PanelLayout {
    title: Text,
    diagram: bool,
    down: bool,
    aspect: f64,
    /// The room to the left of the axes, and to their right.
    margins: (f64, f64),
    /// The room that its legend takes above the axes.
    pub(super) headroom: f64,
    /// Whether the figure goes on with it on a new page.
    pub(super) starts_page: bool,
    /// The further room below the axes, if the labels there are too long to stand level.
    slant: f64,
    /// The box of the axes.
    left: f64,
    top: f64,
    width: f64,
    height: f64,
    pub(super) bottom: f64,
    x: Scale,
    y: Scale,
    series: Vec<SeriesLayout>,
    /// The level lines, and the upright ones.
    rules: Vec<Point>,
    uprights: Vec<Point>,
    labels: Vec<(Point, String)>,
    legend: Option<LegendLayout>,
    map: Option<MapLayout>,
}

fn axes(panel: &Panel, drawn: &[(&Series, Vec<Mark>)]) -> [Axis; 2] {
    if let Some(map) = &panel.map {
        return [0, 1].map(|axis| {
            Axis::new([].into_iter(), false).between(Some((0.0, map.ticks[axis].len() as f64)))
        });
    }
    let within = |value: f64, range: Option<(f64, f64)>| {
        range.is_none_or(|(low, high)| (low..=high).contains(&value))
    };
    let marks =
        || drawn.iter().flat_map(|(_, marks)| marks).filter(|mark| within(mark.x, panel.x_range));
    let ordinates = marks().flat_map(|mark| {
        let (low, high) = mark.bar.unwrap_or((mark.y, mark.y));
        [mark.y, low, mark.limit.filter(|_| panel.log_y && mark.y <= 0.0).unwrap_or(high)]
    });
    let uprights =
        panel.rules.iter().filter_map(|rule| if let Rule::X(x) = rule { Some(*x) } else { None });
    let levels =
        panel.rules.iter().filter_map(|rule| if let Rule::Y(y) = rule { Some(*y) } else { None });
    let y = Axis::new(ordinates.chain(levels), panel.log_y);
    [
        Axis::new(marks().map(|mark| mark.x).chain(uprights), panel.log_x).between(panel.x_range),
        if panel.from_zero { y.starting_at_zero() } else { y }.between(panel.y_range),
    ]
}

/// The labelled ticks that an x axis of this length has room for.
fn x_ticks(panel: &Panel, axis: &Axis, width: f64) -> Ticks {
    let usual = panel.map.as_ref().map_or_else(
        || axis.ticks((width / 30.0).clamp(3.5, 10.0)),
        |map| Ticks::of_cells(&map.ticks[0], 0.0),
    );
    let needed = usual.widest() + 5.0;
    match &panel.map {
        // A number that is left out can be inferred, but a name cannot.
        Some(map)
            if map.ticks[0].iter().all(|label| label.replace('−', "-").parse::<f64>().is_ok()) =>
        {
            Ticks::of_cells(&map.ticks[0], needed / width)
        }
        Some(_) => usual,
        None if needed * usual.0.len() as f64 > width => axis.ticks((width / needed).max(2.0)),
        None => usual,
    }
}

impl PanelLayout {
    /// `corner` is the top left of the panel's cell, and `cell` its width. `labels` are those of the whole figure.
    pub(super) fn new(
        panel: &Panel,
        title: Text,
        corner: (f64, f64),
        cell: f64,
        labels: &[&Text],
    ) -> Self {
        let can_draw = |mark: &&Mark| {
            mark.x.is_finite() && mark.y.is_finite() && (!panel.log_x || mark.x > 0.0)
        };
        let drawn = panel.series.iter().map(|series| {
            (series, series.marks.iter().filter(can_draw).copied().collect::<Vec<_>>())
        });
        let drawn: Vec<_> = drawn.filter(|(_, marks)| !marks.is_empty()).collect();
        let [x, y] = axes(panel, &drawn);
        let usual_height = (cell - LEFT - RIGHT) * panel.aspect;
        let y_ticks = match &panel.map {
            Some(map) => Ticks::of_cells(&map.ticks[1], LABEL / 2.0 / usual_height),
            None => y.ticks((usual_height / LABEL).clamp(4.0, 8.0)),
        };
        let (left, below) = if panel.diagram {
            (RIGHT, RIGHT)
        } else {
            (LEFT.max(LABEL + y_ticks.widest()).min(cell / 2.0), BELOW)
        };
        let right = panel.map.as_ref().map_or(RIGHT, map::room).min(cell / 3.0);
        let width = rounded(cell - left - right);
        let top = rounded(corner.1 + if title.is_empty() { 6.0 } else { 16.0 });
        let height = if panel.diagram { width * panel.aspect } else { usual_height };
        let frame = Frame {
            x,
            y,
            down: panel.magnitudes,
            left: rounded(corner.0 + left),
            top,
            width,
            height: rounded(height),
        };

        let at = |x, y| frame.point(Mark::at(x, y));
        let [(x0, x1), (y0, y1)] =
            [&frame.x, &frame.y].map(|axis| (axis.clamp(f64::MIN, 0.0), axis.clamp(f64::MAX, 0.0)));
        let ends = |rule: &Rule| match *rule {
            Rule::X(x) => frame.x.holds(x).then(|| [at(x, y0), at(x, y1)]),
            Rule::Y(y) => frame.y.holds(y).then(|| [at(x0, y), at(x1, y)]),
        };
        let starts = |upright: bool| {
            panel
                .rules
                .iter()
                .filter(|rule| matches!(rule, Rule::X(_)) == upright)
                .filter_map(ends)
                .map(|[start, _]| start)
                .collect()
        };
        let series = series::layouts(&frame, &drawn, labels).into_iter().zip(&drawn);
        let series: Vec<_> = series
            .filter(|(layout, (_, marks))| {
                !layout.limits.is_empty() || marks.iter().any(|mark| frame.holds(mark))
            })
            .map(|(layout, _)| layout)
            .collect();
        let x_ticks = x_ticks(panel, &frame.x, width);
        let slant =
            if (x_ticks.widest() + 5.0) * x_ticks.0.len() as f64 > width && panel.map.is_some() {
                rounded(SLANT * x_ticks.widest())
            } else {
                0.0
            };
        let legend = LegendLayout::new(
            panel.legend,
            &frame,
            &series,
            &panel.rules.iter().filter_map(ends).collect::<Vec<_>>(),
        );
        Self {
            rules: starts(false),
            uprights: starts(true),
            labels: panel
                .labels
                .iter()
                .map(|label| (at(label.x, label.y), label.text.clone()))
                .collect(),
            x: frame.x.scale(&panel.x_label, x_ticks, |x| frame.across(x)),
            y: frame.y.scale(&panel.y_label, y_ticks, |y| frame.down(y)),
            map: panel.map.as_ref().map(|map| MapLayout::new(map, &frame)),
            headroom: legend.as_ref().map_or(0.0, LegendLayout::headroom),
            starts_page: false,
            title,
            diagram: panel.diagram,
            down: frame.down,
            aspect: panel.aspect,
            margins: (left, right),
            left: frame.left,
            top,
            width,
            height: frame.height,
            bottom: top + frame.height + below + slant,
            slant,
            series,
            legend,
        }
    }
}
