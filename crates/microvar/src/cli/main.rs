//! The `microvar` command.

mod command;
mod console;
mod data_flags;
mod lsp;
mod output;
mod parallel;
mod status;

use std::process::ExitCode;

use clap::Parser;

/// A large scan otherwise spends much of its time on page faults and small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // A decoder's panic on a damaged file is caught, and reported as an error.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !microvar_photometry::is_guarding_decoder() {
            report(panic);
        }
    }));
    command::Cli::parse()
        .run()
        .unwrap_or_else(|failure| {
            console::show(&failure);
            status::Status::BadInput
        })
        .into()
}
