//! Exact fractions, for the steps between decimal inputs and a rounded amount.
//!
//! A third of a day or a twelfth of a year has no decimal form, and cutting it short can tip an amount that lies on
//! half a hundredth. Arithmetic runs on machine integers and moves to big ones instead of overflowing.
//! `tests/number_limits.rs` holds the results to `BigRational`'s, and `benches/fast_paths.rs` measures the gain.

use super::fixed::Fixed;
use super::small_fraction::{Rounding, SmallFraction};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rust_decimal::{Decimal, MathematicalOps};
use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

/// Rounding to more decimals than this rounds to this many.
const MOST_DECIMALS: u32 = 30;
const SHOWN_DECIMALS: u32 = 9;
const LOGARITHM_ARGUMENT_DECIMALS: u32 = 12;
const LOGARITHM_DECIMALS: u32 = 20;

#[derive(Debug, Clone)]
pub struct Exact(Form);

#[derive(Debug, Clone)]
enum Form {
    Small(SmallFraction),
    /// Only for a value that is too large for the small form even in lowest terms, and so never zero.
    Big(Box<BigRational>),
}

impl Exact {
    pub const ZERO: Self = Self(Form::Small(SmallFraction::ZERO));
    pub const ONE: Self = Self(Form::Small(SmallFraction::ONE));

    /// `numerator / count`, for a divisor that is a length or a count. One below 1 is taken as 1: for a divisor that
    /// may be anything, there is `checked_div`.
    pub fn ratio(numerator: impl Into<i128>, count: impl Into<i128>) -> Self {
        let numerator = numerator.into();
        let count = count.into().max(1);
        match SmallFraction::new(numerator, count) {
            Some(small) => Self(Form::Small(small)),
            None => Self::from_big(BigRational::new(numerator.into(), count.into())),
        }
    }

    /// `None` for a divisor of zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        let reciprocal = match &divisor.0 {
            Form::Small(small) => Self(Form::Small(small.reciprocal())),
            Form::Big(big) => Self::from_big(big.recip()),
        };
        Some(self * &reciprocal)
    }

    pub fn is_zero(&self) -> bool {
        matches!(&self.0, Form::Small(small) if small.numerator() == 0)
    }

    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Form::Small(small) => small.numerator() > 0,
            Form::Big(big) => big.is_positive(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_positive() { self.clone() } else { -self }
    }

    /// Rounds half away from zero, to at most 30 decimals.
    pub fn round(&self, decimals: u32) -> Self {
        self.rounded(decimals, Rounding::HalfAwayFromZero)
    }

    /// Rounds towards zero, to at most 30 decimals.
    pub fn trunc(&self, decimals: u32) -> Self {
        self.rounded(decimals, Rounding::TowardsZero)
    }

    /// The value as a whole number of 10^-decimals, rounded as by `round`, if that fits.
    pub fn scaled(&self, decimals: u32) -> Option<i128> {
        let scale = scale_of(decimals);
        let rounding = Rounding::HalfAwayFromZero;
        self.scaled_small(scale, rounding).or_else(|| self.scaled_big(scale, rounding).to_i128())
    }

    /// The natural logarithm, in decimal arithmetic, to 20 places. `None` unless the value is positive at 12 places.
    pub fn ln(&self) -> Option<Self> {
        let digits = self.scaled(LOGARITHM_ARGUMENT_DECIMALS)?;
        let argument = Decimal::try_from_i128_with_scale(digits, LOGARITHM_ARGUMENT_DECIMALS).ok()?;
        let logarithm = argument.normalize().checked_ln()?;
        Some(Self::from(logarithm).round(LOGARITHM_DECIMALS))
    }

    /// The value for people: to nine decimals, and no further from zero than `Fixed::LARGEST`.
    pub fn shown(&self) -> Fixed {
        const FIXED_PER_SHOWN_UNIT: i128 = 10i128.pow(Fixed::DECIMALS - SHOWN_DECIMALS);
        match self.scaled(SHOWN_DECIMALS) {
            Some(units) => Fixed(units.saturating_mul(FIXED_PER_SHOWN_UNIT)).clamp(-Fixed::LARGEST, Fixed::LARGEST),
            None if self.is_positive() => Fixed::LARGEST,
            None => -Fixed::LARGEST,
        }
    }

    fn rounded(&self, decimals: u32, rounding: Rounding) -> Self {
        let scale = scale_of(decimals);
        match self.scaled_small(scale, rounding) {
            Some(units) => Self::ratio(units, scale),
            None => Self::from_big(BigRational::new(self.scaled_big(scale, rounding), scale.into())),
        }
    }

    /// The value times `scale` as a whole number, if machine integers can work that out.
    fn scaled_small(&self, scale: i128, rounding: Rounding) -> Option<i128> {
        let Form::Small(small) = &self.0 else { return None };
        small.checked_scale(scale, rounding).or_else(|| small.in_lowest_terms().checked_scale(scale, rounding))
    }

    fn scaled_big(&self, scale: i128, rounding: Rounding) -> BigInt {
        let scaled = self.to_big() * BigInt::from(scale);
        match rounding {
            Rounding::HalfAwayFromZero => scaled.round().to_integer(),
            Rounding::TowardsZero => scaled.to_integer(),
        }
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Form::Small(small) => BigRational::new(small.numerator().into(), small.denominator().into()),
            Form::Big(big) => BigRational::clone(big),
        }
    }

    fn from_big(big: BigRational) -> Self {
        if let Some(numerator) = big.numer().to_i128()
            && let Some(denominator) = big.denom().to_i128()
            && let Some(small) = SmallFraction::new(numerator, denominator)
        {
            return Self(Form::Small(small));
        }
        Self(Form::Big(Box::new(big)))
    }

    /// Tries the operands as they are, then in lowest terms, and only then as big integers.
    fn combine(
        &self,
        other: &Self,
        on_small: impl Fn(SmallFraction, SmallFraction) -> Option<SmallFraction>,
        on_big: impl Fn(BigRational, BigRational) -> BigRational,
    ) -> Self {
        if let (Form::Small(left), Form::Small(right)) = (&self.0, &other.0) {
            if let Some(result) = on_small(*left, *right) {
                return Self(Form::Small(result));
            }
            if let Some(result) = on_small(left.in_lowest_terms(), right.in_lowest_terms()) {
                return Self(Form::Small(result));
            }
        }
        Self::from_big(on_big(self.to_big(), other.to_big()))
    }
}

