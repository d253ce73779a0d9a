use microvar_study::words::distinct;

use super::table::{CAPTION, TEMPLATE, WIDE, column_name, float};
use crate::args::Args;
use crate::builtin::{Builtin, Category, default, optional, required};
use crate::present::{Figure, Mark, Panel, Rule, Series, Style};
use crate::select::{differing_keys, find_column};
use crate::stop::Eval;
use crate::table::{Cell, Table};
use crate::value::{Dimension, Drawn, Type, Value};

pub(super) const FIGURE: Builtin = Builtin::new(
    Category::Block,
    "figure",
    "A figure for a paper. `build` writes it to `NAME.tex`, with the label `fig:NAME`, and to `NAME.svg`.",
    &[CAPTION, default("columns", Type::Whole(1, 4), "1", "The panels side by side."), WIDE, TEMPLATE],
    |args| {
        let panels: Vec<_> = args.inner::<Panel>().map(|(panel, _)| (*panel).clone()).collect();
        if !(1..=26).contains(&panels.len()) {
            return Err(args.error("", "a figure takes from 1 to 26 panels", "write `panel { series { from: result, x: \"stars\", y: \"rate\" } }`"));
        }
        args.give(Figure { float: float(args, "figure"), columns: args.count("columns"), panels })
    },
)
.holding(&["panel", "diagram"]);

pub(super) const PANEL: Builtin = Builtin::new(
    Category::InnerBlock,
    "panel",
    "One plot of a figure.",
    &[
        default("title", Type::Text, "\"\"", "A few words above it."),
        optional(
            "x_label",
            Type::Text,
            "The label of the x axis. The default is the column's name.",
        ),
        optional("y_label", Type::Text, "The label of the y axis, likewise."),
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
.holding(&["series", "rule"]);

/// More series than this cannot be told apart, so they are most likely a slip.
const MOST_SERIES: usize = 200;
const STYLES: [Style; 5] = [Style::Points, Style::Dots, Style::Line, Style::Dashed, Style::Both];
const STYLE_NAMES: &[&str] = &["points", "dots", "line", "dashed", "both"];

pub(super) const SERIES: Builtin = Builtin::new(
    Category::InnerBlock,
    "series",
    "Rows of a result, drawn in a panel. Rows with no value are left out.",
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
            Type::Text,
            "Its entry in the legend. With `by`, each value follows it, and \"\" gives no legend.",
        ),
        default("style", Type::Choice(STYLE_NAMES), "\"points\"", "How it is drawn."),
        optional("colour", Type::Whole(1, 6), "Its colour and symbol. The default is the next."),
        default("x_scale", Type::NUMBER, "1", "A factor for x, such as 1000 for mmag."),
        default("scale", Type::NUMBER, "1", "A factor for y, such as 100 for per cent."),
        default("shift", Type::Number(Dimension::MAG, -1e12, 1e12), "0", "Added to y after that."),
    ],
    series,
);

pub(super) const RULE: Builtin = Builtin::new(
    Category::InnerBlock,
    "rule",
    "A dashed line across a panel.",
    &[required("y", Type::AnyNumber, "Its level.")],
    |args| args.give(Rule { y: args.number("y") }),
);

