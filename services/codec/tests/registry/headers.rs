//! A schema's id or GUID in a Kafka header.

use crate::mock::Mock;
use crate::support::*;
use meterflow_codec::{DecodeError, Decoder, Encoder, Encoding, may_lack_framing, with_framing};
use meterflow_model::Input;
use serde_json::{Value, json};

const GUID: [u8; 17] = [1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 255];
const GUID_PATH: &str = "/schemas/guids/00010203-0405-0607-0809-0a0b0c0d0eff";

fn single_object(json: Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    Encoder::new(Encoding::Avro).input(&Input::from_json(json).unwrap(), &mut bytes).unwrap();
    bytes
}

#[test]
fn a_header_frames_its_value() {
    let mock = Mock::start();
    mock.schema(reading_schema(), &[]);
    mock.schema_at(GUID_PATH, reading_schema(), &[]);
    for header in [&PREFIX[..], &GUID] {
        let bytes = with_framing(header, &reading_datum()).unwrap();
        assert_eq!(bytes, [header, &reading_datum()].concat());
        assert_eq!(decode(&mut mock.decoder(), &bytes).unwrap()["volume"], "5");
        assert_rejected(&mut Decoder::default(), &bytes, "--schema-registry");
        for cut in 0..bytes.len() {
            assert_rejected(&mut mock.decoder(), &bytes[..cut], "");
        }
    }
}

#[test]
fn a_value_that_can_be_read_alone_is_left_alone() {
    let usual = [single_object(json!({"point": "P", "time": NEW_YEAR})), b"{\"a\":1} \n".into(), b"[{}]".into()];
    let rare = [single_object(json!({"type": "close", "until": "2017-01-01"})), "\u{feff} { }".into(), b"[]".into()];
    assert!(!usual.iter().any(|value| may_lack_framing(value)));
    assert!(rare.iter().all(|value| may_lack_framing(value)));
    assert!(usual.iter().chain(&rare).all(|value| with_framing(&PREFIX, value).is_none()));
    for avro in [&b""[..], b"2", b"{\"", b"\xc3\x01", b"\xc3\x01 no fingerprint", &PREFIX] {
        assert!(may_lack_framing(avro) && with_framing(&PREFIX, avro).is_some(), "{avro:?}");
    }
}

#[test]
fn a_malformed_header_is_rejected_as_such() {
    let mock = Mock::start();
    for header in [&[][..], &PREFIX[..4], &[0, 0, 0, 0, 7, 2], &GUID[..5], &[2, 0, 0, 0, 7], b"7"] {
        let bytes = with_framing(header, &reading_datum()).unwrap();
        assert_rejected(&mut mock.decoder(), &bytes, "the header __value_schema_id is malformed");
    }
    assert!(mock.asked().is_empty());
}

#[test]
fn an_id_that_the_registry_cannot_know_holds_nothing_up() {
    let mock = Mock::start();
    assert_rejected(&mut mock.decoder(), &GUID, "has no schema 00010203-0405");
    mock.answer(GUID_PATH, 404, json!({"error_code": 404}));
    assert_rejected(&mut mock.decoder(), &GUID, "knows no GUIDs");
    mock.answer("*", 404, "<html>no such route</html>");
    assert!(matches!(decode(&mut mock.decoder(), &GUID), Err(DecodeError::Refused(_))));
    assert_rejected(&mut mock.decoder(), &[0, 255, 0, 0, 0], "has no schema");
}
