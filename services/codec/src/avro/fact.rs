//! Reads a fact by its writer's schema.

use super::read::{NO_NUMBER, Reader, Scalar, malformed};
use super::{Shape, built_in};
use chrono_tz::Tz;
use meterflow_model::{Input, Invalid};
use serde_json::{Map, Value};

/// The outer error is for bytes that do not fit the schema, and the inner for a fact that is not accepted.
pub(super) fn read(
    kind: &str,
    fields: &[(String, Shape)],
    zone: Option<Tz>,
    bytes: &[u8],
) -> Result<Result<Input<'static>, Invalid>, Invalid> {
    let mut reader = Reader::in_zone(bytes, zone);
    let mut fact = Map::new();
    let mut bad_time = None;
    for (name, shape) in fields {
        if bad_time.is_none() && is_time(kind, name) {
            bad_time = check_time(reader.clone(), name, shape).err();
        }
        // A name in bytes, such as a UUID, is its hex digits alone.
        reader.bytes_prefix = if ["id", "point", "customer"].contains(&name.as_str()) { "" } else { NO_NUMBER };
        fact.insert(name.clone(), reader.json(shape, 1).ok_or_else(malformed)?);
    }
    if !reader.bytes.is_empty() {
        return Err(malformed());
    }
    // Only the key of a withdrawal counts, and no key holds a time.
    let is_withdrawal = fact.get("void") == Some(&Value::Bool(true));
    if !is_withdrawal && let Some(invalid) = bad_time {
        return Ok(Err(invalid));
    }
    fact.insert("type".into(), kind.into());
    Ok(Input::from_json(fact.into()))
}

/// As JSON, a time of day or a string of bytes could pass for Unix time.
fn check_time<'a>(mut reader: Reader<'a>, name: &str, shape: &'a Shape) -> Result<(), Invalid> {
    match reader.scalar(shape).ok_or_else(malformed)? {
        Scalar::Other(shape) => reader.other_time(name, shape).map(drop),
        _ => Ok(()),
    }
}

/// Whether meterflow's own schema of the fact has a time in this field.
fn is_time(kind: &str, name: &str) -> bool {
    let Some(Shape::Record(fields)) = built_in(kind).map(|schema| &schema.shape) else { return false };
    fields.iter().any(|(known, shape)| known == name && holds_time(shape))
}

fn holds_time(shape: &Shape) -> bool {
    match shape {
        Shape::Union(branches) => branches.iter().any(holds_time),
        _ => matches!(shape, Shape::Timestamp(_)),
    }
}
