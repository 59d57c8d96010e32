//! What is both logged and counted. One value gives the log line and the metric, so the two cannot drift apart.

use super::registry::Registry;
use crate::task::Failure;
use prometheus::{Histogram, IntCounter, Result};
use std::time::Duration;

pub enum Event<'a> {
    PartitionsAssigned(&'a [i32]),
    PartitionsRevoked(&'a [i32]),
    PartitionStarted { partition: i32, restored_offsets: i64, took: Duration },
    PartitionWillRestart { partition: i32, failure: &'a Failure },
    PartitionWillRebuild { partition: i32, failure: &'a Failure },
}

pub struct EventMetrics {
    rebalances: IntCounter,
    failures: IntCounter,
    restore_seconds: Histogram,
}

impl EventMetrics {
    pub fn new(registry: &Registry) -> Result<Self> {
        Ok(Self {
            rebalances: registry.counter("rebalances_total", "Times that this worker took or gave up partitions.")?,
            failures: registry.counter(
                "partition_failures_total",
                "Times that a partition failed and recovered from its changelog.",
            )?,
            restore_seconds: registry.histogram(
                "restore_duration_seconds",
                "How long a partition took to start.",
                &[0.25, 1.0, 5.0, 15.0, 60.0, 300.0, 1800.0],
            )?,
        })
    }

    pub fn emit(&self, event: Event<'_>) {
        match event {
            Event::PartitionsAssigned(partitions) => {
                self.rebalances.inc();
                tracing::info!("taking partitions {partitions:?}");
            }
            Event::PartitionsRevoked(partitions) => {
                self.rebalances.inc();
                tracing::info!("giving up partitions {partitions:?}");
            }
            Event::PartitionStarted { partition, restored_offsets, took } => {
                self.restore_seconds.observe(took.as_secs_f64());
                tracing::info!(
                    "partition {partition} is running, after {restored_offsets} changelog offsets in {took:.2?}"
                );
            }
            Event::PartitionWillRestart { partition, failure } => {
                self.failures.inc();
                tracing::warn!("partition {partition} will recover and go on: {failure}");
            }
            Event::PartitionWillRebuild { partition, failure } => {
                self.failures.inc();
                tracing::warn!("partition {partition} will be rebuilt from the changelog: {failure}");
            }
        }
    }
}
