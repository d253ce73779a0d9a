use clap::Args;

use super::Experiment;
use crate::output::{self, Format};
use crate::parallel::{Cores, Sharding};
use crate::status::{Outcome, Status};

#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  microvar run experiments/power.mv --set runs=200000 --format csv"
)]
pub(super) struct Run {
    #[command(flatten)]
    experiment: Experiment,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    cores: Cores,
    #[command(flatten)]
    sharding: Sharding,
}

impl Run {
    pub(super) fn run(&self) -> Outcome {
        let runner = self.cores.runner(self.experiment.cache(self.no_cache));
        self.sharding
            .run(&runner, &self.experiment.inputs())?
            .map_or(Ok(Status::Done), |finished| output::print_experiment(&finished, self.format))
    }
}
