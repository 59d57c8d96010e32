//! What is billed in place of a meter that was silent or wrong.

pub mod meter_error;
pub mod substitute_check_meter;
pub mod substitute_heating_days;
pub mod substitute_reference_month;
