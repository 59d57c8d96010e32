//! From readings to quantities: spans, peaks, losses and flags. No I/O.
//!
//! [`meter`] turns a month's `input` into its `usage`. It is a pure function of that month's readings and of their
//! [`neighbourhood`], so arrival order cannot matter. It has four stages, each of which knows only those before it:
//!
//! | Stage | Decides |
//! |---|---|
//! | `screen` | What is wrong with a reading on its face |
//! | `track` | Which values of a register to believe. It joins them into spans |
//! | `proof` | Whether a window's quantity flowed within that window |
//! | `summary` | What is kept of each day: all that a rule can ask for |
//!
//! `register` holds what `track` and `proof` both ask about a register, and `math` the integers that all count in.
//! Beside the stages, [`live`] watches each new reading and raises alarms. No amount depends on it.
//!
//! The words are those of `docs/metering.md`. These are the most used:
//!
//! | Word | Meaning |
//! |---|---|
//! | Register | A counter that only goes up: energy, or one of the three volumes |
//! | Span | The time between two accepted values of a register |
//! | Rise | By how much the register went up in a span |
//! | Pace | A rise over its time: a power or a flow |
//! | Draw | What the customer really took, whatever the register shows |
//! | Window | A quarter-hour, an hour or a day whose mean can be an overrun |
//! | Witness | A second measurement of the same draw |
//! | Run | Readings in a row that one fault has spoilt |

mod compat;
mod input;
pub mod live;
mod math;
mod proof;
mod register;
mod screen;
mod summary;
mod track;
mod usage;

#[doc(hidden)]
pub use compat::*;
pub use input::{Bounds, Correction, Limits, Protocol, Row, Scale, Serials, Series, Setup};
pub use register::FaultRun;
pub use summary::{JudgedQuarter, judge_quarters, load_curve, meter, runs_of};
pub use track::neighbourhood;
pub use usage::{
    Cause, ChannelUsage, CitedValue, Curve, Doubt, Flag, Judgement, Loss, Mass, MonthUsage, Peak, ReadingCounts,
    RegisterUsage, Unmeasured, Verdict, WarmDay, Witness,
};
