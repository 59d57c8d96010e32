//! Avro, JSON, CSV, spreadsheets and the schema registry.

pub mod avro;
pub mod files;
mod framing;
mod gateway;
pub mod json;
mod registry;
mod rejected;
mod wire;

pub use framing::{SCHEMA_ID_HEADER, may_lack_framing, with_framing};
pub use gateway::Gateway;
pub use registry::Registry;
pub use rejected::{rejected_from_json, rejected_to_json};
pub use wire::{DecodeError, Decoder, Encoder, Encoding, Part};
