//! Finds a moment at which the workers have settled all that was sent.

use crate::cluster::end_offsets;
use anyhow::{Result, bail};
use meterflow_model::Date;
use meterflow_worker::kafka::Cluster;
use meterflow_worker::topics::Topic;
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Where an input topic ends.
#[derive(PartialEq)]
pub struct InputEnd {
    pub topic: Topic,
    /// By partition.
    pub offsets: Vec<i64>,
}

/// The input that the billing topic answers to.
pub struct Cut {
    /// In the order of `Topic::INPUTS`.
    pub ends: Vec<InputEnd>,
    pub closed_until: Option<Date>,
    /// The id of a backup.
    pub restored_from: Option<String>,
}

impl Cut {
    pub fn await_settled(cluster: &Cluster, timeout: Duration) -> Result<Self> {
        // The first wait lets misplaced records be forwarded, and the second lets them be settled.
        Self::await_present_ends(cluster, timeout)?;
        Self::await_present_ends(cluster, timeout)
    }

    fn await_present_ends(cluster: &Cluster, timeout: Duration) -> Result<Self> {
        let ends = input_ends(cluster)?;
        let began = Instant::now();
        loop {
            let progress = cluster.progress(partitions(&ends))?;
            let closed_until = progress.iter().map(|done| done.closed_until).max().flatten();
            let mut behind = Vec::new();
            for (partition, done) in (0..).zip(&progress) {
                let has_input_left = |(end, revised): (&InputEnd, i64)| {
                    let own = end.topic.partition_for(partition) as usize;
                    end.offsets.get(own).is_some_and(|end| *end > revised)
                };
                if done.closed_until != closed_until || ends.iter().zip(done.revised).any(has_input_left) {
                    behind.push(partition);
                }
            }
            if behind.is_empty() {
                let restored_from = progress.iter().find_map(|done| done.restored_from.clone());
                return Ok(Self { ends, closed_until, restored_from });
            }
            if began.elapsed() >= timeout {
                bail!("partitions {behind:?} have not settled all that was sent; is a worker running?");
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }

    /// Whether input has come in or a month has closed since.
    pub fn is_outdated(&self, cluster: &Cluster) -> Result<bool> {
        let progress = cluster.progress(partitions(&self.ends))?;
        let has_closed = progress.iter().any(|done| done.closed_until != self.closed_until);
        Ok(has_closed || input_ends(cluster)? != self.ends)
    }
}

fn input_ends(cluster: &Cluster) -> Result<Vec<InputEnd>> {
    Topic::INPUTS.into_iter().map(|topic| Ok(InputEnd { topic, offsets: end_offsets(cluster, topic)? })).collect()
}

fn partitions(ends: &[InputEnd]) -> i32 {
    let readings = ends.iter().find(|end| end.topic == Topic::Readings);
    readings.map_or(0, |end| end.offsets.len() as i32)
}
