//! Reads any Avro datum as JSON, by its writer's schema.

use super::reader::{Reader, Scalar, malformed};
use super::shape::Shape;
use crate::hex::to_hex;
use meterflow_model::limits::NESTING;
use meterflow_model::{Date, Invalid, Time};
use serde_json::{Map, Value};

/// The scale of an amount of money, which is shown with both its decimals.
const MONEY_SCALE: i32 = 2;

/// How bytes are shown.
#[derive(Clone, Copy)]
pub enum BytesAs {
    Hex,
    /// With `0x` in front. Without it, the digits of a decimal that is not marked as one could pass for a number.
    PrefixedHex,
}

pub fn to_json(shape: &Shape, bytes: &[u8]) -> Result<Value, Invalid> {
    read_whole(Reader::new(bytes, None), shape, BytesAs::Hex)
}

pub fn read_whole<'a>(mut reader: Reader<'a>, shape: &'a Shape, bytes_as: BytesAs) -> Result<Value, Invalid> {
    let value = JsonReader { reader: &mut reader, bytes_as }.value(shape, 0).ok_or_else(malformed)?;
    reader.finish()?;
    Ok(value)
}

/// Reads one field of the record that the datum is.
pub fn read_field<'a>(reader: &mut Reader<'a>, shape: &'a Shape, bytes_as: BytesAs) -> Result<Value, Invalid> {
    JsonReader { reader, bytes_as }.value(shape, 1).ok_or_else(malformed)
}

struct JsonReader<'r, 'a> {
    reader: &'r mut Reader<'a>,
    bytes_as: BytesAs,
}

impl<'a> JsonReader<'_, 'a> {
    fn value(&mut self, shape: &'a Shape, depth: usize) -> Option<Value> {
        if depth > NESTING {
            return None;
        }
        self.reader.count_value()?;
        if let Shape::Decimal { scale: MONEY_SCALE, size } = shape {
            return Some(money_text(self.reader.unscaled_decimal(*size)?).into());
        }
        Some(match self.reader.scalar(shape)? {
            Scalar::Null => Value::Null,
            Scalar::Boolean(truth) => truth.into(),
            Scalar::Integer(number) => number.into(),
            Scalar::Number(number) => number.to_string().into(),
            Scalar::Millis(millis) => time_text(millis).into(),
            Scalar::Text(text) => text.into(),
            Scalar::Unread(shape) => self.unread_value(shape, depth)?,
        })
    }

    fn unread_value(&mut self, shape: &'a Shape, depth: usize) -> Option<Value> {
        Some(match shape {
            Shape::LocalTimestamp(ticks_per_milli) => self.local_time_text(*ticks_per_milli)?.into(),
            Shape::ClockCount => self.reader.long()?.into(),
            Shape::Date => date_text(self.reader.long()?).into(),
            Shape::Bytes(size) => self.bytes_text(*size)?.into(),
            Shape::Array(item) => self.blocks(|this| this.value(item, depth + 1))?.into(),
            Shape::Map(item) => {
                let entries =
                    self.blocks(|this| Some((this.reader.text()?.to_owned(), this.value(item, depth + 1)?)))?;
                Map::from_iter(entries).into()
            }
            Shape::Record(fields) => {
                let mut object = Map::new();
                for (name, field) in fields.iter() {
                    object.insert(name.clone(), self.value(field, depth + 1)?);
                }
                object.into()
            }
            // A union directly inside another, which Avro forbids.
            _ => return None,
        })
    }

    fn local_time_text(&mut self, ticks_per_milli: i64) -> Option<String> {
        let local = self.reader.local_time(ticks_per_milli)?;
        Some(match local.instant(self.reader.zone) {
            Ok(instant) => instant.to_string(),
            // With no offset, the text cannot be taken for an instant.
            Err(_) => local.to_string(),
        })
    }

    fn bytes_text(&mut self, fixed_size: Option<usize>) -> Option<String> {
        let hex = to_hex(self.reader.byte_string(fixed_size)?);
        Some(match self.bytes_as {
            BytesAs::Hex => hex,
            BytesAs::PrefixedHex => format!("0x{hex}"),
        })
    }

    /// The items of an array or a map. They come in blocks, each after its count, until a count of 0.
    fn blocks<T>(&mut self, read_item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        loop {
            let count = self.reader.long()?;
            if count == 0 {
                return Some(items);
            }
            if count < 0 {
                let _block_bytes = self.reader.long()?;
            }
            for _ in 0..count.unsigned_abs() {
                items.push(read_item(self)?);
            }
        }
    }
}

fn money_text(hundredths: i128) -> String {
    let sign = if hundredths < 0 { "-" } else { "" };
    let size = hundredths.unsigned_abs();
    format!("{sign}{}.{:02}", size / 100, size % 100)
}

/// A time that is out of range is shown as just out of it, so that it can be written and is still refused.
fn time_text(millis: i64) -> String {
    Time(millis.clamp(Time::MIN.0 - 1, Time::MAX.0)).to_string()
}

/// As `time_text`.
fn date_text(days: i64) -> String {
    let days = days.clamp((Date::MIN.0 - 1).into(), (Date::MAX.0 + 1).into());
    Date(days as i32).to_string()
}
