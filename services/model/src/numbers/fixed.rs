//! The decimal that readings travel in: 18 places in one integer, so that comparing and subtracting cost nothing.
//!
//! Every reading is parsed and has its zeros dropped, so both have fast paths. `benches/fast_paths.rs` measures them.

use crate::limits::{NUMBER_DIGITS, WHOLE_DIGITS};
use crate::text::invalid::quoted;
use std::fmt;
use std::ops::Neg;
use std::str::FromStr;

/// A whole number of 10^-18.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fixed(pub i128);

/// 10^k, and what it takes to divide by it with no division, which is slow on 128 bits.
///
/// 10^k is 2^k × 5^k. A shift divides by 2^k. Multiplying by the inverse of 5^k divides by that, if it leaves no
/// remainder; if it does leave one, the product comes out larger than any quotient could be.
#[derive(Clone, Copy)]
struct PowerOfTen {
    value: i128,
    /// Of 5^k, modulo 2^128.
    inverse_of_fives: u128,
    /// Of a `u128` by 5^k.
    largest_quotient: u128,
}

/// The most digits that an `i128` always holds.
const MOST_DIGITS: usize = 38;
/// Text of up to this length has its digits in a `u64`, and no more decimals than a `Fixed`.
const SHORT_TEXT_BYTES: usize = 18;

/// Indexed by k.
const POWERS_OF_TEN: [PowerOfTen; MOST_DIGITS + 1] = {
    const INVERSE_OF_FIVE: u128 = 0xcccc_cccc_cccc_cccc_cccc_cccc_cccc_cccd;
    let mut powers = [PowerOfTen { value: 1, inverse_of_fives: 1, largest_quotient: u128::MAX }; MOST_DIGITS + 1];
    let mut k = 1;
    while k < powers.len() {
        let lower = powers[k - 1];
        powers[k] = PowerOfTen {
            value: lower.value * 10,
            inverse_of_fives: lower.inverse_of_fives.wrapping_mul(INVERSE_OF_FIVE),
            largest_quotient: lower.largest_quotient / 5,
        };
        k += 1;
    }
    powers
};

impl Fixed {
    pub const DECIMALS: u32 = 18;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self::whole(1);
    /// Inputs lie below this.
    pub const LIMIT: Self = Self::whole(10i64.pow(WHOLE_DIGITS));
    /// The largest value of 38 digits, which is what the Avro schemas hold.
    pub const LARGEST: Self = Self(POWERS_OF_TEN[MOST_DIGITS].value - 1);

    pub const fn whole(number: i64) -> Self {
        Self(number as i128 * POWERS_OF_TEN[Self::DECIMALS as usize].value)
    }

    /// `digits` × 10^-`decimals`. It saturates, and rounds half away from zero past the 18th place.
    #[inline]
    pub fn new(digits: i128, decimals: i32) -> Self {
        let zeros_to_add = (Self::DECIMALS as i32).saturating_sub(decimals);
        let Some(power) = POWERS_OF_TEN.get(zeros_to_add.unsigned_abs() as usize) else {
            return if zeros_to_add > 0 { Self(digits.signum() * i128::MAX) } else { Self::ZERO };
        };
        // The usual case cannot overflow, and checking a 128-bit product for that is slow.
        let is_usual = (0..=Self::DECIMALS as i32).contains(&zeros_to_add) && digits.unsigned_abs() >> 64 == 0;
        if is_usual {
            Self(digits * power.value)
        } else if zeros_to_add >= 0 {
            Self(digits.saturating_mul(power.value))
        } else {
            Self(rounded_quotient(digits, power.value))
        }
    }

    #[inline]
    pub fn within_limit(self) -> bool {
        self.0.unsigned_abs() < Self::LIMIT.0.unsigned_abs()
    }

    /// The integer without its last `zeros` digits, if they are all zero.
    #[inline]
    pub fn without_zeros(self, zeros: u32) -> Option<i128> {
        let power = POWERS_OF_TEN.get(zeros as usize)?;
        let size = self.0.unsigned_abs();
        let quotient = (size >> zeros).wrapping_mul(power.inverse_of_fives);
        let divides_evenly = size.trailing_zeros() >= zeros && quotient <= power.largest_quotient;
        if !divides_evenly {
            return None;
        }
        let quotient = quotient as i128;
        Some(if self.0 < 0 { quotient.wrapping_neg() } else { quotient })
    }

    /// As `without_zeros`, and quicker, but only for up to 18 zeros and a result below 2^62.
    #[inline(always)]
    pub fn short_digits(self, zeros: u32) -> Option<i64> {
        let power = POWERS_OF_TEN[..=Self::DECIMALS as usize].get(zeros as usize)?;
        // Only the low 64 bits are divided. Multiplying back shows whether they were the whole answer.
        let digits = ((self.0 >> zeros) as i64).wrapping_mul(power.inverse_of_fives as i64);
        let multiplies_back = i128::from(digits) * i128::from(power.value as i64) == self.0;
        if multiplies_back && digits.unsigned_abs() < 1 << 62 { Some(digits) } else { None }
    }

    /// The digits, and how many zero decimals (0 to 18) follow them.
    #[inline]
    pub fn significant(self) -> (i128, u32) {
        // A number ends in no more decimal zeros than binary ones.
        let most_zeros = self.0.trailing_zeros().min(Self::DECIMALS);
        for zeros in (1..=most_zeros).rev() {
            if let Some(digits) = self.without_zeros(zeros) {
                return (digits, zeros);
            }
        }
        (self.0, 0)
    }

    /// Reads `-12.5` or `1.25e3`. A number too large for the type saturates: see `within_limit`.
    #[inline(always)]
    pub fn parse(text: &[u8]) -> Option<Self> {
        parse_short(text).or_else(|| parse_signed(text))
    }

