//! Who pays, and what is paid ahead.

pub mod advance;
pub mod advance_duty;
pub mod agreed_advance;
pub mod dispute;
pub mod shared_meter;
