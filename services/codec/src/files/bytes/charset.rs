//! Finds a text's character set, and decodes it to UTF-8.

use super::stream::{BUFFER_BYTES, Stream, buffered};
use crate::files::sink::Listener;
use encoding_rs::{Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufRead, Cursor, Read};

/// So many bytes tell UTF-16 that has no byte order mark.
pub const UTF_16_SAMPLE_BYTES: usize = 64;

pub const NOT_UTF8: &str =
    "the text is not valid UTF-8, as the rest of the file is; --charset names another character set";

/// What the first bytes show overrides `given`. Text that is taken for UTF-8 is passed on unchecked.
pub fn as_utf8<'a>(
    mut stream: Stream<'a>,
    given: Option<&'static Encoding>,
    listener: &'a dyn Listener,
) -> io::Result<Stream<'a>> {
    let signature = Signature::of(stream.fill_buf()?)?;
    stream.consume(signature.bom_bytes);
    Ok(match signature.encoding.or(given) {
        Some(encoding) => decoded(stream, encoding),
        None => Box::new(Detecting { stream, state: State::AsciiSoFar { checked_bytes: 0 }, listener }),
    })
}

fn decoded<'a>(stream: Stream<'a>, encoding: &'static Encoding) -> Stream<'a> {
    if encoding == UTF_8 {
        return stream;
    }
    buffered(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream))
}

/// What the first bytes say of the character set.
pub struct Signature {
    pub encoding: Option<&'static Encoding>,
    /// The length of the byte order mark.
    pub bom_bytes: usize,
}

impl Signature {
    pub fn of(head: &[u8]) -> io::Result<Self> {
        if matches!(head, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
            return Err(io::Error::other("it is UTF-32; save it as UTF-8"));
        }
        Ok(match Encoding::for_bom(head) {
            Some((encoding, bom_bytes)) => Self { encoding: Some(encoding), bom_bytes },
            None => Self { encoding: unmarked_utf_16(head), bom_bytes: 0 },
        })
    }
}

/// In UTF-16, every other byte of Latin text is zero.
fn unmarked_utf_16(head: &[u8]) -> Option<&'static Encoding> {
    let is_mostly_zero = |first: usize| {
        let every_other = || head.iter().take(UTF_16_SAMPLE_BYTES).skip(first).step_by(2);
        2 * every_other().filter(|byte| **byte == 0).count() > every_other().count()
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// Passes ASCII on, and decides at the first byte that is not, however far in that is.
struct Detecting<'a> {
    stream: Stream<'a>,
    state: State,
    listener: &'a dyn Listener,
}

enum State {
    /// So many of the buffered bytes are known to be ASCII.
    AsciiSoFar { checked_bytes: usize },
    /// The stream gives UTF-8 from here on.
    Decided,
}

impl Detecting<'_> {
    fn decide(&mut self) -> io::Result<()> {
        let sample = self.take_sample()?;
        let encoding = guess(&sample);
        if encoding != UTF_8 {
            self.listener.note(&format!("read as {}; --charset names another character set", encoding.name()));
        }
        let rest = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        self.stream = decoded(Box::new(Cursor::new(sample).chain(rest)), encoding);
        self.state = State::Decided;
        Ok(())
    }

    fn take_sample(&mut self) -> io::Result<Vec<u8>> {
        let mut sample = self.stream.fill_buf()?.to_vec();
        self.stream.consume(sample.len());
        // A live pipe can give the rest of a line at once, but would keep us waiting for a large sample.
        let ends_inside_a_character = std::str::from_utf8(&sample).is_err_and(|error| error.error_len().is_none());
        if ends_inside_a_character {
            self.stream.by_ref().take(BUFFER_BYTES as u64).read_until(b'\n', &mut sample)?;
        }
        if std::str::from_utf8(&sample).is_err() {
            self.stream.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut sample)?;
        }
        Ok(sample)
    }
}

fn guess(sample: &[u8]) -> &'static Encoding {
    if is_mostly_utf_8(sample) {
        return UTF_8;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, false);
    let guess = detector.guess(Some(b"cz"), false);
    if [ISO_8859_2, WINDOWS_1252].contains(&guess) { guess } else { WINDOWS_1250 }
}

/// A few damaged bytes cost only their rows, and do not change how the others are read.
fn is_mostly_utf_8(sample: &[u8]) -> bool {
    let mut valid_characters = 0;
    let mut faults = 0;
    for chunk in sample.utf8_chunks() {
        valid_characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    valid_characters >= 2 * faults
}

impl BufRead for Detecting<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let State::AsciiSoFar { checked_bytes: 0 } = self.state {
            let buffer = self.stream.fill_buf()?;
            match Encoding::ascii_valid_up_to(buffer) {
                0 if !buffer.is_empty() => self.decide()?,
                checked_bytes => self.state = State::AsciiSoFar { checked_bytes },
            }
        }
        let buffer = self.stream.fill_buf()?;
        Ok(match self.state {
            State::AsciiSoFar { checked_bytes } => &buffer[..checked_bytes.min(buffer.len())],
            State::Decided => buffer,
        })
    }

    fn consume(&mut self, count: usize) {
        if let State::AsciiSoFar { checked_bytes } = &mut self.state {
            *checked_bytes = checked_bytes.saturating_sub(count);
        }
        self.stream.consume(count);
    }
}

impl Read for Detecting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
