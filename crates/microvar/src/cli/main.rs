//! The `microvar` command.

mod command;
mod console;
mod data_flags;
mod failure;
mod lsp;
mod mv_text;
mod output;
mod parallel;
mod runner;
mod store;

use std::process::ExitCode;

use clap::Parser;

/// A large scan otherwise spends much of its time on page faults and small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    command::Cli::parse()
        .run()
        .unwrap_or_else(|failure| {
            failure.show();
            failure::Status::BadInput
        })
        .into()
}
