use serde::Serialize;

use super::float::Float;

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
    pub title: String,
    /// The label of the x axis.
    pub x_label: String,
    /// The label of the y axis.
    pub y_label: String,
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
    /// Level lines.
    pub rules: Vec<Rule>,
    /// Boxes of text.
    pub labels: Vec<Label>,
}

/// Points that belong together.
#[derive(Clone, Debug)]
pub struct Series {
    /// Its entry in the legend, if it has one.
    pub label: String,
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
}

/// A dashed line across a plot.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// Its level.
    pub y: f64,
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
