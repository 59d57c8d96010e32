//! A worker from its start to its end.

use super::settings::Settings;
use super::worker::Worker;
use super::{group, http, topic_watch};
use crate::kafka::{Cluster, Layout};
use crate::state_folder::FolderLock;
use anyhow::{Result, bail};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Short, so that a request to stop is noticed.
const LAYOUT_TIMEOUT: Duration = Duration::from_secs(2);

/// Runs until `stop` is set, or until going on would be guessing.
pub fn run(settings: Settings, stop: &AtomicBool) -> Result<()> {
    let folder_lock = FolderLock::acquire(&settings.state)?;
    let instance_id = settings.instance_id.as_deref().unwrap_or(folder_lock.worker_name()).to_owned();

    // HTTP comes first, so that the probes can say what the worker is waiting for.
    let listener = settings.access.bind(settings.listen)?;
    let bound = listener.local_addr()?;
    let address = settings.advertise.clone().unwrap_or_else(|| reachable_address(bound));
    let worker = Arc::new(Worker::new(settings, address)?);
    http::serve(listener, worker.clone())?;
    tracing::info!("listening on http://{bound}");

    let Some(layout) = await_brokers(&worker.cluster, stop) else { return Ok(()) };
    let first_partition = worker.cluster.first_partition_of(layout.common()?)?;
    topic_watch::start(worker.clone())?;
    worker.set_partition_count(first_partition.partitions);

    group::stay_member(&worker, &first_partition, &instance_id, stop)?;
    match worker.fatal_cause() {
        Some(cause) => bail!("{cause}"),
        None => Ok(()),
    }
}

/// Other workers cannot connect to `0.0.0.0`, so the host's name takes its place where that is known.
fn reachable_address(bound: SocketAddr) -> String {
    if bound.ip().is_unspecified()
        && let Ok(host) = std::fs::read_to_string("/proc/sys/kernel/hostname")
    {
        return format!("{}:{}", host.trim(), bound.port());
    }
    bound.to_string()
}

/// `None` if the worker was stopped first.
fn await_brokers(cluster: &Cluster, stop: &AtomicBool) -> Option<Layout> {
    loop {
        let answer = cluster.layout_within(LAYOUT_TIMEOUT);
        if stop.load(Ordering::Relaxed) {
            return None;
        }
        match answer {
            Ok(layout) => return Some(layout),
            Err(error) => tracing::warn!("waiting for the brokers: {error}"),
        }
    }
}
