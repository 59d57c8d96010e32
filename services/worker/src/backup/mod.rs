//! A backup: one consistent cut of an installation, taken from its topics while the workers run.
//!
//! | File | Holds |
//! |---|---|
//! | `backup.json` | The manifest. It is written last, so a folder without it is no backup |
//! | `reference.gz` | The reference topic |
//! | `facts-N.gz` | A partition of the facts topic |
//! | `state-N.gz` | The partition's state as of one of its commits, with every billing event up to that commit |
//! | `readings-N.gz` | The readings that had been sent and were not yet in that state |

mod file;
mod put_back;
mod take;

pub use put_back::{Restored, restore};
pub use take::take;

use crate::position::{Place, Position};
use anyhow::{Context, Result, bail};
use file::{Records, Sum};
use meterflow_engine::{Engine, FORMAT, MemoryStore, Options, Store, Writes};
use meterflow_model::Time;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MANIFEST: &str = "backup.json";

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    id: String,
    /// All that the brokers had by then is in the backup.
    begun_at: Time,
    reference: Sum,
    partitions: Vec<Part>,
}

#[derive(Serialize, Deserialize)]
struct Part {
    /// As the changelog had it, with the offsets of the topics that it was taken from.
    position: Position,
    counted: Counted,
    billing_events: u64,
    state: Sum,
    facts: Sum,
    readings: Sum,
}

/// A position's offsets, as counts of the records in the backup's files that lie before them.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Counted {
    facts: i64,
    reference: i64,
    close_read: i64,
    close_settled: i64,
}

/// One of the files of a backup.
#[derive(Clone, Copy)]
enum Content {
    Reference,
    Facts(i32),
    State(i32),
    Readings(i32),
}

impl Content {
    fn path(self, folder: &Path) -> PathBuf {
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

impl Backup {
    /// Reads all its files, so that one that is damaged is found before any is used.
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let text = std::fs::read(&path).with_context(|| {
            format!("{} holds no backup, or one that was cut short: cannot read {MANIFEST}", folder.display())
        })?;
        let damaged = || format!("{} is damaged", path.display());
        let json: serde_json::Value = serde_json::from_slice(&text).with_context(damaged)?;
        if let Some(format) = json["format"].as_u64().filter(|format| *format > FORMAT.into()) {
            bail!("the backup has format {format}, and this meterflow knows formats up to {FORMAT}");
        }
        let backup = Self { folder: folder.to_owned(), manifest: file::unseal(json).with_context(damaged)? };
        backup.records(Content::Reference)?.require(&backup.manifest.reference)?;
        for (partition, part) in backup.parts() {
            backup.records(Content::Facts(partition))?.require(&part.facts)?;
            backup.records(Content::State(partition))?.require(&part.state)?;
            backup.records(Content::Readings(partition))?.require(&part.readings)?;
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
        self.manifest.partitions.iter().map(|part| part.billing_events).sum()
    }

    /// Where a partition was taken from, and the next offsets of its inputs there, by `Topic::INPUTS`.
    pub fn origin(&self, partition: i32) -> Option<(&Place, [i64; 3])> {
        let position = &self.manifest.partitions.get(usize::try_from(partition).ok()?)?.position;
        Some((&position.place, position.inputs.map(|cursor| cursor.next)))
    }

    /// A partition's state, in memory.
    pub fn engine(&self, partition: i32) -> Result<Engine> {
        let store = MemoryStore::default();
        let mut records = self.records(Content::State(partition))?;
        while let Some(record) = records.next()? {
            store.write(&Writes::from([(record.key.unwrap_or_default(), record.value)]))?;
        }
        Ok(Engine::open(Arc::new(store), Options::default(), crate::now())?)
    }

    fn parts(&self) -> impl Iterator<Item = (i32, &Part)> {
        (0..).zip(&self.manifest.partitions)
    }

    fn records(&self, content: Content) -> Result<Records> {
        Records::open(content.path(&self.folder))
    }
}

#[test]
fn a_manifest_keeps_its_stored_form() {
    let stored = concat!(
        r#"{"format":2,"id":"c/p/t","begun_at":"2017-03-01T00:00:00Z","reference":{"records":1,"crc32":2},"#,
        r#""partitions":[{"position":{"format":2,"place":{"cluster":"c","prefix":"p","partition":0,"partitions":1},"#,
        r#""lineage":5,"inputs":[{"next":0,"last":null},{"next":0,"last":null},{"next":0,"last":null}],"#,
        r#""close_read":0,"close_settled":0,"revised":[0,0,0],"closed_until":"2017-02-01","#,
        r#""whole_from":0,"least_offset":0},"#,
        r#""counted":{"facts":3,"reference":4,"close_read":5,"close_settled":6},"billing_events":7,"#,
        r#""state":{"records":8,"crc32":9},"facts":{"records":10,"crc32":11},"readings":{"records":12,"crc32":13}}]}"#,
    );
    let manifest: Manifest = serde_json::from_str(stored).unwrap();
    assert_eq!(serde_json::to_string(&manifest).unwrap(), stored);
}
