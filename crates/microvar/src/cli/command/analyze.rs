use std::path::PathBuf;

use clap::Args;
use microvar::engine::mv_text::{self, Block};
use microvar_eval::present::TextTable;
use microvar_eval::tabulate::analysis as tables;
use microvar_lang::quote;
use microvar_photometry::Spelling;
use microvar_report::{page, printable};
use microvar_study::analysis::Analysis;

use super::scan::{check_report, write_report};
use crate::console;
use crate::data_flags::{DataFlags, places};
use crate::output::{self, Format, terse};
use crate::parallel::Cores;
use crate::status::{Outcome, Status};
use crate::warnings::condensed;

#[derive(Args, Debug)]
#[command(
    after_help = "Examples:\n  microvar analyze Measurements.tbl --report night.html\n  microvar analyze photometry.csv --target \"V1023 Her\" --where Filter=V --table nights"
)]
pub(super) struct Analyze {
    /// Photometry files, or a folder with one file for each star
    #[arg(required = true, value_name = "DATA")]
    files: Vec<PathBuf>,
    /// The source to test [default: the one that the file marks]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    target: Option<String>,
    /// What to call the target in the results; it also makes several files' targets one object
    #[arg(long, value_name = "NAME")]
    object: Option<String>,
    /// A star to test in the same way, against the others
    #[arg(long, value_name = "NAME")]
    control: Option<String>,
    /// Use exactly these field stars, with no screening [default: all that behave]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    stars: Vec<String>,
    /// A setting for one object, file, date or band, as in "V: stars=c1,c2"; can be repeated
    #[arg(long, value_name = "SCOPE: SETTING=VALUE")]
    per: Vec<String>,
    /// The tests, as in nested_anova,"f_eta(eta: 1.54)"; `microvar reference` lists them [default: those that suit the data]
    #[arg(long, value_name = "TESTS")]
    tests: Vec<String>,
    /// The significance level [default: 0.01]
    #[arg(long, value_parser = mv_text::expression, allow_hyphen_values = true)]
    alpha: Option<String>,
    /// Make groups of this many consecutive frames [default: from the file, else from gaps, else 5]
    #[arg(long, value_name = "N")]
    group_size: Option<u32>,
    /// Groups to leave out, from 1, as in 3,6-7
    #[arg(long, value_name = "GROUPS", value_delimiter = ',', value_parser = places)]
    exclude_groups: Vec<String>,
    /// Whether each night is analysed by itself [default: auto]
    #[arg(long, value_name = "HOW", value_parser = ["auto", "split", "together"])]
    nights: Option<String>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print a LaTeX table: a line for each night, or Table 2 of de Diego et al. (2015)
    #[arg(long, value_name = "LAYOUT", value_parser = ["nights", "by_stars"])]
    table: Option<String>,
    /// The style of that table [default: booktabs]
    #[arg(long, value_parser = ["booktabs", "deluxetable"])]
    style: Option<String>,
    /// Also write one self-contained page, with figures and a methods paragraph
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Add the curves, the error fit and the residuals to the JSON
    #[arg(long)]
    details: bool,
    /// Print the experiment file that gives the same numbers, and stop
    #[arg(long)]
    emit_mv: bool,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    cores: Cores,
}

impl Analyze {
    fn format(&self) -> Format {
        if self.format == Format::Text && (self.table.is_some() || self.style.is_some()) {
            Format::Latex
        } else {
            self.format
        }
    }

    fn experiment(&self) -> Outcome<String> {
        let observations = self
            .data
            .observations(&self.files)?
            .maybe("group_size", self.group_size)
            .list("exclude_groups", &self.exclude_groups);
        let layout = self.table.as_deref().unwrap_or("nights");
        let tests = mv_text::expressions("--tests", &self.tests)?;
        let analysis = mv_text::analysis([&self.target, &self.control], &self.stars, &tests)
            .text("object", &self.object)
            .texts("per", &self.per)
            .maybe("alpha", self.alpha.as_ref())
            .flag("details", self.details || self.report.is_some() || layout == "by_stars");
        let mut blocks = vec![observations.text("nights", &self.nights).end(), analysis.end()];
        if self.format() == Format::Latex {
            let table = Block::new("table variability")
                .entry("from", "tests")
                .entry("layout", quote(layout));
            blocks.push(table.text("style", &self.style).flag("wide", true).end());
        }
        Ok(blocks.join("\n"))
    }

    pub(super) fn run(&self) -> Outcome {
        let text = self.experiment()?;
        if self.emit_mv {
            return console::print(&text).map(|()| Status::Done);
        }
        check_report(self.report.as_deref())?;
        let finished = self.cores.runner(None).run(&mv_text::inputs(&text, Spelling::Flag))?;
        let analysis = finished.analysis().expect("the text declares an analysis");
        let answer = [("verdict", analysis.verdict.name()), ("reason", &analysis.reason)];
        let answer =
            || Ok(answer.into_iter().map(|(name, text)| (name.into(), text.into())).collect());
        output::print(&finished, self.format(), || summary(analysis), answer)?;
        output::warn(&finished);
        write_report(self.report.as_deref(), || {
            page::analysis(analysis, &condensed(&finished.warnings()))
        })?;
        Ok(Status::Done)
    }
}

/// The answer, then the tests, then what was understood of the file.
fn summary(Analysis { verdict, reason, nights, objects, alpha, .. }: &Analysis) -> String {
    let mut text = format!("{}: {}\n\n", console::bold(verdict.name()), printable(reason));
    for object in objects.iter().filter(|_| objects.len() > 1) {
        text += &printable(&format!("{}: {}\n\n", object.title, object.reason));
    }
    let several = nights.len() > 1;
    if several {
        let shown = [
            "night",
            "date",
            "band",
            "field",
            "file",
            "frames",
            "stars",
            "verdict",
            "p",
            "amplitude",
        ];
        let (table, is_named) =
            (tables::summary(nights), |column: &str| column == "target" && objects.len() > 1);
        let hidden = table
            .columns
            .iter()
            .map(String::as_str)
            .filter(|column| !shown.contains(column) && !is_named(column));
        let by_band = [tables::duty_cycle(objects), tables::long_term(objects)];
        let by_band = by_band
            .iter()
            .filter(|table| !table.rows.is_empty())
            .map(|table| microvar_report::text(&TextTable::of(table, None)) + "\n");
        text += &format!(
            "{}\n{}",
            terse(&table, &hidden.collect::<Vec<_>>()),
            by_band.collect::<String>()
        );
    }
    text += &terse(&tables::tests(nights, *alpha), &["frames", "alpha", "reason", "date", "band"]);
    text += if several { "\nThe first light curve:\n" } else { "\n" };
    for (label, line) in
        page::facts(&nights[0]).into_iter().filter(|fact| !several || fact.0 != "amplitude")
    {
        text += &printable(&format!("  {label:<10} {line}\n"));
    }
    text
}