fn scale_of(decimals: u32) -> i128 {
    10i128.pow(decimals.min(MOST_DECIMALS))
}

impl Add for &Exact {
    type Output = Exact;
    fn add(self, other: Self) -> Exact {
        self.combine(other, SmallFraction::checked_add, BigRational::add)
    }
}

impl Mul for &Exact {
    type Output = Exact;
    fn mul(self, other: Self) -> Exact {
        self.combine(other, SmallFraction::checked_mul, BigRational::mul)
    }
}

impl Neg for &Exact {
    type Output = Exact;
    fn neg(self) -> Exact {
        match &self.0 {
            Form::Small(small) => Exact(Form::Small(small.negated())),
            Form::Big(big) => Exact::from_big(-big.as_ref()),
        }
    }
}

impl Sub for &Exact {
    type Output = Exact;
    fn sub(self, other: Self) -> Exact {
        self.add(&other.neg())
    }
}

/// The same operators for owned values.
macro_rules! by_value {
    ($($operator:ident $method:ident),+) => {$(
        impl $operator for Exact {
            type Output = Exact;
            fn $method(self, other: Self) -> Exact {
                (&self).$method(&other)
            }
        }
    )+};
}
by_value!(Add add, Sub sub, Mul mul);

impl Sum for Exact {
    fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
        values.fold(Self::ZERO, Add::add)
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        let difference = self - other;
        if difference.is_zero() {
            Ordering::Equal
        } else if difference.is_positive() {
            Ordering::Greater
        } else {
            Ordering::Less
        }
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Exact {}

impl From<i64> for Exact {
    fn from(whole: i64) -> Self {
        Self::ratio(whole, 1)
    }
}

impl From<Decimal> for Exact {
    fn from(decimal: Decimal) -> Self {
        Self::ratio(decimal.mantissa(), 10i128.pow(decimal.scale()))
    }
}

impl From<Fixed> for Exact {
    fn from(fixed: Fixed) -> Self {
        // Without its zeros the denominator is small, so products stay in the small form.
        let (digits, zeros) = fixed.significant();
        Self::ratio(digits, 10i128.pow(Fixed::DECIMALS - zeros))
    }
}

/// `7/3`, or `7` for a whole number.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lowest = match &self.0 {
            Form::Small(small) => small.in_lowest_terms(),
            Form::Big(big) => return big.fmt(f),
        };
        if lowest.denominator() == 1 {
            write!(f, "{}", lowest.numerator())
        } else {
            write!(f, "{}/{}", lowest.numerator(), lowest.denominator())
        }
    }
}

/// Reads a fraction such as `7/3`, or a decimal.
impl FromStr for Exact {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse::<BigRational>() {
            Ok(fraction) => Ok(Self::from_big(fraction)),
            Err(_) => text.parse::<Fixed>().map(Self::from),
        }
    }
}

serde_as_text!(Exact);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_does_not_tip_a_half() {
        let amount = Exact::ratio(1, 3) * Exact::ratio(15, 1000);
        assert_eq!(amount.scaled(2), Some(1));
        assert_eq!((-&amount).scaled(2), Some(-1));
        assert_eq!(amount.trunc(2), Exact::ZERO);
    }

    #[test]
    fn grows_instead_of_overflowing() {
        let huge = Exact::ratio(i128::MAX, 7);
        let square = &huge * &huge;
        assert_eq!(square.scaled(2), None);
        assert_eq!(square.checked_div(&huge), Some(huge));
        assert_eq!(square.to_string().parse(), Ok(square));
    }

    #[test]
    fn has_no_quotient_by_zero() {
        assert_eq!(Exact::ONE.checked_div(&Exact::ZERO), None);
    }

    #[test]
    fn logarithm_holds_to_eighteen_places() {
        assert_eq!(Exact::from(10_000).ln().unwrap().scaled(18), Some(9_210_340_371_976_182_736));
        assert_eq!(Exact::ZERO.ln(), None);
    }
}
