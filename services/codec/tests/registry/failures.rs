//! Which failures of a registry can pass.

use crate::mock::{Mock, listen, read_request};
use crate::support::*;
use meterflow_codec::{DecodeError, Encoder, Encoding, Registry};
use meterflow_model::Input;
use serde_json::json;
use std::io::{Read, Write};
use std::sync::Arc;

const SUBJECT: &str = "/subjects/m%2Ereadings%2Dvalue";

fn encoder_with(registry: Option<Arc<Registry>>) -> Encoder {
    Encoder::new(Encoding::Avro).with_registry(registry, "m")
}

fn encoder_at(url: &str) -> Encoder {
    encoder_with(Some(Arc::new(Registry::new(url, None).unwrap())))
}

fn encode(encoder: &mut Encoder) -> Result<Vec<u8>, DecodeError> {
    let mut bytes = Vec::new();
    encoder.input(&Input::from_json(json!({"point": "P", "time": NEW_YEAR})).unwrap(), &mut bytes)?;
    Ok(bytes)
}

#[test]
fn an_answer_is_a_refusal_unless_it_can_pass() {
    let mock = Mock::start();
    let mut encoder = encoder_with(mock.registry());
    for status in [200, 400, 401, 403, 404, 409, 422] {
        mock.answer("*", status, "<html>");
        assert!(matches!(encode(&mut encoder), Err(DecodeError::Refused(_))), "{status}");
        assert!(matches!(decode(&mut mock.decoder(), &PREFIX), Err(DecodeError::Refused(_))), "{status}");
        assert_eq!(encoder.reach_registry(), Ok(()));
    }
    for status in [408, 429, 500, 502, 503] {
        mock.answer("*", status, "<html>");
        assert!(matches!(encode(&mut encoder), Err(DecodeError::Unavailable(_))), "{status}");
        assert!(matches!(decode(&mut mock.decoder(), &PREFIX), Err(DecodeError::Unavailable(_))), "{status}");
        assert_eq!(encoder.reach_registry(), Ok(()));
    }
    mock.answer("*", 200, json!({"id": 7}));
    assert_eq!(encode(&mut encoder), encode(&mut encoder_with(mock.registry())));
}

#[test]
fn a_failed_look_up_is_no_refusal_for_a_client_that_may_only_read() {
    let mock = Mock::start();
    let mut encoder = encoder_with(mock.registry());
    mock.answer("*", 403, json!({"error_code": 40301}));
    mock.answer(SUBJECT, 503, "");
    assert!(matches!(encode(&mut encoder), Err(DecodeError::Unavailable(_))));
    mock.answer(SUBJECT, 404, json!({"error_code": 40401}));
    assert!(matches!(encode(&mut encoder), Err(DecodeError::Refused(_))));
    mock.answer(SUBJECT, 200, json!({"id": 7}));
    assert!(encode(&mut encoder).unwrap().starts_with(&PREFIX));
}

#[test]
fn a_broken_connection_can_pass() {
    let hangs_up = listen(drop);
    for scheme in ["http", "https"] {
        let mut encoder = encoder_at(&format!("{scheme}://{hangs_up}"));
        assert!(matches!(encoder.reach_registry(), Err(DecodeError::Unavailable(_))), "{scheme}");
        assert!(matches!(encode(&mut encoder), Err(DecodeError::Unavailable(_))), "{scheme}");
    }
    let breaks_off = listen(|mut stream| {
        read_request(&stream);
        _ = stream.write_all(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{\"id\":");
    });
    assert!(matches!(encode(&mut encoder_at(&format!("http://{breaks_off}"))), Err(DecodeError::Unavailable(_))));
}

#[test]
fn another_protocol_is_a_refusal() {
    let address = listen(|mut stream| {
        _ = stream.write_all(b"220 this is no web server\r\n\r\n");
        _ = stream.read_to_end(&mut Vec::new());
    });
    for scheme in ["http", "https"] {
        let outcome = encode(&mut encoder_at(&format!("{scheme}://{address}")));
        assert!(matches!(outcome, Err(DecodeError::Refused(_))), "{outcome:?}");
    }
}

#[test]
fn an_encoder_that_needs_no_registry_asks_none() {
    let mock = Mock::start();
    assert_eq!(encoder_with(None).reach_registry(), Ok(()));
    assert_eq!(Encoder::new(Encoding::Json).with_registry(mock.registry(), "m").reach_registry(), Ok(()));
    assert!(mock.asked().is_empty());
}
