//! What a proposed night will detect, and what night it takes to detect a signal.

mod advice;
mod proposal;
mod solve;

pub use advice::Advice;
pub use proposal::{PlannedNight, Proposal, Trial};
pub use solve::Unknown;
