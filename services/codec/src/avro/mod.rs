//! Avro's binary encoding.
//!
//! A schema is compiled to a `Shape`. `layout` says which input a writer's shape holds, `reading` and `fact` read it,
//! and `reader` reads the single values for them. `put` writes readings and outputs, and `from_json` facts.
//!
//! `apache-avro` checks meterflow's schemas and gives their fingerprints, and the tests hold these readers and writers
//! to it. They are our own because it allocates for every field, which makes it many times slower
//! (`benches/fast_paths.rs`), and has no decimal that keeps a schema's scale.

pub(crate) mod compile;
pub(crate) mod decimal;
mod fact;
mod from_json;
pub(crate) mod layout;
mod local_time;
mod put;
mod reader;
mod reading;
mod schema;
mod shape;
mod to_json;
mod varint;

pub use from_json::from_json;
pub use put::Put;
pub use reading::ReadingPlan;
pub use schema::{Schema, built_in, built_ins};
pub use shape::Shape;
pub use to_json::to_json;
