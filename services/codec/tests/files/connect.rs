//! Kafka Connect's JSON envelope.

use crate::support::*;
use meterflow_codec::Decoder;
use meterflow_codec::files::Options;
use serde_json::{Value, json};

const FIELDS: &str = "point meter time energy energy_unit return_temp_c";
/// 1 January 2017 at midnight, in UTC.
const NEW_YEAR_MILLIS: i64 = 1_483_228_800_000;

fn decimal(field: &str, scale: i32) -> Value {
    let parameters = json!({"scale": scale.to_string()});
    json!({"field": field, "type": "bytes", "name": "org.apache.kafka.connect.data.Decimal", "parameters": parameters})
}

fn logical(field: &str, name: &str) -> Value {
    json!({"field": field, "type": "int64", "name": name})
}

fn envelope(fields: Value, payload: Value) -> String {
    json!({"schema": {"type": "struct", "fields": fields}, "payload": payload}).to_string()
}

fn reading(energy: Value) -> String {
    let time = logical("time", "org.apache.kafka.connect.data.Timestamp");
    let payload = json!({"point": "A", "time": NEW_YEAR_MILLIS, "energy_gj": energy, "return_temp_c": "/w=="});
    envelope(json!([time, decimal("energy_gj", 3), decimal("return_temp_c", 1)]), payload)
}

fn mapped(mapping: Value) -> Options {
    Options { gateway: serde_json::from_value(mapping).unwrap(), ..plain() }
}

#[test]
fn a_decimal_is_base64_or_a_number() {
    // 0x12D687 is 1,234,567, and 0xFF is -1.
    for energy in [json!("EtaH"), json!(1234.567)] {
        assert_eq!(values(reading(energy), &plain(), FIELDS), ["A 2017-01-01T00:00:00Z 1234.567 GJ -0.1"]);
    }
    assert_rejected(reading(json!("12.5")), &plain(), &["field `energy_gj`: `12.5` is not base64"]);
    assert_rejected(reading(json!("")), &plain(), &["1 to 38 digits"]);
    assert_rejected(reading(json!("AQAA".repeat(6))), &plain(), &["1 to 38 digits"]);
    assert_rejected(reading(Value::Null), &plain(), &["`null` is no number"]);
}

#[test]
fn a_kafka_record_is_read_as_a_file_is() {
    let record = reading(json!("EtaH"));
    let json = Decoder::default().inputs(record.as_bytes(), |parts| parts[0].0.as_ref().unwrap().to_json()).unwrap();
    assert_eq!(values(json, &plain(), FIELDS), values(record, &plain(), FIELDS));
}

#[test]
fn bytes_with_no_scale_are_no_number() {
    let payload = json!({"point": "A", "time": NEW_YEAR_MILLIS, "volume": "1234"});
    assert_rejected(envelope(json!([{"field": "volume", "type": "bytes"}]), payload), &plain(), &["`0xd76df8`"]);
}

#[test]
fn a_tables_columns_are_mapped_and_its_id_is_no_meter() {
    let row =
        envelope(json!([decimal("Q", 0)]), json!({"id": 77, "site": 5, "timestamp": NEW_YEAR_MILLIS, "Q": "Cg=="}));
    let fields = json!({"site": "point", "timestamp": "time", "Q": "energy Gcal"});
    let options = mapped(json!({"fields": fields, "points": {"5": "A"}}));
    assert_eq!(values(&row, &options, FIELDS), ["A 2017-01-01T00:00:00Z 41.868 GJ"]);
    assert_rejected(row, &plain(), &["field `point`: is missing"]);
}

#[test]
fn a_fact_has_dates_and_nested_decimals() {
    let prices = json!({"field": "prices", "type": "map", "keys": {"type": "string"}, "values": decimal("", 2)});
    let tariff = json!({
        "type": "tariff", "id": "T", "from": 17_167, "currency": "CZK", "vat_percent": 15, "prices": {"energy_gj": "dWI="},
        "__deleted": "false",
    });
    let record = envelope(json!([logical("from", "org.apache.kafka.connect.data.Date"), prices]), tariff);
    assert_eq!(values(record, &plain(), "from prices"), [r#"2017-01-01 {"energy_gj":300.5}"#]);
}

#[test]
fn a_payload_may_have_no_schema_or_be_a_text() {
    let reading = json!({"point": "A", "time": "2017-01-01T00:00:00Z", "volume": 4});
    for record in [
        json!({"schema": null, "payload": reading}),
        json!({"schema": {"type": "string"}, "payload": reading.to_string()}),
    ] {
        assert_eq!(values(record.to_string(), &plain(), "point volume"), ["A 4"]);
    }
}

fn change(operation: &str) -> String {
    let volume = json!({"field": "volume", "type": "struct", "name": "io.debezium.data.VariableScaleDecimal"});
    let columns = json!([logical("time", "io.debezium.time.MicroTimestamp"), volume]);
    let side = |name| json!({"field": name, "type": "struct", "fields": columns});
    let row = |base64| json!({"point": "A", "time": NEW_YEAR_MILLIS * 1000, "volume": {"scale": 1, "value": base64}});
    let after = if operation == "d" { Value::Null } else { row("GQ==") };
    envelope(json!([side("before"), side("after")]), json!({"before": row("AQ=="), "after": after, "op": operation}))
}

#[test]
fn debezium_gives_the_row_after_a_change_and_its_times_are_local() {
    assert_eq!(
        values(change("u"), &mapped(json!({"zone": "Europe/Prague"})), "time volume"),
        ["2016-12-31T23:00:00Z 2.5"]
    );
    assert_rejected(change("c"), &plain(), &["set `zone` under `[gateway]`"]);
}

#[test]
fn a_deleted_row_is_no_reading() {
    let flattened = json!({"point": "A", "time": NEW_YEAR_MILLIS, "volume": 4, "__deleted": "true"});
    let tombstone = json!({"schema": null, "payload": null});
    for record in [change("d"), envelope(json!([]), flattened.clone()), flattened.to_string(), tombstone.to_string()] {
        assert_rejected(record, &plain(), &["deleted row"]);
    }
}

#[test]
fn a_columns_case_does_not_matter() {
    let row = json!({"POINT": "A", "TIME": NEW_YEAR_MILLIS, "ENERGY_GJ": 1, "Status": "error", "Revision": 2});
    assert_eq!(values(envelope(json!([]), row), &plain(), "point energy status revision"), ["A 1 error 2"]);
}

#[test]
fn a_row_of_bad_quality_is_rejected() {
    let of_quality = |quality: &str| {
        let payload = json!({"point": "A", "time": "2017-01-01T00:00:00Z", "volume": 5, "QUALITY": quality});
        json!({"schema": null, "payload": payload}).to_string()
    };
    assert_eq!(values(of_quality("Good"), &plain(), "volume"), ["5"]);
    assert_rejected(of_quality("Bad"), &plain(), &["does not vouch"]);
}
