//! The schema in Kafka Connect's envelope. It tells which texts and whole numbers of the payload are decimals and times.

use crate::avro::decimal;
use crate::hex::to_hex;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use chrono::{DateTime, NaiveDateTime, TimeZone, Timelike};
use chrono_tz::Tz;
use meterflow_model::invalid::quoted;
use meterflow_model::names::text_of;
use meterflow_model::time::DAY;
use meterflow_model::{Fixed, Invalid};
use serde_json::Value;
use std::collections::BTreeMap;

const MICROS_IN_A_MILLI: i64 = 1_000;
const NANOS_IN_A_MILLI: i64 = 1_000_000;

pub enum Schema {
    /// JSON says all of it.
    Plain,
    Struct(BTreeMap<String, Schema>),
    Array(Box<Schema>),
    Map(Box<Schema>),
    Bytes,
    /// The digits as bytes, or a plain number.
    Decimal {
        scale: i32,
    },
    /// A struct of `scale` and `value`.
    VariableScaleDecimal,
    /// Days since 1970.
    Date,
    /// Milliseconds since 1970.
    Timestamp,
    /// What a clock on the wall showed, counted as if it were in UTC.
    LocalTimestamp {
        ticks_in_a_milli: i64,
    },
    TimeOfDay {
        ticks_in_a_milli: i64,
    },
    /// JSON in a text.
    Json,
}

impl Schema {
    /// It is no deeper than its JSON, whose nesting is limited.
    pub fn new(schema: &Value) -> Result<Self, Invalid> {
        if schema.is_null() {
            return Ok(Self::Plain);
        }
        if let Some(logical) = Self::logical(schema)? {
            return Ok(logical);
        }
        Ok(match schema["type"].as_str() {
            Some("struct") => Self::Struct(Self::fields(schema)?),
            Some("array") => Self::Array(Self::new(&schema["items"])?.into()),
            Some("map") => Self::Map(Self::new(&schema["values"])?.into()),
            Some("bytes") => Self::Bytes,
            Some(_) => Self::Plain,
            None => return Err(Invalid::field("schema", "has no `type`, so it is not Kafka Connect's")),
        })
    }

    fn logical(schema: &Value) -> Result<Option<Self>, Invalid> {
        Ok(Some(match schema["name"].as_str().unwrap_or("") {
            "org.apache.kafka.connect.data.Decimal" => {
                let scale = scale(&schema["parameters"]["scale"]).map_err(|cause| Invalid::field("schema", cause))?;
                Self::Decimal { scale }
            }
            "io.debezium.data.VariableScaleDecimal" => Self::VariableScaleDecimal,
            "org.apache.kafka.connect.data.Date" | "io.debezium.time.Date" => Self::Date,
            "org.apache.kafka.connect.data.Timestamp" => Self::Timestamp,
            "io.debezium.time.Timestamp" => Self::LocalTimestamp { ticks_in_a_milli: 1 },
            "io.debezium.time.MicroTimestamp" => Self::LocalTimestamp { ticks_in_a_milli: MICROS_IN_A_MILLI },
            "io.debezium.time.NanoTimestamp" => Self::LocalTimestamp { ticks_in_a_milli: NANOS_IN_A_MILLI },
            "org.apache.kafka.connect.data.Time" | "io.debezium.time.Time" => Self::TimeOfDay { ticks_in_a_milli: 1 },
            "io.debezium.time.MicroTime" => Self::TimeOfDay { ticks_in_a_milli: MICROS_IN_A_MILLI },
            "io.debezium.time.NanoTime" => Self::TimeOfDay { ticks_in_a_milli: NANOS_IN_A_MILLI },
            "io.debezium.data.Json" => Self::Json,
            _ => return Ok(None),
        }))
    }

    fn fields(schema: &Value) -> Result<BTreeMap<String, Self>, Invalid> {
        let mut fields = BTreeMap::new();
        for field in schema["fields"].as_array().into_iter().flatten() {
            let name = field["field"].as_str().ok_or_else(|| Invalid::field("schema", "has a field with no name"))?;
            fields.insert(name.to_owned(), Self::new(field)?);
        }
        Ok(fields)
    }

    /// A connector that does not look into its messages sends each as one text, or as bytes.
    pub fn decode_payload(&self, payload: Value, zone: Option<Tz>) -> Result<Value, Invalid> {
        match (self, &payload) {
            (Self::Plain, Value::String(text)) => crate::json::parse(text.as_bytes()),
            (Self::Bytes, Value::String(_)) => crate::json::parse(&bytes(&payload).map_err(Invalid::new)?),
            _ => self.decode(payload, zone),
        }
    }

