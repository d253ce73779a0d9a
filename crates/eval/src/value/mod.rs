//! What expressions stand for, and what keys accept.

mod expression;
mod object;
mod quantity;
mod types;

pub(crate) use expression::Value;
pub(crate) use object::{Column, Draw, Drawn, Held, Kind, Object, Target};
pub(crate) use quantity::{Dimension, Quantity, UNITS};
pub(crate) use types::{Type, expand};
