//! What a panel can draw: series, histograms and maps.

use std::sync::Arc;

use super::table::{UNITS, check_alike, check_unit, column_name};
use crate::args::Args;
use crate::builtin::{Builtin, Category, default, optional, required};
use crate::present::{Map, Mark, Series, Style, Text, with_unit};
use crate::quantity::Unit;
use crate::select::{differing_keys, find_column};
use crate::stop::Eval;
use crate::table::{Cell, Rows};
use crate::value::{AxisColumn, Dimension, Drawn, Plotted, Type, Value};
use crate::verb;

/// More cells than this would be too small to see.
const MOST_CELLS: usize = 2500;
/// More series than this cannot be told apart, so they are most likely a slip.
const MOST_SERIES: usize = 200;
const STYLES: [Style; 5] = [Style::Points, Style::Dots, Style::Line, Style::Dashed, Style::Both];
const STYLE_NAMES: &[&str] = &["points", "dots", "line", "dashed", "both"];

pub(super) const SERIES: Builtin = Builtin::new(
    Category::InnerBlock,
    "series",
    "Rows of a result, drawn in a panel. Rows with no value are left out, and it is an error if none remains. With `log_y`, a value of zero or less is an arrow, which points down from the top of its error bar or of its rate's interval, or else at the foot of the axis.",
    &[
        required("from", Type::ROWS, "The rows."),
        required("x", Type::Text, "The column of abscissas."),
        required("y", Type::Text, "The column of ordinates."),
        optional("low", Type::Text, "The column of the error bars' lower ends."),
        optional("high", Type::Text, "The column of their upper ends."),
        optional("error", Type::Text, "Or the column of their half lengths."),
        optional("by", Type::Text, "Draw one series for each value of this column."),
        optional(
            "label",
            Type::Label,
            "Its entry in the legend. With `by`, each value follows it, and \"\" gives no legend.",
        ),
        default("style", Type::Choice(STYLE_NAMES), "\"points\"", "How it is drawn."),
        optional("colour", Type::Whole(1, 12), "Its colour and symbol. The default is the next."),
        default(
            "x_scale",
            Type::NUMBER,
            "1",
            "A factor for x. For a change of unit, a panel's `x_unit` is simpler.",
        ),
        default("scale", Type::NUMBER, "1", "A factor for y, likewise."),
        default("shift", Type::Number(Dimension::MAG, -1e12, 1e12), "0", "Added to y after that."),
    ],
    series,
);

pub(super) const HISTOGRAM: Builtin = Builtin::new(
    Category::InnerBlock,
    "histogram",
    "How many rows fall in each bin of a column. The bins fill the panel's `x_range`, or else the range of the values.",
    &[
        required("from", Type::ROWS, "The rows."),
        required("x", Type::Text, "The column."),
        optional("by", Type::Text, "Draw one outline for each value of this column."),
        default(
            "bins",
            Type::Whole(1, 500),
            "20",
            "The number of bins. With `log_x` they are equal in the logarithm.",
        ),
        default(
            "share",
            Type::Bool,
            "false",
            "Give the share of each outline's rows, in place of their number.",
        ),
        optional("label", Type::Label, "Its entry in the legend, as for a series."),
        optional("colour", Type::Whole(1, 12), "Its colour. The default is the next."),
    ],
    histogram,
);

pub(super) const MAP: Builtin = Builtin::new(
    Category::InnerBlock,
    "map",
    "A heat map, with a cell for each row. Each axis has its values in order, evenly spaced.",
    &[
        required("from", Type::ROWS, "The rows."),
        required("x", Type::Text, "The column along the x axis."),
        required("y", Type::Text, "The column along the y axis."),
        required("z", Type::Text, "The column that gives the shade."),
        optional("label", Type::Label, "The label of the colour bar. The default is the column's."),
        optional("unit", UNITS, "The unit of the colour bar."),
        optional("range", Type::AnyRange, "The ends of the colour bar."),
    ],
    map,
);

/// The rows of a block, and the columns that its keys name.
struct Source<'a> {
    args: &'a Args<'a>,
    rows: Arc<Rows>,
}

impl<'a> Source<'a> {
    fn new(args: &'a Args<'a>) -> Self {
        Self { args, rows: args.object("from") }
    }

    fn column(&self, key: &str) -> Eval<Option<usize>> {
        self.args
            .get(key)
            .map(|_| find_column(&self.rows, &self.args.text("from"), &column_name(self.args, key)))
            .transpose()
    }

