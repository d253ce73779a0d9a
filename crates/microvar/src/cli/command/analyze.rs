use std::path::PathBuf;

use clap::Args;
use microvar_eval::present::TextTable;
use microvar_eval::tabulate::{analysis as tables, campaign};
use microvar_eval::{Cell, Table};
use microvar_lang::quote;
use microvar_photometry::Spelling;
use microvar_report::{page, printable};
use microvar_study::analysis::campaign::System;
use microvar_study::analysis::{Analysis, ObjectResult};

use super::scan::{check_report, write_report};
use crate::cli::console;
use crate::cli::data_flags::{DataFlags, places};
use crate::cli::output::{self, Format, terse};
use crate::cli::parallel::Cores;
use crate::cli::status::{Outcome, Status};
use crate::cli::warnings::condensed;
use crate::engine::mv_text::{self, Block};

#[derive(Args, Debug)]
#[command(
    after_help = "Examples:\n  microvar analyze Measurements.tbl --report night.html\n  microvar analyze photometry.csv --target \"V1023 Her\" --where Filter=V --table nights\n  microvar analyze photometry --standards standards.csv --colours V-R --lags V-R --timescales --report campaign.html"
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
    /// An experiment file that declares tests of your own, which --tests and --status can then name
    #[arg(long = "use", value_name = "FILE.mv")]
    uses: Vec<PathBuf>,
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
    campaign: CampaignFlags,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    cores: Cores,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "A campaign")]
struct CampaignFlags {
    /// A table of standard stars, with columns such as field,star,V,V_err,R,R_err
    #[arg(long, value_name = "FILE")]
    standards: Option<PathBuf>,
    /// Colours and spectral indices of these pairs of bands
    #[arg(long, alias = "colors", value_name = "V-R,B-I", value_delimiter = ',')]
    colours: Vec<String>,
    /// Lags between these pairs of bands; a positive lag means that the second follows
    #[arg(long, value_name = "V-R,B-I", value_delimiter = ',')]
    lags: Vec<String>,
    /// The shortest doubling or halving times, and structure functions
    #[arg(long)]
    timescales: bool,
    /// The test that gives each night its status, as in "all_of(power_enhanced_f, nested_anova)" [default: the verdict]
    #[arg(long, value_name = "TEST", value_parser = mv_text::expression)]
    status: Option<String>,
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
        let CampaignFlags { standards, colours, lags, timescales, status } = &self.campaign;
        let analysis = mv_text::analysis([&self.target, &self.control], &self.stars, &tests)
            .text("object", &self.object)
            .texts("per", &self.per)
            .maybe("alpha", self.alpha.as_ref())
            .maybe("status", status.as_ref())
            .maybe("standards", standards.as_deref().map(mv_text::path).transpose()?)
            .texts("colours", colours)
            .texts("lags", lags)
            .flag("timescales", *timescales)
            .flag("details", self.details || layout == "by_stars");
        let mut blocks = vec![observations.text("nights", &self.nights).end(), analysis.end()];
        if self.format() == Format::Latex {
            let table = Block::new("table variability")
                .entry("from", "tests")
                .entry("layout", quote(layout));
            blocks.push(table.text("style", &self.style).flag("wide", true).end());
        }
        Ok(mv_text::uses(&self.uses)? + &blocks.join("\n"))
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

/// The colours, lags and time scales that were asked for, and the calibration if it is a standard one.
fn measures(objects: &[ObjectResult]) -> String {
    let mut calibrations = objects.iter().flat_map(|object| &object.campaign.calibrations);
    let has_standards = calibrations.any(|own| own.system == System::Standard);
    let tables: [(_, _, &[_]); 4] = [
        ("Calibration", campaign::calibration(if has_standards { objects } else { &[] }), &[]),
        (
            "Colours, with their slopes against the second band",
            campaign::colours(objects),
            &["jd", "error", "zero_point_error", "spectral_index_error", "low", "high"],
        ),
        ("Lags in seconds, with 95% intervals", campaign::lags(objects), &[]),
        (
            "The shortest doubling or halving times, in seconds",
            campaign::timescales(objects),
            &["points", "threshold", "jd"],
        ),
    ];
    let filled = tables.iter().filter(|(_, table, _)| !table.rows.is_empty());
    let shown = |(title, table, hidden): &(&str, Table, &[&str])| {
        let mut columns = table.filled_columns();
        columns.retain(|own| !hidden.contains(own));
        let has_whole =
            table.column("date").is_some() && table.iter().any(|row| row["date"] == Cell::Null);
        let whole = if has_whole && objects.iter().any(|own| own.campaign.whole.is_some()) {
            " (a row with no date is of all nights)"
        } else {
            ""
        };
        format!(
            "\n{title}{whole}:\n{}",
            microvar_report::text(&TextTable::of(table, Some(&columns)))
        )
    };
    filled.map(shown).collect()
}

/// The answer, then the tests and the measures, then what was understood of the file.
fn summary(analysis: &Analysis) -> String {
    let Analysis { verdict, reason, nights, objects, status, .. } = analysis;
    let mut text = format!("{}: {}\n\n", console::bold(verdict.name()), printable(reason));
    for object in objects.iter().filter(|_| objects.len() > 1) {
        text += &printable(&format!("{}: {}\n\n", object.title, object.reason));
    }
    let several = analysis.has_several_nights();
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
        let (table, is_named) = (tables::summary(nights, analysis), |column: &str| match column {
            "target" => objects.len() > 1,
            _ => column == "status" && status.is_some(),
        });
        let hidden = table
            .columns
            .iter()
            .map(String::as_str)
            .filter(|column| !shown.contains(column) && !is_named(column));
        let by_band =
            [tables::duty_cycle(analysis), tables::sample(analysis), tables::long_term(objects)];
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
    if status.is_some() && !several {
        text += &printable(&format!("By {}, it is {}.\n\n", analysis.rule(), nights[0].status));
    }
    text += &terse(
        &tables::tests(nights, analysis.alpha, status.as_ref()),
        &["sets_status", "frames", "alpha", "reason", "date", "band"],
    );
    text += &measures(objects);
    text += if several { "\nThe first light curve:\n" } else { "\n" };
    for (label, line) in
        page::facts(&nights[0]).into_iter().filter(|fact| !several || fact.0 != "amplitude")
    {
        text += &printable(&format!("  {label:<10} {line}\n"));
    }
    text
}
