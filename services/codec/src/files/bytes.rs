//! From a file or a pipe to UTF-8: decompression and character sets.

use super::Listener;
use encoding_rs::{Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};
use meterflow_model::limits::{FREE_GROWTH_BYTES, GROWTH, WHOLE_FILE_BYTES};
use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::os::unix::fs::FileExt;
use std::rc::Rc;

const BUFFER: usize = 256 << 10;
const LONGEST_BOM: usize = 4;
/// The bytes by which UTF-16 with no BOM is known.
const SNIFFED: usize = 64;

pub enum Source {
    File(File),
    Bytes(Vec<u8>),
    Stream(Box<dyn Read>),
}

pub(super) type Reader<'a> = Box<dyn BufRead + 'a>;

pub(super) enum Settled {
    /// Needs no second look, so it can come live through a pipe.
    Json(Reader<'static>),
    Stored(Stored),
}

/// Bytes that can be read more than once.
pub(super) enum Stored {
    File(File),
    Bytes(Vec<u8>),
}

impl Source {
    pub(super) fn settled(self) -> io::Result<Settled> {
        let mut stream: Reader<'static> = match self {
            Self::Bytes(bytes) => return Ok(Settled::Stored(Stored::Bytes(bytes))),
            Self::File(file) if file.metadata()?.is_file() => return Ok(Settled::Stored(Stored::File(file))),
            Self::File(pipe) => Box::new(BufReader::with_capacity(BUFFER, pipe)),
            Self::Stream(stream) => Box::new(BufReader::with_capacity(BUFFER, stream)),
        };
        let mut head = Vec::new();
        let is_json = loop {
            let more = match stream.fill_buf() {
                Ok([]) => return Ok(Settled::Stored(Stored::Bytes(head))),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                more => more?,
            };
            let count = more.len();
            let stays_blank = head.len() >= SNIFFED && more.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0);
            head.extend_from_slice(more);
            stream.consume(count);
            if !stays_blank && let Some(is_json) = opens_an_object(&head) {
                break is_json;
            }
            if head.len() > BUFFER {
                // A file that starts with so much white space is taken for JSON too.
                break opens_an_object(&head).unwrap_or(true);
            }
        };
        let mut stream = Cursor::new(head).chain(stream);
        if is_json {
            return Ok(Settled::Json(Box::new(stream)));
        }
        let mut spool = tempfile::tempfile()?;
        io::copy(&mut stream, &mut spool).map(|_| Settled::Stored(Stored::File(spool)))
    }
}

/// Whether the first character that is not blank is `{`. `None` if it takes more bytes to tell.
fn opens_an_object(head: &[u8]) -> Option<bool> {
    // The character set must come out as it would for the whole file. No record is as short as this.
    let needed = if head.contains(&0) { SNIFFED } else { LONGEST_BOM };
    if head.len() < needed {
        return None;
    }
    let Ok(mark) = Marking::of(head) else { return Some(false) };
    let encoding = mark.encoding.unwrap_or(UTF_8);
    let end = if encoding == UTF_8 { head.len() } else { head.len() - head.len() % 2 };
    let text = encoding.decode_without_bom_handling(&head[mark.length..end]).0;
    text.trim_ascii_start().chars().next().map(|first| first == '{')
}

struct Pass<'a> {
    stored: &'a Stored,
    position: Rc<Cell<u64>>,
    listener: &'a dyn Listener,
}

impl Read for Pass<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let at = self.position.get();
        let count = match self.stored {
            Stored::File(file) => file.read_at(buffer, at)?,
            Stored::Bytes(bytes) => bytes.get(at as usize..).unwrap_or_default().read(buffer)?,
        };
        self.position.set(at + count as u64);
        self.listener.progress(at + count as u64);
        Ok(count)
    }
}

pub(super) fn check_growth(packed: u64, unpacked: u64) -> io::Result<()> {
    if unpacked > FREE_GROWTH_BYTES + packed.saturating_mul(GROWTH) {
        return Err(io::Error::other(format!(
            "it unpacks to more than the limit of {GROWTH} times its size; unpack it first"
        )));
    }
    Ok(())
}

struct Unpacking<R> {
    inner: R,
    packed: Rc<Cell<u64>>,
    unpacked: u64,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self
            .inner
            .read(buffer)
            .map_err(|error| io::Error::other(format!("the gzip data is damaged or cut short: {error}")))?;
        self.unpacked += count as u64;
        check_growth(self.packed.get(), self.unpacked).map(|()| count)
    }
}

impl Stored {
    /// From the start, and unpacked if it is gzip.
    pub fn open<'a>(&'a self, listener: &'a dyn Listener) -> io::Result<Reader<'a>> {
        let position = Rc::new(Cell::new(0));
        let mut plain = BufReader::with_capacity(BUFFER, Pass { stored: self, position: position.clone(), listener });
        if !plain.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
            return Ok(Box::new(plain));
        }
        let inner = flate2::bufread::MultiGzDecoder::new(plain);
        Ok(Box::new(BufReader::with_capacity(BUFFER, Unpacking { inner, packed: position, unpacked: 0 })))
    }

    pub fn whole(&self) -> io::Result<Vec<u8>> {
        whole(self.open(&())?)
    }
}

