//! Holds the Rust types, and our Avro readers and writers, to `schemas/` and to `apache-avro`.
#![allow(clippy::unwrap_used, clippy::panic)]

use meterflow_codec::avro::{Put, Schema, Shape, built_in, built_ins, from_json, to_json};
use meterflow_codec::{Decoder, Encoder, Encoding, rejected_from_json};
use meterflow_model::events::{BillingEvent, Measurement, Signal};
use meterflow_model::fact::TYPES;
use meterflow_model::point_facts::*;
use meterflow_model::reference_facts::*;
use meterflow_model::{Input, contract, reading};
use serde::de::{DeserializeOwned, Visitor, value::Error};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// A deserializer that only asks a struct for the names of its fields.
struct Names<'a>(&'a mut BTreeSet<String>);

impl<'de> serde::Deserializer<'de> for Names<'_> {
    type Error = Error;
    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(serde::de::Error::custom("only the names are wanted"))
    }
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.0.extend(fields.iter().map(ToString::to_string));
        self.deserialize_any(visitor)
    }
    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct newtype_struct seq tuple
        tuple_struct map enum identifier ignored_any
    }
}

fn rust_fields<T: DeserializeOwned>() -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    assert!(T::deserialize(Names(&mut names)).is_err());
    names
}

/// Every record of a schema, nested ones too.
fn records(json: &Value) -> Vec<&Value> {
    let inner =
        json.as_array().into_iter().flatten().chain(json.as_object().into_iter().flat_map(|object| object.values()));
    inner.flat_map(records).chain((json["type"] == "record").then_some(json)).collect()
}

macro_rules! types {
    ($($name:ident $(= $kind:ty)?),+) => { [$((stringify!($name), types!(@ $name $($kind)?))),+] };
    (@ $name:ident $kind:ty) => { rust_fields::<$kind>() };
    (@ $name:ident) => { rust_fields::<$name>() };
}

#[test]
fn every_record_has_the_fields_of_its_rust_type_and_a_doc_on_each() {
    use contract::{Contract, Diagram, Payer, RegisterStep, RegulationStep, Rollover};
    use meterflow_model::events::{CitedReading, ExplainedInput, Explanation};
    let rust = types![
        Contract,
        Diagram,
        Payer,
        RegulationStep,
        Rollover,
        RegisterStep,
        PeakProtocol,
        RegisterScale,
        Resettle,
        MeterFault,
        SupplyFault = Outage,
        SupplyDelay = Outage,
        SupplyBreak = Outage,
        Incident,
        Waiver,
        Curtailment,
        GasReservation,
        GasCurtailment,
        SubstituteBasis,
        MeterError,
        SpoiledMedium,
        Dispute,
        UnauthorisedOfftake,
        ContractBreach,
        Connection,
        Deviation,
        Tariff,
        Band,
        PriceIndex,
        IndexInput,
        Terms = TermsText,
        Weather,
        CalorificValue,
        Close,
        BillingEvent,
        Explanation,
        ExplainedInput,
        CitedReading,
        Measurement,
        Signal
    ];
    let folder = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../schemas"));
    let files =
        [folder.to_owned(), folder.join("former")].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    assert_eq!(
        files.filter(|file| file.as_ref().unwrap().path().extension().is_some_and(|end| end == "avsc")).count(),
        built_ins().len()
    );
    assert!(TYPES.iter().all(|(kind, _)| built_in(kind).is_some()));
    let is_present = |schema: &Schema| built_in(&schema.kind).unwrap().fingerprint == schema.fingerprint;
    for schema in built_ins().iter().filter(|schema| is_present(schema)) {
        for record in records(&serde_json::from_str(&schema.text).unwrap()) {
            let fields = record["fields"].as_array().unwrap();
            assert!(
                fields.iter().all(|field| field["doc"].as_str().is_some_and(|doc| doc.ends_with('.'))),
                "{}",
                record["name"]
            );
            let mut names: BTreeSet<String> =
                fields.iter().map(|field| field["name"].as_str().unwrap().into()).collect();
            let expected = match record["name"].as_str().unwrap() {
                "Rejected" => continue,
                "Reading" => reading::field_names().filter(|name| *name != "type").map(String::from).collect(),
                name => rust.iter().find(|(known, _)| *known == name).unwrap().1.clone(),
            };
            if names.contains("void") && !expected.contains("void") {
                names.retain(|name| name != "void" && name != "revision");
            }
            assert_eq!(names, expected, "{}", record["name"]);
        }
    }
}

