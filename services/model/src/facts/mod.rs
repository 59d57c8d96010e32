//! What the back office knows: contracts, prices, faults and the like. `schemas/` describes each field.
//!
//! An `envelope` has a `key` and a `body`. The body is a `contract`, one of the other `point_facts`, or one of the
//! `reference_facts`. Each field's type checks its own value, and `checks` holds the fields against each other.

pub mod body;
mod checks;
pub mod constant;
pub mod contract;
pub mod contract_choices;
pub mod envelope;
pub mod key;
pub mod point_facts;
pub mod reference_facts;
mod waiver;
