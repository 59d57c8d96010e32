//! `meterflow topics repair`: writes the state again to a changelog that has lost its start, from a worker's folder.

use super::changelog_writer::{ChangelogWriter, Rewrite, RewritePositions};
use super::stopped::require_no_workers;
use crate::kafka::{Cluster, Kafka, require_sound_topics};
use crate::state_folder::partition_folder;
use crate::task::keys::{RESTORED_KEY, is_worker_key};
use crate::task::{Failure, Log, PartitionIdentity, Position, Restore};
use crate::topics::Topic;
use anyhow::{Context, Result};
use meterflow_store::{Memory, Mode, RocksStore};
use std::path::Path;
use std::sync::Arc;

/// What became of the partitions whose changelog had lost its start.
#[derive(Debug, Default)]
pub struct Refilled {
    pub repaired: Vec<i32>,
    /// With the reason why the folder is of no help.
    pub still_lost: Vec<LostPartition>,
}

#[derive(Debug)]
pub struct LostPartition {
    pub partition: i32,
    pub cause: String,
}

enum Outcome {
    Repaired,
    NothingToDo,
}

/// `state` is a worker's folder.
pub fn refill(kafka: &Kafka, state: &Path) -> Result<Refilled> {
    state.read_dir().with_context(|| format!("cannot read {}", state.display()))?;
    let cluster = Arc::new(Cluster::new(kafka)?);
    require_sound_topics(&cluster)?;
    require_no_workers(&cluster)?;
    let first = cluster.first_partition()?;
    let mut refilled = Refilled::default();
    for (partition, bounds) in (0..).zip(cluster.bounds(Topic::Changelog)?) {
        if bounds.start == 0 {
            continue;
        }
        match refill_partition(&cluster, &first.with_partition(partition), state) {
            Ok(Outcome::Repaired) => refilled.repaired.push(partition),
            Ok(Outcome::NothingToDo) => {}
            // This folder is worthless for the partition, but another worker's may do.
            Err(Failure::Rebuild(cause)) => refilled.still_lost.push(LostPartition { partition, cause }),
            Err(failure) => return Err(failure).with_context(|| format!("partition {partition}")),
        }
    }
    Ok(refilled)
}

fn refill_partition(cluster: &Arc<Cluster>, identity: &PartitionIdentity, state: &Path) -> Result<Outcome, Failure> {
    let mut changelog = ChangelogWriter::new(cluster, identity)?;
    let open_store = || open_existing(&partition_folder(state, identity.partition));
    let Some((restore, store)) = Restore::begin_with_last_copy(changelog.log(), open_store, identity)? else {
        return Ok(Outcome::NothingToDo);
    };
    let Some(position) = changelog.finish_restore(restore, &store)? else { return Ok(Outcome::NothingToDo) };

    let copy_starts_at = changelog.log().bounds(Topic::Changelog)?.end;
    let whole = Position { whole_from: copy_starts_at, ..position.clone() };
    changelog.rewrite(&store, RewritePositions { meanwhile: &position, when_done: &whole }, |key| {
        if !is_worker_key(key) || key == RESTORED_KEY { Rewrite::Copy } else { Rewrite::Nothing }
    })?;
    Ok(Outcome::Repaired)
}

fn open_existing(folder: &Path) -> Result<RocksStore, Failure> {
    if !RocksStore::exists(folder) {
        return Err(Failure::Rebuild(format!("there is no state in {}", folder.display())));
    }
    Ok(RocksStore::open(folder, Mode::Replica, &Memory::default())?)
}
