use std::sync::Arc;

use microvar_lang::Diagnostic;
use microvar_lang::ast::Name;
use microvar_study::number::Format;
use microvar_study::words::{distinct, listed};

use super::layouts;
use crate::args::Args;
use crate::builtin::{Builtin, Category, Key, default, optional, required};
use crate::present::{Float, TextTable, show};
use crate::select::{differing_keys, find_column};
use crate::stop::Eval;
use crate::table::{Cell, Row, Table};
use crate::value::{Column, Type, Value};

pub(super) const CAPTION: Key = default(
    "caption",
    Type::Text,
    "\"\"",
    "The caption. Text is Unicode, not LaTeX: write α and ×10⁻³.",
);
pub(super) const WIDE: Key = default("wide", Type::Bool, "false", "Span both columns of a page.");
pub(super) const TEMPLATE: Key = optional(
    "template",
    Type::Text,
    "A file in `templates/` to write the LaTeX with, in place of the usual one.",
);

pub(super) const TABLE: Builtin = Builtin::new(
    Category::Block,
    "table",
    "A table for a paper. `build` writes it to `NAME.tex`, with the label `tab:NAME`.",
    &[
        optional("from", Type::ROWS, "The rows to show."),
        optional("columns", Type::List(&Type::Text), "The columns to show as they are. The default is all, unless there are `column` blocks."),
        optional("join", Type::List(&Type::Text), "Give one line to each value of these columns, and fill each `column` from its own rows."),
        optional(
            "layout",
            Type::Choice(&["by_stars", "nights"]),
            "A ready layout of an analysis: `by_stars` is Table 2 of de Diego et al. (2015) and needs `details`, and `nights` has a line for each night and band, with the first two tests.",
        ),
        CAPTION,
        optional("note", Type::Text, "A note for its foot."),
        default("style", Type::Choice(&["booktabs", "deluxetable"]), "\"booktabs\"", "`booktabs` suits any class, and `deluxetable` needs AASTeX."),
        WIDE,
        TEMPLATE,
    ],
    table,
)
.holding(&["column"]);

const FORMATS: [Format; 5] =
    [Format::Significant, Format::Fixed, Format::Percent, Format::Scientific, Format::Mmag];
const FORMAT_NAMES: &[&str] = &["significant", "fixed", "percent", "scientific", "mmag"];

pub(super) const COLUMN: Builtin = Builtin::new(
    Category::InnerBlock,
    "column",
    "One column of a table.",
    &[
        required("value", Type::Text, "The result's column."),
        optional("title", Type::Text, "Its title. The default is its name."),
        optional(
            "over",
            Type::List(&Type::Text),
            "Headings above the title, outermost first. Neighbours share equal ones.",
        ),
        optional("from", Type::ROWS, "Its own rows, in a table with `join`."),
        optional("format", Type::Choice(FORMAT_NAMES), "How numbers are written."),
        optional(
            "digits",
            Type::Whole(0, 15),
            "The significant digits, or the decimals in the other formats.",
        ),
    ],
    |args| {
        let value = column_name(args, "value");
        let (format, digits) = (
            args.maybe_text("format").and_then(|name| {
                Some(FORMATS[FORMAT_NAMES.iter().position(|known| *known == name)?])
            }),
            args.maybe_count("digits"),
        );
        let title = args.maybe_text("title").unwrap_or_else(|| value.text.clone());
        let format = format.or(digits.map(|_| Format::Significant));
        args.give(Column {
            title,
            over: args.texts("over"),
            from: args.maybe_object("from"),
            format,
            digits,
            value,
        })
    },
);

/// A column's cell in one row, if it has such a row, and its text.
fn cell(column: &Column, row: Option<Row>) -> (Cell, String) {
    let (Some(row), name) = (row, &column.value.text) else {
        return (Cell::Null, show(&Cell::Null));
    };
    let formatted =
        column.format.zip(row.value(name)).map(|(format, value)| format.show(value, column.digits));
    (row[name].clone(), formatted.unwrap_or_else(|| row.show(name)))
}

/// The name of a result's column, which is written as a string under `key`.
pub(super) fn column_name(args: &Args, key: &str) -> Name {
    Name { text: args.text(key), span: args.written(key).unwrap_or(args.span) }
}

pub(super) fn float(args: &Args, kind: &str) -> Float {
    let program = args.program;
    let file = program.relative(&program.sources.files()[args.span.file].path);
    Float {
        name: args.name.clone(),
        origin: format!("`{kind} {}` in {file}", args.name),
        caption: args.text("caption"),
        wide: args.flag("wide"),
        template: args.maybe_text("template"),
    }
}

