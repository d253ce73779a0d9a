//! Tail probabilities and critical values.
//!
//! Tails are computed as logarithms, so they hold far below the smallest `f64`. They use `libm`
//! alone: statrs calls the platform's `exp` and `ln`, and stops its continued fraction after 140
//! terms, which is too few for long nights. The tests hold these functions to statrs.

mod null;
mod quadratic_ratio;
mod root;
mod special;

pub use null::{Dof, Null, NullSampling, Tail};
pub use quadratic_ratio::QuadraticRatio;
pub(crate) use root::falling_root;
pub(crate) use special::{normal_deviate, scaled_normal_tail};
