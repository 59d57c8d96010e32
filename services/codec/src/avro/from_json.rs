//! Writes a fact from its JSON, by its schema.

use super::put::{END_OF_BLOCKS, Put, start_block};
use super::shape::Shape;
use meterflow_model::names::text_of;
use meterflow_model::quantity::Whole;
use meterflow_model::{Date, Fixed, Time};
use serde_json::Value;
use std::str::FromStr;

const FIXED_SCALE: i32 = Fixed::DECIMALS as i32;

/// Writes a fact that the model has accepted. `None` if it does not fit the schema all the same.
pub fn from_json(shape: &Shape, value: &Value, out: &mut Vec<u8>) -> Option<()> {
    match (shape, value) {
        (Shape::Null, Value::Null) => {}
        (Shape::Boolean, Value::Bool(truth)) => truth.put(out),
        (Shape::Text, Value::String(text)) => text.put(out),
        (Shape::Text, Value::Number(number)) => number.as_str().put(out),
        (Shape::Text, Value::Bool(truth)) => truth.to_string().put(out),
        (Shape::Integer, _) => parsed::<Whole>(value)?.0.put(out),
        (Shape::Decimal { scale: FIXED_SCALE, size: None }, _) => parsed::<Fixed>(value)?.put(out),
        (Shape::Date, _) => parsed::<Date>(value)?.put(out),
        (Shape::Timestamp(1), _) => parsed::<Time>(value)?.put(out),
        (Shape::Record(fields), _) => {
            for (name, field) in fields.iter() {
                from_json(field, value.as_object()?.get(name).unwrap_or(&Value::Null), out)?;
            }
        }
        (Shape::Array(item_shape), Value::Array(items)) => {
            start_block(items.len(), out);
            for item in items {
                from_json(item_shape, item, out)?;
            }
            out.push(END_OF_BLOCKS);
        }
        (Shape::Map(item_shape), Value::Object(items)) => {
            start_block(items.len(), out);
            for (name, item) in items {
                name.put(out);
                from_json(item_shape, item, out)?;
            }
            out.push(END_OF_BLOCKS);
        }
        (Shape::Union(branches), _) => write_first_branch_that_fits(branches, value, out)?,
        _ => return None,
    }
    Some(())
}

/// A string or a number, read from its text.
fn parsed<T: FromStr>(value: &Value) -> Option<T> {
    text_of(value).ok()?.parse().ok()
}

fn write_first_branch_that_fits(branches: &[Shape], value: &Value, out: &mut Vec<u8>) -> Option<()> {
    let start = out.len();
    for (index, branch) in branches.iter().enumerate() {
        out.truncate(start);
        (index as i64).put(out);
        if from_json(branch, value, out).is_some() {
            return Some(());
        }
    }
    None
}
