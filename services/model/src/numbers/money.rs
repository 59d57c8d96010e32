//! An amount, rounded to the hundredth.

use super::exact::Exact;
use crate::text::invalid::quoted;
use rust_decimal::Decimal;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Neg, Sub};
use std::str::FromStr;

const DECIMALS: u32 = 2;
/// An amount of 10^17 or more can only come from a mistake.
const LIMIT_HUNDREDTHS: u128 = 10u128.pow(19);

/// It has at most two decimals. Sums are exact up to 10^26, and saturate instead of overflowing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Money(Decimal);

impl Money {
    pub const ZERO: Self = Self(Decimal::ZERO);

    /// Rounds half away from zero. `None` from 10^17 on.
    pub fn rounded(value: &Exact) -> Option<Self> {
        let hundredths = value.scaled(DECIMALS)?;
        if hundredths.unsigned_abs() >= LIMIT_HUNDREDTHS {
            return None;
        }
        Some(Self(Decimal::from_i128_with_scale(hundredths, DECIMALS)))
    }

    pub fn hundredths(self) -> i128 {
        debug_assert!(self.0.scale() <= DECIMALS);
        self.0.mantissa() * 10i128.pow(DECIMALS.saturating_sub(self.0.scale()))
    }

    pub fn is_zero(self) -> bool {
        self.0.is_zero()
    }
}

impl From<Money> for Exact {
    fn from(money: Money) -> Self {
        money.0.into()
    }
}

impl Add for Money {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Money {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Money {
    type Output = Self;
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hundredths = self.hundredths();
        let sign = if hundredths < 0 { "-" } else { "" };
        let size = hundredths.abs();
        write!(f, "{sign}{}.{:02}", size / 100, size % 100)
    }
}

impl FromStr for Money {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match Decimal::from_str_exact(text).map(|decimal| decimal.normalize()) {
            Ok(decimal) if decimal.scale() <= DECIMALS => Ok(Self(decimal)),
            _ => Err(format!("{} is not an amount", quoted(text))),
        }
    }
}

serde_as_text!(Money);
