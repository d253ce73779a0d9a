//! Functions that give text.

use microvar_study::number::{Format, probability};

use crate::args::Args;
use crate::builtin::{Builtin, Key, default, function, required};
use crate::compute::{self, Operand};
use crate::present::{Text, short};
use crate::quantity::Unit;
use crate::stop::Eval;
use crate::table::Cell;
use crate::value::{Kind, Sort, Type, Value};

const NUMBERS: Type = Type::Any("a number, or a column of them");
const FORMATTED: &[Key] = &[
    required("value", NUMBERS, "The number. Magnitudes are in mag and times in s."),
    default("digits", Type::Whole(0, 15), "1", "The digits after the point."),
];

/// The text of each cell under `key`.
fn each(
    args: &Args,
    key: &str,
    operand: &Operand,
    show: impl Fn(&Cell) -> Option<String>,
) -> Eval<Value> {
    match args.value(key) {
        Value::Formula(..) => Err(args.error(
            key,
            "this has no value until a night is simulated",
            "text is made of results and constants",
        )),
        // Whatever holds the text can be checked before the number is known.
        Value::Number(number) if number.value.is_nan() => Ok(Value::Text(Text::PENDING.into())),
        _ => compute::each(
            [operand],
            (Sort::Text, args.span),
            |[cell]| show(cell).into(),
            |_| unreachable!("a cell with a value has a text"),
        ),
    }
}

fn numbers(args: &Args, key: &str) -> Eval<Operand> {
    let operand = Operand::new(args.value(key), args.span)?
        .filter(|own| matches!(own.sort, Sort::Number(_) | Sort::Unknown));
    operand.ok_or_else(|| {
        args.error(
            key,
            format!("`{key}` takes a number, but this is {}", args.value(key).noun()),
            "write a number, or a cell of a result",
        )
    })
}

fn formatted(args: &Args, format: Format) -> Eval<Value> {
    each(args, "value", &numbers(args, "value")?, |cell| {
        Some(format.show(cell.number()?, Some(args.count("digits"))))
    })
}

fn text(args: &Args) -> Eval<Value> {
    let value = args.value("value");
    let label = match value {
        Value::Object(name, object) => Some(
            args.labels
                .value(name, matches!(object.kind(), Kind::Test | Kind::Signal | Kind::Fault)),
        ),
        Value::Text(text) => Some(args.labels.of_any(text)),
        _ => None,
    };
    if let Some(label) = label {
        return Ok(Value::of_label(label));
    }
    let operand = Operand::of(value, "text", args.span)?;
    let numbers: Vec<_> = operand.cells().iter().filter_map(Cell::number).collect();
    let unit = Unit::suiting(operand.sort.dimension(), &numbers);
    each(args, "value", &operand, |cell| match (cell.number(), unit) {
        (Some(value), Some(unit)) => Some(format!("{} {}", short(unit.count(value)), unit.name)),
        (Some(value), None) => Some(short(value)),
        _ if let Some(text) = cell.text() => Some(args.labels.of_any(text).to_string()),
        _ => (*cell != Cell::Null).then(|| cell.to_string()),
    })
}

pub(crate) const ALL: &[Builtin] = &[
    function(
        "text",
        "A value as text: a number to six digits at most, with the unit that suits it, a test under its title, or any text under its label.",
        &[required("value", Type::Any("anything that a cell can hold"), "The value.")],
        text,
    ),
    function(
        "tex",
        "LaTeX, for a caption, a title, a label or a number of the prose. `+` joins it to ordinary text, which stays text.",
        &[
            required("latex", Type::Text, "What the PDF gets, as in \"$M_\\\\odot$\"."),
            required("plain", Type::Text, "What the web page and the SVG show in its place."),
        ],
        |args| match Text::with_latex(&args.text("plain"), &args.text("latex")) {
            Ok(text) => Ok(Value::Tex(text.into())),
            Err(fault) => Err(args.error(
                "latex",
                format!("this LaTeX {fault}"),
                "it would break the document around it",
            )),
        },
    ),
    function(
        "probability",
        "A p value as text, to two digits, however small it is.",
        &[required("log10_p", NUMBERS, "Its common logarithm, as the column `log10_p` has it.")],
        |args| {
            let operand = numbers(args, "log10_p")?;
            if operand.cells().iter().filter_map(Cell::number).any(|log10_p| log10_p > 0.0) {
                return Err(args.error(
                    "log10_p",
                    "this is not the logarithm of a probability",
                    "give it `log10_p`, not `p`",
                ));
            }
            each(args, "log10_p", &operand, |cell| cell.number().map(probability))
        },
    ),
    function("fixed", "A number as text, with a fixed number of decimals.", FORMATTED, |args| {
        formatted(args, Format::Fixed)
    }),
    function("percent", "A share as text, in per cent and with the sign.", FORMATTED, |args| {
        formatted(args, Format::Percent)
    }),
    function("scientific", "A number as text, with a power of ten.", FORMATTED, |args| {
        formatted(args, Format::Scientific)
    }),
];