fn series(args: &Args) -> Eval<Value> {
    args.alone("error", &["low", "high"])?;
    if args.get("low").is_some() != args.get("high").is_some() {
        return Err(args.error(
            "low",
            "an error bar needs both `low` and `high`",
            "add the other, or use `error`",
        ));
    }
    let from = args.object::<Table>("from");
    let column = |key: &str| {
        let found =
            args.get(key).map(|_| find_column(&from, &args.text("from"), &column_name(args, key)));
        let found = found.transpose()?;
        if found.is_some_and(|place| {
            key != "by" && from.rows.iter().any(|row| row[place].text().is_some())
        }) {
            return Err(args.error(
                key,
                "this column holds text, which cannot be drawn",
                "give it as `by`",
            ));
        }
        Ok(found)
    };
    let (x, y, low, high) = (column("x")?, column("y")?, column("low")?, column("high")?);
    let (error, by) = (column("error")?, column("by")?);
    let number = |row: &[Cell], column: Option<usize>| row[column?].number();
    let series_of = |row: &[Cell]| by.map_or(Cell::Null, |by| row[by].clone());
    let (x_scale, scale, shift) =
        (args.number("x_scale"), args.number("scale"), args.number("shift"));
    let mark = |row: &Vec<Cell>| {
        let centre = number(row, y)?;
        let symmetric = number(row, error).map(|error| (centre - error, centre + error));
        let bar = number(row, low).zip(number(row, high)).or(symmetric);
        let place = |y: f64| y * scale + shift;
        Some(Mark {
            x: number(row, x)? * x_scale,
            y: place(centre),
            bar: bar.map(|(low, high)| (place(low), place(high))),
        })
    };
    let style = STYLE_NAMES
        .iter()
        .position(|name| *name == args.text("style"))
        .map_or(Style::Points, |place| STYLES[place]);
    let values = distinct(from.rows.iter().map(|row| series_of(row)));
    if values.len() > MOST_SERIES {
        let message = format!("this would draw more than {MOST_SERIES} series");
        return Err(args.error("by", message, "choose fewer rows"));
    }
    // A line through several sets of rows would zigzag from the end of one to the start of the next.
    let (place, x_name) = (|row: &Vec<Cell>| (series_of(row), number(row, x)), args.text("x"));
    let places = from.rows.iter().map(place).filter(|(_, x)| x.is_some_and(f64::is_finite));
    if !matches!(style, Style::Points | Style::Dots)
        && from.keys.contains(&x_name)
        && distinct(places.clone()).len() < places.count()
    {
        let like_first = |row: &&Vec<Cell>| place(row) == place(&from.rows[0]);
        let several = from.rows.iter().filter(like_first).count() > 1;
        let keys =
            differing_keys(&from, from.rows.iter().filter(|row| !several || like_first(row)));
        let hint = format!("choose the rows, or give `by`, for {keys}");
        return Err(args.error(
            "from",
            format!("this line has several points at one `{x_name}`"),
            hint,
        ));
    }
    let one = |value: &Cell| Series {
        label: match args.maybe_text("label") {
            Some(label) if label.is_empty() => label,
            label => format!("{} {value}", label.unwrap_or_default()).trim().into(),
        },
        style,
        colour: args.maybe_count("colour").map(|colour| colour - 1),
        marks: from.rows.iter().filter(|row| series_of(row) == *value).filter_map(mark).collect(),
    };
    let series = values.iter().map(one).collect();
    args.give(Drawn { x: x_name, y: args.text("y"), series })
}

fn panel(args: &Args) -> Eval<Value> {
    let drawn: Vec<_> = args.inner::<Drawn>().map(|(drawn, _)| drawn).collect();
    let first = drawn.first().ok_or_else(|| {
        args.error("", "this panel has nothing to draw", "add a `series { ... }`")
    })?;
    let holds_magnitudes = ["mag", "centred", "residual", "scaled"].contains(&first.y.as_str());
    let panel = Panel {
        title: args.text("title"),
        x_label: args.maybe_text("x_label").unwrap_or_else(|| first.x.clone()),
        y_label: args.maybe_text("y_label").unwrap_or_else(|| first.y.clone()),
        log_x: args.flag("log_x"),
        log_y: args.flag("log_y"),
        magnitudes: args.get("magnitudes").map_or(holds_magnitudes, |_| args.flag("magnitudes")),
        aspect: args.number("aspect"),
        series: drawn.iter().flat_map(|drawn| drawn.series.clone()).collect(),
        rules: args.inner::<Rule>().map(|(rule, _)| *rule).collect(),
        ..Panel::default()
    };
    args.give(panel)
}
