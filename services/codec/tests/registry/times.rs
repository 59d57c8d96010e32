//! Local timestamps, and other numbers that are no instants.

use crate::mock::Mock;
use crate::support::*;
use serde_json::{Value, json};

/// A record, and the registry that has its schema.
struct Case {
    mock: Mock,
    bytes: Vec<u8>,
}

/// A reading and a fact, each with a `time` of the given type and value.
fn cases_with_time(time_type: Value, time: Vec<u8>) -> [Case; 2] {
    let case = |schema: Value, fields: &[Vec<u8>]| {
        let mock = Mock::start();
        mock.schema(schema, &[]);
        Case { mock, bytes: framed(fields) }
    };
    let reading = record("Reading", json!({"point": "string", "time": time_type}));
    let incident = record("Incident", json!({"point": "string", "time": time_type, "id": "string", "kind": "string"}));
    [case(reading, &[text("P"), time.clone()]), case(incident, &[text("P"), time, text("i"), text("k")])]
}

#[test]
fn a_local_timestamp_is_read_in_the_zone_and_rejected_without_one() {
    for (unit, ticks) in [("millis", 1), ("micros", 1000), ("nanos", 1_000_000)] {
        let kind = json!(["null", logical(&format!("local-timestamp-{unit}"))]);
        for Case { mock, bytes } in
            cases_with_time(kind, [long(1), long(millis("2017-07-01T12:00:00Z") * ticks)].concat())
        {
            assert_eq!(decode(&mut mock.decoder_in_prague(), &bytes).unwrap()["time"], "2017-07-01T10:00:00Z");
            assert_rejected(&mut mock.decoder(), &bytes, "field `time`: is a local timestamp");
            assert_rejected(&mut mock.decoder(), &bytes, "send `timestamp-millis`, or set `zone` under `[gateway]`");
            assert_eq!(mock.decoder().json(&bytes).unwrap()["time"], "2017-07-01T12:00:00");
        }
    }
}

#[test]
fn a_local_time_that_is_not_one_instant_is_rejected() {
    for (time, cause) in [
        (millis("2017-10-29T02:30:00Z"), "2017-10-29T02:30:00 comes twice in Europe/Prague"),
        (millis("2017-03-26T02:30:00Z"), "2017-03-26T02:30:00 does not exist in Europe/Prague"),
        (i64::MAX, "outside the years"),
        (i64::MIN, "outside the years"),
    ] {
        for Case { mock, bytes } in cases_with_time(logical("local-timestamp-millis"), long(time)) {
            assert_rejected(&mut mock.decoder_in_prague(), &bytes, cause);
        }
    }
}

#[test]
fn what_is_no_instant_is_not_taken_for_unix_time() {
    let duration = json!({"type": "fixed", "name": "D", "size": 12, "logicalType": "duration"});
    for (kind, value) in [
        (logical("time-micros"), long(1_500_000_000)),
        (logical("local-timestamp-seconds"), long(1_500_000_000)),
        (json!({"type": "int", "logicalType": "date"}), long(17_000)),
        (duration, vec![0, 0, 0, 0, 0, 0, 0, 0x15, 0, 0, 0, 0]),
    ] {
        for Case { mock, bytes } in cases_with_time(kind, value) {
            assert_rejected(&mut mock.decoder_in_prague(), &bytes, "field `time`: has an Avro type that names no");
        }
    }
    for Case { mock, bytes } in cases_with_time(json!("long"), long(millis(NEW_YEAR))) {
        let time = &decode(&mut mock.decoder_in_prague(), &bytes).unwrap()["time"];
        assert!(*time == NEW_YEAR || *time == millis(NEW_YEAR), "{time}");
    }
}

#[test]
fn a_local_timestamp_counts_in_any_time_field_even_if_it_is_marked_beside_its_type() {
    let mock = Mock::start();
    let mut schema = reading_schema();
    let field = json!({"name": "quarter_max_time", "type": "long", "logicalType": "local-timestamp-millis"});
    schema["fields"].as_array_mut().unwrap().push(field);
    mock.schema(schema, &[]);
    let bytes = framed(&[reading_datum(), long(millis(NEW_YEAR))]);
    assert_eq!(decode(&mut mock.decoder_in_prague(), &bytes).unwrap()["quarter_max_time"], "2016-12-31T23:00:00Z");
    assert_rejected(&mut mock.decoder(), &bytes, "field `quarter_max_time`");
}

#[test]
fn a_time_that_is_ignored_rejects_nothing() {
    let mock = Mock::start();
    let local = logical("local-timestamp-millis");
    let utc = logical("timestamp-millis");
    let autumn = long(millis("2017-10-29T02:30:00Z"));
    mock.schema(
        record("R", json!({"seen": local, "never": utc, "point": "string", "time": utc, "volume": "int"})),
        &[],
    );
    let reading = framed(&[autumn.clone(), long(i64::MAX), reading_datum()]);
    assert!(decode(&mut mock.decoder(), &reading).is_ok());
    assert!(decode(&mut mock.decoder_in_prague(), &reading).is_ok());
    mock.schema(record("Incident", json!({"time": local, "point": "string", "id": "string", "void": "boolean"})), &[]);
    assert!(decode(&mut mock.decoder(), &framed(&[autumn, text("P"), text("i"), vec![1]])).is_ok());
}

#[test]
fn an_unknown_zone_is_refused() {
    let refusal = serde_json::from_value::<meterflow_codec::Gateway>(json!({"zone": "Praha"})).unwrap_err();
    assert!(refusal.to_string().contains("`Praha` is no time zone"));
}
