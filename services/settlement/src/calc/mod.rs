//! A number that carries its own explanation.

mod explain;
mod figures;
mod redo;
mod tree;

pub(crate) use explain::explain;
pub(crate) use tree::Calc;
