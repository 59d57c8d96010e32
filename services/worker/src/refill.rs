//! Writes the state again to a changelog that has lost its start, from a worker's folder.

use crate::kafka::{Kafka, Probe};
use crate::log::{Failure, Log, is_workers_own};
use crate::position::{Place, Position};
use crate::restore::{RESTORED_KEY, Restore};
use crate::stopped::{Changelog, require_no_workers};
use crate::topics::Topic;
use anyhow::{Context, Result};
use meterflow_store::{Memory, Mode, RocksStore};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What became of the partitions whose changelog had lost its start.
#[derive(Debug, Default)]
pub struct Refilled {
    pub repaired: Vec<i32>,
    /// With the reason why the folder is of no help.
    pub still_lost: Vec<(i32, String)>,
}

pub(crate) fn partition_folder(state: &Path, partition: i32) -> PathBuf {
    state.join(format!("partition-{partition}"))
}

/// `state` is a worker's folder.
pub fn refill(kafka: &Kafka, state: &Path) -> Result<Refilled> {
    state.read_dir().with_context(|| format!("cannot read {}", state.display()))?;
    let probe = Arc::new(kafka.probe()?);
    probe.require_sound_topics()?;
    require_no_workers(&probe)?;
    let first = probe.first_place()?;
    let mut refilled = Refilled::default();
    for (partition, held) in (0..).zip(probe.bounds(Topic::Changelog)?) {
        if held.start == 0 {
            continue;
        }
        match refill_partition(&probe, &Place { partition, ..first.clone() }, state) {
            Ok(true) => refilled.repaired.push(partition),
            Ok(false) => {}
            Err(Failure::Rebuild(cause)) => refilled.still_lost.push((partition, cause)),
            Err(failure) => return Err(failure).with_context(|| format!("partition {partition}")),
        }
    }
    Ok(refilled)
}

/// Returns whether there was anything to do.
fn refill_partition(probe: &Arc<Probe>, place: &Place, state: &Path) -> Result<bool, Failure> {
    let mut changelog = Changelog::new(probe, place)?;
    let folder = partition_folder(state, place.partition);
    let open = || {
        if !RocksStore::exists(&folder) {
            return Err(Failure::Rebuild(format!("there is no state in {}", folder.display())));
        }
        Ok(RocksStore::open(&folder, Mode::Replica, &Memory::default())?)
    };
    let Some((restore, store)) = Restore::begin_with_last_copy(&mut changelog.log, open, place)? else {
        return Ok(false);
    };
    let Some(before) = changelog.finish(restore, &store)? else { return Ok(false) };
    let after = Position { whole_from: changelog.log.bounds(Topic::Changelog)?.end, ..before.clone() };
    let is_copied = |key: &[u8]| !is_workers_own(key) || key == RESTORED_KEY;
    changelog.send(&store, &before, &after, |key, value| is_copied(key).then(|| Some(value.to_vec())))?;
    Ok(true)
}
