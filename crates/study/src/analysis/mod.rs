//! The tests and the verdict for one target, night by night.

mod details;
mod doubts;
mod field;
mod long_term;
mod night;
mod overall;
mod reason;
mod request;
mod tests;

pub use details::{Details, ErrorModel, Point, Role, SourceCurve};
pub use field::StarResult;
pub use long_term::LongTerm;
pub use night::{Amplitudes, NightResult};
pub use overall::{Analysis, DutyCycle, ObjectResult};
pub use request::Request;
pub use tests::TestResult;
