//! More partitions, in place.
//!
//! The new count is a multiple of the old, so a point stays or moves to a new partition, and each old one is split on
//! its own. A partition's position takes the new count only when its part is done. Until all have it, workers refuse to
//! start, and running this again finishes the job.

use crate::kafka::{Kafka, Probe, Reader};
use crate::log::is_workers_own;
use crate::position::{Cursor, Place, Position};
use crate::repair::Isolation;
use crate::restore::Restore;
use crate::stopped::{Changelog, require_no_workers};
use crate::topics::{Topic, home};
use anyhow::{Context, Result, bail};
use meterflow_engine::{Engine, Options, Store, point_of_key};
use meterflow_store::{Memory, Mode, RocksStore};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

/// `scratch` is an empty folder with room for one partition's state.
pub fn grow(kafka: &Kafka, partitions: i32, scratch: &Path) -> Result<()> {
    let probe = Arc::new(kafka.probe()?);
    require_no_workers(&probe)?;
    let layout = probe.layout()?;
    let place = Place { cluster: probe.cluster_id()?, prefix: kafka.prefix.clone(), partition: 0, partitions };
    let open = |partition| Partition::restore(&probe, Place { partition, ..place.clone() }, scratch);
    // The first partition is split last, so it knows the old count for as long as anything is left to do.
    let before = open(0)?.position.map_or(layout.of(Topic::Changelog)?, |position| position.place.partitions);
    let most = layout.partitions.values().copied().max().unwrap_or(before);
    if partitions % before != 0 || partitions < most {
        bail!("the new count must be a multiple of {before}, and at least {most}");
    }
    probe.add_partitions(partitions)?;
    for partition in (0..before).rev() {
        let mut parent = open(partition)?;
        parent.warn_of_unread_facts(&probe)?;
        let Some(position) = parent.position.clone().filter(|position| position.place.partitions != partitions) else {
            continue;
        };
        parent.fold_journal(&position)?;
        for child in (partition + before..partitions).step_by(before as usize) {
            parent.hand_over(&mut open(child)?, &position)?;
        }
        let has_left = |key: &[u8]| point_of_key(key).is_some_and(|point| home(point, partitions) != partition);
        let split = Position { place: parent.place.clone(), ..position.clone() };
        parent.changelog.send(&*parent.store, &position, &split, |key, _| has_left(key).then_some(None))?;
        tracing::info!("partition {partition} is split");
    }
    Ok(())
}

struct Partition {
    changelog: Changelog,
    store: Arc<RocksStore>,
    position: Option<Position>,
    place: Place,
    _folder: tempfile::TempDir,
}

impl Partition {
    fn restore(probe: &Arc<Probe>, place: Place, scratch: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(scratch).with_context(|| format!("cannot write to {}", scratch.display()))?;
        let store = Arc::new(RocksStore::open(folder.path(), Mode::Replica, &Memory::default())?);
        let mut changelog = Changelog::new(probe, &place)?;
        let restore = Restore::begin(&mut changelog.log, &*store, &place)?;
        let position = changelog.finish(restore, &*store)?;
        Ok(Self { changelog, store, position, place, _folder: folder })
    }

    /// One whose point moves is forwarded, and may then arrive after a newer one that was sent to the new home.
    fn warn_of_unread_facts(&self, probe: &Probe) -> Result<()> {
        let partition = self.place.partition;
        let next = self.position.as_ref().map_or(0, |position| position.inputs[Topic::Facts as usize].next);
        let mut unread = 0;
        Reader::new(probe, Isolation::Committed)?.catch_up(Topic::Facts, partition, next, |_| {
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

    /// The journal holds readings of all points together; blocks can be told apart by their keys.
    fn fold_journal(&mut self, position: &Position) -> Result<()> {
        let mut engine = Engine::open(self.store.clone(), Options::default(), crate::now())?;
        engine.fold_all()?;
        let writes = engine.take_batch()?.writes;
        self.store.write(&writes)?;
        Ok(self.changelog.commit(writes, position)?)
    }

    fn hand_over(&self, child: &mut Self, position: &Position) -> Result<()> {
        let Place { partition, partitions, .. } = child.place;
        if child.position.as_ref().is_some_and(|known| known.place.partitions == partitions) {
            return Ok(());
        }
        // Its readings and facts start at the beginning, and it has read as much of the reference as its parent.
        let inputs = [Cursor::default(), Cursor::default(), position.inputs[Topic::Reference as usize]];
        let position = Position {
            place: Place { partition, ..position.place.clone() },
            inputs,
            revised: [0; 3],
            whole_from: 0,
            least_offset: 0,
            ..position.clone()
        };
        let split = Position { place: child.place.clone(), ..position.clone() };
        let is_its =
            |key: &[u8]| point_of_key(key).map_or(!is_workers_own(key), |point| home(point, partitions) == partition);
        let copy = |key: &[u8], value: &[u8]| is_its(key).then(|| Some(value.to_vec()));
        Ok(child.changelog.send(&*self.store, &position, &split, copy)?)
    }
}
