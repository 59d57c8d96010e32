//! Adds partitions, and waits until new ones can be used.

use super::client::Admin;
use crate::kafka::cluster::Cluster;
use crate::kafka::config::REQUEST_TIMEOUT;
use crate::topics::Topic;
use anyhow::{Result, bail};
use rdkafka::admin::NewPartitions;
use std::time::{Duration, Instant};

const ASK_AGAIN_AFTER: Duration = Duration::from_millis(50);

/// Raises the partition count of every topic of points that has fewer.
pub fn add_partitions(cluster: &Cluster, partitions: i32) -> Result<()> {
    let layout = cluster.layout()?;
    let too_small = layout.topics_of_points().filter(|(_, count)| *count < partitions);
    let names: Vec<String> = too_small.map(|(topic, _)| cluster.kafka.topic(topic)).collect();
    let wanted: Vec<_> = names.iter().map(|name| NewPartitions::new(name, partitions as usize)).collect();
    if !wanted.is_empty() {
        for outcome in Admin::new(cluster)?.create_partitions(&wanted)? {
            if let Err((topic, code)) = outcome {
                bail!("cannot add partitions to {topic}: {code}");
            }
        }
    }
    await_leaders(cluster)
}

pub fn await_leaders(cluster: &Cluster) -> Result<()> {
    let started = Instant::now();
    loop {
        let outcome = require_leaders(cluster);
        if outcome.is_ok() || started.elapsed() > REQUEST_TIMEOUT {
            return outcome;
        }
        std::thread::sleep(ASK_AGAIN_AFTER);
    }
}

/// Fails unless all the topics are there with the same count, and each partition tells its end, as only a leader does.
fn require_leaders(cluster: &Cluster) -> Result<()> {
    let layout = cluster.layout()?;
    layout.common()?;
    let mut all = Vec::new();
    for &topic in Topic::ALL {
        all.extend(layout.partitions_of(topic)?);
    }
    cluster.ends(&all, REQUEST_TIMEOUT)?;
    Ok(())
}
