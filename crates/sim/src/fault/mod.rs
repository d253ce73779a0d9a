//! What goes wrong on a night, for every source. One model to a file, in magnitudes and seconds.

mod airmass;
mod correlated_noise;
mod model;
mod outliers;
mod seeing;
mod transparency;
mod wrong_errors;

pub use airmass::Airmass;
pub use correlated_noise::CorrelatedNoise;
pub use model::Fault;
pub(crate) use model::Sharing;
pub use outliers::Outliers;
pub use seeing::Seeing;
pub use transparency::Transparency;
pub use wrong_errors::WrongErrors;
