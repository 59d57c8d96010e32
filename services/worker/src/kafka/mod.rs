//! Apache Kafka, through librdkafka.
//!
//! | Where | Job |
//! |---|---|
//! | `partition/` | A task's [`Log`](crate::task::Log): its consumer, its transactions and its repair |
//! | `publish/` | Sends readings and facts |
//! | `admin/` | Creates the topics, and checks their settings |
//!
//! The files beside those folders are what they share: [`Kafka`] makes clients, [`Cluster`] asks the brokers, `Reader`
//! reads and `Sender` writes.

mod admin;
mod cluster;
mod config;
mod error_log;
mod group_progress;
mod headers;
mod layout;
mod message_limit;
mod partition;
mod publish;
mod reader;
mod sender;

pub(crate) use admin::add_partitions;
pub use admin::{
    Finding, Override, Severity, TopicSettings, check_topics, compacted_input, create_topics, require_sound_topics,
};
pub use cluster::Cluster;
/// The name that a release made public. It is not in `compat.rs`, as only this module can add a name to its own path.
#[doc(hidden)]
pub use cluster::Cluster as Probe;
pub use config::Kafka;
pub(crate) use config::REQUEST_TIMEOUT;
pub(crate) use error_log::ErrorLog;
pub use layout::Layout;
pub(crate) use partition::{PartitionLog, point_input_ends};
pub use publish::{Patience, Publisher};
/// As `Probe`.
#[doc(hidden)]
pub use reader::ReadRange as Span;
pub(crate) use reader::Reader;
pub use reader::{Message, ReadRange, read_topic};
pub(crate) use sender::{Receipt, Sender};
