//! Payments.

pub(crate) mod advance;
pub(crate) mod advance_duty;
pub(crate) mod dispute;
pub(crate) mod shared_meter;