    /// Why `parse` refused this text.
    pub fn not_a_number(text: &str) -> String {
        if text.bytes().filter(u8::is_ascii_digit).count() > NUMBER_DIGITS {
            format!("{} has more than the limit of {NUMBER_DIGITS} digits", quoted(text))
        } else {
            format!("{} is not a number", quoted(text))
        }
    }

    /// What to say of a number that is not `within_limit`.
    pub fn too_large() -> String {
        format!("the number has more than the limit of {WHOLE_DIGITS} digits before its decimal point")
    }
}

/// Rounds half away from zero, for a divisor that is 10 or a higher power of it.
fn rounded_quotient(dividend: i128, divisor: i128) -> i128 {
    let is_half_or_more = (dividend % divisor).abs() >= divisor / 2;
    if is_half_or_more { dividend / divisor + dividend.signum() } else { dividend / divisor }
}

/// The fast path, for what nearly every reading is: a few digits with a point or none, and no sign or exponent.
#[inline(always)]
fn parse_short(text: &[u8]) -> Option<Fixed> {
    if text.len() > SHORT_TEXT_BYTES || !text.last()?.is_ascii_digit() {
        return None;
    }
    let mut digits = 0u64;
    let mut rest = text;
    while let [byte @ b'0'..=b'9', later @ ..] = rest {
        digits = digits * 10 + u64::from(byte - b'0');
        rest = later;
    }
    let decimals = if rest.is_empty() { rest } else { rest.strip_prefix(b".")? };
    for byte in decimals {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        digits = digits * 10 + u64::from(digit);
    }
    let scale = POWERS_OF_TEN[Fixed::DECIMALS as usize - decimals.len()].value as u64;
    Some(Fixed((u128::from(digits) * u128::from(scale)) as i128))
}

fn parse_signed(text: &[u8]) -> Option<Fixed> {
    match text {
        [b'-', unsigned @ ..] => parse_unsigned(unsigned).map(Fixed::neg),
        [b'+', unsigned @ ..] => parse_unsigned(unsigned),
        _ => parse_unsigned(text),
    }
}

fn parse_unsigned(text: &[u8]) -> Option<Fixed> {
    parse_short(text).or_else(|| parse_long(text))
}

/// Any number with no sign: up to `NUMBER_DIGITS` digits, with a point and an exponent or without.
fn parse_long(text: &[u8]) -> Option<Fixed> {
    let text = std::str::from_utf8(text).ok()?;
    let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if !(1..=NUMBER_DIGITS).contains(&(whole.len() + fraction.len())) {
        return None;
    }
    let exponent: i16 = exponent.parse().ok()?;
    let mut decimals = fraction.len() as i32 - i32::from(exponent);
    let mut digits = 0i128;
    for character in whole.chars().chain(fraction.chars()) {
        let digit = character.to_digit(10)?;
        let has_room = digits < POWERS_OF_TEN[MOST_DIGITS - 1].value;
        if has_room {
            digits = digits * 10 + i128::from(digit);
        } else {
            // In a number within the limit, a digit this far down lies past those that decide the rounding.
            decimals -= 1;
        }
    }
    Some(Fixed::new(digits, decimals))
}

impl Neg for Fixed {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

impl FromStr for Fixed {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text.as_bytes()).ok_or_else(|| Self::not_a_number(text))
    }
}

/// With no exponent, and no zeros at the end of the decimals.
impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, zeros) = self.significant();
        let decimals = (Self::DECIMALS - zeros) as usize;
        if decimals == 0 {
            return write!(f, "{digits}");
        }
        let sign = if digits < 0 { "-" } else { "" };
        let size = digits.unsigned_abs();
        let one = POWERS_OF_TEN[decimals].value.unsigned_abs();
        write!(f, "{sign}{}.{:0decimals$}", size / one, size % one)
    }
}

impl fmt::Debug for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

serde_as_text!(Fixed);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_every_digit() {
        for text in ["0", "-0.5", "5347.61445783133", "100000", "999999999999999.000000000000000001"] {
            assert_eq!(text.parse::<Fixed>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn reads_other_spellings() {
        for (text, plain) in
            [("1.25e3", "1250"), (".5", "0.5"), ("+7.", "7"), ("1.1102230246251565E-16", "0.000000000000000111")]
        {
            assert_eq!(text.parse::<Fixed>().unwrap().to_string(), plain);
        }
    }

    #[test]
    fn the_quick_way_to_drop_zeros_agrees_with_a_division() {
        let around_powers_of_two = (0..126).flat_map(|bits| [(1i128 << bits) - 1, 1 << bits]);
        let round_numbers = (0..38).map(|zeros| 7 * 10i128.pow(zeros));
        for value in around_powers_of_two.chain(round_numbers).flat_map(|size| [size, -size]) {
            for zeros in 0..=18 {
                let divisor = 10i128.pow(zeros);
                let digits = if value % divisor == 0 { Some(value / divisor) } else { None };
                assert_eq!(Fixed(value).without_zeros(zeros), digits);
                let short_digits = digits.filter(|digits| digits.abs() < 1 << 62);
                assert_eq!(Fixed(value).short_digits(zeros).map(i128::from), short_digits);
            }
        }
    }

    #[test]
    fn refuses_what_is_no_number() {
        for text in ["", ".", "-", "1.2.3", "1e", "NaN", "1,5", "--1", &"9".repeat(65)] {
            assert!(text.parse::<Fixed>().is_err(), "{text}");
        }
        assert!(!"3.4e38".parse::<Fixed>().unwrap().within_limit());
    }
}
