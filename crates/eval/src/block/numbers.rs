//! The two blocks whose keys are the user's own.

use microvar_lang::ast::Statement;

use crate::args::{Args, Entry};
use crate::builtin::{Builtin, Category, optional};
use crate::present::{Text, show};
use crate::quantity::{Dimension, Quantity, Unit};
use crate::stop::Eval;
use crate::table::Cell;
use crate::value::{Type, Value};

pub(super) const NUMBERS: Builtin = Builtin::new(
    Category::Block,
    "numbers",
    "Values for the prose. `build` writes them to `numbers.tex`, and `\\mv{key}` prints one.",
    &[optional(
        "*",
        Type::Either(&Type::AnyNumber, &Type::Label),
        "Any key. A number is given to four digits, and with its unit unless that is mag. `fixed`, `percent` and `scientific` choose other digits, and give no unit.",
    )],
    entries,
);

pub(super) const LABELS: Builtin = Builtin::new(
    Category::Block,
    "labels",
    "What all tables and figures call a column, a test, a source or any other text in a result. The block needs no name.",
    &[optional("*", Type::Label, "Any key. One that is not a name is written in quotes.")],
    entries,
);

fn number(cell: &Cell) -> Text {
    let all_digits = cell.to_string();
    let is_short = matches!(cell, Cell::Number(_))
        && all_digits.len() <= 6
        && !all_digits.contains(['e', '-']);
    if is_short { all_digits } else { show(cell) }.into()
}

/// The unit that ends an entry's text or, if that is a name, the text of its `let` or `param`.
fn written_unit(args: &Args, entry: &Entry) -> Option<Unit> {
    let (sources, written) = (&args.program.sources, entry.span?);
    let declared = args.program.statements.iter().find_map(|statement| match statement {
        Statement::Binding(binding) if binding.name.text == sources.text(written) => {
            Some(binding.value.span)
        }
        _ => None,
    });
    let text = sources.text(declared.unwrap_or(written));
    Unit::named(
        text.rsplit(' ').next()?.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'),
    )
}

/// A number with its unit: the one that it was written in, or else the one that suits it. `None` if it
/// needs none, and a bare number is in mag.
fn quantity(args: &Args, entry: &Entry) -> Option<Text> {
    let Value::Number(Quantity { value, dimension }) = entry.value else { return None };
    let written = written_unit(args, entry).filter(|unit| unit.dimension == dimension);
    let unit = match dimension {
        _ if value.is_nan() => None,
        Dimension::NONE => None,
        Dimension::MAG => written.filter(|unit| unit.size != 1.0),
        _ => written.or_else(|| Unit::suiting(dimension, &[value])),
    }?;
    Some(number(&unit.count(value).into()).then(" ").then(unit.name))
}

fn entries(args: &Args) -> Eval<Value> {
    let mut entries = Vec::new();
    for entry in &args.entries {
        let text = entry
            .value
            .label()
            .or_else(|| quantity(args, entry))
            .or(entry.value.cell().as_ref().map(number))
            .unwrap_or_default();
        args.check_printable(&entry.key.text, [&text])?;
        entries.push((entry.key.clone(), text));
    }
    args.give(entries)
}
