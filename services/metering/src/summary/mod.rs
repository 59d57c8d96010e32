//! Keeps, day by day, all that a rule can ask of a month.

mod channel;
mod days;
mod month;
mod peaks;
mod temperatures;
mod tracked;
mod windows;

pub use month::{JudgedQuarter, judge_quarters, load_curve, meter, runs_of};
