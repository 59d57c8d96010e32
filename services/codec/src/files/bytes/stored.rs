//! Bytes that can be read more than once, and are unpacked on the way if they are gzip.

use super::charset::as_utf8;
use super::stream::{Stream, buffered};
use crate::files::sink::Listener;
use encoding_rs::Encoding;
use flate2::bufread::MultiGzDecoder;
use meterflow_model::limits::{FREE_GROWTH_BYTES, GROWTH};
use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::os::unix::fs::FileExt;
use std::rc::Rc;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

pub enum Stored {
    File(File),
    Bytes(Vec<u8>),
}

impl Stored {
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

/// It has a position of its own, since one pass may begin while another is under way.
struct Pass<'a> {
    stored: &'a Stored,
    position: Rc<Cell<u64>>,
    listener: &'a dyn Listener,
}

impl Read for Pass<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position.get();
        let count = match self.stored {
            Stored::File(file) => file.read_at(buffer, start)?,
            Stored::Bytes(bytes) => (&bytes[start as usize..]).read(buffer)?,
        };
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

/// Refuses a small file that unpacks to a huge one.
pub fn check_growth(packed_bytes: u64, unpacked_bytes: u64) -> io::Result<()> {
    if unpacked_bytes > FREE_GROWTH_BYTES + packed_bytes.saturating_mul(GROWTH) {
        let cause = format!("it unpacks to more than the limit of {GROWTH} times its size; unpack it first");
        return Err(io::Error::other(cause));
    }
    Ok(())
}
