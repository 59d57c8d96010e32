//! Records whose schemas are in a registry.
#![allow(clippy::unwrap_used, clippy::panic)]

mod backups;
mod failures;
mod headers;
mod mock;
mod references;
mod times;

use meterflow_codec::avro::Put;
use meterflow_codec::{DecodeError, Decoder, Encoder, Encoding};
use meterflow_model::{Input, Time};
use mock::Mock;
use serde_json::{Value, json};

const PREFIX: [u8; 5] = [0, 0, 0, 0, 7];
const NEW_YEAR: &str = "2017-01-01T00:00:00Z";

fn long(number: i64) -> Vec<u8> {
    let mut bytes = Vec::new();
    number.put(&mut bytes);
    bytes
}

fn text(text: &str) -> Vec<u8> {
    [long(text.len() as i64), text.into()].concat()
}

fn millis(time: &str) -> i64 {
    time.parse::<Time>().unwrap().0
}

fn framed(parts: &[Vec<u8>]) -> Vec<u8> {
    [PREFIX.to_vec(), parts.concat()].concat()
}

fn logical(name: &str) -> Value {
    json!({"type": "long", "logicalType": name})
}

fn record(name: &str, fields: Value) -> Value {
    let fields = fields.as_object().unwrap().iter().map(|(name, kind)| json!({"name": name, "type": kind}));
    json!({"type": "record", "name": name, "fields": fields.collect::<Vec<_>>()})
}

fn reading_schema() -> Value {
    record("a.Reading", json!({"point": "string", "time": logical("timestamp-millis"), "volume": "long"}))
}

fn reading_datum() -> Vec<u8> {
    [text("P"), long(millis(NEW_YEAR)), long(5)].concat()
}

fn decode(decoder: &mut Decoder, bytes: &[u8]) -> Result<Value, DecodeError> {
    let json = decoder.inputs(bytes, |parts| parts[0].0.as_ref().map(Input::to_json).map_err(Clone::clone))??;
    Ok(serde_json::from_str(&json).unwrap())
}

#[track_caller]
fn assert_rejected(decoder: &mut Decoder, bytes: &[u8], words: &str) {
    let outcome = decode(decoder, bytes);
    assert!(matches!(&outcome, Err(DecodeError::Invalid(cause)) if cause.to_string().contains(words)), "{outcome:?}");
}

/// The bytes 31 32 are 125.94 as a decimal, and 3132 if their hex digits are read as a number.
#[test]
fn bytes_with_no_decimal_type_never_pass_for_a_number() {
    let tariff = json!({"id": "string", "from": "string", "currency": "string", "vat_percent": "bytes"});
    let reading = json!({"point": "string", "time": "string", "volume": "bytes"});
    for (schema, datum, field) in [
        (
            record("Tariff", tariff),
            framed(&[text("T"), text("2017-01-01"), text("CZK"), text("\u{15}")]),
            "vat_percent",
        ),
        (record("Reading", reading), framed(&[text("P"), text(NEW_YEAR), text("12")]), "volume"),
    ] {
        let mock = Mock::start();
        mock.answer("*", 200, json!({"schema": schema.to_string()}));
        assert_rejected(&mut mock.decoder(), &datum, field);
        assert!(mock.decoder().json(&datum).unwrap()[field].as_str().unwrap().starts_with("0x"));
    }
}
