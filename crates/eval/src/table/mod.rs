//! Tables of results, and how typed rows become one.

mod cell;
mod columns;
mod rows;

pub use cell::Cell;
pub(crate) use columns::Columns;
pub use rows::{Row, Table};
