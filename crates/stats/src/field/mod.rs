//! The model behind the verdict: does a source vary more than a constant star of its night would?
//!
//! `docs/verdict.md` has the formulas and the reason for each constant. The files follow its steps:
//! `ensemble` makes the curves, `trend` takes out what the stars share, `ratios` measures each source
//! against its own noise, `excess` and `scatter` set it against the field, and `evidence` gives one p.
//! `model` takes every source through them.

mod between_nights;
mod curve;
mod detectable;
mod ensemble;
mod evidence;
mod excess;
mod levels;
mod model;
mod parallel;
mod ratios;
mod scatter;
mod screening;
mod trend;

pub use between_nights::{NightlyChange, between_nights};
pub use curve::{Curve, Field, LEAST_FRAMES, LightCurve};
pub(crate) use curve::{dot, gather, sum_of, sum_of_pairs};
pub use evidence::{Change, Evidence, LEAST_STARS};
pub use model::FieldModel;
pub(crate) use parallel::each_source;
pub use screening::Assessment;
