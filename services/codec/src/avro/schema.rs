//! Schemas, compiled for reading and writing.

use super::{Compiler, Root};
use serde_json::Value;
use std::sync::{Arc, LazyLock};

macro_rules! files {
    ($($name:literal)+) => { &[$(include_str!(concat!("../../../../schemas/", $name, ".avsc"))),+] };
}

const FILES: &[&str] = files![
    "billing_event" "calorific_value" "close" "connection" "contract" "contract_breach"
    "curtailment" "deviation" "dispute" "gas_curtailment" "gas_reservation" "incident"
    "measurement" "meter_error" "meter_fault" "price_index" "reading" "rejected"
    "signal" "spoiled_medium" "substitute_basis" "supply_break" "supply_delay" "supply_fault"
    "tariff" "terms" "unauthorised_offtake" "waiver" "weather"
    "peak_protocol" "register_scale" "resettle"
    // Still read, and no longer written: the first of a kind is the one that is.
    "former/contract-1"
];

/// The schemas of `schemas/`. A test proves that none is left out.
pub fn built_ins() -> &'static [Arc<Schema>] {
    static ALL: LazyLock<Vec<Arc<Schema>>> =
        LazyLock::new(|| FILES.iter().filter_map(|text| Schema::parse(text).ok()).map(Arc::new).collect());
    &ALL
}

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
    pub fingerprint: [u8; 8],
    pub shape: Shape,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Null,
    Boolean,
    Integer,
    Float,
    Double,
    Text,
    /// Of any length, or of a fixed one.
    Bytes(Option<usize>),
    Decimal {
        scale: i32,
        size: Option<usize>,
    },
    Date,
    /// With so many ticks in a millisecond.
    Timestamp(i64),
    /// The same, on the clock of a zone that it does not name.
    LocalTimestamp(i64),
    /// A number that is marked as a time and names no instant, such as a time of day.
    ClockCount,
    Enum(Arc<[String]>),
    Array(Arc<Shape>),
    Map(Arc<Shape>),
    Union(Arc<[Shape]>),
    Record(Arc<[(String, Shape)]>),
}

impl Schema {
    pub fn parse(text: &str) -> Result<Self, String> {
        let json = crate::json::parse(text.as_bytes()).map_err(|invalid| invalid.cause)?;
        let parse = |json: &Value| apache_avro::Schema::parse(json.clone()).map_err(|error| error.to_string());
        let fingerprint = parse(&json)
            .and_then(|_| parse(&without_logical_types(&json)))?
            .fingerprint::<apache_avro::rabin::Rabin>()
            .bytes
            .try_into()
            .unwrap_or_default();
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

/// `meter_fault` for `meterflow.MeterFault`.
pub(super) fn kind_of(full_name: &str) -> String {
    let mut kind = String::new();
    for letter in full_name.rsplit('.').next().unwrap_or(full_name).chars() {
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