fn whole(reader: Reader<'_>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(WHOLE_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > WHOLE_FILE_BYTES {
        return Err(io::Error::other(format!(
            "it is over the limit of {WHOLE_FILE_BYTES} bytes for a workbook or a TOML file"
        )));
    }
    Ok(bytes)
}

/// For TOML, which allows no lone `\r`, and no no-break space outside its strings.
pub(super) fn whole_text(reader: Reader<'_>) -> io::Result<String> {
    let text = String::from_utf8(whole(reader)?).map_err(|error| {
        let line = 1 + memchr::memchr_iter(b'\n', &error.as_bytes()[..error.utf8_error().valid_up_to()]).count();
        io::Error::other(format!("line {line}: {NOT_UTF8}"))
    })?;
    let tidy = |line: &str| {
        let (bare, rest) = line.split_at(line.find(['"', '\'', '#']).unwrap_or(line.len()));
        bare.replace('\u{a0}', " ") + rest
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").split_inclusive('\n').map(tidy).collect())
}

pub(super) const NOT_UTF8: &str =
    "the text is not valid UTF-8, as the rest of the file is; --charset names another character set";

fn decoded<'a>(reader: Reader<'a>, encoding: &'static Encoding) -> Reader<'a> {
    if encoding == UTF_8 {
        return reader;
    }
    let decoder = encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(reader);
    Box::new(BufReader::with_capacity(BUFFER, decoder))
}

/// What the first bytes say of the character set.
struct Marking {
    encoding: Option<&'static Encoding>,
    /// Of the BOM.
    length: usize,
}

impl Marking {
    fn of(head: &[u8]) -> io::Result<Self> {
        let is_mostly_zero = |first: usize| {
            let half = || head.iter().take(SNIFFED).skip(first).step_by(2);
            2 * half().filter(|byte| **byte == 0).count() > half().count()
        };
        Ok(match (Encoding::for_bom(head), head) {
            (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) => {
                return Err(io::Error::other("it is UTF-32; save it as UTF-8"));
            }
            (Some((encoding, length)), _) => Self { encoding: Some(encoding), length },
            _ if is_mostly_zero(1) && !is_mostly_zero(0) => Self { encoding: Some(UTF_16LE), length: 0 },
            _ if is_mostly_zero(0) && !is_mostly_zero(1) => Self { encoding: Some(UTF_16BE), length: 0 },
            _ => Self { encoding: None, length: 0 },
        })
    }
}

pub(super) fn text<'a>(
    mut reader: Reader<'a>,
    given: Option<&'static Encoding>,
    listener: &'a dyn Listener,
) -> io::Result<Reader<'a>> {
    let mark = Marking::of(reader.fill_buf()?)?;
    reader.consume(mark.length);
    Ok(match mark.encoding.or(given) {
        Some(encoding) => decoded(reader, encoding),
        None => Box::new(Unmarked { reader, plain: Some(0), listener }),
    })
}

/// Passes ASCII on, and decides at the first byte that is not, however far in that is.
struct Unmarked<'a> {
    reader: Reader<'a>,
    /// How many buffered bytes are known to be ASCII. `None` once it is decided.
    plain: Option<usize>,
    listener: &'a dyn Listener,
}

impl Unmarked<'_> {
    fn decide(&mut self) -> io::Result<()> {
        let mut sample = self.reader.fill_buf()?.to_vec();
        self.reader.consume(sample.len());
        // A read may end inside a character. A live pipe can give the rest of that line, but not a large sample.
        if std::str::from_utf8(&sample).is_err_and(|error| error.error_len().is_none()) {
            self.reader.by_ref().take(BUFFER as u64).read_until(b'\n', &mut sample)?;
        }
        if std::str::from_utf8(&sample).is_err() {
            self.reader.by_ref().take(BUFFER as u64).read_to_end(&mut sample)?;
        }
        let encoding = guess(&sample);
        if encoding != UTF_8 {
            self.listener.note(&format!("read as {}; --charset names another character set", encoding.name()));
        }
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        (self.reader, self.plain) = (decoded(Box::new(Cursor::new(sample).chain(rest)), encoding), None);
        Ok(())
    }
}

fn guess(sample: &[u8]) -> &'static Encoding {
    let chunks = || sample.utf8_chunks();
    let sound: usize = chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if sound >= 2 * chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return UTF_8;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, false);
    Some(detector.guess(Some(b"cz"), false))
        .filter(|guess| [ISO_8859_2, WINDOWS_1252].contains(guess))
        .unwrap_or(WINDOWS_1250)
}

impl BufRead for Unmarked<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.plain == Some(0) {
            let buffer = self.reader.fill_buf()?;
            match Encoding::ascii_valid_up_to(buffer) {
                0 if !buffer.is_empty() => self.decide()?,
                plain => self.plain = Some(plain),
            }
        }
        let buffer = self.reader.fill_buf()?;
        Ok(&buffer[..self.plain.unwrap_or(usize::MAX).min(buffer.len())])
    }

    fn consume(&mut self, count: usize) {
        self.plain = self.plain.map(|plain| plain.saturating_sub(count));
        self.reader.consume(count);
    }
}

impl Read for Unmarked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
