//! The files of a backup: records in gzip, and a manifest, each with a checksum.
//!
//! A record is its key and then its value. Each is a length in four bytes, big-endian and -1 for none, and the bytes.

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use flate2::{Compression, Crc};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

const ABSENT: i32 = -1;
const CHECKSUM_FIELD: &str = "crc32";

/// What a file must hold. Gzip's own checksum would pass a sound file of another backup.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sum {
    pub records: i64,
    crc32: u32,
}

#[derive(PartialEq, Eq)]
pub struct Record {
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
}

pub struct Writer {
    path: PathBuf,
    out: BufWriter<GzEncoder<File>>,
    records: i64,
    crc: Crc,
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

impl Writer {
    pub fn create(path: PathBuf) -> Result<Self> {
        let file = File::create_new(&path).with_context(|| cannot_write(&path))?;
        Ok(Self { path, out: BufWriter::new(GzEncoder::new(file, Compression::fast())), records: 0, crc: Crc::new() })
    }

    pub fn add(&mut self, key: Option<&[u8]>, value: Option<&[u8]>) -> Result<()> {
        for field in [key, value] {
            let length = field.map_or(Ok(ABSENT), |bytes| bytes.len().try_into())?;
            for bytes in [&length.to_be_bytes(), field.unwrap_or_default()] {
                self.crc.update(bytes);
                self.out.write_all(bytes).with_context(|| cannot_write(&self.path))?;
            }
        }
        self.records += 1;
        Ok(())
    }

    /// Returns when the file is on the disk.
    pub fn finish(self) -> Result<Sum> {
        let packed = self.out.into_inner().map_err(std::io::IntoInnerError::into_error);
        packed
            .and_then(GzEncoder::finish)
            .and_then(|file| file.sync_all())
            .with_context(|| cannot_write(&self.path))?;
        Ok(Sum { records: self.records, crc32: self.crc.sum() })
    }
}

pub struct Records {
    path: PathBuf,
    input: BufReader<GzDecoder<BufReader<File>>>,
    records: i64,
    crc: Crc,
}

impl Records {
    pub fn open(path: PathBuf) -> Result<Self> {
        let file = File::open(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self { path, input: BufReader::new(GzDecoder::new(BufReader::new(file))), records: 0, crc: Crc::new() })
    }

    pub fn next(&mut self) -> Result<Option<Record>> {
        self.record().with_context(|| format!("{} is damaged or cut short", self.path.display()))
    }

    /// Reads to the end, and fails unless it is the file that the manifest describes.
    pub fn require(mut self, expected: &Sum) -> Result<()> {
        while self.next()?.is_some() {}
        let found = Sum { records: self.records, crc32: self.crc.sum() };
        ensure!(found == *expected, "{} is damaged, or is of another backup", self.path.display());
        Ok(())
    }

    fn record(&mut self) -> Result<Option<Record>> {
        if self.input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        self.records += 1;
        Ok(Some(Record { key: self.field()?, value: self.field()? }))
    }

    fn field(&mut self) -> Result<Option<Vec<u8>>> {
        let mut length = [0; 4];
        self.input.read_exact(&mut length)?;
        self.crc.update(&length);
        let length = match i32::from_be_bytes(length) {
            ABSENT => return Ok(None),
            length => u64::try_from(length)?,
        };
        // A damaged length must not decide how much is allocated.
        let mut bytes = Vec::new();
        if self.input.by_ref().take(length).read_to_end(&mut bytes)? as u64 != length {
            bail!("it ends within a record");
        }
        self.crc.update(&bytes);
        Ok(Some(bytes))
    }
}

fn checksum(json: &Value) -> u32 {
    let mut crc = Crc::new();
    crc.update(json.to_string().as_bytes());
    crc.sum()
}

/// Writes JSON with a checksum of its own. The file appears whole or not at all.
pub fn seal(path: &Path, manifest: &impl Serialize) -> Result<()> {
    let mut json = serde_json::to_value(manifest)?;
    json[CHECKSUM_FIELD] = checksum(&json).into();
    let unfinished = path.with_extension("part");
    let write = || {
        let mut file = File::create_new(&unfinished)?;
        file.write_all(format!("{json:#}\n").as_bytes())?;
        file.sync_all()?;
        std::fs::rename(&unfinished, path)?;
        File::open(path.with_file_name("."))?.sync_all()
    };
    write().with_context(|| cannot_write(path))
}

pub fn unseal<T: DeserializeOwned>(mut json: Value) -> Result<T> {
    let stated = json.as_object_mut().and_then(|fields| fields.shift_remove(CHECKSUM_FIELD));
    ensure!(stated == Some(checksum(&json).into()), "its checksum does not fit");
    Ok(serde_json::from_value(json)?)
}
