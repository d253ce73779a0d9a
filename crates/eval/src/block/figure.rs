//! Figures and their panels. `plotted.rs` has what a panel draws.

use microvar_lang::ast::Name;
use microvar_lang::{Diagnostic, Span};

use super::table::{CAPTION, TEMPLATE, UNITS, WIDE, check_alike, check_unit, float};
use crate::args::Args;
use crate::builtin::{Builtin, Category, default, optional};
use crate::present::{Figure, Label, Legend, Map, Mark, Panel, Rule, Series, Text, with_unit};
use crate::quantity::{Quantity, Unit};
use crate::stop::Eval;
use crate::value::{AxisColumn, Dimension, Drawn, Plotted, Type, Value};

/// A grid of nightly curves has many panels. More than this fill several pages.
const MOST_PANELS: usize = 1000;

pub(super) const FIGURE: Builtin = Builtin::new(
    Category::Block,
    "figure",
    "A figure for a paper. `build` writes it to `NAME.tex`, with the label `fig:NAME`, and to `NAME.svg`.",
    &[
        CAPTION,
        default("columns", Type::Whole(1, 4), "1", "The panels side by side."),
        optional("if_empty", Type::Text, "A few words to show if its loops give no panel, which is otherwise an error."),
        WIDE,
        TEMPLATE,
    ],
    |args| {
        let mut panels: Vec<_> = args.inner::<Panel>().map(|(panel, _)| (*panel).clone()).collect();
        let mut columns = args.count("columns");
        if let Some(text) = args.maybe_text("if_empty").filter(|_| panels.is_empty()) {
            args.check_printable("if_empty", [&text.as_str().into()])?;
            let labels = vec![Label { x: 0.0, y: 0.0, text }];
            (panels, columns) = (vec![Panel { diagram: true, aspect: 0.1, x_range: Some((-1.0, 1.0)), y_range: Some((-1.0, 1.0)), labels, ..Panel::default() }], 1);
        }
        if !(1..=MOST_PANELS).contains(&panels.len()) {
            return Err(args.error("", format!("a figure takes from 1 to {MOST_PANELS} panels"), "write `panel { series { from: result, x: \"stars\", y: \"rate\" } }`"));
        }
        let mut float = float(args, "figure")?;
        float.wide |= columns > 1 && args.get("wide").is_none();
        args.give(Figure { float, columns, panels })
    },
)
.holding(&["panel", "diagram"]);

pub(super) const PANEL: Builtin = Builtin::new(
    Category::InnerBlock,
    "panel",
    "One plot of a figure.",
    &[
        default("title", Type::Label, "\"\"", "A few words above it."),
        optional(
            "x_label",
            Type::Label,
            "The label of the x axis. The default is the column's label, or else its name in words.",
        ),
        optional("y_label", Type::Label, "The label of the y axis, likewise."),
        optional("x_unit", UNITS, "The unit of the x axis, which its label then gives. A swept value gets one that suits it."),
        optional("y_unit", UNITS, "The unit of the y axis, likewise."),
        optional("x_range", Type::AnyRange, "The ends of the x axis. Like a rule, it is given as the column has it, so `0..1` or `0%..100%` for a rate."),
        optional("y_range", Type::AnyRange, "The ends of the y axis, likewise."),
        default("legend", Type::Choice(&["auto", "upper_left", "upper_right", "lower_left", "lower_right", "above", "none"]), "\"auto\"", "Where the legend goes. `auto` takes a corner that the data leave free, or else the space above the axes."),
        default(
            "log_x",
            Type::Bool,
            "false",
            "Make the x axis logarithmic. Points at zero or below are left out.",
        ),
        default("log_y", Type::Bool, "false", "Make the y axis logarithmic, likewise."),
        optional(
            "magnitudes",
            Type::Bool,
            "Make the y axis point down. The default is true for the columns that hold magnitudes.",
        ),
        default("aspect", Type::bare(0.2, 2.0), "0.68", "Its height over its width."),
    ],
    panel,
)
.holding(&["series", "histogram", "map", "rule"]);

pub(super) const RULE: Builtin = Builtin::new(
    Category::InnerBlock,
    "rule",
    "A dashed line across a panel.",
    &[
        optional("y", Type::AnyNumber, "Its level."),
        optional("x", Type::AnyNumber, "Or its place along the x axis."),
    ],
    |args| {
        let key = args.one_of(["y", "x"])?;
        let &Value::Number(at) = args.value(key) else { unreachable!("its type is a number") };
        args.give((if key == "x" { Rule::X(at.value) } else { Rule::Y(at.value) }, at))
    },
);

/// One axis of a panel.
struct Axis<'a> {
    column: &'a AxisColumn,
    label: Text,
    unit: Option<Unit>,
    is_log: bool,
}

