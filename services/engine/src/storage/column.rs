//! One column of a block: numbers that mostly rise by similar steps.
//!
//! A column starts with two bytes: how many decimal zeros all its values end in, and the width of a step in bits. The
//! zeros are left out, and what remains of a value is its *digits*. Then it has one of two forms:
//!
//! - *Packed:* the first digits, the smallest step, and then each step less the smallest, in that width. So a steady
//!   clock or an unchanging flag takes no bits at all.
//! - *Wide,* where the steps differ too much for that: each step as a variable-length integer.

use super::bytes::{Cursor, first_word, put_signed};
use meterflow_metering::Row;
use meterflow_model::Fixed;

/// A step is read from one 64-bit word, and may start at any bit of that word's first byte.
const WIDEST_STEP_BITS: u32 = 56;
/// Stands in the place of the width in a wide column.
const WIDE_MARK: u8 = WIDEST_STEP_BITS as u8 + 1;
const _: () = assert!(WIDEST_STEP_BITS + 7 <= u64::BITS);

/// Appends the columns of one block.
pub(super) struct ColumnWriter<'a> {
    out: &'a mut Vec<u8>,
    /// Room for the digits of one column, which all columns share.
    digits: Vec<i64>,
}

/// A column whose digits lie at the start of [`ColumnWriter::digits`].
struct ShortDigits {
    count: usize,
    zeros: u32,
}

impl<'a> ColumnWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>, row_count: usize) -> Self {
        Self { out, digits: vec![0; row_count] }
    }

    #[inline]
    pub fn put_integers(&mut self, integers: impl Iterator<Item = i64> + Clone) {
        self.put(integers.map(|integer| Fixed(integer.into())));
    }

    /// A column with no value takes no bytes.
    #[inline]
    pub fn put(&mut self, values: impl Iterator<Item = Fixed> + Clone) {
        let Some(first) = values.clone().next() else { return };
        if let Some(ShortDigits { count, zeros }) = self.find_short_digits(first, values.clone())
            && let Some(packing) = Packing::of(&self.digits[..count])
        {
            put_packed(self.out, &self.digits[..count], zeros, packing);
        } else {
            put_wide(self.out, &values.collect::<Vec<_>>());
        }
    }

    /// `None` if a value has too many digits for an `i64`.
    ///
    /// Counting a value's zeros is slow, and most values have as many as the first. So that count is tried on all of
    /// them, and a value with fewer starts the column again.
    #[inline]
    fn find_short_digits(&mut self, first: Fixed, values: impl Iterator<Item = Fixed> + Clone) -> Option<ShortDigits> {
        let mut zeros = zeros_of(first);
        'column: loop {
            let mut count = 0;
            for (value, place) in values.clone().zip(&mut self.digits) {
                match value.short_digits(zeros) {
                    Some(digits) => *place = digits,
                    None if zeros_of(value) < zeros => {
                        zeros = zeros_of(value);
                        continue 'column;
                    }
                    None => return None,
                }
                count += 1;
            }
            return Some(ShortDigits { count, zeros });
        }
    }
}

#[inline]
fn zeros_of(value: Fixed) -> u32 {
    let (_digits, zeros) = value.significant();
    zeros
}

#[inline]
fn steps(digits: &[i64]) -> impl Iterator<Item = i64> {
    digits.iter().zip(&digits[1..]).map(|(before, after)| after - before)
}

#[derive(Clone, Copy)]
struct Packing {
    least_step: i64,
    width_bits: u32,
}

impl Packing {
    /// `None` if the steps differ too much to be packed.
    fn of(digits: &[i64]) -> Option<Self> {
        let Some(first_step) = steps(digits).next() else { return Some(Self { least_step: 0, width_bits: 0 }) };
        let mut least_step = first_step;
        let mut greatest_step = first_step;
        for step in steps(digits) {
            least_step = least_step.min(step);
            greatest_step = greatest_step.max(step);
        }
        let width_bits = u64::BITS - greatest_step.abs_diff(least_step).leading_zeros();
        if width_bits <= WIDEST_STEP_BITS { Some(Self { least_step, width_bits }) } else { None }
    }
}

fn put_packed(out: &mut Vec<u8>, digits: &[i64], zeros: u32, Packing { least_step, width_bits }: Packing) {
    out.extend([zeros as u8, width_bits as u8]);
    put_signed(out, digits[0]);
    put_signed(out, least_step);
    if width_bits == 0 {
        return;
    }
    let mut word = 0u64;
    let mut filled_bits = 0;
    for step in steps(digits) {
        let above_least = (step - least_step) as u64;
        word |= above_least << filled_bits;
        filled_bits += width_bits;
        if filled_bits >= u64::BITS {
            out.extend_from_slice(&word.to_le_bytes());
            // The bits of the step that did not fit begin the next word.
            filled_bits -= u64::BITS;
            word = above_least >> (width_bits - filled_bits);
        }
    }
    out.extend_from_slice(&word.to_le_bytes()[..filled_bits.div_ceil(8) as usize]);
}

#[cold]
fn put_wide(out: &mut Vec<u8>, values: &[Fixed]) {
    let Some(zeros) = values.iter().copied().map(zeros_of).min() else { return };
    out.extend([zeros as u8, WIDE_MARK]);
    let mut previous = 0;
    for digits in values.iter().filter_map(|value| value.without_zeros(zeros)) {
        put_signed(out, digits - previous);
        previous = digits;
    }
}

/// Reads a column in which every row has a value. `None` if the bytes are damaged.
#[inline(always)]
pub(super) fn read_full(
    cursor: &mut Cursor<'_>,
    rows: &mut [Row],
    set: impl FnMut(usize, &mut Row, i128),
) -> Option<()> {
    read_sparse(cursor, rows, |_| true, set)
}

/// Reads a column, and calls `set` with the position, the row and the value of each row that `has_value`.
///
/// Sums wrap, so that damaged bytes cannot cause a panic.
#[inline(always)]
pub(super) fn read_sparse(
    cursor: &mut Cursor<'_>,
    rows: &mut [Row],
    has_value: impl Fn(usize) -> bool,
    mut set: impl FnMut(usize, &mut Row, i128),
) -> Option<()> {
    let Some(first) = (0..rows.len()).find(|position| has_value(*position)) else { return Some(()) };
    let zeros = u32::from(cursor.byte()?);
    let width_bits = u32::from(cursor.byte()?);
    let scale = i128::from(10i64.checked_pow(zeros)?);

    if width_bits > WIDEST_STEP_BITS {
        let mut digits = 0i128;
        for (position, row) in rows.iter_mut().enumerate() {
            if has_value(position) {
                digits = digits.wrapping_add(cursor.signed()?);
                set(position, row, digits.wrapping_mul(scale));
            }
        }
        return Some(());
    }

    let mut digits: i64 = cursor.signed()?;
    let least_step: i64 = cursor.signed()?;
    set(first, &mut rows[first], i128::from(digits) * scale);
    let packed = cursor.rest();
    let step_mask = (1 << width_bits) - 1;
    let mut bits_read = 0;
    for (row, position) in rows[first + 1..].iter_mut().zip(first + 1..) {
        if has_value(position) {
            let word = first_word(packed.get(bits_read / 8..)?);
            let above_least = (word >> (bits_read % 8)) & step_mask;
            digits = digits.wrapping_add(least_step).wrapping_add_unsigned(above_least);
            set(position, row, i128::from(digits) * scale);
            bits_read += width_bits as usize;
        }
    }
    cursor.take(bits_read.div_ceil(8))?;
    Some(())
}
