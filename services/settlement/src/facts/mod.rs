//! What is known of one point, and what holds for all.

mod meaning;
mod meter_facts;
mod point;
mod reference;
mod versions;

pub(crate) use meaning::{
    CONDENSATE, billing_month, billing_month_of, channel_or_main, has_return_pipe, have_a_customer_in_common, is_gas,
    medium, month_shift_days,
};
pub use meaning::{contracted_kw, fault_time};
pub use point::PointFacts;
pub(crate) use point::of_type;
pub(crate) use reference::{DayWeather, Entry, Item};
pub use reference::{Reference, Subject};
pub(crate) use versions::{is_same_tariff, is_same_terms, without_repeats};
