//! Reads a fact by its writer's schema, by way of JSON.

use super::reader::{Reader, Scalar, malformed};
use super::schema::built_in;
use super::shape::Shape;
use super::to_json::{BytesAs, read_field};
use meterflow_model::{Input, Invalid};
use serde_json::{Map, Value};

/// In these fields, bytes such as a UUID are a name, which is their hex digits alone.
const NAME_FIELDS: [&str; 3] = ["id", "point", "customer"];

/// The outer error is for bytes that do not fit the schema, and the inner for a fact that is not accepted.
pub fn read<'a>(
    kind: &str,
    fields: &'a [(String, Shape)],
    mut reader: Reader<'a>,
) -> Result<Result<Input<'static>, Invalid>, Invalid> {
    let mut fact = Map::new();
    let mut times_checked = Ok(());
    for (name, shape) in fields {
        if times_checked.is_ok() && is_time_field(kind, name) {
            times_checked = check_is_instant(reader.clone(), name, shape);
        }
        let bytes_as = if NAME_FIELDS.contains(&name.as_str()) { BytesAs::Hex } else { BytesAs::PrefixedHex };
        fact.insert(name.clone(), read_field(&mut reader, shape, bytes_as)?);
    }
    reader.finish()?;

    // Only the key of a withdrawal counts, and no key holds a time.
    let is_withdrawal = fact.get("void") == Some(&Value::Bool(true));
    if !is_withdrawal && let Err(invalid) = times_checked {
        return Ok(Err(invalid));
    }
    fact.insert("type".into(), kind.into());
    Ok(Input::from_json(fact.into()))
}

/// As JSON, a time of day or a string of bytes could pass for Unix time.
fn check_is_instant<'a>(mut reader: Reader<'a>, name: &str, shape: &'a Shape) -> Result<(), Invalid> {
    if let Scalar::Unread(shape) = reader.scalar(shape).ok_or_else(malformed)? {
        reader.unread_as_time(name, shape)?;
    }
    Ok(())
}

/// Whether meterflow's own schema of the fact has a time in this field.
fn is_time_field(kind: &str, name: &str) -> bool {
    let Some(Shape::Record(fields)) = built_in(kind).map(|schema| &schema.shape) else { return false };
    fields.iter().any(|(known, shape)| known == name && holds_time(shape))
}

fn holds_time(shape: &Shape) -> bool {
    match shape {
        Shape::Union(branches) => branches.iter().any(holds_time),
        _ => matches!(shape, Shape::Timestamp(_)),
    }
}
