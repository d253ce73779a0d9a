//! What an experiment shows: its claims, tables, figures and numbers, as plain data.

mod claim;
mod figure;
mod float;
mod text_table;

use std::collections::BTreeMap;

pub use claim::Claim;
pub use figure::{Figure, Label, Mark, Panel, Rule, Series, Style};
pub use float::Float;
pub use text_table::{Heading, TextTable, show};

/// All that an experiment shows.
#[derive(Clone, Debug, Default)]
pub struct Presentation {
    /// The `expect` lines.
    pub claims: Vec<Claim>,
    /// The `table` blocks.
    pub tables: Vec<TextTable>,
    /// The `figure` blocks.
    pub figures: Vec<Figure>,
    /// The entries of the `numbers` blocks, as text.
    pub numbers: BTreeMap<String, String>,
}
