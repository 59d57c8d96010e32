//! What is written is what the schemas say, as our reader and `apache-avro` both find.

use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::writer::datum::GenericDatumWriter;
use meterflow_codec::avro::{Put, Schema, Shape, built_in, from_json, to_json};
use meterflow_codec::{Decoder, Encoder, Encoding, rejected_from_json};
use meterflow_model::events::{BillingEvent, Measurement, Signal};
use meterflow_model::{Input, Reading};
use serde_json::{Value, json};

/// A record with a value for every field, and a different one for each, so that two that change places are found out.
fn full_record(kind: &str) -> Value {
    filled(&built_in(kind).unwrap().shape, "", &mut 0)
}

/// `count` is that of the values made so far.
fn filled(shape: &Shape, name: &str, count: &mut i64) -> Value {
    *count += 1;
    match shape {
        Shape::Union(branches) => filled(&branches[branches.len() - 1], name, count),
        Shape::Record(fields) => {
            fields.iter().map(|(name, field)| (name.clone(), filled(field, name, count))).collect()
        }
        Shape::Array(item) => json!([filled(item, name, count), filled(item, name, count)]),
        Shape::Decimal { scale: 2, .. } => format!("-{count}.50").into(),
        Shape::Decimal { .. } => format!("{count}28.000000000000000001").into(),
        Shape::Text if name == "period" => "2017-01".into(),
        Shape::Text if name == "kind" => "gap_opened".into(),
        Shape::Text => format!("Žluťoučký {count}").into(),
        Shape::Enum(symbols) => symbols[symbols.len() - 1].as_str().into(),
        Shape::Timestamp(_) => meterflow_model::Time(*count * 1_000_000_007).to_string().into(),
        Shape::Date => meterflow_model::Date(*count as i32).to_string().into(),
        Shape::Bytes(_) => format!("00ff{count:02x}").into(),
        Shape::Integer => (*count).into(),
        _ => true.into(),
    }
}

/// Ours reads the bytes as `expected`, and the reference reads them all and writes them the same.
fn assert_bytes(schema: &Schema, bytes: &[u8], expected: &Value) {
    assert_eq!(&to_json(&schema.shape, bytes).unwrap(), expected, "{}", schema.kind);

    let reference = apache_avro::Schema::parse_str(&schema.text).unwrap();
    let value = GenericDatumReader::builder(&reference).build().unwrap().read_value(&mut &bytes[..]).unwrap();
    let rewritten = GenericDatumWriter::builder(&reference).build().unwrap().write_value_to_vec(value).unwrap();
    // The reference writes a map in any order, so its bytes may differ.
    assert_eq!(rewritten.len(), bytes.len(), "{}", schema.kind);
    assert_eq!(&to_json(&schema.shape, &rewritten).unwrap(), expected, "{}", schema.kind);
}

fn assert_written<T: Put>(kind: &str, build: impl Fn(Value) -> T) {
    let record = full_record(kind);
    let mut bytes = Vec::new();
    build(record.clone()).put(&mut bytes);
    assert_bytes(built_in(kind).unwrap(), &bytes, &record);
}

#[test]
fn readings_and_outputs_are_written_as_their_schemas_say() {
    assert_written("billing_event", |json| serde_json::from_value::<BillingEvent>(json).unwrap());
    assert_written("measurement", |json| serde_json::from_value::<Measurement>(json).unwrap());
    assert_written("signal", |json| serde_json::from_value::<Signal>(json).unwrap());
    assert_written("rejected", |json| rejected_from_json(&json).unwrap());
    assert_written("reading", |json| Reading::from_json(json.as_object().unwrap()).unwrap().into_owned());
}

fn through_avro(input: &Input<'_>, check: impl FnOnce(&Input<'_>)) {
    let mut record = Vec::new();
    Encoder::new(Encoding::Avro).input(input, &mut record).unwrap();
    assert_eq!(record[..2], [0xc3, 0x01], "{}", input.to_json());
    let decoded = Decoder::default().inputs(&record, |parts| match parts {
        [(Ok(decoded), _)] => check(decoded),
        _ => panic!("{parts:?}"),
    });
    decoded.unwrap();
}

#[test]
fn a_reading_comes_back_from_avro_as_it_went_in() {
    let input = Input::from_json(full_record("reading")).unwrap();
    through_avro(&input, |decoded| assert_eq!(*decoded, input));
}

#[test]
fn facts_come_back_from_avro_as_they_went_in() {
    let tariff = json!({
        "type": "tariff", "id": 7, "from": "2017-01-01", "currency": "CZK",
        "prices": {"a": 1.25, "b": [{"up_to": 5, "price": "2"}, {"price": 3}]},
    });
    let contract = json!({
        "type": "contract", "point": "P", "from": "2017-01-01", "terms": "t", "tariff": "T",
        "payers": [{"customer": "C", "capacity_kw": 0.1}],
        "diagram": {"proposed_gj": vec![1; 12], "reference_year": "2015"},
        "overrides": {"cap": 2, "months": [1, 2], "fines": {"a": {"water": 1}}},
    });
    let withdrawal = json!({"type": "incident", "id": "i", "point": "P", "void": true});
    for json in [tariff, contract, withdrawal] {
        let input = Input::from_json(json.clone()).unwrap();
        let Input::Fact(fact) = &input else { panic!("{json}") };
        through_avro(&input, |decoded| {
            let Input::Fact(decoded) = decoded else { panic!("{json}") };
            assert_eq!(decoded.key, fact.key);
            assert_eq!(decoded.body, fact.body);
        });

        let schema = built_in(fact.key.kind).unwrap();
        let mut datum = Vec::new();
        from_json(&schema.shape, &json, &mut datum).unwrap();
        assert_bytes(schema, &datum, &to_json(&schema.shape, &datum).unwrap());
    }
}

#[test]
fn a_long_has_at_most_ten_bytes_and_64_bits() {
    let read = |last_bytes: &[u8]| to_json(&Shape::Integer, &[&[0xff; 9], last_bytes].concat()).ok();
    assert_eq!(read(&[0x01]), Some(json!(i64::MIN)));
    assert_eq!(read(&[0x7f]), Some(json!(i64::MIN)), "further bits are ignored");
    assert_eq!(read(&[0x81, 0x00]), None);
    assert_eq!(read(&[]), None);
}