impl<'a> Axis<'a> {
    /// `letter` is "x" or "y", and `columns` are all that are drawn along it.
    fn new(args: &Args, letter: &str, columns: &[(&'a AxisColumn, Span)]) -> Eval<Self> {
        let (column, key) = (columns[0].0, format!("{letter}_unit"));
        let (label, chosen) = (
            args.label(&format!("{letter}_label"))?,
            args.maybe_text(&key).as_deref().and_then(Unit::named),
        );
        let is_scaled = columns.iter().any(|own| own.0.is_scaled);
        if is_scaled && chosen.is_some() {
            return Err(args.error(
                &key,
                "a series is scaled already, so its unit is not known",
                "remove its `scale` or `x_scale`",
            ));
        }
        for &(own, span) in columns {
            let name = Name { text: own.name.clone(), span };
            check_unit(chosen, &name, own.measure)?;
            if !is_scaled {
                check_alike((&column.name, column.measure), &name, own.measure)?;
            }
        }
        let unit = chosen.or(column
            .measure
            .unit(&Vec::from_iter(&label), args.labels.own.get(&column.name))
            .filter(|_| !is_scaled));
        let label = label.unwrap_or_else(|| args.labels.heading(&column.name));
        let label = if label.is_empty() { label } else { with_unit(&label, unit) };
        Ok(Self { column, label, unit, is_log: args.flag(&format!("log_{letter}")) })
    }

    fn shown(&self, value: f64) -> f64 {
        self.unit.filter(|unit| unit.size != 1.0).map_or(value, |unit| unit.count(value))
    }

    /// Refuses a place on it whose unit is not the column's.
    fn check(&self, at: Quantity, span: Span) -> Eval<()> {
        let (AxisColumn { name, measure, is_scaled }, noun) = (self.column, at.dimension.noun());
        let (message, hint) = match () {
            () if at == Quantity::bare(0.0) => return Ok(()),
            () if *is_scaled && at.dimension != Dimension::NONE => (
                format!("this is {noun}, but the axis is scaled"),
                "give the panel a unit in place of the scale",
            ),
            () if !is_scaled && at.dimension.shared(measure.dimension).is_none() => (
                format!("this is {noun}, but `{name}` holds {}", measure.dimension.noun()),
                "give both the same kind of unit",
            ),
            () => return Ok(()),
        };
        Err(Diagnostic::new(span, message).hint(hint).into())
    }

    /// The range under a key, as the column has it.
    fn range(&self, args: &Args, key: &str) -> Eval<Option<(f64, f64)>> {
        let Some(&Value::Range(low, high)) = args.get(key) else { return Ok(None) };
        self.check(
            if high.value == 0.0 { low } else { high },
            args.written(key).unwrap_or(args.span),
        )?;
        if low.value == high.value || self.is_log && low.value <= 0.0 {
            return Err(args.error(
                key,
                "an axis cannot have this range",
                "its ends must differ, and be positive if it is logarithmic",
            ));
        }
        Ok(Some((low.value, high.value)))
    }
}

/// The outlines of histograms whose marks are the values to count.
fn outlines(
    all: &[Series],
    (bins, as_share): (usize, bool),
    range: Option<(f64, f64)>,
    [is_log, counts_are_log]: [bool; 2],
) -> Vec<Series> {
    let inner = |x: f64| if is_log { libm::log10(x) } else { x };
    let outer = |x: f64| if is_log { libm::exp10(x) } else { x };
    let values = |series: &Series| {
        series.marks.iter().map(|mark| inner(mark.x)).filter(|x| x.is_finite()).collect::<Vec<_>>()
    };
    let (low, high) = range.map(|(low, high)| (inner(low), inner(high))).unwrap_or_else(|| {
        let (low, high) = all
            .iter()
            .flat_map(values)
            .fold((f64::MAX, f64::MIN), |ends, x| (ends.0.min(x), ends.1.max(x)));
        // Round ends give round edges, as 0 and 1 for p.
        let step =
            if high > low { libm::exp10(libm::log10(high - low).round() - 1.0) } else { 1.0 };
        if high > low {
            ((low / step).floor() * step, (high / step).ceil() * step)
        } else {
            (low - 0.5, low + 0.5)
        }
    });
    let outline = |series: &Series| {
        let mut counts = vec![0.0; bins];
        for x in values(series).into_iter().filter(|x| (low..=high).contains(x)) {
            counts[(((x - low) / (high - low) * bins as f64 + 1e-9) as usize).min(bins - 1)] += 1.0;
        }
        // A logarithmic axis has no zero, so an empty bin is drawn at half a row.
        let (empty, whole) = (
            if counts_are_log { 0.5 } else { 0.0 },
            if as_share { series.marks.len() as f64 } else { 1.0 },
        );
        let height =
            |bin: usize| counts.get(bin).map_or(empty, |&count: &f64| count.max(empty)) / whole;
        let corners = (0..=bins).flat_map(|edge| {
            [edge.wrapping_sub(1), edge].map(|bin| {
                Mark::at(outer(low + (high - low) * edge as f64 / bins as f64), height(bin))
            })
        });
        let is_pending = series.marks.iter().any(|mark| mark.x.is_nan());
        Series {
            marks: if is_pending { series.marks.clone() } else { corners.collect() },
            label: series.label.clone(),
            ..*series
        }
    };
    all.iter().map(outline).collect()
}

fn legend(name: &str) -> Legend {
    match name.split_once('_') {
        Some((height, side)) => Legend::Corner { upper: height == "upper", left: side == "left" },
        None if name == "above" => Legend::Above,
        None if name == "none" => Legend::Hidden,
        None => Legend::Auto,
    }
}

fn panel(args: &Args) -> Eval<Value> {
    let drawn: Vec<_> = args.inner::<Drawn>().collect();
    if drawn.is_empty() {
        return Err(args.error("", "this panel has nothing to draw", "add a `series { ... }`"));
    }
    let columns =
        |axis: usize| drawn.iter().map(|(own, span)| (&own.axes[axis], *span)).collect::<Vec<_>>();
    let (x, y) = (Axis::new(args, "x", &columns(0))?, Axis::new(args, "y", &columns(1))?);
    let (x_range, y_range) = (x.range(args, "x_range")?, y.range(args, "y_range")?);
    let holds_magnitudes =
        ["mag", "centred", "residual", "scaled"].contains(&y.column.name.as_str());
    let mut panel = Panel {
        title: args.label("title")?.unwrap_or_default(),
        x_label: x.label.clone(),
        y_label: y.label.clone(),
        log_x: x.is_log,
        log_y: y.is_log,
        x_range: x_range.map(|(low, high)| (x.shown(low), x.shown(high))),
        y_range: y_range.map(|(low, high)| (y.shown(low), y.shown(high))),
        magnitudes: args.get("magnitudes").map_or(holds_magnitudes, |_| args.flag("magnitudes")),
        aspect: args.number("aspect"),
        legend: legend(&args.text("legend")),
        ..Panel::default()
    };
    for (own, span) in &drawn {
        let mut series = match &own.plotted {
            Plotted::Series(series) => series.clone(),
            Plotted::Histogram(series, bins, as_share) => {
                panel.from_zero = !y.is_log;
                outlines(series, (*bins, *as_share), x_range, [x.is_log, y.is_log])
            }
            Plotted::Map(..)
                if args.inner.len() > 1
                    || x_range.or(y_range).is_some()
                    || x.is_log
                    || y.is_log =>
            {
                let error =
                    Diagnostic::new(*span, "a map fills its panel, and has evenly spaced axes");
                return Err(error.hint("remove the panel's other parts, ranges and logarithms, and choose rows with `where`").into());
            }
            Plotted::Map(map, [across, up]) => {
                let ticks = [(&x, across), (&y, up)].map(|(axis, values)| {
                    values
                        .iter()
                        .map(|value| {
                            args.labels.cell(
                                value,
                                (&axis.column.name, axis.column.measure),
                                axis.unit,
                            )
                        })
                        .collect::<Vec<_>>()
                });
                args.check_printable("", ticks.iter().flatten().chain([&map.label]))?;
                (panel.map, panel.magnitudes) = (Some(Map { ticks, ..map.clone() }), false);
                continue;
            }
        };
        let is_on = |value: f64, range: Option<(f64, f64)>| {
            range.is_none_or(|(low, high)| (low..=high).contains(&value))
        };
        let is_seen = |mark: &Mark| {
            let is_on_x = is_on(mark.x, x_range) && (!x.is_log || mark.x > 0.0);
            let is_on_y = is_on(mark.y, y_range) || y.is_log && mark.y <= 0.0;
            (mark.x + mark.y).is_nan() || is_on_x && is_on_y
        };
        if !series.iter().flat_map(|own| &own.marks).any(is_seen) {
            let error = Diagnostic::new(*span, "no point of this lies within the axes");
            return Err(error
                .hint("check the panel's ranges, which are given as the columns have them")
                .into());
        }
        for mark in series.iter_mut().flat_map(|own| &mut own.marks) {
            *mark = Mark {
                x: x.shown(mark.x),
                y: y.shown(mark.y),
                bar: mark.bar.map(|(low, high)| (y.shown(low), y.shown(high))),
                limit: mark.limit.map(|limit| y.shown(limit)),
            };
        }
        panel.series.extend(series);
    }
    for (rule, span) in args.inner::<(Rule, Quantity)>() {
        panel.rules.push(match *rule {
            (Rule::X(at), given) => x.check(given, span).map(|()| Rule::X(x.shown(at)))?,
            (Rule::Y(at), _) => Rule::Y(y.shown(at)),
        });
    }
    args.check_printable("", [&panel.x_label, &panel.y_label])?;
    args.give(panel)
}
