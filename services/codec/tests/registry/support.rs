//! Builds schemas and Avro data by hand, and decodes them.

use meterflow_codec::avro::Put;
use meterflow_codec::{DecodeError, Decoder};
use meterflow_model::{Input, Time};
use serde_json::{Value, json};

/// Confluent's framing for the schema 7, which `Mock::schema` serves.
pub const PREFIX: [u8; 5] = [0, 0, 0, 0, 7];
pub const NEW_YEAR: &str = "2017-01-01T00:00:00Z";

pub fn long(number: i64) -> Vec<u8> {
    let mut bytes = Vec::new();
    number.put(&mut bytes);
    bytes
}

pub fn text(text: &str) -> Vec<u8> {
    [long(text.len() as i64), text.into()].concat()
}

pub fn millis(time: &str) -> i64 {
    time.parse::<Time>().unwrap().0
}

pub fn framed(parts: &[Vec<u8>]) -> Vec<u8> {
    [PREFIX.to_vec(), parts.concat()].concat()
}

/// A `long` with a logical type.
pub fn logical(name: &str) -> Value {
    json!({"type": "long", "logicalType": name})
}

/// A record's schema, from an object of its fields' names and types.
pub fn record(name: &str, fields: Value) -> Value {
    let fields = fields.as_object().unwrap().iter().map(|(name, kind)| json!({"name": name, "type": kind}));
    json!({"type": "record", "name": name, "fields": fields.collect::<Vec<_>>()})
}

pub fn reading_schema() -> Value {
    record("a.Reading", json!({"point": "string", "time": logical("timestamp-millis"), "volume": "long"}))
}

pub fn reading_datum() -> Vec<u8> {
    [text("P"), long(millis(NEW_YEAR)), long(5)].concat()
}

/// A record's first input, as JSON.
pub fn decode(decoder: &mut Decoder, bytes: &[u8]) -> Result<Value, DecodeError> {
    let json = decoder.inputs(bytes, |parts| {
        let (input, _) = &parts[0];
        input.as_ref().map(Input::to_json).map_err(Clone::clone)
    })??;
    Ok(serde_json::from_str(&json).unwrap())
}

#[track_caller]
pub fn assert_rejected(decoder: &mut Decoder, bytes: &[u8], words: &str) {
    let outcome = decode(decoder, bytes);
    assert!(matches!(&outcome, Err(DecodeError::Invalid(cause)) if cause.to_string().contains(words)), "{outcome:?}");
}
