use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::Args;
use microvar_report::{MARKER, Templates, page};

use crate::console::{self, count};
use crate::data_flags::DataFlags;
use crate::failure::{Outcome, Status};
use crate::mv_text::{self, Block};
use crate::output::{Format, terse};
use crate::parallel::{Cores, Sharding};
use crate::runner::Finished;
use crate::store;

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  microvar scan field-*.csv --report candidates.html")]
pub(super) struct Scan {
    /// Photometry files, or folders of them
    #[arg(required = true, value_name = "DATA")]
    files: Vec<PathBuf>,
    /// The significance level [default: 0.01]
    #[arg(long, value_parser = mv_text::expression, allow_hyphen_values = true)]
    alpha: Option<String>,
    /// The false discovery rate among the sources called variable [default: 0.05]
    #[arg(long, value_parser = mv_text::expression, allow_hyphen_values = true)]
    fdr: Option<String>,
    /// The number of candidates whose curves are kept, for the report
    #[arg(long, value_name = "N", default_value_t = 12)]
    top: u16,
    /// How to print the results; text shows only the first sources
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write one self-contained page
    #[arg(long, value_name = "FILE.html", conflicts_with = "shard")]
    report: Option<PathBuf>,
    /// Print the experiment file that gives the same numbers, and stop
    #[arg(long)]
    emit_mv: bool,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    cores: Cores,
    #[command(flatten)]
    sharding: Sharding,
}

impl Scan {
    pub(super) fn run(&self) -> Outcome {
        let scan = Block::new("scan sources")
            .entry("data", "data")
            .maybe("alpha", self.alpha.as_ref())
            .maybe("fdr", self.fdr.as_ref());
        let text = format!(
            "{}\n{}",
            self.data.observations(&self.files)?.end(),
            scan.entry("top", self.top).end()
        );
        if self.emit_mv {
            return console::print(&text).map(|()| Status::Done);
        }
        check_report(self.report.as_deref())?;
        let finished = self.sharding.run(&self.cores.runner(None), &mv_text::inputs(&text))?;
        // The program ends here, sooner than it could free each row.
        finished.map(ManuallyDrop::new).map_or(Ok(Status::Done), |finished| {
            print(&finished, self.format, self.report.as_deref())
        })
    }
}

pub(super) fn check_report(path: Option<&Path>) -> Outcome<()> {
    path.map_or(Ok(()), |path| store::check_replaceable(path, MARKER))
}

pub(super) fn write_report(path: Option<&Path>, page: impl FnOnce() -> page::Page) -> Outcome<()> {
    let Some(path) = path else { return Ok(()) };
    check_report(Some(path))?;
    store::replace(path, Templates::new(Default::default())?.page(&page())?.as_bytes())?;
    console::note(&format!("wrote {}", path.display()));
    Ok(())
}

pub(super) fn print(finished: &Finished, format: Format, report: Option<&Path>) -> Outcome {
    let text = || {
        let sources = &finished.results["sources"];
        let with = |verdict: &str| {
            sources
                .iter()
                .filter(|row| row.text("verdict") == verdict && row.number("p").is_some())
                .count()
        };
        let untested = sources.iter().filter(|row| row.number("p").is_none()).count();
        let untested =
            if untested > 0 { format!(", {untested} not tested") } else { String::new() };
        let lead = format!(
            "{} of {} variable, {} possibly variable{untested}",
            with("variable"),
            count(sources.rows.len(), "source"),
            with("possibly variable")
        );
        let shown = (with("variable") + 5).clamp(20, 100).min(sources.rows.len());
        let rest = sources.rows.len() - shown;
        let more = if rest > 0 {
            format!("  and {rest} more; `--format csv` lists them all\n")
        } else {
            String::new()
        };
        format!(
            "{}\n\n{}{more}",
            console::bold(&lead),
            terse(&sources.head(shown), &["df1", "df2", "enhanced_f"])
        )
    };
    finished.print(format, text, || Ok(Default::default()))?;
    finished.warn();
    write_report(report, || page::scan("sources", &finished.results, &finished.warnings))?;
    Ok(Status::Done)
}