fn table(args: &Args) -> Eval<Value> {
    args.alone("layout", &["columns", "join"])?;
    let from = args.maybe_object::<Table>("from");
    let span = args.written("columns").unwrap_or(args.span);
    let plain = args.texts("columns").into_iter().map(|name| Column::plain(&name, &name, span));
    let mut columns: Vec<_> =
        plain.chain(args.inner::<Column>().map(|(column, _)| (*column).clone())).collect();
    let (mut join, mut note) = (args.texts("join"), String::new());
    if let Some(layout) = args.maybe_text("layout") {
        let (key, ready);
        (key, ready, note) =
            if layout == "nights" { layouts::nights(args)? } else { layouts::by_stars(args)? };
        join = vec![key.into()];
        columns.splice(0..0, ready);
    }
    let mut table = match &from {
        Some(from) if columns.is_empty() && join.is_empty() => TextTable::of(from, None),
        None if columns.is_empty() => {
            return Err(args.error(
                "from",
                "this `table` has nothing to show",
                "add `from:` and a result",
            ));
        }
        _ => joined(args, from, &join, &columns)?,
    };
    (table.float, table.deluxe) = (float(args, "table"), args.text("style") == "deluxetable");
    if let Some(from) = args
        .maybe_object::<Table>("from")
        .filter(|_| args.get("layout").is_some() && args.written("caption").is_none())
    {
        table.float.caption = format!(
            "Variability tests of {}.",
            listed(distinct(from.iter().map(|row| row["target"].to_string())))
        );
    }
    table.note = args.maybe_text("note").unwrap_or(note);
    args.give(table)
}

/// Without `join`, a line is a row of `from`. With it, a line is a value of the joining columns.
fn joined(
    args: &Args,
    from: Option<Arc<Table>>,
    join: &[String],
    columns: &[Column],
) -> Eval<TextTable> {
    let mut sources = Vec::new();
    for column in columns {
        let error =
            |message: &str, hint: &str| Diagnostic::new(column.value.span, message).hint(hint);
        if column.from.is_some() && join.is_empty() {
            return Err(error(
                "a column with its own `from` needs `join` in the table",
                "add `join:` and the columns that match rows up",
            )
            .into());
        }
        let rows = column.from.as_ref().or(from.as_ref()).ok_or_else(|| {
            error("this column has no rows to show", "add `from:` here or to the table")
        })?;
        let keys = join
            .iter()
            .map(|key| Name { text: key.clone(), span: args.written("join").unwrap_or(args.span) });
        keys.chain([column.value.clone()])
            .try_for_each(|name| find_column(rows, "from", &name).map(drop))?;
        sources.push(rows);
    }
    let line = |row: Row| join.iter().map(|key| row[key].to_string()).collect::<Vec<_>>();
    let all: Vec<_> = sources.iter().flat_map(|rows| rows.iter()).collect();
    let mut lines = distinct(all.iter().copied().map(line));
    // Numbered lines are sorted, since a line that only a later column has would come last.
    let numbers = |line: &Vec<String>| {
        line.iter().map(|key| key.parse::<f64>().ok()).collect::<Option<Vec<_>>>()
    };
    if lines.iter().all(|line| numbers(line).is_some()) {
        lines.sort_by(|a, b| {
            numbers(a).partial_cmp(&numbers(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
    }
    let mut table = TextTable::default();
    for (column, rows) in columns.iter().zip(&sources) {
        if join.is_empty() {
            table.push_column(&column.title, rows.iter().map(|row| cell(column, Some(row))));
            continue;
        }
        let mut found = std::collections::HashMap::new();
        // A joining column labels every line, whichever rows the line comes from.
        let is_label = join.contains(&column.value.text);
        for row in if is_label { all.clone() } else { rows.records() } {
            if found.insert(line(row), row).is_some() && !is_label {
                let alike = rows
                    .iter()
                    .zip(&rows.rows)
                    .filter(|(other, _)| line(*other) == line(row))
                    .map(|(_, cells)| cells);
                let error = Diagnostic::new(
                    column.value.span,
                    "several rows would fill one cell of this column",
                );
                return Err(error
                    .hint(format!("choose its rows also by {}", differing_keys(rows, alike)))
                    .into());
            }
        }
        table.push_column(
            &column.title,
            lines.iter().map(|line| cell(column, found.get(line).copied())),
        );
    }
    table.set_headings(&columns.iter().map(|column| column.over.clone()).collect::<Vec<_>>());
    Ok(table)
}