    /// The same, for a column that must hold numbers.
    fn numbers(&self, key: &str) -> Eval<impl Fn(usize) -> Option<f64> + '_> {
        let column = self.column(key)?;
        if column.is_some_and(|place| self.rows.rows.iter().any(|row| row[place].text().is_some()))
        {
            return Err(self.args.error(
                key,
                "this column holds text, which cannot be drawn",
                "give it as `by`",
            ));
        }
        Ok(move |row: usize| self.rows.rows[row][column?].number())
    }

    fn axis(&self, key: &str, scales: &[&str]) -> AxisColumn {
        let name = self.args.text(key);
        let is_scaled = scales.iter().any(|scale| self.args.number(scale) != 1.0);
        AxisColumn { measure: self.rows.measure(&name), name, is_scaled }
    }

    fn nothing_to_draw(&self) -> Eval<Value> {
        let (message, hint) = match self.rows.rows.len() {
            0 => ("there are no rows to draw", "check what chooses the rows"),
            _ => (
                "none of these rows has the values to draw",
                "check the columns; a `reason` may say why they are empty",
            ),
        };
        Err(self.args.error("from", format!("{message} in this {}", self.args.name), hint))
    }

    /// The legend's entry for the rows that have this one's value of `by`.
    fn label(&self, row: usize) -> Eval<Text> {
        let (label, labels) = (self.args.label("label")?, self.args.labels);
        let Some(by) =
            self.column("by")?.filter(|_| label.as_ref().is_none_or(|label| !label.is_empty()))
        else {
            return Ok(label.unwrap_or_default());
        };
        let (name, cell) = (&self.rows.columns[by], &self.rows.rows[row][by]);
        let measure = self.rows.measure(name);
        let unit = measure.unit(&[], None).filter(|_| cell.number().is_some());
        let value = labels
            .cell(cell, (name, measure), unit)
            .then(&unit.map_or(String::new(), |unit| format!(" {}", unit.name)));
        Ok(match label {
            Some(label) => label.then(" ").joined(&value),
            None if cell.text().is_none() && unit.is_none() => {
                labels.heading(name).then(" = ").joined(&value)
            }
            None => value,
        })
    }

    /// A series for each value of `by` that has any marks.
    fn series(&self, style: Style, mark: impl Fn(usize) -> Option<Mark>) -> Eval<Vec<Series>> {
        let groups = verb::groups(&self.rows, &Vec::from_iter(self.column("by")?));
        if groups.len() > MOST_SERIES {
            return Err(self.args.error(
                "by",
                format!("this would draw more than {MOST_SERIES} series"),
                "choose fewer rows",
            ));
        }
        let (colour, mut all) =
            (self.args.maybe_count("colour").map(|colour| colour - 1), Vec::new());
        for rows in groups {
            let series = Series {
                label: self.label(rows[0])?,
                style,
                colour,
                marks: rows.into_iter().filter_map(&mark).collect(),
            };
            self.args.check_printable("by", [&series.label])?;
            all.extend((!series.marks.is_empty()).then_some(series));
        }
        Ok(all)
    }

    /// The first set of several rows that agree in these columns, and the keys that would tell them apart.
    fn repeated(&self, columns: &[usize], counts: impl Fn(usize) -> bool) -> Option<String> {
        let groups =
            (!verb::awaits(&self.rows, columns)).then(|| verb::groups(&self.rows, columns))?;
        let alike = groups.into_iter().find(|rows| rows.len() > 1 && counts(rows[0]))?;
        Some(differing_keys(&self.rows, alike.iter().map(|&row| &self.rows.rows[row])))
    }
}

