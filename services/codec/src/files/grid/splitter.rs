//! Cuts delimited text into rows.
//!
//! A line with no quote only has to be cut at its delimiters, which is quicker than parsing it. `csv_core` parses the
//! others.

use super::row::Row;
use csv_core::ReadRecordResult;
use meterflow_model::limits::RECORD_BYTES;
use std::io::{self, BufRead, BufReader, Read};

const BUFFER_BYTES: usize = 128 << 10;

/// What the splitter has read.
#[derive(Debug, PartialEq)]
pub enum Found {
    Row,
    /// A row with a line's end inside quotes.
    RowOfSeveralLines,
    NotUtf8,
}

pub struct Splitter<R> {
    source: BufReader<UnixLineEnds<io::Chain<R, &'static [u8]>>>,
    checked: CheckedText,
    delimiter: u8,
    parser: Parser,
    row_line: usize,
    lines_read: usize,
}

/// A copy of what the source has buffered, as far as that is UTF-8, so that a whole buffer is checked at once.
#[derive(Default)]
struct CheckedText {
    text: String,
    /// How much of it the source has handed out. This can pass the copy's end.
    read_bytes: usize,
}

/// `csv_core`, with the buffers that it fills.
struct Parser {
    reader: csv_core::Reader,
    /// A row's cells end to end, without their quotes.
    cells: Vec<u8>,
    ends: Vec<usize>,
}

/// How far `csv_core` has come in one row.
#[derive(Default)]
struct Parsed {
    input_bytes: usize,
    cell_bytes: usize,
    cells: usize,
}

impl<R: Read> Splitter<R> {
    pub fn new(source: R, delimiter: u8) -> Self {
        // With this, the last line has an end like any other.
        let ended = source.chain(&b"\n"[..]);
        let reader = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self {
            source: BufReader::with_capacity(BUFFER_BYTES, UnixLineEnds { inner: ended, follows_return: false }),
            checked: CheckedText::default(),
            delimiter,
            parser: Parser { reader, cells: vec![0; 256], ends: vec![0; 16] },
            row_line: 0,
            lines_read: 0,
        }
    }

    /// The line that the last row began on.
    pub fn line(&self) -> usize {
        self.row_line
    }

    /// Reads the next row, passing over empty lines. `None` at the end.
    #[inline(always)]
    pub fn read(&mut self, row: &mut Row) -> io::Result<Option<Found>> {
        row.clear();
        // A length of 1 is an empty line.
        let Some(length @ 2..) = row.fill_from_plain_line(self.checked.unread(), self.delimiter) else {
            return self.read_with_parser(row);
        };
        self.checked.read_bytes += length;
        self.source.consume(length);
        self.lines_read += 1;
        self.row_line = self.lines_read;
        Ok(Some(Found::Row))
    }

    /// For quotes, empty lines, bytes that are not UTF-8, and the last line in the buffer.
    fn read_with_parser(&mut self, row: &mut Row) -> io::Result<Option<Found>> {
        row.clear();
        self.skip_empty_lines()?;
        let Some(parsed) = self.parse_row()? else { return Ok(None) };
        self.checked.read_bytes += parsed.input_bytes;
        if self.checked.read_bytes >= self.checked.text.len() {
            self.checked.refill(self.source.buffer());
        }
        let found = match self.parser.copy_cells(&parsed, row) {
            None => Found::NotUtf8,
            Some(()) if self.lines_read > self.row_line => Found::RowOfSeveralLines,
            Some(()) => Found::Row,
        };
        Ok(Some(found))
    }

    fn skip_empty_lines(&mut self) -> io::Result<()> {
        self.row_line = self.lines_read + 1;
        while self.source.fill_buf()?.first() == Some(&b'\n') {
            self.source.consume(1);
            self.checked.read_bytes += 1;
            self.lines_read += 1;
            self.row_line += 1;
        }
        Ok(())
    }

    /// Leaves the row in the parser's buffers. `None` at the end.
    fn parse_row(&mut self) -> io::Result<Option<Parsed>> {
        let Parser { reader, cells, ends } = &mut self.parser;
        let mut parsed = Parsed::default();
        loop {
            let buffer = self.source.fill_buf()?;
            let (outcome, input_bytes, cell_bytes, ended_cells) =
                reader.read_record(buffer, &mut cells[parsed.cell_bytes..], &mut ends[parsed.cells..]);
            self.lines_read += memchr::memchr_iter(b'\n', &buffer[..input_bytes]).count();
            self.source.consume(input_bytes);
            parsed.input_bytes += input_bytes;
            parsed.cell_bytes += cell_bytes;
            parsed.cells += ended_cells;
            if parsed.input_bytes > RECORD_BYTES {
                let cause = format!("the row is longer than the limit of {RECORD_BYTES} bytes; is a quote left open?");
                return Err(io::Error::other(cause));
            }
            match outcome {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => cells.resize(2 * cells.len(), 0),
                ReadRecordResult::OutputEndsFull => ends.resize(2 * ends.len(), 0),
                ReadRecordResult::Record => return Ok(Some(parsed)),
                ReadRecordResult::End => return Ok(None),
            }
        }
    }
}

impl CheckedText {
    #[inline(always)]
    fn unread(&self) -> &str {
        self.text.get(self.read_bytes..).unwrap_or("")
    }

    fn refill(&mut self, buffer: &[u8]) {
        let valid = match std::str::from_utf8(buffer) {
            Ok(whole) => whole,
            Err(_) => buffer.utf8_chunks().next().map_or("", |chunk| chunk.valid()),
        };
        valid.clone_into(&mut self.text);
        self.read_bytes = 0;
    }
}

impl Parser {
    /// `None` if a cell is not UTF-8.
    fn copy_cells(&self, parsed: &Parsed, row: &mut Row) -> Option<()> {
        let text = std::str::from_utf8(&self.cells[..parsed.cell_bytes]).ok()?;
        let mut start = 0;
        for &end in &self.ends[..parsed.cells] {
            row.push(text.get(start..end)?);
            start = end;
        }
        Some(())
    }
}

/// Turns each `\r\n` and each lone `\r` into `\n`, so that lines are counted rightly.
struct UnixLineEnds<R> {
    inner: R,
    /// Whether the last byte read was `\r`.
    follows_return: bool,
}

impl<R: Read> Read for UnixLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        if !self.follows_return && memchr::memchr(b'\r', &buffer[..count]).is_none() {
            return Ok(count);
        }
        let mut kept = 0;
        for index in 0..count {
            let byte = buffer[index];
            let completes_pair = self.follows_return && byte == b'\n';
            self.follows_return = byte == b'\r';
            buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += usize::from(!completes_pair);
        }
        if kept == 0 && count > 0 {
            // Returning 0 would say that the text has ended.
            return self.read(buffer);
        }
        Ok(kept)
    }
}
