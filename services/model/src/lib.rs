//! The vocabulary of meterflow: facts, events, quantities, money and calendars. No I/O.

pub mod calendar;
pub mod contract;
pub mod events;
pub mod exact;
pub mod fact;
pub mod fixed;
mod home;
pub mod invalid;
pub mod limits;
pub mod money;
pub mod names;
pub mod point_facts;
pub mod quantity;
pub mod reading;
pub mod reference_facts;
pub mod time;
pub mod toml_text;

pub use calendar::{Calendar, Date, Days, Month, Period};
pub use exact::Exact;
pub use fact::{Body, Fact, Input};
pub use fixed::Fixed;
pub use home::home;
pub use invalid::Invalid;
pub use money::Money;
pub use reading::{EnergyUnit, Field, Reading, Sample};
pub use time::{Interval, Time};
