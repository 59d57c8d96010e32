//! Schemas, compiled for reading and writing.

use super::ReadingPlan;
use meterflow_model::limits::NESTING;
use serde_json::Value;
use std::collections::BTreeMap;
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
    pub(crate) as_reading: ReadingPlan,
}

#[derive(Debug, Clone)]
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
        let shape = compile(&json, &mut BTreeMap::new(), 0)
            .ok_or("it refers to itself, is nested too deeply, or uses a type that meterflow does not read")?;
        let Shape::Record(fields) = &shape else { return Err("it is not a record".into()) };
        let name = json["name"].as_str().unwrap_or_default();
        let full_name = json["namespace"].as_str().map_or(name.to_owned(), |namespace| format!("{namespace}.{name}"));
        let mut kind = String::new();
        for letter in short(name).chars() {
            kind.extend((letter.is_ascii_uppercase() && !kind.is_empty()).then_some('_'));
            kind.push(letter.to_ascii_lowercase());
        }
        Ok(Self {
            kind,
            full_name,
            text: json.to_string(),
            source: text.to_owned(),
            fingerprint,
            as_reading: ReadingPlan::new(fields),
            shape,
        })
    }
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

fn short(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

fn compile(json: &Value, named: &mut BTreeMap<String, Shape>, depth: usize) -> Option<Shape> {
    let mut inner = |json: &Value| compile(json, named, depth + 1).filter(|_| depth < NESTING);
    let size = json["size"].as_u64().map(|size| size as usize);
    let shape = match (json.as_str().or(json["type"].as_str()), json["logicalType"].as_str()) {
        (None, _) if json.is_array() => Shape::Union(json.as_array()?.iter().map(inner).collect::<Option<_>>()?),
        (None, _) => inner(json.get("type")?)?,
        (Some("bytes" | "fixed"), Some("decimal")) => {
            Shape::Decimal { scale: json["scale"].as_i64().unwrap_or(0).try_into().ok()?, size }
        }
        (Some("int"), Some("date")) => Shape::Date,
        (Some("long"), Some("timestamp-millis")) => Shape::Timestamp(1),
        (Some("long"), Some("timestamp-micros")) => Shape::Timestamp(1000),
        (Some("long"), Some("timestamp-nanos")) => Shape::Timestamp(1_000_000),
        (Some("null"), _) => Shape::Null,
        (Some("boolean"), _) => Shape::Boolean,
        (Some("int" | "long"), _) => Shape::Integer,
        (Some("float"), _) => Shape::Float,
        (Some("double"), _) => Shape::Double,
        (Some("string"), _) => Shape::Text,
        (Some("bytes" | "fixed"), _) => Shape::Bytes(size),
        (Some("enum"), _) => Shape::Enum(
            json["symbols"]
                .as_array()?
                .iter()
                .map(|symbol| Some(symbol.as_str()?.to_owned()))
                .collect::<Option<_>>()?,
        ),
        (Some("array"), _) => Shape::Array(inner(&json["items"])?.into()),
        (Some("map"), _) => Shape::Map(inner(&json["values"])?.into()),
        (Some("record"), _) => {
            let fields = json["fields"]
                .as_array()?
                .iter()
                .map(|field| Some((field["name"].as_str()?.to_owned(), inner(&field["type"])?)));
            Shape::Record(fields.collect::<Option<_>>()?)
        }
        (Some(name), _) => named.get(short(name))?.clone(),
    };
    named.extend(json["name"].as_str().map(|name| (short(name).to_owned(), shape.clone())));
    Some(shape)
}
