//! Self-contained HTML pages: of an experiment, of an analysis or a campaign, and of a scan.

mod analysis;
mod campaign;
mod campaign_figures;
mod experiment;
mod methods;
mod night_figures;
mod scan;

use microvar_eval::present::{Figure, Float, Mark, Panel, Series, Style, TextTable};
use minijinja::value::Serde;
use minijinja::{Value, context};

pub use analysis::{analysis, facts};
pub(crate) use experiment::experiment;
pub use scan::scan;

use crate::{TemplateError, Templates};

/// A page, ready for its template.
pub struct Page {
    title: String,
    /// The declaration or the command that made it.
    origin: String,
    elements: Vec<Element>,
}

enum Element {
    Heading(String),
    /// A verdict, and the reason for it.
    Answer(String, String),
    /// Links to the headings of these objects, each with its verdict.
    Contents(Vec<(String, String)>),
    Paragraph(String),
    Warnings(Vec<String>),
    List(Vec<String>),
    Table(TextTable),
    /// A table that is shown on a click, under this summary.
    Folded(String, TextTable),
    Figure(Figure),
}

impl Templates {
    /// A page as HTML, with its figures inside it.
    pub fn page(&self, page: &Page) -> Result<String, TemplateError> {
        let element = |element: &Element| -> Result<Value, TemplateError> {
            Ok(match element {
                Element::Heading(text) => context! { kind => "heading", text },
                Element::Answer(verdict, reason) => context! { kind => "answer", verdict, reason },
                Element::Contents(items) => context! { kind => "contents", items => Serde(items) },
                Element::Paragraph(text) => context! { kind => "paragraph", text },
                Element::Warnings(items) => context! { kind => "warnings", items => Serde(items) },
                Element::List(items) => context! { kind => "list", items => Serde(items) },
                Element::Table(table) => {
                    context! { kind => "table", html => self.html_table(table)? }
                }
                Element::Folded(text, table) => {
                    context! { kind => "folded", text, html => self.html_table(table)? }
                }
                Element::Figure(figure) => {
                    context! { kind => "figure", html => self.svg_figure(figure)?, float => Serde(&figure.float) }
                }
            })
        };
        let elements = page.elements.iter().map(element).collect::<Result<Vec<_>, _>>()?;
        self.render(
            "page.html",
            context! { title => &page.title, origin => &page.origin, parts => elements },
        )
    }
}

fn figure(caption: &str, columns: usize, panels: Vec<Panel>) -> Element {
    Element::Figure(Figure {
        float: Float { caption: caption.into(), wide: true, ..Float::default() },
        columns,
        panels,
    })
}

/// A panel of magnitudes against time.
fn curve_panel(title: String, y_label: &str, aspect: f64, series: Vec<Series>) -> Panel {
    Panel {
        title: title.into(),
        x_label: "Time (h)".into(),
        y_label: y_label.into(),
        magnitudes: true,
        aspect,
        series,
        ..Panel::default()
    }
}

/// Points as x, y and the half length of y's error bar. Those that are not finite are left out.
/// The marks of the frames that the verdict sets aside, if there are any. They are drawn over the curve.
fn set_aside(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Series> {
    const COLOUR: usize = 1;
    let marks =
        series("set aside", Style::Points, COLOUR, points.into_iter().map(|(x, y)| (x, y, None)));
    (!marks.marks.is_empty()).then_some(marks)
}

fn series(
    label: &str,
    style: Style,
    colour: usize,
    points: impl IntoIterator<Item = (f64, f64, Option<f64>)>,
) -> Series {
    let finite = points.into_iter().filter(|(x, y, _)| x.is_finite() && y.is_finite());
    let marks = finite.map(|(x, y, error)| Mark {
        bar: error.map(|error| (y - error, y + error)),
        ..Mark::at(x, y)
    });
    Series { label: label.into(), style, colour: Some(colour), marks: marks.collect() }
}
