//! Bytes that can be read more than once, and are unpacked on the way if they are gzip.

use super::charset::as_utf8;
use super::growth::{Growth, check_growth};
use super::stream::{BUFFER_BYTES, Stream, buffered};
use crate::files::sink::{Listener, SILENT};
use encoding_rs::Encoding;
use flate2::bufread::MultiGzDecoder;
use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::rc::Rc;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// A longer copy goes to a temporary file.
const MAX_COPY_IN_MEMORY_BYTES: u64 = 1 << 20;

pub enum Stored {
    File(File),
    Bytes(Vec<u8>),
}

impl Stored {
    /// Keeps what is being unpacked, and counts it.
    pub fn copy_of(mut unpacked: impl Read, growth: &Growth) -> io::Result<Self> {
        let mut bytes = Vec::new();
        let outcome = unpacked.by_ref().take(MAX_COPY_IN_MEMORY_BYTES).read_to_end(&mut bytes);
        growth.add(bytes.len() as u64)?;
        if (outcome? as u64) < MAX_COPY_IN_MEMORY_BYTES {
            return Ok(Self::Bytes(bytes));
        }
        let mut file = tempfile::tempfile()?;
        while !bytes.is_empty() {
            file.write_all(&bytes)?;
            bytes.clear();
            unpacked.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut bytes)?;
            growth.add(bytes.len() as u64)?;
        }
        Ok(Self::File(file))
    }

    /// An unpacked copy if it is gzip, for the forms that are not read from start to end.
    pub fn gunzipped(&self, growth: &Growth) -> io::Result<Option<Self>> {
        let mut magic = [0; GZIP_MAGIC.len()];
        self.read_at(&mut magic, 0)?;
        (magic == GZIP_MAGIC).then(|| Self::copy_of(self.unpacked(SILENT)?, growth)).transpose()
    }

    /// As it is stored, packed or not.
    pub fn size_bytes(&self) -> io::Result<u64> {
        match self {
            Self::File(file) => Ok(file.metadata()?.len()),
            Self::Bytes(bytes) => Ok(bytes.len() as u64),
        }
    }

    pub fn seekable(&self) -> Seekable<'_> {
        Seekable { stored: self, position: 0 }
    }

    pub fn bytes_at(&self, position: u64, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        Seekable { stored: self, position }.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn read_at(&self, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read_at(buffer, position),
            Self::Bytes(bytes) => (&bytes[bytes.len().min(position as usize)..]).read(buffer),
        }
    }

    /// A new pass from the start.
    pub fn unpacked<'a>(&'a self, listener: &'a dyn Listener) -> io::Result<Stream<'a>> {
        let position = Rc::new(Cell::new(0));
        let mut stream = buffered(Pass { stored: self, position: position.clone(), listener });
        if !stream.fill_buf()?.starts_with(&GZIP_MAGIC) {
            return Ok(stream);
        }
        Ok(buffered(Gunzip { decoder: MultiGzDecoder::new(stream), packed_bytes: position, unpacked_bytes: 0 }))
    }

    /// A new pass from the start, as UTF-8.
    pub fn text<'a>(
        &'a self,
        charset: Option<&'static Encoding>,
        listener: &'a dyn Listener,
    ) -> io::Result<Stream<'a>> {
        as_utf8(self.unpacked(listener)?, charset, listener)
    }
}

/// The bytes as they are stored, to be read in any order.
pub struct Seekable<'a> {
    stored: &'a Stored,
    position: u64,
}

impl Read for Seekable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stored.read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Seekable<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.stored.size_bytes()?.checked_add_signed(offset),
        };
        // As in a file, a position must fit a signed number.
        self.position =
            position.filter(|position| i64::try_from(*position).is_ok()).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// It has a position of its own, since one pass may begin while another is under way.
struct Pass<'a> {
    stored: &'a Stored,
    position: Rc<Cell<u64>>,
    listener: &'a dyn Listener,
}

impl Read for Pass<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position.get();
        let count = self.stored.read_at(buffer, start)?;
        let end = start + count as u64;
        self.position.set(end);
        self.listener.progress(end);
        Ok(count)
    }
}

struct Gunzip<'a> {
    decoder: MultiGzDecoder<Stream<'a>>,
    /// The position of the pass that feeds the decoder.
    packed_bytes: Rc<Cell<u64>>,
    unpacked_bytes: u64,
}

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::other(format!("the gzip data is damaged or cut short: {error}"));
        let count = self.decoder.read(buffer).map_err(damaged)?;
        self.unpacked_bytes += count as u64;
        check_growth(self.packed_bytes.get(), self.unpacked_bytes)?;
        Ok(count)
    }
}
