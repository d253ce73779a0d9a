//! Random streams, noise and variability models, and the Monte Carlo engine.
//!
//! A run's random numbers depend only on the seed, the source's name, their purpose and the run's
//! index. Threads, shards and vector width therefore change nothing, and any run can be replayed.

mod fingerprint;
mod generator;
pub mod model;
mod monte_carlo;
mod process;
pub mod random;
mod scene;
mod star_counts;

pub use fingerprint::{FINGERPRINT_VERSION, text_list};
pub use generator::Generator;
pub use monte_carlo::{Case, Count, Experiment, MonteCarlo};
pub use scene::{Baseline, Scene, Schedule, SimulatedSource};
pub use star_counts::StarCounts;
