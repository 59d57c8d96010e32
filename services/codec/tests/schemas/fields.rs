//! Each record of `schemas/` has the fields of its Rust type.

use meterflow_codec::avro::{built_in, built_ins};
use meterflow_model::contract::{AgreedAdvance, Contract, Diagram, Payer, RegisterStep, RegulationStep, Rollover};
use meterflow_model::events::{BillingEvent, CitedReading, ExplainedInput, Explanation, Measurement, Signal};
use meterflow_model::fact::TYPES;
use meterflow_model::point_facts::*;
use meterflow_model::reading;
use meterflow_model::reference_facts::*;
use serde::de::{DeserializeOwned, Visitor, value::Error};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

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
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

fn rust_fields<T: DeserializeOwned>() -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    assert!(T::deserialize(Names(&mut names)).is_err());
    names
}

/// The fields of each Rust type, by its record's name. `Name = Type` is for a type that has another name.
macro_rules! fields_by_record {
    ($($name:ident $(= $kind:ty)?),+) => {
        BTreeMap::from([$((stringify!($name), fields_by_record!(@ $name $($kind)?))),+])
    };
    (@ $name:ident $kind:ty) => { rust_fields::<$kind>() };
    (@ $name:ident) => { rust_fields::<$name>() };
}

fn rust_fields_by_record() -> BTreeMap<&'static str, BTreeSet<String>> {
    let mut fields = fields_by_record![
        Contract,
        Diagram,
        Payer,
        RegulationStep,
        AgreedAdvance,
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
    fields.insert("Reading", reading::field_names().filter(|name| *name != "type").map(String::from).collect());
    fields
}

/// Every record of the schemas that are written, nested ones too.
fn current_records() -> Vec<Value> {
    let mut records = Vec::new();
    for schema in built_ins() {
        if built_in(&schema.kind).unwrap().fingerprint == schema.fingerprint {
            collect_records(&serde_json::from_str(&schema.text).unwrap(), &mut records);
        }
    }
    records
}

fn collect_records(json: &Value, records: &mut Vec<Value>) {
    if json["type"] == "record" {
        records.push(json.clone());
    }
    let children: Vec<&Value> = match json {
        Value::Array(items) => items.iter().collect(),
        Value::Object(attributes) => attributes.values().collect(),
        _ => return,
    };
    for child in children {
        collect_records(child, records);
    }
}

fn count_schema_files(folder: &Path) -> usize {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "avsc")).count()
}

#[test]
fn every_schema_file_is_built_in() {
    let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../schemas"));
    assert_eq!(count_schema_files(folder) + count_schema_files(&folder.join("former")), built_ins().len());
}

#[test]
fn every_fact_has_a_schema() {
    for (kind, _) in TYPES.iter() {
        assert!(built_in(kind).is_some(), "{kind}");
    }
}

#[test]
fn every_field_has_a_doc() {
    for record in current_records() {
        for field in record["fields"].as_array().unwrap() {
            let has_sentence = field["doc"].as_str().is_some_and(|doc| doc.ends_with('.'));
            assert!(has_sentence, "{} of {}", field["name"], record["name"]);
        }
    }
}

#[test]
fn every_record_has_the_fields_of_its_rust_type() {
    let rust_fields = rust_fields_by_record();
    for record in current_records() {
        let record_name = record["name"].as_str().unwrap();
        // Its type is not read with serde. `bytes` holds it to its schema.
        if record_name == "Rejected" {
            continue;
        }
        let expected = &rust_fields[record_name];
        let fields = record["fields"].as_array().unwrap();
        let mut names: BTreeSet<String> = fields.iter().map(|field| field["name"].as_str().unwrap().into()).collect();
        // Any fact may have these two, which are read before its own type is.
        if names.contains("void") && !expected.contains("void") {
            names.remove("void");
            names.remove("revision");
        }
        assert_eq!(names, *expected, "{record_name}");
    }
}
