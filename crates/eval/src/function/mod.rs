//! The built-ins that are called: tests, signals, faults and the other functions.

pub(crate) mod faults;
pub(crate) mod general;
pub(crate) mod signals;
pub(crate) mod tests;
