//! What is known of one point, and what holds for all.

mod meaning;
mod point;
mod reference;

pub(crate) use meaning::{billing_month, channel_or_main, is_gas, medium, month_shift_days};
pub use meaning::{contracted_kw, fault_time};
pub use point::PointFacts;
pub(crate) use point::of_type;
pub(crate) use reference::{DayWeather, Entry, Item};
pub use reference::{Reference, Subject};
