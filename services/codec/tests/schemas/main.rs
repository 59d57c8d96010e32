//! Holds the Rust types, and our Avro readers and writers, to `schemas/` and to `apache-avro`.
#![allow(clippy::unwrap_used, clippy::panic)]

mod bytes;
mod fields;
