//! `meterflow topics grow`: more partitions, in place.
//!
//! The new count is a multiple of the old, so a point either stays or moves to a new partition. Each old partition is
//! therefore split on its own: it is the parent of the new ones that take its points.
//!
//! A partition's position takes the new count only when its part is done. Until all have it, workers refuse to start,
//! and running this again finishes the job.

use super::changelog_writer::{ChangelogWriter, Rewrite, RewritePositions};
use super::stopped::require_no_workers;
use crate::clock::now;
use crate::kafka::{Cluster, Kafka, Reader, add_partitions};
use crate::task::keys::is_worker_key;
use crate::task::repair::Isolation;
use crate::task::{PartitionIdentity, Position, Restore};
use crate::topics::{PerInput, Topic, home};
use anyhow::{Context, Result, bail};
use meterflow_engine::{Engine, Options, Store, point_of_key};
use meterflow_store::{Memory, Mode, RocksStore};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

/// `scratch` is an empty folder with room for one partition's state.
pub fn grow(kafka: &Kafka, partitions: i32, scratch: &Path) -> Result<()> {
    let cluster = Arc::new(Cluster::new(kafka)?);
    require_no_workers(&cluster)?;
    let layout = cluster.layout()?;
    let first = cluster.first_partition_of(partitions)?;
    let restore = |partition| Partition::restore(&cluster, first.with_partition(partition), scratch);

    // The topics may have the new count already. Partition 0 is split last, so its position has the old count for as
    // long as anything is left to do.
    let first_position = restore(0)?.position;
    let count_of_topics = layout.of(Topic::Changelog)?;
    let old_count = first_position.map_or(count_of_topics, |position| position.identity.partitions);
    let most = layout.most_partitions().unwrap_or(old_count);
    if partitions % old_count != 0 || partitions < most {
        bail!("the new count must be a multiple of {old_count}, and at least {most}");
    }
    add_partitions(&cluster, partitions)?;

    for partition in (0..old_count).rev() {
        let mut parent = restore(partition)?;
        parent.warn_of_unread_facts(&cluster)?;
        if parent.has_new_count() {
            continue;
        }
        // One that has never committed has no points to hand over.
        let Some(position) = parent.position.clone() else { continue };
        parent.fold_journal(&position)?;
        for child in (partition + old_count..partitions).step_by(old_count as usize) {
            restore(child)?.take_points_from(&parent, &position)?;
        }
        parent.delete_points_that_left(&position)?;
        tracing::info!("partition {partition} is split");
    }
    Ok(())
}

/// A partition's state, in a scratch folder.
struct Partition {
    changelog: ChangelogWriter,
    store: Arc<RocksStore>,
    position: Option<Position>,
    /// With the new count.
    identity: PartitionIdentity,
    _folder: tempfile::TempDir,
}

impl Partition {
    fn restore(cluster: &Arc<Cluster>, identity: PartitionIdentity, scratch: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(scratch).with_context(|| format!("cannot write to {}", scratch.display()))?;
        let store = Arc::new(RocksStore::open(folder.path(), Mode::Replica, &Memory::default())?);
        let mut changelog = ChangelogWriter::new(cluster, &identity)?;
        let restore = Restore::begin(changelog.log(), &*store, &identity)?;
        let position = changelog.finish_restore(restore, &*store)?;
        Ok(Self { changelog, store, position, identity, _folder: folder })
    }

    fn has_new_count(&self) -> bool {
        self.position.as_ref().is_some_and(|position| position.identity.partitions == self.identity.partitions)
    }

    /// An unread fact whose point moves is forwarded, and may reach the new home after a newer one.
    fn warn_of_unread_facts(&self, cluster: &Cluster) -> Result<()> {
        let partition = self.identity.partition;
        let first_unread = self.position.as_ref().map_or(0, |position| position.inputs.facts.next);
        let mut unread = 0;
        Reader::new(cluster, Isolation::Committed)?.catch_up(Topic::Facts.at(partition), first_unread, |_| {
            unread += 1;
            Ok(ControlFlow::Continue(()))
        })?;
        if unread > 0 {
            tracing::warn!(
                "partition {partition} has {unread} facts that no worker has read. Publish no change to them until \
                 `meterflow audit` has passed, or give it a higher revision: the older fact could override it"
            );
        }
        Ok(())
    }

    /// A journal record holds readings of all points together, so it cannot be split. A block's key names its point.
    fn fold_journal(&mut self, position: &Position) -> Result<()> {
        let mut engine = Engine::open(self.store.clone(), Options::default(), now())?;
        engine.fold_all()?;
        let writes = engine.take_batch()?.writes;
        self.store.write(&writes)?;
        Ok(self.changelog.commit(writes, position)?)
    }

    /// Copies the points whose home this is, and all that is of no point.
    fn take_points_from(&mut self, parent: &Self, parents_position: &Position) -> Result<()> {
        if self.has_new_count() {
            return Ok(());
        }
        let PartitionIdentity { partition, partitions, .. } = self.identity;
        let meanwhile = Position {
            identity: parents_position.identity.with_partition(partition),
            // Its readings and facts start at the beginning, and it has as much of the reference as its parent.
            inputs: PerInput { reference: parents_position.inputs.reference, ..PerInput::default() },
            revised: PerInput::default(),
            whole_from: 0,
            least_offset: 0,
            ..parents_position.clone()
        };
        let when_done = &Position { identity: self.identity.clone(), ..meanwhile.clone() };
        self.changelog.rewrite(&*parent.store, RewritePositions { meanwhile: &meanwhile, when_done }, |key| {
            match point_of_key(key) {
                Some(point) if home(point, partitions) == partition => Rewrite::Copy,
                None if !is_worker_key(key) => Rewrite::Copy,
                _ => Rewrite::Nothing,
            }
        })?;
        Ok(())
    }

    fn delete_points_that_left(&mut self, position: &Position) -> Result<()> {
        let PartitionIdentity { partition, partitions, .. } = self.identity;
        let when_done = &Position { identity: self.identity.clone(), ..position.clone() };
        self.changelog.rewrite(&*self.store, RewritePositions { meanwhile: position, when_done }, |key| {
            match point_of_key(key) {
                Some(point) if home(point, partitions) != partition => Rewrite::Delete,
                _ => Rewrite::Nothing,
            }
        })?;
        Ok(())
    }
}
