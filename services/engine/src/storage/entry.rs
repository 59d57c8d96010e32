//! One reading by itself, as it lies in the journal and in a channel's tail.
//!
//! | Part | Holds |
//! |---|---|
//! | Head | 2 bytes of the entry's length and 6 of its time, so that a tail can be searched without decoding it |
//! | Shape | Which of the following parts there are |
//! | Values | One for each field: see [`put_value`] |
//! | The rest | How long before the reading its `quarter_max_time` lies, its revision, and its meter |

use super::bytes::{Cursor, first_word, put_low_bytes, put_signed, put_text, put_unsigned, unzigzag, zigzag};
use super::shape::Shape;
use meterflow_model::{Fixed, Sample, Time};

const HEAD_BYTES: usize = 8;
const ENTRY_LENGTH_BYTES: usize = 2;
const ENTRY_LENGTH_BITS: u32 = 8 * ENTRY_LENGTH_BYTES as u32;

/// The zeros at the end of a `Fixed` with three decimals, which is the most that most meters give.
const THOUSANDTH_ZEROS: u32 = 15;
const THOUSANDTH: u128 = 10u128.pow(THOUSANDTH_ZEROS);
/// A short value has its length in bytes in its lowest bits, so it takes 7 bytes at most.
const VALUE_LENGTH_BITS: u32 = 3;
const SHORT_VALUE_LIMIT: i64 = 1 << (7 * 8 - VALUE_LENGTH_BITS);
/// Stands in the place of that length before a long value.
const LONG_VALUE_MARK: u8 = 0;
/// A long value has the count of its trailing zeros in its lowest bits.
const ZEROS_BITS: u32 = 5;

const _: () = assert!(Fixed::DECIMALS == 18, "stored values count their zeros from 18 decimals");
const _: () = assert!(Fixed::DECIMALS - THOUSANDTH_ZEROS == 3 && Fixed::DECIMALS < 1 << ZEROS_BITS);
const _: () = assert!(Time::MAX.0 - Time::MIN.0 < 1 << (63 - ENTRY_LENGTH_BITS), "any time fits in the head");

/// Appends an entry. `meter` is empty if the reading gave none.
#[inline(always)]
pub(super) fn put(out: &mut Vec<u8>, sample: &Sample, meter: &str) {
    let start = out.len();
    let head_without_length = (sample.time - Time::MIN) << ENTRY_LENGTH_BITS;
    out.extend_from_slice(&head_without_length.to_le_bytes());

    let mut shape = Shape::of(sample);
    if !meter.is_empty() {
        shape = shape.with_meter();
    }
    put_unsigned(out, shape.bits().into());
    for value in shape.fields().filter_map(|field| sample.get(field)) {
        put_value(out, value);
    }
    if let Some(quarter_max_time) = sample.quarter_max_time {
        put_signed(out, sample.time - quarter_max_time);
    }
    if shape.has_revision() {
        put_signed(out, sample.revision);
    }
    if shape.has_meter() {
        put_text(out, meter);
    }

    let length = (out.len() - start) as u16;
    out[start..start + ENTRY_LENGTH_BYTES].copy_from_slice(&length.to_le_bytes());
}

/// A value is *short* if it is a count of thousandths that is neither negative nor huge, and *long* otherwise.
#[inline(always)]
fn put_value(out: &mut Vec<u8>, value: Fixed) {
    if let Some(thousandths @ 0..SHORT_VALUE_LIMIT) = value.short_digits(THOUSANDTH_ZEROS) {
        let shifted = (thousandths as u64) << VALUE_LENGTH_BITS;
        let used_bits = u64::BITS - (shifted | 1).leading_zeros();
        let length = used_bits.div_ceil(8);
        put_low_bytes(out, shifted | u64::from(length), length as usize);
    } else {
        let (digits, zeros) = value.significant();
        out.push(LONG_VALUE_MARK);
        put_unsigned(out, zigzag(digits) << ZEROS_BITS | u128::from(zeros));
    }
}

#[inline(always)]
fn read_value(cursor: &mut Cursor<'_>) -> Option<Fixed> {
    let word = first_word(cursor.rest());
    let length = low_bits(word, VALUE_LENGTH_BITS) as u32;
    if length != u32::from(LONG_VALUE_MARK) {
        cursor.take(length as usize)?;
        let thousandths = low_bits(word, 8 * length) >> VALUE_LENGTH_BITS;
        return Some(Fixed((u128::from(thousandths) * THOUSANDTH) as i128));
    }
    let _mark = cursor.take(1)?;
    let packed = cursor.unsigned()?;
    let zeros = low_bits(packed as u64, ZEROS_BITS) as i32;
    Some(Fixed::new(unzigzag(packed >> ZEROS_BITS), Fixed::DECIMALS as i32 - zeros))
}

#[inline(always)]
fn low_bits(word: u64, count: u32) -> u64 {
    word & ((1 << count) - 1)
}

/// An entry of which only the head has been read.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    time: Time,
    /// It runs on into the entries that follow, so that values can be read eight bytes at a time.
    body: &'a [u8],
}

impl<'a> Entry<'a> {
    /// Moves the cursor past one entry. `None` at the end, or if the entry is cut short.
    #[inline]
    pub fn read(cursor: &mut Cursor<'a>) -> Option<Self> {
        let (head, body) = cursor.rest().split_first_chunk::<HEAD_BYTES>()?;
        let head = u64::from_le_bytes(*head);
        let length = low_bits(head, ENTRY_LENGTH_BITS) as usize;
        if length < HEAD_BYTES {
            return None;
        }
        cursor.take(length)?;
        Some(Self { time: Time::MIN + (head >> ENTRY_LENGTH_BITS) as i64, body })
    }

    #[inline]
    pub fn time(self) -> Time {
        self.time
    }

    /// The sample and its meter. `None` if the bytes are damaged.
    #[inline]
    pub fn decode(self) -> Option<(Sample, &'a str)> {
        let mut sample = Sample::default();
        let meter = self.decode_into(&mut sample)?;
        Some((sample, meter))
    }

    /// Fills a blank sample, and returns its meter.
    #[inline(always)]
    pub fn decode_into<M>(self, sample: &mut Sample<M>) -> Option<&'a str> {
        let mut cursor = Cursor::new(self.body);
        let shape = Shape::from_bits(cursor.unsigned()? as u32);
        sample.time = self.time;
        shape.apply_to(sample);
        for field in shape.fields() {
            sample.set(field, read_value(&mut cursor)?);
        }
        if shape.has_quarter_max_time() {
            sample.quarter_max_time = Some(self.time - cursor.signed::<i64>()?);
        }
        if shape.has_revision() {
            sample.revision = cursor.signed()?;
        }
        if shape.has_meter() { cursor.text() } else { Some("") }
    }
}
