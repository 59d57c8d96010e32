//! `backup.json`: what a backup holds, with a checksum of each file and one of itself.

use super::records::{Checksum, cannot_write};
use crate::task::Position;
use anyhow::{Context, Result, bail, ensure};
use flate2::Crc;
use meterflow_engine::FORMAT;
use meterflow_model::Time;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::File;
use std::io::Write;
use std::path::Path;

const FILE_NAME: &str = "backup.json";
const CHECKSUM_FIELD: &str = "crc32";

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub id: String,
    /// All that the brokers had by then is in the backup.
    pub begun_at: Time,
    pub reference: Checksum,
    pub partitions: Vec<PartitionEntry>,
}

#[derive(Serialize, Deserialize)]
pub struct PartitionEntry {
    /// As the changelog had it, with the offsets of the topics that it was taken from.
    pub position: Position,
    #[serde(rename = "counted")]
    pub records_before: RecordsBefore,
    pub billing_events: u64,
    pub state: Checksum,
    pub facts: Checksum,
    pub readings: Checksum,
}

/// For each offset of a position, how many records of the backup's file lie before it.
///
/// The files leave out markers and aborted records, so these counts are the offsets in the restored topics.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct RecordsBefore {
    pub facts: i64,
    pub reference: i64,
    pub close_read: i64,
    pub close_settled: i64,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let text = std::fs::read(&path).with_context(|| {
            format!("{} holds no backup, or one that was cut short: cannot read {FILE_NAME}", folder.display())
        })?;
        let damaged = || format!("{} is damaged", path.display());
        let json: Value = serde_json::from_slice(&text).with_context(damaged)?;
        if let Some(format) = json["format"].as_u64()
            && format > FORMAT.into()
        {
            bail!("the backup has format {format}, and this meterflow knows formats up to {FORMAT}");
        }
        Self::from_checked_json(json).with_context(damaged)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let mut json = serde_json::to_value(self)?;
        json[CHECKSUM_FIELD] = crc32(&json).into();
        let path = folder.join(FILE_NAME);
        write_atomically(&path, &format!("{json:#}\n")).with_context(|| cannot_write(&path))
    }

    fn from_checked_json(mut json: Value) -> Result<Self> {
        let stated = json.as_object_mut().and_then(|fields| fields.shift_remove(CHECKSUM_FIELD));
        ensure!(stated == Some(crc32(&json).into()), "its checksum does not fit");
        Ok(serde_json::from_value(json)?)
    }
}

fn crc32(json: &Value) -> u32 {
    let mut crc = Crc::new();
    crc.update(json.to_string().as_bytes());
    crc.sum()
}

/// The file appears whole or not at all, even if the machine dies.
fn write_atomically(path: &Path, text: &str) -> std::io::Result<()> {
    let unfinished = path.with_extension("part");
    let mut file = File::create_new(&unfinished)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    std::fs::rename(&unfinished, path)?;
    let folder = File::open(path.with_file_name("."))?;
    folder.sync_all()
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
