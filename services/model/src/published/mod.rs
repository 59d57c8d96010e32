//! The events that meterflow publishes, one file for each topic, and `notes`. `schemas/` describes each field.
//!
//! The doc comments of what the HTTP API shows are also its descriptions in `schemas/openapi.json`.

pub mod billing;
pub mod measurement;
pub mod notes;
pub mod rejected;
pub mod signal;
