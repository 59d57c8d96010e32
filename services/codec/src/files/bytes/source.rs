//! Opens a file or a pipe. JSON from a pipe is read as it comes, and anything else is stored first.

use super::charset::{Signature, UTF_16_SAMPLE_BYTES};
use super::stored::Stored;
use super::stream::{BUFFER_BYTES, Stream, buffered};
use encoding_rs::UTF_8;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};

const LONGEST_BOM_BYTES: usize = 4;

pub enum Source {
    File(File),
    Bytes(Vec<u8>),
    Stream(Box<dyn Read>),
}

pub enum Opened {
    /// JSON is read in one pass, so its pipe may stay open.
    LiveJson(Stream<'static>),
    Stored(Stored),
}

impl Source {
    pub(in crate::files) fn open(self) -> io::Result<Opened> {
        match self {
            Self::Bytes(bytes) => Ok(Opened::Stored(Stored::Bytes(bytes))),
            Self::File(file) if file.metadata()?.is_file() => Ok(Opened::Stored(Stored::File(file))),
            Self::File(pipe) => open_pipe(buffered(pipe)),
            Self::Stream(pipe) => open_pipe(buffered(pipe)),
        }
    }
}

/// Waits for no more bytes than it takes to tell whether they are JSON.
fn open_pipe(mut pipe: Stream<'static>) -> io::Result<Opened> {
    let mut head = Vec::new();
    let is_json = loop {
        let more = match pipe.fill_buf() {
            Ok([]) => return Ok(Opened::Stored(Stored::Bytes(head))),
            Ok(more) => more,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        // More white space tells nothing new, so the head is not decoded again for it.
        let stays_blank =
            head.len() >= UTF_16_SAMPLE_BYTES && more.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0);
        let count = more.len();
        head.extend_from_slice(more);
        pipe.consume(count);
        if !stays_blank && let Some(is_json) = opens_an_object(&head) {
            break is_json;
        }
        if head.len() > BUFFER_BYTES {
            // A file that starts with so much white space is taken for JSON too.
            break opens_an_object(&head).unwrap_or(true);
        }
    };

    let mut from_start = Cursor::new(head).chain(pipe);
    if is_json {
        return Ok(Opened::LiveJson(Box::new(from_start)));
    }
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut from_start, &mut copy)?;
    Ok(Opened::Stored(Stored::File(copy)))
}

/// Whether the first character that is not blank is `{`. `None` if it takes more bytes to tell.
fn opens_an_object(head: &[u8]) -> Option<bool> {
    // The character set must come out as it would for the whole file. No record is as short as this.
    let needed_bytes = if head.contains(&0) { UTF_16_SAMPLE_BYTES } else { LONGEST_BOM_BYTES };
    if head.len() < needed_bytes {
        return None;
    }
    let Ok(signature) = Signature::of(head) else { return Some(false) };
    let encoding = signature.encoding.unwrap_or(UTF_8);
    // Half a unit of UTF-16 would be decoded as a character of its own.
    let end = if encoding == UTF_8 { head.len() } else { head.len() - head.len() % 2 };
    let (text, _) = encoding.decode_without_bom_handling(&head[signature.bom_bytes..end]);
    let first = text.trim_ascii_start().chars().next()?;
    Some(first == '{')
}
