//! The pages of one column in one group of rows, each checked and unpacked when its turn comes.

use super::compression::unpack;
use super::fault::Fault;
use super::input::{CUT_SHORT, Input};
use super::thrift::{self, Item};
use crate::files::bytes::growth::Growth;
use crate::files::bytes::stored::Stored;
use bytes::Bytes;
use parquet::basic::CompressionCodec;
use parquet::file::metadata::ColumnChunkMetaData;
use std::cell::Cell;

/// For the dictionary and the current page of every column together.
const MAX_HELD_BYTES: usize = 256 << 20;
/// A header is short, unless its statistics quote long values.
const USUAL_HEADER_BYTES: usize = 256;
const MAX_HEADER_BYTES: usize = 16 << 20;

/// The codes in `parquet.thrift`.
mod code {
    pub const DATA_PAGE: usize = 0;
    pub const DICTIONARY_PAGE: usize = 2;
    pub const DATA_PAGE_V2: usize = 3;
    pub const RLE: usize = 3;
}

pub enum Page {
    Dictionary { count: usize, values: Bytes },
    Data(DataPage),
}

pub struct DataPage {
    /// With the nulls.
    pub count: usize,
    pub encoding: usize,
    /// Which of the values are there. It is empty in a column with no nulls.
    pub levels: Bytes,
    pub values: Bytes,
}

/// The bytes that the columns of a group hold.
#[derive(Default)]
pub struct PageMemory(Cell<usize>);

pub struct Pages<'a> {
    stored: &'a Stored,
    codec: CompressionCodec,
    pub position: u64,
    end: u64,
    memory: &'a PageMemory,
    /// What the last page of data has of `memory`.
    data_bytes: usize,
    growth: &'a Growth,
}

#[derive(Default)]
struct Header {
    kind: usize,
    unpacked_bytes: usize,
    packed_bytes: usize,
    checksum: Option<u32>,
    count: usize,
    encoding: usize,
    level_encoding: usize,
    /// In a page of version 2, the levels come first and are never packed.
    level_bytes: usize,
    repetition_bytes: usize,
    is_left_unpacked: bool,
}

impl<'a> Pages<'a> {
    pub fn new(
        stored: &'a Stored,
        chunk: &ColumnChunkMetaData,
        memory: &'a PageMemory,
        growth: &'a Growth,
    ) -> Result<Self, Fault> {
        const OUTSIDE: Fault = Fault::Damaged("a column lies outside it");
        if chunk.file_path().is_some_and(|path| !path.is_empty()) {
            return Err(Fault::Unsupported("its rows are in other files".into()));
        }
        // Some writers give 0 for a dictionary that is not there.
        let start = chunk.dictionary_page_offset().filter(|offset| *offset > 0).unwrap_or(chunk.data_page_offset());
        let position = u64::try_from(start).map_err(|_| OUTSIDE)?;
        let end = position + u64::try_from(chunk.compressed_size()).map_err(|_| OUTSIDE)?;
        if end > stored.size_bytes()? {
            return Err(OUTSIDE);
        }
        Ok(Self { stored, codec: chunk.compression_codec(), position, end, memory, data_bytes: 0, growth })
    }

