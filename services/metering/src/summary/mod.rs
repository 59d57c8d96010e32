//! The last stage: keeps, day by day, all that a rule can ask of a month.
//!
//! `month` is the way in. It has each channel tracked (`tracked`), and then collects:
//!
//! | From | What |
//! |---|---|
//! | `quantities`, `temperatures` | Each register's quantity and unmeasured time, and sums weighted by temperatures |
//! | `flags` | What was wrong with the readings |
//! | `windows`, `evidence`, `peaks` | Each day's highest quarter-hour and hour |
//! | `whole_days`, `instants` | The verdict on each whole day, and its highest `peak_kw` |
//! | `protocols` | The protocols that settle nothing |
//!
//! `load_curve` gives every quarter-hour instead, for the evidence page.

mod channel;
mod curves;
mod days;
mod evidence;
mod flags;
mod instants;
mod load_curve;
mod month;
mod peaks;
mod protocols;
mod quantities;
mod temperatures;
mod tracked;
mod whole_days;
mod windows;

pub use load_curve::{JudgedQuarter, judge_quarters, load_curve};
pub use month::meter;
pub use tracked::runs_of;
