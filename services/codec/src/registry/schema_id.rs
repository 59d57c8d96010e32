//! What a registry knows a schema by, and how Confluent's framing writes that before a record.

use crate::hex::to_hex;
use std::fmt;

/// The first byte of a record whose schema has a number.
pub const NUMBER_MAGIC: u8 = 0;
pub const GUID_MAGIC: u8 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SchemaId {
    Number(u32),
    Guid([u8; 16]),
}

impl SchemaId {
    pub fn at_start_of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [NUMBER_MAGIC, rest @ ..] => Some(Self::Number(u32::from_be_bytes(*rest.first_chunk()?))),
            [GUID_MAGIC, rest @ ..] => Some(Self::Guid(*rest.first_chunk()?)),
            _ => None,
        }
    }

    pub fn prefix(self) -> Vec<u8> {
        match self {
            Self::Number(number) => [&[NUMBER_MAGIC][..], &number.to_be_bytes()].concat(),
            Self::Guid(guid) => [&[GUID_MAGIC][..], &guid].concat(),
        }
    }

    /// The length of `prefix`.
    pub fn prefix_bytes(self) -> usize {
        match self {
            Self::Number(number) => 1 + size_of_val(&number),
            Self::Guid(guid) => 1 + guid.len(),
        }
    }
}

impl fmt::Display for SchemaId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Guid(guid) => {
                let groups = [&guid[..4], &guid[4..6], &guid[6..8], &guid[8..10], &guid[10..]];
                f.write_str(&groups.map(to_hex).join("-"))
            }
        }
    }
}
