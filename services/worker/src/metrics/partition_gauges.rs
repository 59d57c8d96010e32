//! The gauges that have a series for each partition.

use super::registry::Registry;
use crate::topics::{InputTopic, PerInput, Topic};
use meterflow_engine::PointStatus;
use meterflow_model::Date;
use meterflow_model::time::{DAY, SECOND};
use meterflow_store::RocksStore;
use prometheus::{IntGaugeVec, Result};

/// Sums over a partition's points.
#[derive(Default)]
pub struct PointTotals {
    points: i64,
    open_gaps: i64,
    held_lines: i64,
    near_capacity: i64,
    over_capacity: i64,
    losing_medium: i64,
}

impl PointTotals {
    pub fn add(&mut self, point: &PointStatus<'_>) {
        self.points += 1;
        self.open_gaps += point.open_gaps as i64;
        self.held_lines += i64::from(point.held_lines);
        self.near_capacity += i64::from(point.near_capacity);
        self.over_capacity += i64::from(point.over_capacity);
        self.losing_medium += i64::from(point.loss_percent.is_some());
    }
}

/// Each method takes the partition's label.
pub struct PartitionGauges {
    points: IntGaugeVec,
    open_gaps: IntGaugeVec,
    held_lines: IntGaugeVec,
    near_capacity: IntGaugeVec,
    over_capacity: IntGaugeVec,
    losing_medium: IntGaugeVec,
    closed_until: IntGaugeVec,
    memtable_bytes: IntGaugeVec,
    pending_compaction_bytes: IntGaugeVec,
    table_bytes: IntGaugeVec,
    restore_remaining: IntGaugeVec,
    /// By topic too.
    lag: IntGaugeVec,
}

impl PartitionGauges {
    pub fn new(registry: &Registry) -> Result<Self> {
        let gauge = |name, help| registry.gauges(name, help, &["partition"]);
        Ok(Self {
            points: gauge("points", "Points with a reading or a fact.")?,
            open_gaps: gauge("open_gaps", "Channels that are silent now.")?,
            held_lines: gauge("held_lines", "Lines that wait for an input.")?,
            near_capacity: gauge(
                "points_near_capacity",
                "Points at 90 % of their capacity or more, in one of the last two quarter-hours.",
            )?,
            over_capacity: gauge(
                "points_over_capacity",
                "Points at 100 % of their capacity or more, in one of the last two quarter-hours.",
            )?,
            losing_medium: gauge("points_losing_medium", "Points whose losses this month are above the tolerance.")?,
            closed_until: gauge(
                "closed_until_timestamp_seconds",
                "The date until which periods are closed, at midnight UTC; 0 before the first close.",
            )?,
            memtable_bytes: gauge("rocksdb_memtable_bytes", "The size of the partition's write buffers.")?,
            pending_compaction_bytes: gauge(
                "rocksdb_pending_compaction_bytes",
                "What RocksDB estimates that it has yet to compact.",
            )?,
            table_bytes: gauge("rocksdb_size_bytes", "The size of the partition's table files.")?,
            restore_remaining: gauge("restore_remaining_offsets", "Changelog offsets that a restore has yet to read.")?,
            lag: registry.gauges(
                "lag_records",
                "Input records that a partition has yet to read.",
                &["partition", "topic"],
            )?,
        })
    }

    pub fn set_restore_remaining(&self, partition: &str, offsets: i64) {
        set(&self.restore_remaining, partition, offsets);
    }

    pub fn set_point_totals(&self, partition: &str, totals: &PointTotals) {
        set(&self.points, partition, totals.points);
        set(&self.open_gaps, partition, totals.open_gaps);
        set(&self.held_lines, partition, totals.held_lines);
        set(&self.near_capacity, partition, totals.near_capacity);
        set(&self.over_capacity, partition, totals.over_capacity);
        set(&self.losing_medium, partition, totals.losing_medium);
    }

    pub fn set_closed_until(&self, partition: &str, closed_until: Option<Date>) {
        let seconds = closed_until.map_or(0, |date| i64::from(date.0) * (DAY / SECOND));
        set(&self.closed_until, partition, seconds);
    }

    pub fn set_store_sizes(&self, partition: &str, store: &RocksStore) {
        let bytes = |property| store.property(property) as i64;
        set(&self.memtable_bytes, partition, bytes("rocksdb.size-all-mem-tables"));
        set(&self.pending_compaction_bytes, partition, bytes("rocksdb.estimate-pending-compaction-bytes"));
        set(&self.table_bytes, partition, bytes("rocksdb.total-sst-files-size"));
    }

    pub fn set_lag(&self, partition: &str, lag: PerInput<i64>) {
        for input in InputTopic::ALL {
            self.lag.with_label_values(&[partition, input.topic().name()]).set(lag[input]);
        }
    }

    pub fn remove(&self, partition: &str) {
        // Every field is named, so that a new gauge cannot be forgotten here.
        let Self {
            points,
            open_gaps,
            held_lines,
            near_capacity,
            over_capacity,
            losing_medium,
            closed_until,
            memtable_bytes,
            pending_compaction_bytes,
            table_bytes,
            restore_remaining,
            lag,
        } = self;
        let of_points = [points, open_gaps, held_lines, near_capacity, over_capacity, losing_medium, closed_until];
        let of_the_store = [memtable_bytes, pending_compaction_bytes, table_bytes, restore_remaining];
        // Removing fails only for a series that was never set.
        for gauge in of_points.into_iter().chain(of_the_store) {
            let _ = gauge.remove_label_values(&[partition]);
        }
        for topic in Topic::INPUTS {
            let _ = lag.remove_label_values(&[partition, topic.name()]);
        }
    }
}

fn set(gauge: &IntGaugeVec, partition: &str, value: i64) {
    gauge.with_label_values(&[partition]).set(value);
}
