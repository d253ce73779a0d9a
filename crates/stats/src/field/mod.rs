//! The model behind the verdict. It asks whether a source's curve changed more than a constant star's
//! would, and then whether something else could have changed it.
//!
//! `docs/verdict.md` has the formulas, and the files follow its steps. `ensemble` makes the curves, and
//! `trend` takes out what the stars share. `summary` measures each one by its `ratios`, `scatter` and
//! `events`, which `evidence` sets against the field, the ratios by way of `excess`. `explanation` fits
//! the `response` to each `condition`, and tests what is left. `model` takes every source through them.

mod bands;
mod between_nights;
mod change;
mod condition;
mod curve;
mod detectable;
mod ensemble;
mod events;
mod evidence;
mod excess;
mod explanation;
mod levels;
mod model;
mod parallel;
mod ratios;
mod response;
mod scatter;
mod screening;
mod summary;
mod trend;

pub use bands::{p_of_agreement, p_of_bands};
pub use between_nights::{NightlyChange, between_nights};
pub use change::Change;
pub use condition::{Cause, Condition};
pub use curve::{Curve, Field, LEAST_FOR_SHAPE, LEAST_FRAMES, LightCurve};
pub(crate) use curve::{dot, gather, sum_of, sum_of_pairs};
pub use evidence::{Evidence, LEAST_STARS, PLAIN_SCATTER};
pub use model::FieldModel;
pub(crate) use parallel::each_source;
pub use screening::Assessment;
