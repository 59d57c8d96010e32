//! A backup's folder, verified and ready to be read.

use super::manifest::{Manifest, PartitionEntry};
use super::records::RecordReader;
use crate::clock::now;
use crate::task::PartitionIdentity;
use crate::topics::{Offset, PerInput};
use anyhow::{Context, Result};
use meterflow_engine::{Engine, MemoryStore, Options, Store, Writes};
use meterflow_model::Time;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One of the files of records. The number is its partition.
#[derive(Clone, Copy)]
pub(super) enum BackupFile {
    Reference,
    Facts(i32),
    State(i32),
    Readings(i32),
}

impl BackupFile {
    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(match self {
            Self::Reference => "reference.gz".to_owned(),
            Self::Facts(partition) => format!("facts-{partition}.gz"),
            Self::State(partition) => format!("state-{partition}.gz"),
            Self::Readings(partition) => format!("readings-{partition}.gz"),
        })
    }
}

pub struct Backup {
    folder: PathBuf,
    manifest: Manifest,
}

/// Where one partition of a backup was taken from.
pub struct Origin<'a> {
    pub identity: &'a PartitionIdentity,
    /// The first offsets there that its state had not read.
    pub next_offsets: PerInput<Offset>,
}

impl Backup {
    /// Reads all its files, so that one that is damaged is found before any is used.
    pub fn open(folder: &Path) -> Result<Self> {
        let backup = Self { folder: folder.to_owned(), manifest: Manifest::read(folder)? };
        backup.records(BackupFile::Reference)?.verify(&backup.manifest.reference)?;
        for (partition, entry) in backup.entries() {
            backup.records(BackupFile::Facts(partition))?.verify(&entry.facts)?;
            backup.records(BackupFile::State(partition))?.verify(&entry.state)?;
            backup.records(BackupFile::Readings(partition))?.verify(&entry.readings)?;
        }
        Ok(backup)
    }

    pub fn id(&self) -> &str {
        &self.manifest.id
    }

    /// All that the brokers had by then is in the backup.
    pub fn begun_at(&self) -> Time {
        self.manifest.begun_at
    }

    pub fn partitions(&self) -> i32 {
        self.manifest.partitions.len() as i32
    }

    pub fn billing_events(&self) -> u64 {
        self.manifest.partitions.iter().map(|entry| entry.billing_events).sum()
    }

    /// `None` if the backup has no such partition.
    pub fn taken_from(&self, partition: i32) -> Option<Origin<'_>> {
        let position = &self.manifest.partitions.get(usize::try_from(partition).ok()?)?.position;
        Some(Origin { identity: &position.identity, next_offsets: position.next_offsets() })
    }

    /// A partition's state, in memory.
    pub fn engine(&self, partition: i32) -> Result<Engine> {
        let store = MemoryStore::default();
        let mut records = self.records(BackupFile::State(partition))?;
        while let Some(record) = records.next()? {
            let key = record.key.context("the backup's state has a record with no key")?;
            store.write(&Writes::from([(key, record.value)]))?;
        }
        Ok(Engine::open(Arc::new(store), Options::default(), now())?)
    }

    /// With the number of each one's partition.
    pub(super) fn entries(&self) -> impl Iterator<Item = (i32, &PartitionEntry)> {
        (0..).zip(&self.manifest.partitions)
    }

    pub(super) fn records(&self, file: BackupFile) -> Result<RecordReader> {
        RecordReader::open(file.path(&self.folder))
    }
}
