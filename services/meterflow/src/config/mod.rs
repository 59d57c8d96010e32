//! Settings: a flag overrides its variable, and that overrides the file of `--config`.

mod file;
mod sources;

pub use file::{gateway, kafka_settings};
pub use sources::{kafka_key_of, name_of, parse, with_sources};
