//! A backup's files of records, in gzip.
//!
//! A record is its key and then its value. Each of those is a length in four bytes, big-endian and -1 for none, and
//! then the bytes.

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use flate2::{Compression, Crc};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, IntoInnerError, Read, Write};
use std::path::{Path, PathBuf};

const ABSENT: i32 = -1;

/// What the manifest says of a file. Gzip's own checksum would pass a sound file of another backup.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checksum {
    records: i64,
    crc32: u32,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Record {
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

pub struct RecordWriter {
    path: PathBuf,
    output: BufWriter<GzEncoder<File>>,
    records: i64,
    crc: Crc,
}

impl RecordWriter {
    pub fn create(path: PathBuf) -> Result<Self> {
        let file = File::create_new(&path).with_context(|| cannot_write(&path))?;
        let output = BufWriter::new(GzEncoder::new(file, Compression::fast()));
        Ok(Self { path, output, records: 0, crc: Crc::new() })
    }

    pub fn add(&mut self, key: Option<&[u8]>, value: Option<&[u8]>) -> Result<()> {
        self.write_field(key)?;
        self.write_field(value)?;
        self.records += 1;
        Ok(())
    }

    /// Returns when the file is on the disk.
    pub fn finish(self) -> Result<Checksum> {
        let close = || {
            let encoder = self.output.into_inner().map_err(IntoInnerError::into_error)?;
            encoder.finish()?.sync_all()
        };
        close().with_context(|| cannot_write(&self.path))?;
        Ok(Checksum { records: self.records, crc32: self.crc.sum() })
    }

    fn write_field(&mut self, field: Option<&[u8]>) -> Result<()> {
        let Some(bytes) = field else { return self.write(&ABSENT.to_be_bytes()) };
        self.write(&i32::try_from(bytes.len())?.to_be_bytes())?;
        self.write(bytes)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.crc.update(bytes);
        self.output.write_all(bytes).with_context(|| cannot_write(&self.path))
    }
}

pub struct RecordReader {
    path: PathBuf,
    input: BufReader<GzDecoder<BufReader<File>>>,
    records: i64,
    crc: Crc,
}

impl RecordReader {
    pub fn open(path: PathBuf) -> Result<Self> {
        let file = File::open(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let input = BufReader::new(GzDecoder::new(BufReader::new(file)));
        Ok(Self { path, input, records: 0, crc: Crc::new() })
    }

    pub fn next(&mut self) -> Result<Option<Record>> {
        self.read_record().with_context(|| format!("{} is damaged or cut short", self.path.display()))
    }

    /// Reads to the end, and fails unless it is the file that the manifest describes.
    pub fn verify(mut self, expected: &Checksum) -> Result<()> {
        while self.next()?.is_some() {}
        let found = Checksum { records: self.records, crc32: self.crc.sum() };
        ensure!(found == *expected, "{} is damaged, or is of another backup", self.path.display());
        Ok(())
    }

    fn read_record(&mut self) -> Result<Option<Record>> {
        if self.input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        self.records += 1;
        Ok(Some(Record { key: self.read_field()?, value: self.read_field()? }))
    }

    fn read_field(&mut self) -> Result<Option<Vec<u8>>> {
        let mut length = [0; 4];
        self.input.read_exact(&mut length)?;
        self.crc.update(&length);
        let length = match i32::from_be_bytes(length) {
            ABSENT => return Ok(None),
            length => u64::try_from(length)?,
        };
        // A damaged length must not decide how much is allocated, so the buffer grows with what is really there.
        let mut bytes = Vec::new();
        self.input.by_ref().take(length).read_to_end(&mut bytes)?;
        if bytes.len() as u64 != length {
            bail!("it ends within a record");
        }
        self.crc.update(&bytes);
        Ok(Some(bytes))
    }
}

#[test]
fn a_record_keeps_its_stored_form() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("records.gz");
    let mut writer = RecordWriter::create(path.clone()).unwrap();
    writer.add(Some(b"k"), None).unwrap();
    let checksum = writer.finish().unwrap();

    let mut unpacked = Vec::new();
    GzDecoder::new(&std::fs::read(&path).unwrap()[..]).read_to_end(&mut unpacked).unwrap();
    assert_eq!(unpacked, b"\0\0\0\x01k\xff\xff\xff\xff");
    let record = RecordReader::open(path.clone()).unwrap().next().unwrap();
    assert_eq!(record, Some(Record { key: Some(b"k".to_vec()), value: None }));
    assert!(RecordReader::open(path).unwrap().verify(&checksum).is_ok());
}
