//! Records made independent of their registry.

use crate::mock::Mock;
use crate::support::*;
use meterflow_codec::avro::built_in;
use meterflow_codec::{DecodeError, Decoder, Encoder, Encoding};
use meterflow_model::Input;
use serde_json::json;

#[track_caller]
fn assert_same_without_registry(decoder: &mut Decoder, bytes: &[u8]) {
    let json = decoder.without_registry(bytes).unwrap().unwrap();
    let compared = decoder.inputs(bytes, |before| {
        assert!(matches!(before, [(Ok(_), _)]));
        Decoder::default().inputs(&json, |after| assert_eq!(before, after))
    });
    assert_eq!(compared, Ok(Ok(())));
}

#[test]
fn readings_and_facts_stay_the_same() {
    let reading = json!({
        "point": "P", "time": "1969-01-01T00:00:00.001Z", "channel": "check", "meter": "007",
        "energy": "999999999999999.000000000000000001", "energy_unit": "MWh", "volume": 2, "return_volume": 3,
        "makeup_volume": 4, "supply_temp_c": "1e19", "return_temp_c": "-1e19", "power_kw": 0, "peak_kw": 8,
        "quarter_max_kw": 9, "quarter_max_time": NEW_YEAR, "status": "error", "tamper": true, "revision": 3,
        "void": true, "partial": true, "type": "reading",
    });
    assert!(meterflow_model::reading::field_names().all(|name| reading.get(name).is_some()));
    for json in [
        reading,
        json!({
            "type": "tariff", "id": "t", "from": "2017-01-01", "currency": "CZK", "prices": {"a": [{"price": 1.25}]},
        }),
        json!({"type": "contract", "point": "P", "customer": "C", "from": "2017-01-01", "terms": "t", "tariff": "T"}),
        json!({"type": "incident", "id": "i", "point": "P", "void": true, "revision": 2}),
    ] {
        let mock = Mock::start();
        mock.answer("*", 200, json!({"id": 7, "schema": built_in(json["type"].as_str().unwrap()).unwrap().text}));
        let mut bytes = Vec::new();
        let mut encoder = Encoder::new(Encoding::Avro).with_registry(mock.registry(), "m");
        encoder.input(&Input::from_json(json).unwrap(), &mut bytes).unwrap();
        assert_same_without_registry(&mut mock.decoder(), &bytes);
    }
}

#[test]
fn neither_the_zone_nor_a_gateways_names_matter_afterwards() {
    let mock = Mock::start();
    let local = logical("local-timestamp-millis");
    mock.schema(record("Reading", json!({"point": "string", "time": local, "volume": "long"})), &[]);
    assert_same_without_registry(&mut mock.decoder_in_prague(), &framed(&[reading_datum()]));
    mock.schema(
        record("Tariff", json!({"id": "string", "from": "string", "void": "boolean", "timestamp": "int"})),
        &[],
    );
    assert_same_without_registry(&mut mock.decoder(), &framed(&[text("t"), text("2017-01-01"), vec![1], long(1)]));
}

#[test]
fn other_records_are_left_alone_or_cannot_be_decoded() {
    let mock = Mock::start();
    for bytes in [&b""[..], b"{}", b"nonsense", b"\xc3\x01 any fingerprint"] {
        assert_eq!(mock.decoder().without_registry(bytes), Ok(None));
    }
    mock.schema(record("Close", json!({"until": "string"})), &[]);
    for bytes in [framed(&[]), framed(&[text("never")]), vec![0, 0, 0, 0, 8]] {
        assert!(matches!(mock.decoder().without_registry(&bytes), Err(DecodeError::Invalid(_))));
    }
    mock.answer("*", 503, "");
    assert!(matches!(mock.decoder().without_registry(&[0, 0, 0, 0, 8]), Err(DecodeError::Unavailable(_))));
}
