//! Substitutes.

pub(crate) mod meter_error;
pub(crate) mod substitute_check_meter;
pub(crate) mod substitute_heating_days;
pub(crate) mod substitute_reference_month;
