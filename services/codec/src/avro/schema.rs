//! meterflow's own schemas, compiled for reading and writing.

use super::compile::{Compiler, Root};
use super::shape::Shape;
use serde_json::Value;
use std::sync::{Arc, LazyLock};

/// The text of each of these files in `schemas/`.
macro_rules! schema_files {
    ($($name:literal)+) => { &[$(include_str!(concat!("../../../../schemas/", $name, ".avsc"))),+] };
}

const SOURCES: &[&str] = schema_files![
    "billing_event" "calorific_value" "close" "connection" "contract" "contract_breach"
    "curtailment" "deviation" "dispute" "gas_curtailment" "gas_reservation" "incident"
    "measurement" "meter_error" "meter_fault" "price_index" "reading" "rejected"
    "signal" "spoiled_medium" "substitute_basis" "supply_break" "supply_delay" "supply_fault"
    "tariff" "terms" "unauthorised_offtake" "waiver" "weather"
    "peak_protocol" "register_scale" "resettle"
    // Former schemas are only read. They come last, since the first of a kind is the one that is written.
    "former/contract-1" "former/dispute-1" "former/meter_error-1" "former/waiver-1"
];

/// The schemas of `schemas/`. A test proves that none is left out.
pub fn built_ins() -> &'static [Arc<Schema>] {
    static ALL: LazyLock<Vec<Arc<Schema>>> = LazyLock::new(|| {
        let parsed: Vec<_> = SOURCES.iter().filter_map(|text| Schema::parse(text).ok()).map(Arc::new).collect();
        debug_assert_eq!(parsed.len(), SOURCES.len(), "a schema of meterflow's own does not parse");
        parsed
    });
    &ALL
}

/// The schema that a kind of record is written with.
pub fn built_in(kind: &str) -> Option<&'static Arc<Schema>> {
    built_ins().iter().find(|schema| schema.kind == kind)
}

#[derive(Debug)]
pub struct Schema {
    /// The record's name as a `type`: `meter_fault` for `MeterFault`.
    pub kind: String,
    pub full_name: String,
    /// On one line.
    pub text: String,
    /// As it was written, which some registries look schemas up by.
    pub source: String,
    /// What names it in Avro's single-object encoding.
    pub fingerprint: [u8; 8],
    pub shape: Shape,
}

impl Schema {
    pub fn parse(text: &str) -> Result<Self, String> {
        let json = crate::json::parse(text.as_bytes()).map_err(|invalid| invalid.cause)?;
        // Our own compiler is lenient, so the reference checks the schema.
        parse_with_reference(json.clone())?;
        let fingerprint = fingerprint(&json)?;
        let record = match Compiler::default().root(&json)? {
            Root::One(one) if matches!(one.shape, Shape::Record(_)) => one,
            _ => return Err("it is not a record".into()),
        };
        Ok(Self {
            kind: kind_of(&record.full_name),
            full_name: record.full_name,
            text: json.to_string(),
            source: text.to_owned(),
            fingerprint,
            shape: record.shape,
        })
    }
}

fn parse_with_reference(json: Value) -> Result<apache_avro::Schema, String> {
    apache_avro::Schema::parse(json).map_err(|error| error.to_string())
}

fn fingerprint(json: &Value) -> Result<[u8; 8], String> {
    let rabin = parse_with_reference(without_logical_types(json))?.fingerprint::<apache_avro::rabin::Rabin>();
    rabin.bytes.try_into().map_err(|_| "its fingerprint does not have 8 bytes".into())
}

/// `meter_fault` for `meterflow.MeterFault`.
pub fn kind_of(full_name: &str) -> String {
    let name = full_name.rsplit_once('.').map_or(full_name, |(_, name)| name);
    let mut kind = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && !kind.is_empty() {
            kind.push('_');
        }
        kind.push(letter.to_ascii_lowercase());
    }
    kind
}

/// The specification's canonical form has none, but `apache-avro` leaves traces of them in its own.
fn without_logical_types(json: &Value) -> Value {
    match json {
        Value::Object(fields) if fields.contains_key("logicalType") && !fields.contains_key("name") => {
            json["type"].clone()
        }
        Value::Object(fields) => {
            let kept = fields.iter().filter(|(key, _)| !["logicalType", "precision", "scale"].contains(&key.as_str()));
            kept.map(|(key, value)| (key.clone(), without_logical_types(value))).collect()
        }
        Value::Array(items) => items.iter().map(without_logical_types).collect(),
        other => other.clone(),
    }
}
