//! Prometheus metrics, as `docs/metrics.md` lists them. Every label comes from a bounded set.

mod commits;
mod events;
mod partition;
mod partition_gauges;
mod points;
mod registry;
mod worker;

pub use events::Event;
pub use partition::PartitionMetrics;
pub use points::Watched;
pub use worker::Metrics;
