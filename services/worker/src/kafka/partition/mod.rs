//! One partition's [`Log`](crate::task::Log) on Kafka.
//!
//! Records come in through `consumer.rs` and `fetch_queue.rs`. Transactions go out through `commit_thread.rs`,
//! `committer.rs` and `producer.rs`.

mod commit_thread;
mod committer;
mod consumer;
mod fetch_queue;
mod log;
mod peers;
mod producer;
mod repair_log;

pub use log::PartitionLog;
pub use peers::point_input_ends;
