//! Reads any Avro datum by its writer's schema.

use super::local::LocalTime;
use super::{Shape, to_hex};
use chrono_tz::Tz;
use meterflow_model::limits::NESTING;
use meterflow_model::{Date, Fixed, Invalid, Time};
use serde_json::{Map, Value};

/// Nulls take no bytes, so the record's size alone would not bound the work.
const MOST_VALUES: usize = 1 << 18;

pub(super) const NO_NUMBER: &str = "0x";

#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub bytes: &'a [u8],
    values_left: usize,
    /// Of local timestamps.
    zone: Option<Tz>,
    /// Goes before the hex digits of bytes. Without one, those of an unmarked decimal could pass for a number.
    pub bytes_prefix: &'static str,
}

/// A value that holds no others.
pub(super) enum Scalar<'a> {
    Null,
    Boolean(bool),
    Integer(i64),
    Number(Fixed),
    Millis(i64),
    Text(&'a str),
    /// Not read yet.
    Other(&'a Shape),
}

pub(super) fn malformed() -> Invalid {
    Invalid::new("the Avro data does not fit its schema, or is cut short")
}

pub fn to_json(shape: &Shape, bytes: &[u8]) -> Result<Value, Invalid> {
    Reader::new(bytes).all_as_json(shape)
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::in_zone(bytes, None)
    }

    #[inline]
    pub fn in_zone(bytes: &'a [u8], zone: Option<Tz>) -> Self {
        Self { bytes, values_left: MOST_VALUES, zone, bytes_prefix: "" }
    }

    pub fn all_as_json(mut self, shape: &'a Shape) -> Result<Value, Invalid> {
        let value = self.json(shape, 0).ok_or_else(malformed)?;
        if self.bytes.is_empty() { Ok(value) } else { Err(malformed()) }
    }

    #[inline]
    fn long(&mut self) -> Option<i64> {
        let mut zigzag = 0u64;
        for (at, byte) in self.bytes.iter().take(10).enumerate() {
            zigzag |= u64::from(byte & 0x7f) << (7 * at);
            if *byte < 0x80 {
                self.bytes = &self.bytes[at + 1..];
                return Some((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            }
        }
        None
    }

    #[inline]
    pub fn index(&mut self) -> Option<usize> {
        self.long()?.try_into().ok()
    }

    #[inline]
    fn take(&mut self, size: Option<usize>) -> Option<&'a [u8]> {
        let size = size.or_else(|| self.index())?;
        self.bytes.split_off(..size)
    }

    #[inline]
    fn text(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.take(None)?).ok()
    }

    /// Big-endian two's complement. One that is too long for 128 bits saturates, and is refused as too large.
    #[inline]
    pub fn decimal(&mut self, size: Option<usize>) -> Option<i128> {
        // The usual one has 8 to 16 bytes, and is read as two words that overlap.
        if let (None, [length @ 16..=32, rest @ ..]) = (size, self.bytes)
            && length % 2 == 0
        {
            let (bytes, rest) = rest.split_at_checked(usize::from(length / 2))?;
            let (high, low) = (i64::from_be_bytes(*bytes.first_chunk()?), u64::from_be_bytes(*bytes.last_chunk()?));
            self.bytes = rest;
            return Some(i128::from(high) << (8 * (bytes.len() - 8)) | i128::from(low));
        }
        let bytes = self.take(size)?;
        let sign = (*bytes.first().unwrap_or(&0) as i8) >> 7;
        let (padding, digits) = bytes.split_at(bytes.len().saturating_sub(16));
        let number = digits.iter().fold(i128::from(sign), |number, byte| number << 8 | i128::from(*byte));
        Some(if padding.iter().all(|byte| *byte as i8 == sign) && (number < 0) == (sign < 0) {
            number
        } else {
            i128::MAX
        })
    }

    #[inline(always)]
    pub fn scalar(&mut self, shape: &'a Shape) -> Option<Scalar<'a>> {
        let shape = if let Shape::Union(branches) = shape { branches.get(self.index()?)? } else { shape };
        // Another sender's float is taken by its shortest decimal form, which is what that sender would print.
        let printed = |text: String| Fixed::parse(text.as_bytes()).map_or(Scalar::Null, Scalar::Number);
        Some(match shape {
            Shape::Null => Scalar::Null,
            Shape::Decimal { scale, size } => Scalar::Number(Fixed::new(self.decimal(*size)?, *scale)),
            Shape::Text => Scalar::Text(self.text()?),
            Shape::Timestamp(1) => Scalar::Millis(self.long()?),
            Shape::Timestamp(per_milli) => Scalar::Millis(self.long()?.div_euclid(*per_milli)),
            Shape::Enum(symbols) => Scalar::Text(symbols.get(self.index()?)?),
            Shape::Boolean => Scalar::Boolean(*self.bytes.split_off_first()? != 0),
            Shape::Integer => Scalar::Integer(self.long()?),
            Shape::Float => printed(format!("{:e}", f32::from_le_bytes(self.take(Some(4))?.try_into().ok()?))),
            Shape::Double => printed(format!("{:e}", f64::from_le_bytes(self.take(Some(8))?.try_into().ok()?))),
            other => Scalar::Other(other),
        })
    }

    fn local_time(&mut self, per_milli: i64) -> Option<LocalTime> {
        Some(LocalTime::from_millis(self.long()?.checked_div_euclid(per_milli)?))
    }

    /// Reads what `scalar` has left unread, in a field that must hold an instant.
    pub fn other_time(&mut self, name: &str, shape: &Shape) -> Result<Time, Invalid> {
        let Shape::LocalTimestamp(per_milli) = shape else {
            let cause =
                "has an Avro type that names no instant, such as a date or a time of day; send `timestamp-millis`";
            return Err(Invalid::field(name, cause));
        };
        let local = self.local_time(*per_milli).ok_or_else(malformed)?;
        local.instant(self.zone).map_err(|cause| Invalid::field(name, cause))
    }

    pub fn json(&mut self, shape: &'a Shape, depth: usize) -> Option<Value> {
        self.values_left = self.values_left.checked_sub(1).filter(|_| depth <= NESTING)?;
        if let Shape::Decimal { scale: 2, size } = shape {
            let hundredths = self.decimal(*size)?;
            let (sign, size) = (if hundredths < 0 { "-" } else { "" }, hundredths.unsigned_abs());
            return Some(format!("{sign}{}.{:02}", size / 100, size % 100).into());
        }
        Some(match self.scalar(shape)? {
            Scalar::Null => Value::Null,
            Scalar::Boolean(truth) => truth.into(),
            Scalar::Integer(number) => number.into(),
            Scalar::Number(number) => number.to_string().into(),
            Scalar::Millis(millis) => Time(millis.clamp(Time::MIN.0 - 1, Time::MAX.0)).to_string().into(),
            Scalar::Text(text) => text.into(),
            Scalar::Other(Shape::LocalTimestamp(per_milli)) => {
                let local = self.local_time(*per_milli)?;
                // With no offset, the text cannot be taken for an instant.
                local.instant(self.zone).map_or_else(|_| local.to_string(), |time| time.to_string()).into()
            }
            Scalar::Other(Shape::ClockCount) => self.long()?.into(),
            Scalar::Other(Shape::Date) => {
                Date(self.long()?.clamp((Date::MIN.0 - 1).into(), (Date::MAX.0 + 1).into()) as i32).to_string().into()
            }
            Scalar::Other(Shape::Bytes(size)) => (self.bytes_prefix.to_owned() + &to_hex(self.take(*size)?)).into(),
            Scalar::Other(Shape::Array(item)) => self.blocks(|reader| reader.json(item, depth + 1))?.into(),
            Scalar::Other(Shape::Map(item)) => {
                Map::from_iter(self.blocks(|reader| Some((reader.text()?.to_owned(), reader.json(item, depth + 1)?)))?)
                    .into()
            }
            Scalar::Other(Shape::Record(fields)) => fields
                .iter()
                .map(|(name, field)| Some((name.clone(), self.json(field, depth + 1)?)))
                .collect::<Option<Map<_, _>>>()?
                .into(),
            Scalar::Other(_) => return None,
        })
    }

    fn blocks<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        loop {
            let count = self.long()?;
            if count == 0 {
                return Some(items);
            } else if count < 0 {
                self.long()?;
            }
            for _ in 0..count.unsigned_abs() {
                items.push(item(self)?);
            }
        }
    }
}
