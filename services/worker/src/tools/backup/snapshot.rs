//! Writes one partition's state, as of one of its commits, to a backup.

use super::folder::BackupFile;
use super::records::{Checksum, RecordWriter};
use crate::clock::now;
use crate::kafka::{Cluster, REQUEST_TIMEOUT, Reader};
use crate::task::keys::{POSITION_KEY, has_unfinished_backup_restore, is_worker_key, scan_all};
use crate::task::{PartitionIdentity, Position};
use crate::topics::{Offset, Topic};
use anyhow::{Context, Result, bail, ensure};
use meterflow_engine::{Store, Writes, is_billing_event};
use meterflow_store::{Memory, Mode, RocksStore};
use std::ops::{ControlFlow, Range};
use std::path::Path;

/// What has been read goes to the scratch store in batches of this size.
const WRITE_BYTES: usize = 8 << 20;

pub struct Snapshot {
    pub position: Position,
    pub checksum: Checksum,
    pub billing_events: u64,
}

/// The partition that a snapshot is taken of.
pub struct Source<'a> {
    pub cluster: &'a Cluster,
    pub reader: &'a Reader<'a>,
    pub identity: PartitionIdentity,
}

/// What the changelog has last.
#[derive(PartialEq)]
enum ChangelogEnd {
    WholeCommit,
    /// Records of the engine with no position after them, as while a hanging transaction is repaired.
    PartOfCommit,
}

impl Source<'_> {
    /// The state has each billing event from the commit that published it. So the events in a backup fit its state,
    /// whatever the billing topic shows just now.
    pub fn write_snapshot(&self, folder: &Path) -> Result<Snapshot> {
        let scratch = tempfile::tempdir_in(folder).with_context(|| format!("cannot write to {}", folder.display()))?;
        let store = RocksStore::open(scratch.path(), Mode::Replica, &Memory::default())?;
        let end = self.read_changelog(&store)?;
        let position = self.checked_position(&store, end)?;

        let mut file = RecordWriter::create(BackupFile::State(self.identity.partition).path(folder))?;
        let mut billing_events = 0;
        let mut outcome = Ok(());
        scan_all(&store, &mut |key, value| {
            if !is_worker_key(key) {
                billing_events += u64::from(is_billing_event(key));
                outcome = file.add(Some(key), Some(value));
            }
            outcome.is_ok()
        })?;
        outcome?;
        Ok(Snapshot { position, checksum: file.finish()?, billing_events })
    }

    /// Compaction may drop a record for a newer one while this reads, and an end that was fixed beforehand would have
    /// neither. So it reads to the end as it is when it gets there.
    fn read_changelog(&self, store: &RocksStore) -> Result<ChangelogEnd> {
        let mut writes = Writes::new();
        let mut bytes = 0;
        let mut end = ChangelogEnd::WholeCommit;
        let start = self.bounds(Topic::Changelog)?.start;
        self.reader.catch_up(Topic::Changelog.at(self.identity.partition), start, |record| {
            let key = record.key.unwrap_or_default();
            if key == POSITION_KEY {
                if record.offset < Position::decode(record.value)?.least_offset {
                    return Err(self.identity.changelog_recreated().into());
                }
                end = ChangelogEnd::WholeCommit;
            } else if !is_worker_key(key) {
                end = ChangelogEnd::PartOfCommit;
            }
            bytes += key.len() + record.value.len();
            writes.insert(key.to_vec(), record.owned_value());
            if bytes >= WRITE_BYTES {
                store.write(&std::mem::take(&mut writes))?;
                bytes = 0;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        store.write(&writes)?;
        Ok(end)
    }

    /// Fails unless the store has the whole state of this partition, as of a commit.
    fn checked_position(&self, store: &RocksStore, end: ChangelogEnd) -> Result<Position> {
        let name = self.identity.partition_name(Topic::Changelog);
        if has_unfinished_backup_restore(store)? {
            bail!("`meterflow restore` has not finished writing {name}");
        }
        let stored = Position::load(store)?;
        let whole_from = stored.as_ref().map_or(0, |position| position.whole_from);
        let start = self.bounds(Topic::Changelog)?.start;
        if start > whole_from {
            return Err(self.identity.changelog_lost_start(start).into());
        }
        ensure!(end == ChangelogEnd::WholeCommit, "{name} is being repaired; try again when its worker is ready");
        let Some(position) = stored else {
            let is_unbilled = self.bounds(Topic::Billing)?.is_empty();
            ensure!(is_unbilled, "{name} holds no state, though events were billed: it was recreated, or hangs");
            return Ok(Position::blank(self.identity.clone(), now()));
        };
        self.identity.check(&position.identity)?;
        self.identity.check_count(position.identity.partitions)?;
        Ok(position)
    }

    fn bounds(&self, topic: Topic) -> Result<Range<Offset>> {
        self.cluster.partition_bounds(topic.at(self.identity.partition), REQUEST_TIMEOUT)
    }
}
