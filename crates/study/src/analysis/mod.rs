//! The tests and the verdict for one target, night by night.

mod details;
mod doubts;
mod field;
mod night;
mod overall;
mod request;
mod tests;

pub use details::{Details, ErrorModel, Point, Role, SourceCurve};
pub use field::StarResult;
pub use night::{Amplitudes, NightResult};
pub use overall::{Analysis, DutyCycle};
pub use request::Request;
pub use tests::TestResult;