/// A value for every field, and a different one for each, so that two that change places are found out.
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
    let value = apache_avro::reader::datum::GenericDatumReader::builder(&reference)
        .build()
        .unwrap()
        .read_value(&mut &bytes[..])
        .unwrap();
    let written = apache_avro::writer::datum::GenericDatumWriter::builder(&reference)
        .build()
        .unwrap()
        .write_value_to_vec(value)
        .unwrap();
    // The reference writes a map in any order.
    assert_eq!((written.len(), &to_json(&schema.shape, &written).unwrap()), (bytes.len(), expected), "{}", schema.kind);
}

fn assert_written<T: Put>(kind: &str, build: impl Fn(Value) -> T) {
    let (schema, mut bytes) = (built_in(kind).unwrap(), Vec::new());
    let sample = filled(&schema.shape, "", &mut 0);
    build(sample.clone()).put(&mut bytes);
    assert_bytes(schema, &bytes, &sample);
}

#[test]
fn readings_and_outputs_are_written_as_their_schemas_say() {
    assert_written("billing_event", |json| serde_json::from_value::<BillingEvent>(json).unwrap());
    assert_written("measurement", |json| serde_json::from_value::<Measurement>(json).unwrap());
    assert_written("signal", |json| serde_json::from_value::<Signal>(json).unwrap());
    assert_written("rejected", |json| rejected_from_json(&json).unwrap());
    assert_written("reading", |json| reading::Reading::from_json(json.as_object().unwrap()).unwrap().into_owned());
}

#[test]
fn inputs_come_back_from_avro_as_they_went_in() {
    let tariff = json!({"type": "tariff", "id": 7, "from": "2017-01-01", "currency": "CZK", "prices": {"a": 1.25, "b": [{"up_to": 5, "price": "2"}, {"price": 3}]}});
    let contract = json!({
        "type": "contract", "point": "P", "from": "2017-01-01", "terms": "t", "tariff": "T", "payers": [{"customer": "C", "capacity_kw": 0.1}],
        "diagram": {"proposed_gj": vec![1; 12], "reference_year": "2015"}, "overrides": {"cap": 2, "months": [1, 2], "fines": {"a": {"water": 1}}},
    });
    for json in [
        tariff,
        contract,
        json!({"type": "incident", "id": "i", "point": "P", "void": true}),
        filled(&built_in("reading").unwrap().shape, "", &mut 0),
    ] {
        let (input, mut bytes) = (Input::from_json(json.clone()).unwrap(), Vec::new());
        Encoder::new(Encoding::Avro).input(&input, &mut bytes).unwrap();
        assert_eq!(bytes[..2], [0xc3, 0x01], "{json}");
        Decoder::default()
            .inputs(&bytes, |decoded| match (decoded[0].0.as_ref().unwrap(), &input) {
                (Input::Fact(decoded), Input::Fact(fact)) => {
                    assert_eq!((&decoded.key, &decoded.body), (&fact.key, &fact.body))
                }
                (decoded, _) => assert_eq!(decoded, &input),
            })
            .unwrap();
        if let Input::Fact(fact) = &input {
            let (schema, mut datum) = (built_in(fact.key.kind).unwrap(), Vec::new());
            from_json(&schema.shape, &json, &mut datum).unwrap();
            assert_bytes(schema, &datum, &to_json(&schema.shape, &datum).unwrap());
        }
    }
}
