//! Code that rules share. No file here is a rule, and none imports one.

pub mod advances;
pub mod billed;
pub mod changes;
pub mod design_temperature;
pub mod deviating_day;
pub mod diagram;
pub mod excess;
pub mod excused_time;
pub mod fact_days;
pub mod gas;
pub mod gas_capacity;
pub mod gas_history;
pub mod measured_part;
pub mod medium;
pub mod meters;
pub mod offtake;
pub mod ordered_capacity;
pub mod physics;
pub mod portions;
pub mod prices;
pub mod running_loss;
pub mod shrinking;
pub mod standing;
pub mod substitute;
pub mod vat;
