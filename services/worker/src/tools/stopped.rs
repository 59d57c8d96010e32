//! Makes sure that no worker runs, before a command writes to the changelog.

use crate::kafka::Cluster;
use anyhow::{Result, bail};
use std::time::{Duration, Instant};

/// A static member stays in its group for some seconds after it has stopped.
const WORKERS_LEAVE_WITHIN: Duration = Duration::from_secs(20);
const ASK_AGAIN_AFTER: Duration = Duration::from_millis(500);

pub fn require_no_workers(cluster: &Cluster) -> Result<()> {
    let started = Instant::now();
    while cluster.has_workers()? {
        if started.elapsed() > WORKERS_LEAVE_WITHIN {
            bail!("workers are still in the group {}; stop them all first", cluster.kafka.group());
        }
        std::thread::sleep(ASK_AGAIN_AFTER);
    }
    Ok(())
}
