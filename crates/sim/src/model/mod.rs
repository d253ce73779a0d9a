//! Signals, which one source has, and faults, which a whole night has. One model to a file.
//!
//! Magnitudes are in mag and times in seconds throughout.

mod airmass;
mod correlated_noise;
mod damped_random_walk;
mod fault;
mod flare;
mod outliers;
mod random_walk;
mod red_noise;
mod seeing;
mod signal;
mod sinusoid;
mod transparency;
mod trend;
mod wrong_errors;

pub use airmass::Airmass;
pub use correlated_noise::CorrelatedNoise;
pub use damped_random_walk::DampedRandomWalk;
pub use fault::Fault;
pub(crate) use fault::Sharing;
pub use flare::Flare;
pub use outliers::Outliers;
pub use random_walk::RandomWalk;
pub use red_noise::RedNoise;
pub use seeing::Seeing;
pub use signal::Signal;
pub use sinusoid::Sinusoid;
pub use transparency::Transparency;
pub use trend::Trend;
pub use wrong_errors::WrongErrors;
