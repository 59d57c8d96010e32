//! Bytes in a field that should hold a number.

use crate::mock::Mock;
use crate::support::*;
use serde_json::{Value, json};

/// The bytes 31 32 are 125.94 as a decimal, and 3132 if their hex digits are read as a number.
#[track_caller]
fn assert_is_no_number(schema: Value, record: &[u8], field: &str) {
    let mock = Mock::start();
    mock.answer("*", 200, json!({"schema": schema.to_string()}));
    assert_rejected(&mut mock.decoder(), record, field);
    assert!(mock.decoder().json(record).unwrap()[field].as_str().unwrap().starts_with("0x"));
}

#[test]
fn bytes_with_no_decimal_type_never_pass_for_a_number_in_a_fact() {
    let schema =
        record("Tariff", json!({"id": "string", "from": "string", "currency": "string", "vat_percent": "bytes"}));
    assert_is_no_number(schema, &framed(&[text("T"), text("2017-01-01"), text("CZK"), text("\u{15}")]), "vat_percent");
}

#[test]
fn bytes_with_no_decimal_type_never_pass_for_a_number_in_a_reading() {
    let schema = record("Reading", json!({"point": "string", "time": "string", "volume": "bytes"}));
    assert_is_no_number(schema, &framed(&[text("P"), text(NEW_YEAR), text("12")]), "volume");
}
