//! Runs the rules of a point's terms over a month or a year.
//!
//! `periods` says what there is to settle, and `period` settles one. Each rule's lines pass through `run`, which
//! shares and rounds them.

mod doubt;
mod no_contract;
mod period;
mod periods;
mod run;
mod shares;
mod waivers;
mod watch;
