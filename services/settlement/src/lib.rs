//! The catalogue of rules, and the sets of terms that pick from it. No I/O.
//!
//! [`Site::settle`] is a pure function of the facts known. It knows nothing of what was published before.

mod built_in;
mod calc;
mod check;
mod compat;
mod doubt;
mod explain;
mod facts;
mod line;
mod mass;
mod peaks;
mod quantities;
mod reference;
mod rule;
pub mod rules;
mod scope;
mod settle;
mod setup;
mod shares;
mod site;
mod terms;
mod watch;
mod weather;

pub use check::{Checker, Finding};
#[doc(hidden)]
pub use compat::*;
pub use facts::PointFacts;
pub use line::{Hold, Line, Settlement};
pub use reference::{Reference, Subject};
pub use rule::{ConstantSpec, Rule};
pub use settle::Unit;
pub use setup::{contracted_kw, fault_time};
pub use site::{Dependencies, Meters, Site};
pub use terms::{RuleUse, Terms};

/// An input that a line lacks. The line is held until it arrives.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Missing(pub String);

pub type Outcome<T> = Result<T, Missing>;