    /// A null stays absent, whatever the schema's default: a register of 0 would be a false reading.
    fn decode(&self, mut value: Value, zone: Option<Tz>) -> Result<Value, Invalid> {
        match (self, &mut value) {
            (Self::Plain, _) | (_, Value::Null) => {}
            (Self::Struct(schemas), Value::Object(fields)) => {
                for (name, field) in fields {
                    let schema = schemas.get(name).unwrap_or(&Self::Plain);
                    *field = schema.decode(field.take(), zone).map_err(|invalid| within(name, invalid))?;
                }
            }
            (Self::Map(schema), Value::Object(entries)) => schema.decode_each(entries.values_mut(), zone)?,
            (Self::Array(schema), Value::Array(items)) => schema.decode_each(items.iter_mut(), zone)?,
            // A map whose keys are no texts is a list of pairs, which no field takes.
            (Self::Map(_), Value::Array(_)) => {}
            _ => return self.decode_single(&value, zone).map_err(Invalid::new),
        }
        Ok(value)
    }

    fn decode_each<'a>(&self, values: impl Iterator<Item = &'a mut Value>, zone: Option<Tz>) -> Result<(), Invalid> {
        for value in values {
            *value = self.decode(value.take(), zone)?;
        }
        Ok(())
    }

    fn decode_single(&self, value: &Value, zone: Option<Tz>) -> Result<Value, String> {
        let unfit = || format!("{} does not fit its schema", quoted(&value.to_string()));
        let since_1970 = |millis: Option<i64>| millis.and_then(DateTime::from_timestamp_millis).ok_or_else(unfit);
        let of_ticks =
            |ticks_in_a_milli: &i64| since_1970(value.as_i64().map(|ticks| ticks.div_euclid(*ticks_in_a_milli)));
        let text = match self {
            Self::Decimal { .. } if value.is_number() => return Ok(value.clone()),
            Self::Decimal { scale } => return number(value, *scale),
            Self::VariableScaleDecimal => return number(&value["value"], scale(&value["scale"])?),
            Self::Json => return crate::json::parse(text_of(value)?.as_bytes()).map_err(|invalid| invalid.cause),
            // Base64 such as `1234` must not pass for a number.
            Self::Bytes => format!("0x{}", to_hex(&bytes(value)?)),
            Self::Date => since_1970(value.as_i64().and_then(|days| days.checked_mul(DAY)))?.date_naive().to_string(),
            Self::Timestamp => since_1970(value.as_i64())?.to_rfc3339(),
            Self::LocalTimestamp { ticks_in_a_milli } => in_zone(of_ticks(ticks_in_a_milli)?.naive_utc(), zone),
            Self::TimeOfDay { ticks_in_a_milli } => match of_ticks(ticks_in_a_milli)?.time() {
                time if time.second() == 0 => format!("{:02}:{:02}", time.hour(), time.minute()),
                time => time.to_string(),
            },
            Self::Plain | Self::Struct(_) | Self::Array(_) | Self::Map(_) => return Err(unfit()),
        };
        Ok(text.into())
    }
}

fn within(name: &str, invalid: Invalid) -> Invalid {
    let path = invalid.field.map_or_else(|| name.to_owned(), |inner| format!("{name}.{inner}"));
    Invalid::field(path, invalid.cause)
}

fn scale(value: &Value) -> Result<i32, String> {
    text_of(value).ok().and_then(|text| text.parse().ok()).ok_or_else(|| "a decimal needs a whole `scale`".to_owned())
}

fn bytes(value: &Value) -> Result<Vec<u8>, String> {
    let text = text_of(value)?;
    BASE64_STANDARD.decode(text).map_err(|_| format!("{} is not base64, as its schema says", quoted(text)))
}

fn number(base64: &Value, scale: i32) -> Result<Value, String> {
    let bytes = bytes(base64)?;
    let digits = decimal::from_bytes(&bytes);
    if bytes.is_empty() || digits == i128::MAX {
        return Err("a decimal has from 1 to 38 digits".into());
    }
    let text = Fixed::new(digits, scale).to_string();
    text.parse().map(Value::Number).map_err(|_| Fixed::too_large())
}

/// A time that the zone does not settle stays local. That rejects its record only if the field is used.
fn in_zone(local: NaiveDateTime, zone: Option<Tz>) -> String {
    match zone.and_then(|zone| zone.from_local_datetime(&local).single()) {
        Some(time) => time.to_utc().to_rfc3339(),
        None => format!("{}T{}", local.date(), local.time()),
    }
}
