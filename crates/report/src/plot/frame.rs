use microvar_eval::present::Mark;
use serde::Serialize;

use super::axis::{Axis, rounded_text};

/// A line is followed this many lengths of an axis beyond its end. TeX cannot reach much further.
const BEYOND: f64 = 20.0;

/// The length of the arrow of an upper limit, as the templates draw it.
pub(super) const ARROW: f64 = 6.0;

/// The axes, and the box that they are drawn in.
pub(super) struct Frame {
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// Whether the y axis points down.
    pub(super) down: bool,
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// A point in the data's units, for pgfplots, and in the SVG's.
#[derive(Debug, Default, Serialize)]
pub(super) struct Point {
    x: String,
    y: String,
    plus: String,
    minus: String,
    /// The ends of its error bar.
    ends: Option<[String; 2]>,
    pub(super) across: f64,
    pub(super) down: f64,
    /// The ends of its error bar in the SVG.
    pub(super) bar: Option<(f64, f64)>,
}

pub(super) fn rounded(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

impl Frame {
    pub(super) fn across(&self, x: f64) -> f64 {
        rounded(self.left + self.width * self.x.share(x))
    }

    pub(super) fn down(&self, y: f64) -> f64 {
        rounded(
            self.top
                + self.height * if self.down { self.y.share(y) } else { 1.0 - self.y.share(y) },
        )
    }

    pub(super) fn holds(&self, mark: &Mark) -> bool {
        self.x.holds(mark.x) && self.y.holds(mark.y)
    }

    /// The tail of the arrow of a mark that the y axis cannot show, if that is within the axes. It is
    /// raised where the arrow would not fit, which leaves it a true limit.
    pub(super) fn upper_limit(&self, mark: &Mark) -> Option<Point> {
        let lowest = self.y.at_share(ARROW / self.height);
        let tail = Mark::at(mark.x, mark.limit.unwrap_or(0.0).max(lowest));
        (self.y.cannot_show(mark.y) && self.holds(&tail)).then(|| self.point(tail))
    }

    pub(super) fn point(&self, mark: Mark) -> Point {
        let (x, y) = (self.x.clamp(mark.x, BEYOND), self.y.clamp(mark.y, BEYOND));
        let ends = mark
            .bar
            .filter(|_| self.holds(&mark))
            .map(|(a, b)| (self.y.clamp(a.min(b), 0.0), self.y.clamp(a.max(b), 0.0)));
        let (low, high) = ends.unwrap_or((y, y));
        let [plus, minus] = [high - y, y - low].map(rounded_text);
        let bar = ends.map(|(low, high)| (self.down(low), self.down(high)));
        Point {
            x: self.x.coordinate(x),
            y: self.y.coordinate(y),
            plus,
            minus,
            ends: ends.map(|(low, high)| [low, high].map(|end| self.y.coordinate(end))),
            across: self.across(x),
            down: self.down(y),
            bar,
        }
    }
}
