//! Creates the topics and checks their settings. `docs/topics.md` gives the settings and the findings.
//!
//! `settings.rs` says what a new topic gets, and `requirements.rs` judges what a topic has. The other files apply them.

mod alter;
mod check;
mod client;
mod create;
mod data_loss;
mod partitions;
mod requirements;
mod settings;

pub use check::{Finding, check_topics, compacted_input, require_sound_topics};
pub use create::create_topics;
pub use partitions::add_partitions;
pub use requirements::Severity;
pub use settings::{Override, TopicSettings};
