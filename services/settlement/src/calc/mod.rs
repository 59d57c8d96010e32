//! A number that carries its own explanation.

mod explain;
mod tree;

pub(crate) use explain::explain;
pub(crate) use tree::Calc;
