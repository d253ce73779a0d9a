//! End-to-end tests, through the real binary. All data in them are simulated, apart from the ten
//! frames that de Diego et al. (2015) print and the files that `real_data` is pointed to.

mod analyze;
mod architecture;
mod build;
mod campaign;
mod check;
mod docs;
mod errors;
mod examples;
mod figures;
mod language;
mod library;
#[expect(clippy::disallowed_methods, reason = "it uses all of the library")]
mod library_v1;
mod lsp;
#[cfg(target_os = "linux")]
mod memory;
mod own;
mod paper;
mod plan;
mod promises;
mod python;
mod reading;
mod real_data;
mod released;
mod scan;
mod shards;
#[cfg(unix)]
mod slurm;
mod support;
mod terminal;
mod verbs;
mod verdict;
