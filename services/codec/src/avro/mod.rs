//! Avro's binary encoding.
//!
//! `apache-avro` checks meterflow's schemas and gives their fingerprints, and the tests hold these readers and writers
//! to it. They are our own because its values allocate for every field, and it has no decimal that keeps a schema's
//! scale.

mod compile;
mod fact;
mod layout;
mod local;
mod read;
mod reading;
mod schema;
mod write;

pub(crate) use compile::{Compiler, Root};
pub(crate) use layout::{Layout, Record};
pub use read::to_json;
pub use reading::ReadingPlan;
pub use schema::{Schema, Shape, built_in, built_ins};
pub use write::{Put, from_json};

pub(crate) fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect()
}
