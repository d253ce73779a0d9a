use std::path::PathBuf;

use clap::{Args, ValueEnum};
use microvar::engine::Failure;
use microvar::engine::store::Staged;

use crate::console;
use crate::status::{Outcome, Status};

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  microvar init my-paper --class mnras")]
pub(super) struct Init {
    /// The folder, which is made if need be; no file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The manuscript's LaTeX class
    #[arg(long, value_enum, default_value_t)]
    class: Class,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Class {
    #[default]
    Article,
    Aastex,
    Mnras,
}

macro_rules! starter {
    ($name:literal) => {
        include_str!(concat!("../../../init/", $name))
    };
}

impl Init {
    pub(super) fn run(&self) -> Outcome {
        let head = match self.class {
            Class::Article => starter!("article.tex"),
            Class::Aastex => starter!("aastex.tex"),
            Class::Mnras => starter!("mnras.tex"),
        };
        let manuscript = [head, starter!("body.tex")].concat();
        let files = [
            ("paper.mv", starter!("paper.mv")),
            ("simulated_night.csv", starter!("simulated_night.csv")),
            ("paper.tex", &manuscript),
            ("justfile", starter!("justfile")),
        ];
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
        std::fs::create_dir_all(&self.folder).map_err(Failure::io("create", &self.folder))?;
        let staged =
            files.iter().map(|(name, text)| Staged::new(&self.folder.join(name), text.as_bytes()));
        staged.collect::<Outcome<Vec<_>>>()?.into_iter().try_for_each(Staged::commit_new)?;
        console::note(&format!(
            "wrote {} to {}\nThere, `microvar build paper.mv` makes the tables and figures, and `just` makes the PDF too.",
            files.map(|file| file.0).join(", "),
            self.folder.display()
        ));
        Ok(Status::Done)
    }
}
