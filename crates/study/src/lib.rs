//! The science, as typed values: the analysis of nights, the scan of a survey, and a planned night.
//!
//! Nothing here knows the experiment language or a table's cells.

pub mod analysis;
mod conditions;
mod field_warnings;
mod named_test;
pub mod number;
mod observed;
pub mod plan;
mod rate;
mod residuals;
pub mod scan;
mod shard;
mod star_field;
mod stars;
mod verdict;
pub mod words;

pub use conditions::cause_name;
pub use named_test::NamedTest;
pub use observed::{ObservedNight, curves, schedule};
pub use rate::Rate;
pub use residuals::residuals;
pub use shard::Shard;
pub use star_field::StarField;
pub use verdict::Verdict;
