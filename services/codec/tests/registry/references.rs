//! Schemas that refer to others, and unions of records.

use crate::mock::Mock;
use crate::support::*;
use meterflow_codec::DecodeError;
use meterflow_codec::avro::{built_in, built_ins};
use serde_json::{Value, json};

fn symbols(name: &str, symbols: &[&str]) -> Value {
    json!({"type": "enum", "name": name, "symbols": symbols})
}

/// A reading with more fields after those of `reading_datum`.
fn reading_with(fields: Value) -> Value {
    let mut schema = reading_schema();
    schema["fields"].as_array_mut().unwrap().extend(record("", fields)["fields"].as_array().unwrap().clone());
    schema
}

#[test]
fn nested_and_shared_references_are_fetched_once_and_namespaces_are_kept_apart() {
    let mock = Mock::start();
    mock.subject("a%2Fb%20c", symbols("a.Code", &["GJ", "MWh"]), &[]);
    mock.subject("other", symbols("b.Code", &["error", "ok"]), &[]);
    mock.subject("site", record("b.Site", json!({"own": "Code", "foreign": "a.Code"})), &["a/b c", "other"]);
    let fields = json!({"site": "b.Site", "energy": "long", "energy_unit": "Code", "status": "b.Code"});
    mock.schema(reading_with(fields), &["site", "a/b c"]);
    let bytes = framed(&[reading_datum(), long(0), long(0), long(9), long(1), long(0)]);
    let mut decoder = mock.decoder();
    let reading = decode(&mut decoder, &bytes).unwrap();
    assert_eq!([&reading["energy_unit"], &reading["status"]], ["MWh", "error"]);
    assert_eq!(decoder.json(&bytes).unwrap()["site"], json!({"own": "error", "foreign": "GJ"}));
    assert_eq!(mock.asked().len(), 4);
}

#[test]
fn a_name_may_be_defined_twice_but_not_used_with_two_meanings() {
    let mock = Mock::start();
    let bytes = framed(&[reading_datum(), long(0)]);
    let site = |flags| record("a.Site", json!({"inner": record("Inner", json!({"flag": symbols("Flag", flags)}))}));
    mock.schema(reading_with(json!({"site": "Site"})), &["one", "two"]);
    mock.subject("one", site(&["x", "y"]), &[]);
    mock.subject("two", site(&["x", "y"]), &[]);
    assert!(decode(&mut mock.decoder(), &bytes).is_ok());
    mock.subject("two", site(&["y", "x"]), &[]);
    assert_rejected(&mut mock.decoder(), &bytes, "`a.Site` is defined in two ways");
}

#[test]
fn references_are_bounded() {
    let mock = Mock::start();
    let bytes = framed(&[reading_datum()]);
    let names: Vec<String> = (0..=200).map(|number| format!("s{number}")).collect();
    mock.schema(reading_schema(), &["s0"]);
    mock.subject("s0", json!("int"), &["s1"]);
    assert_rejected(&mut mock.decoder(), &bytes, "version 1 of the subject `s1`, which the registry lacks");
    mock.subject("s1", json!("int"), &["s0"]);
    assert_rejected(&mut mock.decoder(), &bytes, "in a circle");
    for pair in names.windows(2) {
        mock.subject(&pair[0], json!("int"), &[&pair[1]]);
    }
    assert_rejected(&mut mock.decoder(), &bytes, "limit of 32 levels");
    for name in &names {
        mock.subject(name, json!("int"), &[]);
    }
    mock.schema(reading_schema(), &names.iter().map(String::as_str).collect::<Vec<_>>());
    assert_rejected(&mut mock.decoder(), &bytes, "limit of 200 references");
}

#[test]
fn a_schema_that_cannot_be_read_is_rejected_and_asked_for_once() {
    let chain = (0..50).map(|level| record(&format!("R{}", level + 1), json!({"inner": format!("R{level}")})));
    for (schema, cause) in [
        ([record("R0", json!({}))].into_iter().chain(chain).collect(), "nested deeper"),
        (record("Node", json!({"next": ["null", "Node"]})), "refers to itself"),
        (json!("string"), "neither a record nor a union"),
        (json!({"type": "record"}), "`name` is missing"),
        (json!(7), "`type` is missing"),
    ] {
        let mock = Mock::start();
        mock.schema(schema, &[]);
        let mut decoder = mock.decoder();
        assert_rejected(&mut decoder, &PREFIX, cause);
        assert_rejected(&mut decoder, &PREFIX, cause);
        assert_eq!(mock.asked().len(), 1);
    }
}

#[test]
fn an_outage_at_a_reference_is_not_the_records_fault() {
    let mock = Mock::start();
    let bytes = framed(&[reading_datum()]);
    let mut decoder = mock.decoder();
    mock.schema(json!("a.Reading"), &["reading"]);
    mock.answer("*", 503, "");
    assert!(matches!(decode(&mut decoder, &bytes), Err(DecodeError::Unavailable(_))));
    mock.subject("reading", reading_schema(), &[]);
    assert_eq!(decode(&mut decoder, &bytes).unwrap()["volume"], "5");
}

#[test]
fn the_branch_of_a_union_says_what_the_record_is() {
    let mock = Mock::start();
    let alarm = record("DoorAlarm", json!({"point": "string", "time": logical("timestamp-millis")}));
    mock.subject("reading", reading_schema(), &[]);
    mock.subject("close", built_in("close").unwrap().text.parse().unwrap(), &[]);
    mock.schema(json!(["null", "a.Reading", "meterflow.Close", alarm]), &["reading", "close"]);
    let decoder = &mut mock.decoder();
    assert_eq!(decode(decoder, &framed(&[long(1), reading_datum()])).unwrap()["volume"], "5");
    let close = framed(&[long(2), long(17_167)]);
    assert_eq!(decode(decoder, &close).unwrap(), json!({"type": "close", "until": "2017-01-01"}));
    assert_eq!(decoder.json(&close).unwrap(), json!({"until": "2017-01-01"}));
    assert_rejected(decoder, &framed(&[long(0)]), "not a record");
    assert_rejected(decoder, &framed(&[long(3), text("P"), long(0)]), "`door_alarm` is no fact");
    for datum in [long(4), long(-1), vec![]] {
        assert_rejected(decoder, &framed(&[datum]), "does not fit its schema");
    }
}

#[test]
fn all_of_meterflows_schemas_fit_in_one_union() {
    let mock = Mock::start();
    let subjects: Vec<String> = (0..built_ins().len()).map(|number| format!("s{number}")).collect();
    let mut names = vec!["meterflow.Close"];
    let mut references = Vec::new();
    for (schema, subject) in built_ins().iter().zip(&subjects) {
        if built_in(&schema.kind).unwrap().fingerprint == schema.fingerprint {
            mock.subject(subject, schema.text.parse().unwrap(), &[]);
            references.push(subject.as_str());
            names.push(&schema.full_name);
        }
    }
    mock.schema(json!(names), &references);
    assert_eq!(decode(&mut mock.decoder(), &framed(&[long(0), long(17_167)])).unwrap()["type"], "close");
}
