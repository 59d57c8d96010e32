//! Waits for the workers to carry out a close or a resettle.

use crate::output::{note, progress};
use anyhow::{Result, bail};
use meterflow_worker::kafka::Cluster;
use meterflow_worker::topics::Topic;
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
const HINT_AFTER: Duration = Duration::from_secs(20);

/// The order is at `offset` of the reference topic, and `order_name` is its word in a message. `patience` starts anew
/// whenever a worker makes progress.
pub fn wait_until_settled(cluster: &Cluster, order_name: &str, offset: i64, patience: Duration) -> Result<()> {
    let partitions = cluster.layout()?.of(Topic::Facts)?;
    let bar = progress("waiting for the workers", partitions.unsigned_abs().into());
    let mut last_seen = Vec::new();
    let mut last_moved = Instant::now();
    let mut has_hinted = false;
    loop {
        let answer = cluster.progress(partitions);
        if let Ok(progress) = &answer
            && *progress != last_seen
        {
            last_seen = progress.clone();
            last_moved = Instant::now();
        }
        let has_settled = |partition: i32| last_seen.get(partition as usize).is_some_and(|done| done.settled > offset);
        let open: Vec<i32> = (0..partitions).filter(|partition| !has_settled(*partition)).collect();
        bar.set_position((partitions as usize - open.len()) as u64);
        if open.is_empty() {
            return Ok(());
        }
        if last_moved.elapsed() > patience {
            let cause = answer.err().map_or("is a worker running?".into(), |error| error.to_string());
            bail!("the {order_name} is published, but partitions {open:?} have not settled it; {cause}");
        }
        if !has_hinted && last_moved.elapsed() > HINT_AFTER {
            has_hinted = true;
            bar.suspend(|| note(format_args!("still waiting for partitions {open:?}; is a worker running?")));
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}
