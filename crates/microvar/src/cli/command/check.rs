use std::path::PathBuf;

use clap::{Args, ValueEnum};
use microvar_report::printable;
use microvar_study::number::grouped;
use microvar_study::words::count;

use super::Experiment;
use crate::cli::parallel::Cores;
use crate::cli::status::{Outcome, Status};
use crate::cli::{console, output};
use crate::engine::{Failure, Findings, Folder, RESULTS, Stored};

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  microvar check paper/paper.mv --set seed=7")]
pub(super) struct Check {
    #[command(flatten)]
    experiment: Experiment,
    /// The folder that `build` wrote to [default: generated/ beside the file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Compare with these stored results, and leave the generated files aside
    #[arg(long, value_name = "FILE", conflicts_with = "out")]
    against: Option<PathBuf>,
    /// How to print the findings; JSON lists every row
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Accepted for symmetry: a check never uses the cache
    #[arg(long, hide = true)]
    no_cache: bool,
    #[command(flatten)]
    cores: Cores,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

impl Check {
    pub(super) fn run(&self) -> Outcome {
        let out = self.experiment.out(self.out.as_deref());
        let path = self.against.clone().unwrap_or_else(|| out.join(RESULTS));
        let runner = self.cores.runner(None);
        let read = || {
            Stored::read(&path)?.ok_or_else(|| {
                Failure::new(format!("there are no stored results at {}", path.display()))
                    .hint("run `microvar build` first")
            })
        };
        let inputs = self.experiment.inputs();
        let finished = read().and_then(|_| runner.run(&inputs))?;
        let _no_build_meanwhile = Folder::lock(&out);
        let findings = Findings::new(
            (&runner, &inputs),
            &finished,
            &read()?,
            self.against.is_none().then_some(&out),
        )?;
        match self.format {
            Format::Text => console::print(&printable(&text(&findings)))?,
            Format::Json => console::write(|out| {
                serde_json::to_writer_pretty(&mut *out, &findings)
                    .map_err(Into::into)
                    .and_then(|()| writeln!(out))
            })?,
        }
        output::report_claims(&finished);
        Ok(Status::unless(!findings.passed))
    }
}

fn text(findings: &Findings) -> String {
    /// The lines of a section that are shown.
    const MOST: usize = 20;
    let other_failures = [
        (&findings.added_rows, "added row"),
        (&findings.removed_rows, "removed row"),
        (&findings.failed_claims, "failed claim"),
        (&findings.files, "outdated file"),
    ];
    let other_failures = other_failures.iter().filter(|(lines, _)| !lines.is_empty());
    let other_failures: String =
        other_failures.map(|(lines, noun)| format!("{}; ", count(lines.len(), noun))).collect();
    let mut text = format!(
        "{}: {other_failures}{} identical, {} moved within Monte Carlo error, {} changed\n",
        if findings.passed { "passed" } else { "FAILED" },
        count(findings.identical, "number"),
        grouped(findings.within_monte_carlo_error as i64),
        grouped(findings.changed as i64),
    );
    let sections = [
        ("Likely cause", &findings.causes),
        ("Changed rows", &findings.changed_rows),
        ("Added rows", &findings.added_rows),
        ("Removed rows", &findings.removed_rows),
        ("Failed claims", &findings.failed_claims),
        ("Tables, figures and macros affected", &findings.affected),
        ("Generated files", &findings.files),
    ];
    for (title, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("\n{title}\n");
        text.extend(lines.iter().take(MOST).map(|line| format!("  {line}\n")));
        text.extend((lines.len() > MOST).then(|| {
            format!("  and {} more; `--format json` lists them all\n", lines.len() - MOST)
        }));
    }
    text + if findings.passed || !findings.failed_claims.is_empty() {
        ""
    } else {
        "\nIf this is as intended, `microvar build` stores it.\n"
    }
}
