use microvar_eval::present::Legend;
use serde::Serialize;

use super::frame::{ARROW, Frame, Point, rounded};
use super::series::SeriesLayout;

/// The height of a line of the legend, the width of a typical letter, and that of a sample with its gaps.
const LINE: f64 = 9.5;
const LETTER: f64 = 3.9;
const SAMPLE: f64 = 27.0;
/// The room between a legend and the axes, and between it and the data.
const GAP: f64 = 3.5;

/// A legend above the axes may reach this far over the labels on their left.
const OVERHANG: f64 = 36.0;

/// A framed legend. It never changes the axes.
#[derive(Debug, Serialize)]
pub(super) struct LegendLayout {
    /// "north west" and so on.
    corner: String,
    /// Whether it stands above the axes, and not in that corner.
    above: bool,
    columns: usize,
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

impl LegendLayout {
    /// `rules` are the lines across the panel, each from one end to the other.
    pub(super) fn new(
        wanted: Legend,
        frame: &Frame,
        series: &[SeriesLayout],
        rules: &[[Point; 2]],
    ) -> Option<Self> {
        let lengths =
            series.iter().map(|own| own.label.chars().count()).filter(|&length| length > 0);
        let (entries, entry) = (lengths.clone().count(), SAMPLE + LETTER * lengths.max()? as f64);
        let height = |columns: usize| 4.5 + LINE * entries.div_ceil(columns) as f64;
        let in_corner = |(upper, left): (bool, bool)| Self {
            corner: format!(
                "{} {}",
                if upper { "north" } else { "south" },
                if left { "west" } else { "east" }
            ),
            above: false,
            columns: 1,
            left: rounded(frame.left + if left { GAP } else { frame.width - entry - GAP }),
            top: rounded(frame.top + if upper { GAP } else { frame.height - height(1) - GAP }),
            width: rounded(entry),
            height: height(1),
        };
        let is_free = |legend: &Self| {
            let lines = series.iter().filter(|own| own.line).flat_map(|own| own.points.windows(2));
            !series
                .iter()
                .flat_map(|own| &own.points)
                .any(|p| legend.meets((p.across, p.across), p.bar.unwrap_or((p.down, p.down))))
                && !series.iter().flat_map(|series| &series.limits).any(|tail| {
                    legend.meets((tail.across, tail.across), (tail.down, tail.down + ARROW))
                })
                && !lines
                    .chain(rules.iter().map(|rule| &rule[..]))
                    .any(|ends| legend.is_crossed(&ends[0], &ends[1]))
        };
        let inside = match wanted {
            Legend::Hidden => return None,
            _ if entry + 2.0 * GAP > frame.width || height(1) + 2.0 * GAP > frame.height => None,
            Legend::Corner { upper, left } => Some(in_corner((upper, left))),
            Legend::Auto => [(true, true), (true, false), (false, false), (false, true)]
                .map(in_corner)
                .into_iter()
                .find(is_free),
            Legend::Above => None,
        };
        let columns = (((frame.width + OVERHANG) / entry) as usize).clamp(1, entries);
        let (width, height) = (rounded(entry * columns as f64), height(columns));
        let left = rounded(frame.left + frame.width - width);
        inside.or(Some(Self {
            above: true,
            columns,
            left,
            top: frame.top - height - GAP,
            width,
            height,
            ..in_corner((true, true))
        }))
    }

    /// The room that it needs above the axes.
    pub(super) fn headroom(&self) -> f64 {
        if self.above { self.height + GAP } else { 0.0 }
    }

    fn meets(&self, (x0, x1): (f64, f64), (y0, y1): (f64, f64)) -> bool {
        x0.max(x1) > self.left - GAP
            && x0.min(x1) < self.left + self.width + GAP
            && y0.max(y1) > self.top - GAP
            && y0.min(y1) < self.top + self.height + GAP
    }

    fn is_crossed(&self, from: &Point, to: &Point) -> bool {
        // The part of the line that lies between the legend's sides.
        let [first, last] = [self.left - GAP, self.left + self.width + GAP]
            .map(|side| side.clamp(from.across.min(to.across), from.across.max(to.across)));
        let at = |across: f64| {
            from.down + (to.down - from.down) * (across - from.across) / (to.across - from.across)
        };
        self.meets(
            (from.across, to.across),
            if from.across == to.across { (from.down, to.down) } else { (at(first), at(last)) },
        )
    }
}
