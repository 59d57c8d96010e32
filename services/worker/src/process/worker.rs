//! What the threads of one worker share.

use super::handle::{PartitionHandle, Status};
use super::settings::Settings;
use crate::kafka::Cluster;
use crate::metrics::Metrics;
use crate::sync::lock;
use anyhow::Result;
use meterflow_store::Memory;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

/// The public fields are fixed at the start. What changes is private.
pub struct Worker {
    pub settings: Settings,
    pub cluster: Arc<Cluster>,
    pub store_memory: Memory,
    pub metrics: Arc<Metrics>,
    /// Where other workers reach this one.
    pub address: String,
    /// Of the installation. Unknown until the brokers have answered.
    partition_count: OnceLock<i32>,
    /// Whether the brokers answered when they were last asked.
    is_connected: AtomicBool,
    has_joined: AtomicBool,
    partitions: Mutex<BTreeMap<i32, Arc<PartitionHandle>>>,
    fatal_cause: OnceLock<String>,
}

impl Worker {
    pub fn new(settings: Settings, address: String) -> Result<Self> {
        Ok(Self {
            cluster: Arc::new(Cluster::new(&settings.kafka)?),
            store_memory: settings.store_memory(),
            metrics: Arc::new(Metrics::new(settings.watched.clone())?),
            settings,
            address,
            partition_count: OnceLock::new(),
            is_connected: AtomicBool::new(false),
            has_joined: AtomicBool::new(false),
            partitions: Mutex::default(),
            fatal_cause: OnceLock::new(),
        })
    }

    /// Stops the whole worker. The first cause is the one that it exits with.
    pub fn fail(&self, cause: String) {
        self.fatal_cause.get_or_init(|| cause);
    }

    pub fn fatal_cause(&self) -> Option<&str> {
        self.fatal_cause.get().map(String::as_str)
    }

    pub fn partition_count(&self) -> Option<i32> {
        self.partition_count.get().copied()
    }

    pub fn set_partition_count(&self, count: i32) {
        self.partition_count.get_or_init(|| count);
    }

    pub fn set_connected(&self, is_connected: bool) {
        self.is_connected.store(is_connected, Ordering::Relaxed);
    }

    pub fn set_joined(&self, has_joined: bool) {
        self.has_joined.store(has_joined, Ordering::Relaxed);
    }

    /// The partitions that this worker has now.
    pub fn partition_numbers(&self) -> Vec<i32> {
        lock(&self.partitions).keys().copied().collect()
    }

    pub fn partition(&self, partition: i32) -> Option<Arc<PartitionHandle>> {
        lock(&self.partitions).get(&partition).cloned()
    }

    pub fn add_partition(&self, partition: i32, handle: Arc<PartitionHandle>) {
        lock(&self.partitions).insert(partition, handle);
    }

    pub fn remove_partition(&self, partition: i32) -> Option<Arc<PartitionHandle>> {
        lock(&self.partitions).remove(&partition)
    }

    /// A worker is ready when the brokers answer, it is in the group, and each of its partitions is running.
    pub fn reasons_not_ready(&self) -> Vec<String> {
        let mut reasons = Vec::new();
        if !self.is_connected.load(Ordering::Relaxed) {
            reasons.push("waiting for the brokers".to_owned());
        } else if !self.has_joined.load(Ordering::Relaxed) {
            reasons.push("joining the consumer group".to_owned());
        }
        for (partition, handle) in lock(&self.partitions).iter() {
            let reason = match handle.status() {
                Status::Running => continue,
                Status::Restoring { offsets_read, offsets_in_all } => {
                    format!("restoring, {offsets_read} of {offsets_in_all} changelog offsets")
                }
                Status::Waiting { cause } => cause,
            };
            reasons.push(format!("partition {partition}: {reason}"));
        }
        reasons
    }
}
