//! Keeps the worker in the consumer group.
//!
//! A point's readings and facts must reach the same worker, whatever the assignor does. So the member subscribes to the
//! readings alone, and whoever is given a partition of them has that partition of every topic. The member itself
//! fetches nothing.

use super::rebalance::Member;
use super::worker::Worker;
use crate::clock::Periodic;
use crate::task::PartitionIdentity;
use crate::topics::Topic;
use anyhow::{Result, bail};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const POLL_WAIT: Duration = Duration::from_millis(50);
const CHECK_BROKERS_EVERY: Duration = Duration::from_secs(5);
const CHECK_BROKERS_TIMEOUT: Duration = Duration::from_secs(2);
const LEAVE_TIMEOUT: Duration = Duration::from_secs(2);
const LEAVE_CHECK_EVERY: Duration = Duration::from_millis(10);

/// The group expels a member when another has its instance id. But a coordinator that has just taken over can expel
/// one that has no twin, so it takes this many times within the window to prove one.
const EXPULSIONS_THAT_PROVE_A_TWIN: usize = 3;
const EXPULSION_WINDOW: Duration = Duration::from_secs(60);

/// Why a membership ended.
enum MembershipEnd {
    /// The worker was asked to stop, or has failed.
    WorkerStops,
    Expelled {
        reason: String,
    },
}

/// Returns when the worker stops. If the group expels it before that, it joins again.
pub fn stay_member(
    worker: &Arc<Worker>,
    first_partition: &PartitionIdentity,
    instance_id: &str,
    stop: &AtomicBool,
) -> Result<()> {
    let mut expulsions: Vec<Instant> = Vec::new();
    loop {
        let consumer = join(worker, first_partition, instance_id)?;
        let end = poll_group(&consumer, worker, first_partition, stop);
        leave(consumer, worker);

        let MembershipEnd::Expelled { reason } = end else { return Ok(()) };
        expulsions.retain(|time| time.elapsed() < EXPULSION_WINDOW);
        expulsions.push(Instant::now());
        if expulsions.len() >= EXPULSIONS_THAT_PROVE_A_TWIN {
            bail!("another worker seems to have the --instance-id {instance_id}: {reason}");
        }
        tracing::warn!("joining the consumer group again: {reason}");
    }
}

fn join(worker: &Arc<Worker>, first_partition: &PartitionIdentity, instance_id: &str) -> Result<BaseConsumer<Member>> {
    let kafka = &worker.settings.kafka;
    let defaults = [("session.timeout.ms", "10000"), ("heartbeat.interval.ms", "1000")];
    let fixed = [("group.instance.id", instance_id), ("partition.assignment.strategy", "cooperative-sticky")];
    let consumer = kafka.consumer(&defaults, &fixed, Member::new(worker.clone(), first_partition.clone()))?;
    consumer.subscribe(&[&kafka.topic(Topic::Readings)])?;
    Ok(consumer)
}

/// Rebalances happen within these polls, as calls of the [`Member`].
fn poll_group(
    consumer: &BaseConsumer<Member>,
    worker: &Worker,
    first_partition: &PartitionIdentity,
    stop: &AtomicBool,
) -> MembershipEnd {
    let mut broker_check = Periodic::every(CHECK_BROKERS_EVERY);
    while !stop.load(Ordering::Relaxed) && worker.fatal_cause().is_none() {
        match consumer.poll(POLL_WAIT) {
            Some(Err(KafkaError::MessageConsumption(RDKafkaErrorCode::GroupAuthorizationFailed))) => {
                worker.fail(format!("access to the consumer group {} is denied", worker.settings.kafka.group()));
            }
            Some(Err(_)) => {
                if let Some((_, reason)) = consumer.client().fatal_error() {
                    return MembershipEnd::Expelled { reason };
                }
            }
            Some(Ok(_)) | None => {}
        }
        if broker_check.is_due() {
            check_brokers(worker, first_partition.partitions);
            broker_check.done();
        }
    }
    MembershipEnd::WorkerStops
}

/// Notes whether they answer, and fails the worker if partitions have been added.
fn check_brokers(worker: &Worker, partitions: i32) {
    worker.cluster.drain_events();
    let answer = worker.cluster.layout_within(CHECK_BROKERS_TIMEOUT);
    worker.set_connected(answer.is_ok());
    let Ok(layout) = answer else { return };
    for (topic, count) in layout.partitions {
        // A broker that has just started may know of fewer partitions than there are, but never of more.
        if count > topic.partition_count(partitions) {
            let name = worker.settings.kafka.topic(topic);
            worker.fail(format!(
                "the partition count of {name} has changed to {count}. See \"More partitions\" in docs/operating.md"
            ));
        }
    }
}

fn leave(consumer: BaseConsumer<Member>, worker: &Worker) {
    worker.set_joined(false);
    consumer.context().give_up_all();
    // Closing the consumer waits for the brokers, which may be gone. A static member has nothing to tell them, so that
    // is left to a thread that is not waited for long.
    let closing = std::thread::spawn(move || drop(consumer));
    let started = Instant::now();
    while !closing.is_finished() && started.elapsed() < LEAVE_TIMEOUT {
        std::thread::sleep(LEAVE_CHECK_EVERY);
    }
}
