//! Finds a customer's held lines in the changelog. Signals would not do: they expire, and name no customer.

use super::read::{end_offsets, read_each};
use anyhow::{Result, ensure};
use meterflow_engine::HeldLineFinder;
use meterflow_statement::HeldLine;
use meterflow_worker::kafka::{Cluster, ReadRange};
use meterflow_worker::topics::{Offset, Topic};
use std::collections::BTreeMap;

pub fn read_held_lines(cluster: &Cluster, customer: &str) -> Result<Vec<HeldLine>> {
    // Compaction may drop a record for a newer one meanwhile, so this reads to the end as it is when it gets there.
    let partitions = end_offsets(cluster, Topic::Changelog)?.len();
    let all = ReadRange::Below(vec![Offset::MAX; partitions]);
    let mut finders = BTreeMap::new();
    read_each(cluster, Topic::Changelog, &all, |message| {
        let finder = finders.entry(message.partition).or_insert_with(|| HeldLineFinder::new(customer));
        Ok(finder.read(message.key.unwrap_or_default(), message.value)?)
    })?;
    let by_partition: Vec<_> = finders.into_values().filter_map(HeldLineFinder::finish).collect();
    ensure!(!by_partition.is_empty(), "{} holds no state", cluster.kafka.topic(Topic::Changelog));
    Ok(by_partition.concat())
}
