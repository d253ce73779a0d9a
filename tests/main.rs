//! End-to-end tests, through the real binary. All data in them are simulated, apart from the ten
//! frames that de Diego et al. (2015) print and the files that `real_data` is pointed to.

mod analyze;
mod architecture;
mod build;
mod check;
mod docs;
mod errors;
mod examples;
mod language;
mod library;
#[expect(clippy::disallowed_methods, reason = "it uses all of the library")]
mod library_v1;
mod lsp;
mod paper;
mod plan;
mod reading;
mod real_data;
mod released;
mod scan;
mod shards;
mod support;
mod terminal;
mod verdict;
