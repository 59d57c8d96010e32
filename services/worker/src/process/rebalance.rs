//! Starts and stops partitions as the group hands them out.

use super::partition;
use super::worker::Worker;
use crate::kafka::ErrorLog;
use crate::metrics::Event;
use crate::sync::lock;
use crate::task::PartitionIdentity;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::{KafkaError, KafkaResult};
use rdkafka::types::RDKafkaRespErr;
use rdkafka::{ClientContext, TopicPartitionList};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

/// The context of the group's consumer.
pub struct Member {
    errors: ErrorLog,
    worker: Arc<Worker>,
    first_partition: PartitionIdentity,
    threads: Mutex<BTreeMap<i32, JoinHandle<()>>>,
}

impl Member {
    pub fn new(worker: Arc<Worker>, first_partition: PartitionIdentity) -> Self {
        Self { errors: ErrorLog::default(), worker, first_partition, threads: Mutex::default() }
    }

    pub fn give_up_all(&self) {
        self.give_up(&self.worker.partition_numbers());
    }

    fn on_assigned(&self, consumer: &BaseConsumer<Self>, list: &mut TopicPartitionList) -> KafkaResult<()> {
        let partitions = numbers_in(list);
        if !partitions.is_empty() {
            self.worker.metrics.emit(Event::PartitionsAssigned(&partitions));
        }
        // A partition must never have two threads, so any that it still has is ended first.
        self.give_up(&partitions);
        self.take(&partitions);
        self.worker.set_joined(true);
        // Each partition has a consumer of its own, so this one is kept from fetching.
        list.set_all_offsets(rdkafka::Offset::End)?;
        consumer.incremental_assign(list)?;
        consumer.pause(list)
    }

    fn on_revoked(&self, consumer: &BaseConsumer<Self>, list: &TopicPartitionList) -> KafkaResult<()> {
        let partitions = numbers_in(list);
        if !partitions.is_empty() {
            self.worker.metrics.emit(Event::PartitionsRevoked(&partitions));
        }
        if consumer.assignment_lost() {
            // The last commits of a member that has lost its place may never end, so the group is answered first.
            let outcome = consumer.incremental_unassign(list);
            self.give_up(&partitions);
            outcome
        } else {
            self.give_up(&partitions);
            consumer.incremental_unassign(list)
        }
    }

    fn take(&self, partitions: &[i32]) {
        for &partition in partitions {
            // It was added while this worker ran, which the next check of the brokers stops the worker for.
            if partition >= self.first_partition.partitions {
                continue;
            }
            match partition::spawn(self.worker.clone(), self.first_partition.with_partition(partition)) {
                Ok((handle, thread)) => {
                    self.worker.add_partition(partition, handle);
                    lock(&self.threads).insert(partition, thread);
                }
                Err(error) => self.worker.fail(format!("cannot start partition {partition}: {error}")),
            }
        }
    }

    /// Waits for their last commits. All are told first, so that they make those at the same time.
    fn give_up(&self, partitions: &[i32]) {
        let mut stopping = Vec::new();
        for &partition in partitions {
            if let Some(handle) = self.worker.remove_partition(partition) {
                handle.stop();
                stopping.push(partition);
            }
        }
        let mut threads = lock(&self.threads);
        for partition in stopping {
            if let Some(thread) = threads.remove(&partition) {
                // The thread reports its task's panics itself.
                let _ = thread.join();
            }
        }
    }
}

impl ClientContext for Member {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.errors.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.errors.error(error, reason);
    }
}

impl ConsumerContext for Member {
    fn rebalance(&self, consumer: &BaseConsumer<Self>, event: RDKafkaRespErr, list: &mut TopicPartitionList) {
        let outcome = match event {
            RDKafkaRespErr::RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS => self.on_assigned(consumer, list),
            _ => self.on_revoked(consumer, list),
        };
        if let Err(error) = outcome {
            tracing::warn!("the rebalance did not go through: {error}");
        }
    }
}

fn numbers_in(list: &TopicPartitionList) -> Vec<i32> {
    list.elements().iter().map(|element| element.partition()).collect()
}
