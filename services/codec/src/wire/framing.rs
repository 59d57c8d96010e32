//! What names the schema of an Avro record: a prefix of its value, or a Kafka header.

use crate::avro::{Schema, built_in, built_ins};
use crate::hex::to_hex;
use crate::json;
use crate::registry::schema_id::{GUID_MAGIC, NUMBER_MAGIC, SchemaId};
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use std::sync::LazyLock;

/// Where Confluent's serializers can put the schema's id, in place of a prefix.
pub const SCHEMA_ID_HEADER: &str = "__value_schema_id";

/// How Avro's single-object encoding starts. The schema's fingerprint follows.
const SINGLE_OBJECT_MAGIC: [u8; 2] = [0xc3, 0x01];

pub enum Framing {
    /// Avro's single-object encoding, with one of meterflow's schemas.
    BuiltIn(&'static Schema),
    /// Confluent's framing.
    Registry(SchemaId),
}

impl Framing {
    /// Of a record that `is_avro`.
    pub fn of(record: &[u8]) -> Result<Self, Invalid> {
        if let Some(id) = SchemaId::at_start_of(record) {
            return Ok(Self::Registry(id));
        }
        if let Some(rest) = record.strip_prefix(SCHEMA_ID_HEADER.as_bytes()) {
            return Err(malformed_header(rest));
        }
        let Some(fingerprint) = fingerprint_of(record) else {
            return Err(Invalid::new("the record is neither JSON nor framed Avro"));
        };
        match built_in_with(fingerprint) {
            Some(schema) => Ok(Self::BuiltIn(schema)),
            None => {
                Err(Invalid::new(format!("no schema of meterflow's has the Avro fingerprint {}", to_hex(fingerprint))))
            }
        }
    }

    /// What precedes the datum.
    pub fn prefix(&self) -> Vec<u8> {
        match self {
            Self::BuiltIn(schema) => [&SINGLE_OBJECT_MAGIC[..], &schema.fingerprint].concat(),
            Self::Registry(id) => id.prefix(),
        }
    }
}

#[inline]
fn fingerprint_of(record: &[u8]) -> Option<&[u8; 8]> {
    record.strip_prefix(&SINGLE_OBJECT_MAGIC)?.first_chunk()
}

fn built_in_with(fingerprint: &[u8; 8]) -> Option<&'static Schema> {
    Some(built_ins().iter().find(|schema| schema.fingerprint == *fingerprint)?)
}

/// Whether a record starts as framed Avro does, well formed or not.
#[inline]
pub fn is_avro(record: &[u8]) -> bool {
    record.starts_with(&SINGLE_OBJECT_MAGIC) || is_for_registry(record)
}

/// Whether a record starts as one with a registry's id does, well formed or not.
#[inline]
pub fn is_for_registry(record: &[u8]) -> bool {
    matches!(record, [NUMBER_MAGIC | GUID_MAGIC, ..]) || record.starts_with(SCHEMA_ID_HEADER.as_bytes())
}

/// False for the usual records, which are thus spared the search for a `SCHEMA_ID_HEADER`.
#[inline]
pub fn may_lack_framing(value: &[u8]) -> bool {
    static OF_A_READING: LazyLock<Option<[u8; 8]>> = LazyLock::new(|| Some(built_in("reading")?.fingerprint));
    match value {
        [b'{', b'"', ..] | [b'[', b'{', ..] => !matches!(value.trim_ascii_end(), [.., b'}' | b']']),
        _ => fingerprint_of(value).is_none_or(|fingerprint| Some(*fingerprint) != *OF_A_READING),
    }
}

/// The value as a framed record, given the bytes of its `SCHEMA_ID_HEADER`. `None` if it can be read as it is.
pub fn with_framing(schema_id: &[u8], value: &[u8]) -> Option<Vec<u8>> {
    if is_readable_alone(value) {
        return None;
    }
    if SchemaId::at_start_of(schema_id).is_some_and(|id| id.prefix_bytes() == schema_id.len()) {
        return Some([schema_id, value].concat());
    }
    // Joined as it is, a header of the wrong length would shift the data or name another schema. With this label in
    // front, the decoder rejects the record and says why.
    let label = format!("{SCHEMA_ID_HEADER}={};", to_hex(schema_id));
    Some([label.as_bytes(), value].concat())
}

fn is_readable_alone(value: &[u8]) -> bool {
    match fingerprint_of(value) {
        Some(fingerprint) => built_in_with(fingerprint).is_some(),
        None => json::parse(value).is_ok_and(|json| json.is_object() || json.is_array()),
    }
}

/// `rest` follows the header's name in the label that `with_framing` leaves.
fn malformed_header(rest: &[u8]) -> Invalid {
    let digits = rest.iter().skip("=".len()).take_while(|byte| byte.is_ascii_hexdigit());
    let hex: String = digits.map(|byte| char::from(*byte)).collect();
    Invalid::new(format!(
        "the header {SCHEMA_ID_HEADER} is malformed: expected byte 0 and an id of 4 bytes, \
         or byte 1 and a GUID of 16, found the hex {}",
        quoted(&hex)
    ))
}
