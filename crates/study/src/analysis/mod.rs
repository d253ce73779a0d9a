//! The tests and the verdict for one target, night by night.

mod amplitudes;
pub mod campaign;
mod details;
mod doubts;
mod duty_cycle;
mod field;
mod long_term;
mod methods;
mod night;
mod object;
mod overall;
mod reason;
mod request;
mod tests;
mod ties;

pub use amplitudes::Amplitudes;
pub use details::{
    Details, ErrorModel, Point, Role, SourceCurve, error_fit_line, frames_and_groups,
};
pub use duty_cycle::{DutyCycle, SampleDutyCycle};
pub use field::StarResult;
pub use long_term::LongTerm;
pub use methods::{CALIBRATED, Methods};
pub use night::NightResult;
pub use object::ObjectResult;
pub use overall::Analysis;
pub use request::{Measures, Request};
pub use tests::TestResult;
