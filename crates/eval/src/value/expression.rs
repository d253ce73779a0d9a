use std::fmt;
use std::sync::Arc;

use super::object::{Held, Object};
use super::quantity::Quantity;
use crate::table::Cell;

/// What an expression stands for.
#[derive(Clone)]
pub(crate) enum Value {
    Number(Quantity),
    Text(Arc<str>),
    Bool(bool),
    /// Never nested: a list in a list is spliced in.
    List(Arc<[Value]>),
    /// Both ends are included, and have one dimension.
    Range(Quantity, Quantity),
    /// With the name under which results and messages show it.
    Object(Arc<str>, Object),
}

impl Value {
    pub(crate) fn object(name: &str, held: impl Held) -> Self {
        Self::Object(name.into(), Arc::new(held).wrap())
    }

    pub(crate) fn bare(value: f64) -> Self {
        Self::Number(Quantity::bare(value))
    }

    /// What it holds, if it is an object of that type.
    pub(crate) fn get<T: Held>(&self) -> Option<Arc<T>> {
        if let Self::Object(_, object) = self { T::held_by(object).cloned() } else { None }
    }

    pub(crate) fn number(&self) -> Option<f64> {
        if let Self::Number(quantity) = self { Some(quantity.value) } else { None }
    }

    /// A string's text, or an object's name.
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Object(text, _) => Some(text),
            _ => None,
        }
    }

    /// How a result table would hold it.
    pub(crate) fn cell(&self) -> Option<Cell> {
        match self {
            Self::Number(quantity) => Some(Cell::whole_if_it_is(quantity.value)),
            Self::Bool(flag) => Some(Cell::Bool(*flag)),
            _ => self.name().map(Cell::from),
        }
    }

    /// What kind of thing it is, for messages.
    pub(crate) fn noun(&self) -> String {
        match self {
            Self::Number(quantity) => quantity.dimension.noun().into(),
            Self::Text(_) => "a string".into(),
            Self::Bool(flag) => format!("`{flag}`"),
            Self::List(_) => "a list".into(),
            Self::Range(..) => "a range".into(),
            Self::Object(_, object) => object.kind().noun(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(quantity) => quantity.fmt(f),
            Self::Text(text) => f.write_str(&microvar_lang::quote(text)),
            Self::Bool(flag) => flag.fmt(f),
            Self::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Range(low, high) => write!(f, "{low}..{high}"),
            Self::Object(name, _) => f.write_str(name),
        }
    }
}
