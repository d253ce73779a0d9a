//! The `microvar` command.

mod command;
mod console;
mod data_flags;
mod lsp;
mod output;
mod parallel;
mod retry;
mod status;
mod warnings;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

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
    let matches = command::Cli::command().get_matches();
    let flags = matches.subcommand().map_or(&matches, |(_, flags)| flags);
    warnings::questions(flags).iter().for_each(|question| console::warn(question));
    command::Cli::from_arg_matches(&matches)
        .unwrap_or_else(|error| error.exit())
        .run()
        .unwrap_or_else(|failure| {
            console::show(&failure);
            if let Some(command) = retry::likely_command(flags, &failure) {
                console::note(&format!(
                    "\nThe likely command is\n  {}",
                    microvar_report::printable(&command)
                ));
            }
            status::Status::BadInput
        })
        .into()
}
