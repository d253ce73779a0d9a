//! Distributions and variability tests on slices: no I/O and no randomness.
//!
//! Each test is written once, over any [`Real`]. With `f64` it analyses one observed night, and
//! with [`Lanes`] a batch of simulated ones, so a simulation measures the code that users run.

mod about;
mod alpha;
mod anova_table;
mod batch;
mod curves;
mod design;
mod differential;
pub mod distribution;
pub mod field;
pub mod formula;
mod groups;
mod lanes;
pub mod measure;
pub mod method;
mod noise;
mod order;
mod ranks;
mod real;
mod reason;
mod reference;
pub mod series;
mod spread;
mod statistic;
mod survey;
mod suspicion;
mod test;
mod vector;
mod white_noise;

pub use about::{About, Citation, DE_DIEGO_2015};
pub use alpha::Alpha;
pub use anova_table::{AnovaLevel, AnovaTable};
pub use batch::{BatchTest, Decision};
pub use curves::Curves;
pub use design::{Design, ErrorBars, Source};
pub use groups::Groups;
pub use lanes::{LANES, Lanes};
pub use noise::Noise;
pub use real::Real;
pub use reason::Reason;
pub use reference::Reference;
pub use statistic::{Needs, Workspace};
pub use survey::{Indices, SourceTest, Survey};
pub use suspicion::carrying_frames;
pub use test::{Outcome, Test};
pub use vector::VectorPath;
pub use white_noise::white_noise;
