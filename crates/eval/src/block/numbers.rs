use crate::builtin::{Builtin, Category, optional};
use crate::present::show;
use crate::table::Cell;
use crate::value::{Type, Value};

pub(super) const NUMBERS: Builtin = Builtin::new(
    Category::Block,
    "numbers",
    "Values for the prose. `build` writes them to `numbers.tex`, and `\\mv{key}` prints one.",
    &[optional(
        "*",
        Type::Either(&Type::AnyNumber, &Type::Text),
        "Any key. A number is given to four digits; `fixed`, `percent` and `scientific` choose others.",
    )],
    |args| {
        let text = |value: &Value| match value.cell() {
            Some(cell @ Cell::Number(_))
                if cell.to_string().len() <= 6 && !cell.to_string().contains(['e', '-']) =>
            {
                cell.to_string()
            }
            cell => cell.as_ref().map_or_else(String::new, show),
        };
        args.give(
            args.entries
                .iter()
                .map(|entry| (entry.key.clone(), text(&entry.value)))
                .collect::<Vec<_>>(),
        )
    },
);
