//! What comes out of metering: the summary of a month, day by day.
//!
//! It holds all that any rule needs, so it can outlive the readings. The engine stores it as JSON under the names of
//! its fields, which `tests/it/stored.rs` pins.

mod cause;
mod channel;
mod cited;
mod curve;
mod loss;
mod month;
mod peak;
mod register;
mod verdict;
mod warm_day;

pub use cause::{Cause, Flag, Unmeasured};
pub use channel::{ChannelUsage, ReadingCounts};
pub use cited::CitedValue;
pub use curve::{Curve, RunningTotal};
pub use loss::Loss;
pub use month::MonthUsage;
pub use peak::Peak;
pub use register::{Mass, RegisterUsage};
pub use verdict::{Doubt, Judgement, Verdict, Witness};
pub use warm_day::WarmDay;
