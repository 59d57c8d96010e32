//! Kafka, transactions, recovery, metrics and HTTP.
//!
//! The group hands out partitions; each runs as a [`task::Task`] on its own thread, with its own store and its own
//! transactional producer. The task sees Kafka only as a [`log::Log`], so a simulation can stand in for it.

pub mod backup;
mod compat;
mod group;
mod grow;
mod http;
pub mod kafka;
pub mod log;
mod metrics;
mod partition;
mod position;
mod refill;
pub mod repair;
mod replica;
mod restore;
mod route;
mod stopped;
pub mod task;
mod topic_watch;
pub mod topics;

#[doc(hidden)]
pub use compat::*;
pub use group::{Settings, run};
pub use grow::grow;
pub use metrics::Watched;
pub use position::Place;
pub use refill::{Refilled, refill};

/// The wall clock.
pub fn now() -> meterflow_model::Time {
    meterflow_model::Time(chrono::Utc::now().timestamp_millis())
}
