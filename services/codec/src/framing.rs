//! What names the schema of an Avro record: a prefix of its value, or a Kafka header.

use crate::avro::{Schema, built_in, built_ins, to_hex};
use crate::json;
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use std::fmt;
use std::sync::LazyLock;

/// Where Confluent's serializers can put the schema's id, in place of a prefix.
pub const SCHEMA_ID_HEADER: &str = "__value_schema_id";

pub(crate) const SINGLE_OBJECT: [u8; 2] = [0xc3, 0x01];
const SINGLE_OBJECT_BYTES: usize = 10;

/// What a registry knows a schema by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SchemaId {
    Number(u32),
    Guid([u8; 16]),
}

impl SchemaId {
    fn at_start_of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0, rest @ ..] => Some(Self::Number(u32::from_be_bytes(*rest.first_chunk()?))),
            [1, rest @ ..] => Some(Self::Guid(*rest.first_chunk()?)),
            _ => None,
        }
    }

    /// With the magic byte.
    fn length(self) -> usize {
        match self {
            Self::Number(_) => 5,
            Self::Guid(_) => 17,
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

pub(crate) enum Framing {
    BuiltIn(&'static Schema),
    Registry(SchemaId),
}

impl Framing {
    /// Of a record that is not JSON.
    pub fn of(bytes: &[u8]) -> Result<Self, Invalid> {
        if let Some(id) = SchemaId::at_start_of(bytes) {
            return Ok(Self::Registry(id));
        }
        if let Some(rest) = bytes.strip_prefix(SCHEMA_ID_HEADER.as_bytes()) {
            return Err(malformed_header(rest));
        }
        let fingerprint =
            fingerprint(bytes).ok_or_else(|| Invalid::new("the record is neither JSON nor framed Avro"))?;
        match built_ins().iter().find(|schema| schema.fingerprint == *fingerprint) {
            Some(schema) => Ok(Self::BuiltIn(schema)),
            None => {
                Err(Invalid::new(format!("no schema of meterflow's has the Avro fingerprint {}", to_hex(fingerprint))))
            }
        }
    }

    pub fn length(&self) -> usize {
        match self {
            Self::BuiltIn(_) => SINGLE_OBJECT_BYTES,
            Self::Registry(id) => id.length(),
        }
    }
}

#[inline]
fn fingerprint(bytes: &[u8]) -> Option<&[u8; 8]> {
    bytes.strip_prefix(&SINGLE_OBJECT)?.first_chunk()
}

/// Whether a record starts as one with a registry's id does, well formed or not.
#[inline]
pub(crate) fn is_for_registry(bytes: &[u8]) -> bool {
    matches!(bytes, [0 | 1, ..]) || bytes.starts_with(SCHEMA_ID_HEADER.as_bytes())
}

/// False for the usual records, which are thus spared the search for a `SCHEMA_ID_HEADER`.
#[inline]
pub fn may_lack_framing(value: &[u8]) -> bool {
    static READING: LazyLock<[u8; 8]> = LazyLock::new(|| built_in("reading").map_or([0; 8], |it| it.fingerprint));
    match value {
        [b'{', b'"', ..] | [b'[', b'{', ..] => !matches!(value.trim_ascii_end(), [.., b'}' | b']']),
        _ => fingerprint(value) != Some(&*READING),
    }
}

/// The value as a framed record, given the bytes of its `SCHEMA_ID_HEADER`. `None` if it can be read as it is.
pub fn with_framing(schema_id: &[u8], value: &[u8]) -> Option<Vec<u8>> {
    if explains_itself(value) {
        return None;
    }
    if SchemaId::at_start_of(schema_id).is_some_and(|id| id.length() == schema_id.len()) {
        return Some([schema_id, value].concat());
    }
    // Joined as it is, a header of the wrong length would shift the data or name another schema.
    let mark = format!("{SCHEMA_ID_HEADER}={};", to_hex(schema_id));
    Some([mark.as_bytes(), value].concat())
}

fn explains_itself(value: &[u8]) -> bool {
    match fingerprint(value) {
        Some(fingerprint) => built_ins().iter().any(|schema| schema.fingerprint == *fingerprint),
        None => json::parse(value).is_ok_and(|json| json.is_object() || json.is_array()),
    }
}

/// `rest` follows the header's name in the mark that `with_framing` leaves.
fn malformed_header(rest: &[u8]) -> Invalid {
    let digits = rest.iter().skip(1).take_while(|byte| byte.is_ascii_hexdigit());
    let hex: String = digits.map(|byte| char::from(*byte)).collect();
    Invalid::new(format!(
        "the header {SCHEMA_ID_HEADER} is malformed: expected byte 0 and an id of 4 bytes, \
         or byte 1 and a GUID of 16, found the hex {}",
        quoted(&hex)
    ))
}
