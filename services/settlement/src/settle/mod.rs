//! Runs the rules of a point's terms over a month or a year.
//!
//! `periods` says what there is to settle, and `period` settles one. Each rule's lines pass through `run`, which
//! shares and rounds them.

mod billing_months;
mod doubt;
mod held_lines;
mod no_contract;
mod period;
mod periods;
mod run;
mod shares;
mod waivers;
mod watch;

pub use billing_months::BillingMonths;
