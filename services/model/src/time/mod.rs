//! Instants, and the intervals between them. Both count in milliseconds.

mod instant;
mod interval;

pub use instant::{DAY, HOUR, MINUTE, QUARTER_HOUR, SECOND, Time};
pub use interval::Interval;
