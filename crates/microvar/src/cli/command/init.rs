use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use microvar_photometry::Spelling;
use microvar_stats::VectorPath;
use microvar_study::Verdict;
use microvar_study::analysis::NightResult;

use crate::cli::console;
use crate::cli::status::{Outcome, Status};
use crate::engine::store::Staged;
use crate::engine::{Failure, Finished, Runner, mv_text};

#[derive(Args, Debug)]
#[command(
    after_help = "Examples:\n  microvar init my-paper --class mnras\n  microvar init my-campaign --campaign"
)]
pub(super) struct Init {
    /// The folder, which is made if need be; no file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The manuscript's LaTeX class
    #[arg(long, value_enum, default_value_t)]
    class: Class,
    /// Write an observing paper on the folder's `photometry`, or on a simulated campaign if it has none
    #[arg(long)]
    campaign: bool,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Class {
    #[default]
    Article,
    Aastex,
    Mnras,
    Aa,
}

macro_rules! starter {
    ($name:literal) => {
        include_str!(concat!("../../../init/", $name))
    };
}

/// What a campaign's manuscript has in place of the other's title and abstract.
const CAMPAIGN_HEAD: [(&str, &str); 3] = [
    ("Is the Quasar Varying?", "Optical Monitoring of Blazars"),
    ("Is the quasar varying?", "Optical monitoring of blazars"),
    ("We find the quasar to be \\mv{verdict}.", "\\mv{finding}."),
];

/// The lines of a campaign's experiment that choose the tests of the literature. These need two field
/// stars and error bars.
const PUBLISHED_TESTS: &str =
    "  tests: [power_enhanced_f, nested_anova]\n  status: all_of(power_enhanced_f, nested_anova)\n";

/// A campaign's experiment, less what this photometry cannot give. If that cannot be analysed, nothing
/// is taken out, and `build` will say why.
fn fitted_to(photometry: &Path, mut experiment: String) -> String {
    let analysed = mv_text::observations(&[photometry]).and_then(|observations| {
        let analysis =
            format!("analysis trial {{\n  data: data, screen: true\n{PUBLISHED_TESTS}}}");
        let inputs = mv_text::inputs(&(observations.end() + &analysis), Spelling::Key);
        Runner::new(None, VectorPath::best()).run(&inputs)
    });
    let Some(analysis) = analysed.as_ref().ok().and_then(Finished::analysis) else {
        return experiment;
    };
    let tested = |of: fn(&NightResult) -> Verdict| {
        analysis.nights.iter().filter(|night| of(night) != Verdict::NotTested).count()
    };
    if 2 * tested(|night| night.status) <= tested(|night| night.verdict) {
        let comment = "  # Most light curves lack the stars or the error bars that the usual pair of tests needs,\n  # so the status is the verdict.\n";
        experiment = experiment.replace(PUBLISHED_TESTS, comment);
    }
    if !analysis.has_several_nights() {
        let paragraphs = experiment.split_inclusive("\n\n");
        experiment = paragraphs.filter(|text| !text.starts_with("table duty_cycles")).collect();
    }
    experiment
}

impl Init {
    /// The files of a campaign's paper. The folder's own photometry takes the place of the simulated.
    fn campaign_files(&self, head: &str) -> Vec<(&'static str, String)> {
        let head =
            CAMPAIGN_HEAD.iter().fold(head.to_owned(), |head, (old, new)| head.replace(old, new));
        let (mut experiment, mut manuscript) =
            (starter!("campaign/paper.mv").to_owned(), head + starter!("campaign/body.tex"));
        let mut files = vec![
            ("templates/_measured.tex", starter!("campaign/templates/_measured.tex")),
            ("templates/findings.tex", starter!("campaign/templates/findings.tex")),
            ("templates/floats.tex", starter!("campaign/templates/floats.tex")),
            ("templates/methods.tex", starter!("campaign/templates/methods.tex")),
            ("templates/references.tex", starter!("campaign/templates/references.tex")),
        ];
        if self.folder.join("photometry").exists() {
            experiment = fitted_to(&self.folder.join("photometry"), experiment);
            manuscript = manuscript.replace("The data in this sample paper are simulated.\n", "");
            if !self.folder.join("standards.csv").exists() {
                experiment = experiment.replace("  standards:", "  # standards:");
            }
        } else {
            files.extend([
                ("standards.csv", starter!("campaign/standards.csv")),
                ("photometry/Blazar_A.csv", starter!("campaign/photometry/Blazar_A.csv")),
                ("photometry/Blazar_B.csv", starter!("campaign/photometry/Blazar_B.csv")),
                ("photometry/Blazar_C.csv", starter!("campaign/photometry/Blazar_C.csv")),
            ]);
        }
        let files = files.into_iter().map(|(name, text)| (name, text.into()));
        [("paper.mv", experiment), ("paper.tex", manuscript)].into_iter().chain(files).collect()
    }

    pub(super) fn run(&self) -> Outcome {
        let head = match self.class {
            Class::Article => starter!("article.tex"),
            Class::Aastex => starter!("aastex.tex"),
            Class::Mnras => starter!("mnras.tex"),
            Class::Aa => starter!("aa.tex"),
        };
        let mut files = if self.campaign {
            self.campaign_files(head)
        } else {
            vec![
                ("paper.mv", starter!("paper.mv").into()),
                ("simulated_night.csv", starter!("simulated_night.csv").into()),
                ("paper.tex", [head, starter!("body.tex")].concat()),
            ]
        };
        files.push(("justfile", starter!("justfile").into()));
        let taken: Vec<_> = files
            .iter()
            .map(|file| file.0)
            .filter(|name| self.folder.join(name).symlink_metadata().is_ok())
            .collect();
        if !taken.is_empty() {
            let message = format!(
                "{} has {} already, so nothing was written",
                self.folder.display(),
                taken.join(", ")
            );
            return Err(Failure::new(message).hint("choose another folder"));
        }
        for path in files.iter().map(|(name, _)| self.folder.join(name)) {
            let folder = path.parent().unwrap_or(&self.folder);
            std::fs::create_dir_all(folder).map_err(Failure::io("create", folder))?;
        }
        let staged =
            files.iter().map(|(name, text)| Staged::new(&self.folder.join(name), text.as_bytes()));
        staged.collect::<Outcome<Vec<_>>>()?.into_iter().try_for_each(Staged::commit_new)?;
        console::note(&format!(
            "wrote {} to {}\nThere, `microvar build paper.mv` makes the tables and figures, and `just` makes the PDF too.",
            files.iter().map(|file| file.0).collect::<Vec<_>>().join(", "),
            self.folder.display()
        ));
        Ok(Status::Done)
    }
}
