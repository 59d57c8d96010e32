//! One reading that stands alone, as it lies in the journal and in a channel's tail.
//!
//! Two bytes of length and six of time come first, so that a tail can be searched without decoding it.

use crate::bytes::{Cursor, put_signed, put_text, put_unsigned, unzigzag, word, zigzag};
use meterflow_model::{EnergyUnit, Field, Fixed, Sample, Time};

/// Most meters give three decimals at most.
const USUAL_ZEROS: u32 = 15;
const THOUSANDTH: u128 = 10u128.pow(USUAL_ZEROS);

const UNIT_SHIFT: u32 = Field::COUNT as u32;
pub const HAS_QUARTER_TIME: u32 = 1 << 12;
const HAS_METER: u32 = 1 << 13;
pub const HAS_REVISION: u32 = 1 << 14;
const ERROR: u32 = 1 << 15;
const TAMPER: u32 = 1 << 16;
const VOID: u32 = 1 << 17;
const CONTESTED: u32 = 1 << 18;

/// Which fields a sample has, its unit and its flags.
#[inline]
pub fn shape<M>(sample: &Sample<M>) -> u32 {
    let flag = |is_set: bool, bit: u32| u32::from(is_set) * bit;
    let unit = sample.energy_unit.map_or(0, |unit| unit as u32 + 1);
    u32::from(sample.present())
        | unit << UNIT_SHIFT
        | flag(sample.quarter_max_time.is_some(), HAS_QUARTER_TIME)
        | flag(sample.revision != 0, HAS_REVISION)
        | flag(sample.error, ERROR)
        | flag(sample.tamper, TAMPER)
        | flag(sample.void, VOID)
        | flag(sample.contested, CONTESTED)
}

/// Sets all that a shape tells, except the values of the fields.
#[inline]
pub fn take_shape<M>(sample: &mut Sample<M>, shape: u32) {
    sample.energy_unit =
        (shape >> UNIT_SHIFT & 7).checked_sub(1).and_then(|unit| EnergyUnit::ALL.get(unit as usize)).copied();
    (sample.error, sample.tamper, sample.void) = (shape & ERROR != 0, shape & TAMPER != 0, shape & VOID != 0);
    sample.contested = shape & CONTESTED != 0;
}

#[inline]
pub fn fields(shape: u32) -> impl Iterator<Item = Field> {
    let mut left = shape;
    std::iter::from_fn(move || {
        let field = *Field::ALL.get(left.trailing_zeros() as usize)?;
        left &= left - 1;
        Some(field)
    })
}

#[inline(always)]
pub fn put(out: &mut Vec<u8>, sample: &Sample, meter: &str) {
    let start = out.len();
    out.extend_from_slice(&((sample.time - Time::MIN) << 16).to_le_bytes());
    let shape = shape(sample) | if meter.is_empty() { 0 } else { HAS_METER };
    put_unsigned(out, shape.into());
    for field in fields(shape) {
        put_value(out, sample.get(field).unwrap_or_default());
    }
    if let Some(time) = sample.quarter_max_time {
        put_signed(out, sample.time - time);
    }
    if shape & HAS_REVISION != 0 {
        put_signed(out, sample.revision);
    }
    if shape & HAS_METER != 0 {
        put_text(out, meter);
    }
    let length = (out.len() - start) as u16;
    out[start..start + 2].copy_from_slice(&length.to_le_bytes());
}

/// Thousandths, above three bits for their length in bytes. After a length of zero comes any other number.
#[inline(always)]
fn put_value(out: &mut Vec<u8>, value: Fixed) {
    if let Some(thousandths @ 0..0x20_0000_0000_0000) = value.short_digits(USUAL_ZEROS) {
        let (start, length) = (out.len(), (64 - (thousandths << 3 | 1).leading_zeros()).div_ceil(8));
        out.extend_from_slice(&(thousandths << 3 | i64::from(length)).to_le_bytes());
        return out.truncate(start + length as usize);
    }
    let (digits, zeros) = value.significant();
    out.push(0);
    put_unsigned(out, zigzag(digits) << 5 | u128::from(zeros));
}

#[inline(always)]
fn value(cursor: &mut Cursor<'_>) -> Option<Fixed> {
    let word = word(cursor.0);
    let length = (word & 7) as usize;
    cursor.take(length.max(1))?;
    if length > 0 {
        return Some(Fixed((u128::from((word & ((1 << (8 * length)) - 1)) >> 3) * THOUSANDTH) as i128));
    }
    let packed = cursor.unsigned()?;
    Some(Fixed::new(unzigzag(packed >> 5), Fixed::DECIMALS as i32 - (packed & 31) as i32))
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub time: Time,
    /// It runs on into the next entries, so that numbers can be read eight bytes at a time.
    body: &'a [u8],
}

impl<'a> Entry<'a> {
    #[inline]
    pub fn next(cursor: &mut Cursor<'a>) -> Option<Self> {
        let head = u64::from_le_bytes(*cursor.0.first_chunk()?);
        let body = &cursor.0[8..];
        cursor.take((head & 0xffff) as usize)?.get(8..).map(|_| Self { time: Time::MIN + (head >> 16) as i64, body })
    }

    pub fn all(tail: &'a [u8]) -> impl Iterator<Item = Self> {
        let mut cursor = Cursor(tail);
        std::iter::from_fn(move || Self::next(&mut cursor))
    }

    #[inline]
    pub fn decode(self) -> Option<(Sample, &'a str)> {
        let mut sample = Sample::default();
        self.fill(&mut sample).map(|meter| (sample, meter))
    }

    /// Fills a blank sample, and returns its meter.
    #[inline(always)]
    pub fn fill<M>(self, sample: &mut Sample<M>) -> Option<&'a str> {
        let mut cursor = Cursor(self.body);
        let shape = cursor.unsigned()? as u32;
        sample.time = self.time;
        take_shape(sample, shape);
        for field in fields(shape) {
            sample.set(field, value(&mut cursor)?);
        }
        if shape & HAS_QUARTER_TIME != 0 {
            sample.quarter_max_time = Some(self.time - cursor.signed::<i64>()?);
        }
        if shape & HAS_REVISION != 0 {
            sample.revision = cursor.signed()?;
        }
        if shape & HAS_METER != 0 { cursor.text() } else { Some("") }
    }
}
