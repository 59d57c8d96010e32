//! Runs the rules of a point's terms over a month or a year.
//!
//! `periods` says what there is to settle, and `period` settles one. Each rule's lines pass through `run`, which
//! shares and rounds them. `unmatched` and `suspect` add notices of facts that are not as they were meant.
//! `billing_months` and `held_lines` tell statements which months the results belong to.

mod billing_months;
mod doubt;
mod held_lines;
mod no_contract;
mod period;
mod periods;
mod run;
mod shares;
mod suspect;
mod unmatched;
mod waivers;
mod watch;

pub use billing_months::BillingMonths;
pub(crate) use suspect::{in_megajoules, outdated_on};
pub(crate) use unmatched::{Cover, When, covers, mismatch_in_facts};
