//! Avro, JSON, CSV, spreadsheets and the schema registry.
//!
//! | Module | Job |
//! |---|---|
//! | `wire` | `Decoder` and `Encoder`, for the values of Kafka records |
//! | `files` | Reads files as people save them |
//! | `gateway` | Maps what SCADA gateways send to readings, for both of those |
//! | `registry` | Fetches and registers schemas |
//! | `avro`, `json` | The two encodings |

pub mod avro;
mod compat;
mod error;
pub mod files;
mod gateway;
mod hex;
pub mod json;
mod registry;
mod wire;

pub use error::DecodeError;
pub use gateway::Gateway;
pub use registry::Registry;
pub use wire::decoder::{Decoder, Part};
pub use wire::encoder::{Encoder, Encoding};
pub use wire::framing::{SCHEMA_ID_HEADER, may_lack_framing, with_framing};
pub use wire::rejected::{rejected_from_json, rejected_to_json};
