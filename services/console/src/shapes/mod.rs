//! The shapes of the API's answers. Their doc comments are the descriptions in `schemas/openapi.json`.
//!
//! They are the API's own, and not the engine's, so that a change inside the engine cannot change an answer unseen.
//! Billing events, measurements and statements are public already, and are shown as they are.

pub mod curve;
pub mod line;
pub mod page;
pub mod point;
