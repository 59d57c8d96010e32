//! Reads the single values of an Avro datum, one after the other. `None` means that the bytes do not fit the schema.

use super::local_time::LocalTime;
use super::shape::Shape;
use super::{decimal, varint};
use chrono_tz::Tz;
use meterflow_model::{Fixed, Invalid, Time};
use std::fmt::LowerExp;

/// Nulls take no bytes, so the record's size alone would not bound the work.
const MAX_VALUES: usize = 1 << 18;

#[derive(Clone)]
pub struct Reader<'a> {
    /// What is not read yet.
    pub bytes: &'a [u8],
    /// The zone of local timestamps.
    pub zone: Option<Tz>,
    values_left: usize,
}

/// A value that holds no others.
pub enum Scalar<'a> {
    Null,
    Boolean(bool),
    Integer(i64),
    Number(Fixed),
    /// Unix time.
    Millis(i64),
    Text(&'a str),
    /// A value of this shape comes next, and is left for the caller to read.
    Unread(&'a Shape),
}

pub fn malformed() -> Invalid {
    Invalid::new("the Avro data does not fit its schema, or is cut short")
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8], zone: Option<Tz>) -> Self {
        Self { bytes, zone, values_left: MAX_VALUES }
    }

    /// Bytes that are left over mean that the schema is not the writer's.
    #[inline]
    pub fn finish(self) -> Result<(), Invalid> {
        if self.bytes.is_empty() { Ok(()) } else { Err(malformed()) }
    }

    /// Counts one value against the limit of a datum.
    pub fn count_value(&mut self) -> Option<()> {
        self.values_left = self.values_left.checked_sub(1)?;
        Some(())
    }

    #[inline]
    pub fn long(&mut self) -> Option<i64> {
        varint::read(&mut self.bytes)
    }

    /// A length, or the index of a branch or a symbol.
    #[inline]
    pub fn unsigned(&mut self) -> Option<usize> {
        self.long()?.try_into().ok()
    }

    /// So many bytes, or with no fixed size as many as their length says.
    #[inline]
    pub fn byte_string(&mut self, fixed_size: Option<usize>) -> Option<&'a [u8]> {
        let size = match fixed_size {
            Some(size) => size,
            None => self.unsigned()?,
        };
        self.bytes.split_off(..size)
    }

    #[inline]
    pub fn text(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.byte_string(None)?).ok()
    }

    /// A decimal's digits, as a whole number.
    #[inline]
    pub fn unscaled_decimal(&mut self, fixed_size: Option<usize>) -> Option<i128> {
        Some(decimal::from_bytes(self.byte_string(fixed_size)?))
    }

    fn array<const SIZE: usize>(&mut self) -> Option<[u8; SIZE]> {
        self.byte_string(Some(SIZE))?.try_into().ok()
    }

    /// Of a union, it reads the branch that the datum takes.
    #[inline(always)]
    pub fn scalar(&mut self, shape: &'a Shape) -> Option<Scalar<'a>> {
        let shape = match shape {
            Shape::Union(branches) => branches.get(self.unsigned()?)?,
            single => single,
        };
        Some(match shape {
            Shape::Null => Scalar::Null,
            Shape::Decimal { scale, size } => Scalar::Number(Fixed::new(self.unscaled_decimal(*size)?, *scale)),
            Shape::Text => Scalar::Text(self.text()?),
            // The usual timestamp is spared a division.
            Shape::Timestamp(1) => Scalar::Millis(self.long()?),
            Shape::Timestamp(ticks_per_milli) => Scalar::Millis(self.long()?.div_euclid(*ticks_per_milli)),
            Shape::Enum(symbols) => Scalar::Text(symbols.get(self.unsigned()?)?),
            Shape::Boolean => Scalar::Boolean(*self.bytes.split_off_first()? != 0),
            Shape::Integer => Scalar::Integer(self.long()?),
            Shape::Float => float_as_printed(f32::from_le_bytes(self.array()?)),
            Shape::Double => float_as_printed(f64::from_le_bytes(self.array()?)),
            other => Scalar::Unread(other),
        })
    }

    pub fn local_time(&mut self, ticks_per_milli: i64) -> Option<LocalTime> {
        LocalTime::from_millis(self.long()?.checked_div_euclid(ticks_per_milli)?)
    }

    /// Reads what `scalar` has left unread, in a field that must hold an instant. Only a local timestamp can be one.
    pub fn unread_as_time(&mut self, field: &str, shape: &Shape) -> Result<Time, Invalid> {
        let Shape::LocalTimestamp(ticks_per_milli) = shape else {
            let cause =
                "has an Avro type that names no instant, such as a date or a time of day; send `timestamp-millis`";
            return Err(Invalid::field(field, cause));
        };
        let local = self.local_time(*ticks_per_milli).ok_or_else(malformed)?;
        local.instant(self.zone).map_err(|cause| Invalid::field(field, cause))
    }
}

/// Another sender's float is taken by its shortest decimal form, which is what that sender would print.
/// One that is no number counts as absent.
fn float_as_printed(float: impl LowerExp) -> Scalar<'static> {
    Fixed::parse(format!("{float:e}").as_bytes()).map_or(Scalar::Null, Scalar::Number)
}
