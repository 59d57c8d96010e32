//! What one partition's thread reports.

use super::commits::OutputTotals;
use super::partition_gauges::PointTotals;
use super::worker::Metrics;
use crate::clock::now;
use crate::task::{Counts, Log, Observer, Task, Transaction};
use meterflow_store::RocksStore;
use std::sync::Arc;
use std::time::Duration;

/// Dropping it removes the partition's series, so that a worker shows none for a partition that it has given up.
pub struct PartitionMetrics {
    metrics: Arc<Metrics>,
    label: String,
    /// Of the commit in flight.
    outputs: OutputTotals,
}

impl PartitionMetrics {
    pub fn new(metrics: Arc<Metrics>, partition: i32) -> Self {
        Self { metrics, label: partition.to_string(), outputs: OutputTotals::default() }
    }

    pub fn set_restore_remaining(&self, offsets: i64) {
        self.metrics.partitions.set_restore_remaining(&self.label, offsets);
    }

    pub fn update_gauges(&self, task: &Task<impl Log>, store: &RocksStore) {
        let now = now();
        // A partition can have very many points, so one pass serves both the totals and the pick of the worst.
        let mut totals = PointTotals::default();
        let points = task.engine.point_statuses(now).inspect(|point| totals.add(point));
        self.metrics.points.set_candidates(&self.label, points, now);

        let gauges = &self.metrics.partitions;
        gauges.set_point_totals(&self.label, &totals);
        gauges.set_closed_until(&self.label, task.engine.closed_until());
        gauges.set_store_sizes(&self.label, store);
        gauges.set_lag(&self.label, task.input_lag());
    }
}

impl Observer for PartitionMetrics {
    fn committing(&mut self, transaction: &Transaction) {
        self.outputs = OutputTotals::of(&transaction.batch.outputs);
    }

    fn committed(&mut self, counts: &Counts, millis: i64) {
        // It is negative if the clock was set back meanwhile.
        let took = Duration::from_millis(millis.max(0).unsigned_abs());
        self.metrics.commits.count_commit(counts, &self.outputs, took);
    }
}

impl Drop for PartitionMetrics {
    fn drop(&mut self) {
        self.metrics.points.remove(&self.label);
        self.metrics.partitions.remove(&self.label);
    }
}

#[test]
fn a_partitions_series_leave_with_it() {
    let metrics = Arc::new(Metrics::new(Default::default()).unwrap());
    let partition = PartitionMetrics::new(metrics.clone(), 3);
    partition.set_restore_remaining(7);
    assert!(metrics.scrape().unwrap().contains("meterflow_restore_remaining_offsets{partition=\"3\"} 7"));

    drop(partition);
    assert!(!metrics.scrape().unwrap().contains("partition=\"3\""));
}
