//! The operators' commands that copy or rewrite an installation's state. No worker runs them.

pub mod backup;
mod changelog_writer;
mod grow;
mod refill;
mod stopped;

pub use grow::grow;
pub use refill::{LostPartition, Refilled, refill};
