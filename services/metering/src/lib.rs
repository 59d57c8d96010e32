//! From readings to quantities: spans, maxima, losses and gaps. No I/O.
//!
//! A month goes through four stages, each of which knows only those before it:
//!
//! 1. `screen` sets aside what is wrong with a reading on its own.
//! 2. `track` finds which values of a register to believe, and joins them into spans.
//! 3. `proof` judges whether a window's quantity flowed within that window.
//! 4. `summary` keeps, day by day, all that a rule can ask for.
//!
//! [`meter`] is a pure function of a month's readings and those around it, so arrival order cannot matter.
//! [`live`] is the quick look at each new reading that raises signals; no amount depends on it.

mod amounts;
mod cause;
pub mod context;
mod curve;
mod density;
mod gauge;
pub mod live;
mod losses;
mod proof;
mod screen;
mod series;
mod setup;
mod spans;
mod steps;
mod summary;
mod track;
mod usage;
mod verdict;
mod witness;

pub use cause::{Cause, Flag};
pub use curve::Curve;
pub use losses::Loss;
pub use series::{Row, Serials, Series};
pub use setup::{Bounds, Limits, Protocol, Scale, Setup};
pub use spans::{Run, Unmeasured};
pub use summary::{JudgedQuarter, judge_quarters, load_curve, meter, runs_of};
pub use usage::{ChannelUsage, Mark, Mass, MonthUsage, Peak, Register, Tally};
pub use verdict::{Doubt, Judgement, Verdict, Witness};