fn series(args: &Args) -> Eval<Value> {
    args.alone("error", &["low", "high"])?;
    if args.get("low").is_some() != args.get("high").is_some() {
        return Err(args.error(
            "low",
            "an error bar needs both `low` and `high`",
            "add the other, or use `error`",
        ));
    }
    let source = Source::new(args);
    let (x, y, error) = (source.numbers("x")?, source.numbers("y")?, source.numbers("error")?);
    let (low, high) = (source.numbers("low")?, source.numbers("high")?);
    let centre = source.axis("y", &[]);
    for key in ["error", "low", "high"].into_iter().filter(|key| args.get(key).is_some()) {
        check_alike(
            (&centre.name, centre.measure),
            &column_name(args, key),
            source.axis(key, &[]).measure,
        )?;
    }
    let (x_scale, scale, shift) =
        (args.number("x_scale"), args.number("scale"), args.number("shift"));
    // A simulation's rate has an upper limit even if no error bars are asked for.
    let rate_high = source.rows.column("high").filter(|_| centre.name == "rate");
    let rate_limit = |row: usize| source.rows.rows[row][rate_high?].number();
    let mark = |row: usize| {
        let centre = y(row)?;
        let bar =
            low(row).zip(high(row)).or(error(row).map(|error| (centre - error, centre + error)));
        let place = |y: f64| y * scale + shift;
        Some(Mark {
            x: x(row)? * x_scale,
            y: place(centre),
            bar: bar.map(|(low, high)| (place(low), place(high))),
            limit: bar.map(|(_, high)| high).or_else(|| rate_limit(row)).map(place),
        })
    };
    let style = STYLE_NAMES
        .iter()
        .position(|name| *name == args.text("style"))
        .map_or(Style::Points, |place| STYLES[place]);
    // A line through several sets of rows would zigzag from the end of one to the start of the next.
    let (name, place) = (args.text("x"), [source.column("by")?, source.column("x")?]);
    if !matches!(style, Style::Points | Style::Dots)
        && source.rows.keys.contains(&name)
        && let Some(keys) = source
            .repeated(&place.into_iter().flatten().collect::<Vec<_>>(), |row| x(row).is_some())
    {
        return Err(args.error(
            "from",
            format!("this line has several points at one `{name}`"),
            format!("choose the rows, or give `by`, for {keys}"),
        ));
    }
    let series = source.series(style, mark)?;
    if series.is_empty() {
        return source.nothing_to_draw();
    }
    args.give(Drawn {
        axes: [source.axis("x", &["x_scale"]), source.axis("y", &["scale"])],
        plotted: Plotted::Series(series),
    })
}

fn histogram(args: &Args) -> Eval<Value> {
    let source = Source::new(args);
    let x = source.numbers("x")?;
    let series = source.series(Style::Line, |row| Some(Mark::at(x(row)?, 0.0)))?;
    if series.is_empty() {
        return source.nothing_to_draw();
    }
    let counts = AxisColumn {
        name: if args.flag("share") { "share" } else { "count" }.into(),
        measure: Default::default(),
        is_scaled: false,
    };
    args.give(Drawn {
        axes: [source.axis("x", &[]), counts],
        plotted: Plotted::Histogram(series, args.count("bins"), args.flag("share")),
    })
}

fn map(args: &Args) -> Eval<Value> {
    let source = Source::new(args);
    let (rows, z) = (&source.rows, source.numbers("z")?);
    let columns: Vec<_> =
        [source.column("x")?, source.column("y")?].into_iter().flatten().collect();
    if let Some(keys) = source.repeated(&columns, |_| true) {
        return Err(args.error(
            "from",
            "several rows would fill one cell of this map",
            format!("choose the rows also by {keys}"),
        ));
    }
    // Along each axis, its values in order, and each row's place among them.
    let [(across, x), (up, y)] = [columns[0], columns[1]].map(|column| {
        let (mut groups, mut places) = (verb::groups(rows, &[column]), vec![0; rows.rows.len()]);
        let value = |group: &Vec<usize>| &rows.rows[group[0]][column];
        if groups.iter().all(|group| value(group).text().is_none() && !value(group).is_pending()) {
            groups.sort_by(|a, b| verb::order(value(a), value(b)));
        }
        groups
            .iter()
            .enumerate()
            .for_each(|(place, group)| group.iter().for_each(|&row| places[row] = place));
        (groups.iter().map(value).cloned().collect::<Vec<Cell>>(), places)
    });
    if across.len() * up.len() > MOST_CELLS {
        let message = format!(
            "this map has {} by {} cells, and the limit is {MOST_CELLS}",
            across.len(),
            up.len()
        );
        return Err(args.error(
            "from",
            message,
            "give it columns that have few values, such as swept ones",
        ));
    }
    let (name, label) = (column_name(args, "z"), args.label("label")?);
    let (chosen, measure) =
        (args.maybe_text("unit").as_deref().and_then(Unit::named), rows.measure(&name.text));
    check_unit(chosen, &name, measure)?;
    let unit = chosen.or(measure.unit(&[], label.as_ref()));
    let shown = |value: f64| unit.map_or(value, |unit| unit.count(value));
    let cells: Vec<_> =
        (0..rows.rows.len()).filter_map(|row| Some((x[row], y[row], shown(z(row)?)))).collect();
    if cells.is_empty() {
        return source.nothing_to_draw();
    }
    let range =
        args.get("range").map(|_| args.ends("range")).map(|(low, high)| (shown(low), shown(high)));
    let label = with_unit(&label.unwrap_or_else(|| args.labels.heading(&name.text)), unit);
    let map = Map { ticks: Default::default(), cells, label, range };
    args.give(Drawn {
        axes: [source.axis("x", &[]), source.axis("y", &[])],
        plotted: Plotted::Map(map, [across, up]),
    })
}
