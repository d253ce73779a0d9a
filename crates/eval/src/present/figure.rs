use serde::Serialize;

use super::float::Float;
use super::text::Text;

/// One or more plots under one caption.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// Its name and caption.
    pub float: Float,
    /// The number of panels side by side.
    pub columns: usize,
    /// The plots, row by row.
    pub panels: Vec<Panel>,
}

/// One plot.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    /// A few words above it.
    pub title: Text,
    /// The label of the x axis.
    pub x_label: Text,
    /// The label of the y axis.
    pub y_label: Text,
    /// Whether the x axis is logarithmic.
    pub log_x: bool,
    /// Whether the y axis is logarithmic.
    pub log_y: bool,
    /// Whether y is a magnitude, so that its axis points down.
    pub magnitudes: bool,
    /// Whether it is a diagram, which has no axes.
    pub diagram: bool,
    /// Its height over its width.
    pub aspect: f64,
    /// The data.
    pub series: Vec<Series>,
    /// The ends of the x axis, if the data are not to decide them.
    pub x_range: Option<(f64, f64)>,
    /// The ends of the y axis, likewise.
    pub y_range: Option<(f64, f64)>,
    /// Whether the y axis starts at zero, as that of counts does.
    pub from_zero: bool,
    /// Where the legend goes.
    pub legend: Legend,
    /// A grid of values, in place of series.
    pub map: Option<Map>,
    /// Lines across it.
    pub rules: Vec<Rule>,
    /// Boxes of text.
    pub labels: Vec<Label>,
}

/// The place of a legend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Legend {
    /// In a corner that the data leave free, or else above the axes.
    #[default]
    Auto,
    /// In a corner, if it fits in the axes.
    Corner {
        /// Whether it is at the top.
        upper: bool,
        /// Whether it is on the left.
        left: bool,
    },
    /// Above the axes.
    Above,
    /// Nowhere.
    Hidden,
}

/// Values on a grid, shown as shades.
#[derive(Clone, Debug, Default)]
pub struct Map {
    /// The labels of its columns, and of its rows from the bottom up.
    pub ticks: [Vec<Text>; 2],
    /// Each filled cell's column, row and value.
    pub cells: Vec<(usize, usize, f64)>,
    /// The label of the colour bar.
    pub label: Text,
    /// The ends of the colour bar, if the data are not to decide them.
    pub range: Option<(f64, f64)>,
}

/// Points that belong together.
#[derive(Clone, Debug)]
pub struct Series {
    /// Its entry in the legend, if it has one.
    pub label: Text,
    /// How it is drawn.
    pub style: Style,
    /// Its colour and symbol, from 0. `None` takes the next.
    pub colour: Option<usize>,
    /// The points.
    pub marks: Vec<Mark>,
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Style {
    /// Symbols.
    Points,
    /// Small dots, for many points.
    Dots,
    /// A solid line.
    Line,
    /// A dashed line.
    Dashed,
    /// Symbols joined by a line.
    Both,
}

/// A point, and the ends of its error bar.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// The abscissa.
    pub x: f64,
    /// The ordinate.
    pub y: f64,
    /// The lower and upper ends.
    pub bar: Option<(f64, f64)>,
    /// An upper limit on the ordinate, for a logarithmic axis that cannot show the ordinate itself.
    pub limit: Option<f64>,
}

impl Mark {
    /// A point with no error bar.
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, bar: None, limit: None }
    }
}

/// A dashed line across a plot.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    /// At this abscissa.
    X(f64),
    /// At this ordinate.
    Y(f64),
}

/// A box of text, centred on a point.
#[derive(Clone, Debug)]
pub struct Label {
    /// The abscissa.
    pub x: f64,
    /// The ordinate.
    pub y: f64,
    /// The text.
    pub text: String,
}
