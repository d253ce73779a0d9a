//! Every source of a survey against the others in its field.

mod field;
mod request;
mod results;

pub use request::Request;
pub use results::{FRatio, Place, Scan, ScannedSource};
