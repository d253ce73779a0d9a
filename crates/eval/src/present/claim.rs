use microvar_lang::Span;

use super::text_table::show;
use crate::table::{Cell, Columns, Table};

/// An `expect` line, and how it came out.
#[derive(Clone, Debug)]
pub struct Claim {
    /// Its label, or else its text.
    pub label: String,
    /// Whether it has a label.
    pub labelled: bool,
    /// The value on the left.
    pub left: Cell,
    /// The comparison.
    pub relation: String,
    /// The value on the right.
    pub right: Cell,
    /// The tolerance, if there is one.
    pub tolerance: Cell,
    /// Whether the comparison is true.
    pub holds: bool,
    /// Whether it was declared to be false, with `expect not`.
    pub negated: bool,
    /// Its place.
    pub span: Span,
}

impl Claim {
    /// Whether it came out as declared.
    pub fn is_met(&self) -> bool {
        self.holds != self.negated
    }

    /// The right side with its comparison, as `= 0.42 ± 0.06`.
    pub fn expected(&self) -> String {
        let symbols = [("==", "="), ("!=", "≠"), ("<=", "≤"), (">=", "≥")];
        let relation = symbols
            .iter()
            .find(|symbol| symbol.0 == self.relation)
            .map_or(&*self.relation, |symbol| symbol.1);
        let short =
            |cell: &Cell| if cell.to_string().len() > 6 { show(cell) } else { cell.to_string() };
        let tolerance = if self.tolerance == Cell::Null {
            String::new()
        } else {
            format!(" ± {}", short(&self.tolerance))
        };
        format!("{relation} {}{tolerance}", short(&self.right))
    }

    /// The claims as the result `claims`.
    pub fn table(claims: &[Self]) -> Table {
        Columns::of(claims)
            .key("claim", |claim| claim.label.as_str())
            .add("measured", |claim| claim.left.clone())
            .add("expected", Self::expected)
            .add("holds", |claim| claim.holds)
            .add("met", Self::is_met)
            .add("labelled", |claim| claim.labelled)
            .table()
    }
}
