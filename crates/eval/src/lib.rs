//! Checks the names and units of an experiment, runs its declarations, and yields result tables.
//!
//! [`Plan::new`] finds every error before anything long runs. Its [`Job`]s give [`Table`]s, and
//! [`Plan::present`] turns those into the claims, tables, figures and numbers that were declared.

mod analysis;
mod args;
mod block;
pub mod builtin;
mod cell;
mod digest;
mod job;
pub mod limits;
mod plan;
pub mod present;
mod program;
mod quantity;
mod scope;
mod select;
mod stop;
mod table;
mod value;

pub use analysis::curves;
pub use block::{Point, Scan, Shard, Simulation, columns};
pub use cell::Cell;
pub use digest::digest;
pub use job::{Job, Output, Results, Sampling, Work};
pub use plan::{Errors, Plan};
pub use program::{Inputs, Program};
pub use table::{Row, Table};
