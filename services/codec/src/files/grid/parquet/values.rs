//! Gives a page's values one at a time, each as its plain bytes, whatever the page's encoding.

use super::fault::Fault;
use super::input::{CUT_SHORT, Input};
use super::integers::{Bits, Deltas, Runs};
use super::schema::Width;
use bytes::Bytes;

/// The codes of the encodings in `parquet.thrift`.
mod code {
    pub const PLAIN: usize = 0;
    pub const PLAIN_DICTIONARY: usize = 2;
    pub const RLE: usize = 3;
    pub const DELTA_BINARY_PACKED: usize = 5;
    pub const DELTA_LENGTH_BYTE_ARRAY: usize = 6;
    pub const DELTA_BYTE_ARRAY: usize = 7;
    pub const RLE_DICTIONARY: usize = 8;
    pub const BYTE_STREAM_SPLIT: usize = 9;
}

pub enum Values {
    Plain {
        input: Input,
        width_bytes: usize,
    },
    PlainTexts(Input),
    PlainBooleans(Bits),
    BooleanRuns(Runs),
    /// Positions in the dictionary.
    Indexed(Runs),
    Deltas {
        numbers: Deltas,
        width_bytes: usize,
    },
    /// Each text keeps the start of the one before it, if there are `prefixes`.
    Texts {
        prefixes: Option<Box<Deltas>>,
        lengths: Deltas,
        input: Input,
        previous: Vec<u8>,
    },
    /// The first bytes of all values, then their second bytes, and so on.
    Split {
        bytes: Bytes,
        count: usize,
        position: usize,
    },
}

impl Values {
    pub fn new(encoding: usize, bytes: Bytes, width: Width) -> Result<Self, Fault> {
        let mut input = Input(bytes);
        Ok(match (encoding, width) {
            (code::PLAIN, Width::Bit) => Self::PlainBooleans(Bits::new(input.0, 1)?),
            (code::PLAIN, Width::Bytes(width_bytes)) => Self::Plain { input, width_bytes },
            (code::PLAIN, Width::Varying) => Self::PlainTexts(input),
            (code::RLE, Width::Bit) => Self::BooleanRuns(Runs::new(input.sized()?, 1)),
            (code::PLAIN_DICTIONARY | code::RLE_DICTIONARY, _) => {
                let width_bits = input.byte()?;
                Self::Indexed(Runs::new(input.0, width_bits))
            }
            (code::DELTA_BINARY_PACKED, Width::Bytes(width_bytes @ (4 | 8))) => {
                Self::Deltas { numbers: Deltas::new(input.0)?, width_bytes }
            }
            (code::DELTA_LENGTH_BYTE_ARRAY, _) => Self::texts(None, input.0)?,
            (code::DELTA_BYTE_ARRAY, _) => {
                let prefixes = Deltas::new(input.0)?;
                let suffixes = prefixes.bytes_behind()?;
                Self::texts(Some(Box::new(prefixes)), suffixes)?
            }
            (code::BYTE_STREAM_SPLIT, Width::Bytes(width_bytes)) if input.0.len().is_multiple_of(width_bytes) => {
                Self::Split { count: input.0.len() / width_bytes, bytes: input.0, position: 0 }
            }
            _ => return Err(Fault::Unsupported(format!("a page has the unknown encoding {encoding}"))),
        })
    }

    fn texts(prefixes: Option<Box<Deltas>>, bytes: Bytes) -> Result<Self, Fault> {
        let lengths = Deltas::new(bytes)?;
        Ok(Self::Texts { prefixes, input: Input(lengths.bytes_behind()?), lengths, previous: Vec::new() })
    }

    /// Fills `value`, which is empty.
    pub fn next(&mut self, dictionary: Option<&Dictionary>, value: &mut Vec<u8>) -> Result<(), Fault> {
        match self {
            Self::Plain { input, width_bytes } => input.copy_to(*width_bytes, value)?,
            Self::PlainTexts(input) => {
                let length = input.length()?;
                input.copy_to(length, value)?;
            }
            Self::PlainBooleans(bits) => value.push(bits.next()? as u8),
            Self::BooleanRuns(runs) => value.push(runs.next()? as u8),
            Self::Indexed(runs) => {
                let index = runs.next()? as usize;
                let entry = dictionary.and_then(|dictionary| dictionary.get(index));
                value.extend_from_slice(entry.ok_or(Fault::Damaged("a value is not in its dictionary"))?);
            }
            Self::Deltas { numbers, width_bytes } => value.extend(&numbers.next()?.to_le_bytes()[..*width_bytes]),
            Self::Texts { prefixes, lengths, input, previous } => {
                if let Some(prefixes) = prefixes {
                    value.extend_from_slice(previous.get(..prefixes.next_length()?).ok_or(CUT_SHORT)?);
                }
                input.copy_to(lengths.next_length()?, value)?;
                previous.clone_from(value);
            }
            Self::Split { bytes, count, position } => {
                if position >= count {
                    return Err(CUT_SHORT);
                }
                value.extend(bytes[*position..].iter().step_by(*count));
                *position += 1;
            }
        }
        Ok(())
    }
}

/// A column's distinct values, in the plain encoding.
pub struct Dictionary {
    bytes: Bytes,
    width: Width,
    /// Where each value's length stands, if their widths vary.
    starts: Vec<u32>,
}

impl Dictionary {
    pub fn new(bytes: Bytes, count: usize, width: Width) -> Result<Self, Fault> {
        let mut starts = Vec::new();
        if width == Width::Varying {
            let mut input = Input(bytes.clone());
            for _ in 0..count {
                starts.push((bytes.len() - input.0.len()) as u32);
                input.sized()?;
            }
        }
        Ok(Self { bytes, width, starts })
    }

    fn get(&self, index: usize) -> Option<&[u8]> {
        match self.width {
            Width::Bytes(length) => self.bytes.chunks_exact(length).nth(index),
            Width::Varying => {
                let (length, rest) = self.bytes.get(*self.starts.get(index)? as usize..)?.split_first_chunk()?;
                rest.get(..u32::from_le_bytes(*length) as usize)
            }
            Width::Bit => None,
        }
    }
}