    /// The caller has dropped the last page of data.
    pub fn next(&mut self, has_levels: bool) -> Result<Page, Fault> {
        let header = self.next_header()?;
        self.reserve(&header)?;
        let packed = self.bytes_ahead(header.packed_bytes)?;
        if packed.len() < header.packed_bytes {
            return Err(CUT_SHORT);
        }
        self.position += packed.len() as u64;
        if header.checksum.is_some_and(|checksum| checksum != checksum_of(&packed)) {
            return Err(Fault::Damaged("a page does not match its checksum"));
        }

        let Header { count, encoding, unpacked_bytes, .. } = header;
        match header.kind {
            code::DICTIONARY_PAGE => {
                Ok(Page::Dictionary { count, values: unpack(self.codec, packed, unpacked_bytes)? })
            }
            code::DATA_PAGE if has_levels && header.level_encoding != code::RLE => {
                Err(Fault::Unsupported("its nulls are in an outdated encoding".into()))
            }
            code::DATA_PAGE => {
                let mut page = Input(unpack(self.codec, packed, unpacked_bytes)?);
                let levels = if has_levels { page.sized()? } else { Bytes::new() };
                Ok(Page::Data(DataPage { count, encoding, levels, values: page.0 }))
            }
            code::DATA_PAGE_V2 => {
                let mut page = Input(packed);
                page.take(header.repetition_bytes)?;
                let levels = page.take(header.level_bytes)?;
                let size_bytes = unpacked_bytes.checked_sub(header.repetition_bytes + levels.len()).ok_or(CUT_SHORT)?;
                let values = if header.is_left_unpacked { page.0 } else { unpack(self.codec, page.0, size_bytes)? };
                Ok(Page::Data(DataPage { count, encoding, levels, values }))
            }
            _ => Err(Fault::Damaged("a page is of no known kind")),
        }
    }

    /// Counts a page against the limits, before any memory is taken for it.
    fn reserve(&mut self, header: &Header) -> Result<(), Fault> {
        let size_bytes = header.unpacked_bytes.max(header.packed_bytes);
        let held_bytes = self.memory.0.get() - self.data_bytes + size_bytes;
        if held_bytes > MAX_HELD_BYTES {
            return Err(Fault::over_limit("the pages of one row are", MAX_HELD_BYTES, "bytes"));
        }
        self.memory.0.set(held_bytes);
        self.data_bytes = if header.kind == code::DICTIONARY_PAGE { 0 } else { size_bytes };
        Ok(self.growth.add(size_bytes as u64)?)
    }

    /// Fewer where the column ends.
    fn bytes_ahead(&self, count: usize) -> Result<Bytes, Fault> {
        let count = (self.end - self.position).min(count as u64) as usize;
        Ok(self.stored.bytes_at(self.position, count)?.into())
    }

    /// A header does not say how long it is, so it is tried with ever more bytes.
    fn next_header(&mut self) -> Result<Header, Fault> {
        let mut wanted_bytes = USUAL_HEADER_BYTES;
        loop {
            let mut input = Input(self.bytes_ahead(wanted_bytes)?);
            let given_bytes = input.0.len();
            match Header::read(&mut input) {
                Ok(header) => {
                    let size_bytes = (given_bytes - input.0.len()) as u64;
                    self.position += size_bytes;
                    // Many columns could be made to share one run of empty pages.
                    self.growth.add(size_bytes)?;
                    return Ok(header);
                }
                Err(fault) if given_bytes < wanted_bytes || wanted_bytes >= MAX_HEADER_BYTES => return Err(fault),
                Err(_) => wanted_bytes *= 4,
            }
        }
    }
}

fn checksum_of(bytes: &[u8]) -> u32 {
    let mut checksum = flate2::Crc::new();
    checksum.update(bytes);
    checksum.sum()
}

impl Header {
    /// The paths are the fields of `PageHeader` in `parquet.thrift`: 5 is a page of data, 7 a dictionary, and 8 a page
    /// of version 2.
    fn read(input: &mut Input) -> Result<Self, Fault> {
        let mut header = Self::default();
        thrift::walk(input, &mut |path, item| {
            let Item::Number(number) = item else { return Ok(()) };
            let size = || {
                u32::try_from(number)
                    .map(|size| size as usize)
                    .map_err(|_| Fault::Damaged("a page has an impossible size"))
            };
            match path {
                [1] => header.kind = size()?,
                [2] => header.unpacked_bytes = size()?,
                [3] => header.packed_bytes = size()?,
                [4] => header.checksum = Some(number as u32),
                [5 | 7 | 8, 1] => header.count = size()?,
                [5, 2] | [8, 4] => header.encoding = size()?,
                [5, 3] => header.level_encoding = size()?,
                [8, 5] => header.level_bytes = size()?,
                [8, 6] => header.repetition_bytes = size()?,
                [8, 7] => header.is_left_unpacked = number == 0,
                _ => {}
            }
            Ok(())
        })?;
        Ok(header)
    }
}
