//! The factor of a unit, and how people write one: the `10` of `10 kWh`.

use super::folding::folded;
use meterflow_model::{Exact, Fixed};

/// No unit is written at greater length.
const MAX_TEXT_BYTES: usize = 40;
/// A written factor lies between 10 to the minus this, and 10 to this.
const MAX_POWER: i32 = 9;
const TIMES_SIGNS: [char; 5] = ['x', 'X', '×', '*', '·'];
pub const WORDS_FOR_THOUSANDS: [&str; 6] = ["tis", "tys", "tsd", "thousand", "thousands", "tisice"];

/// `numerator` / `denominator` × 10^`power_of_ten`, above zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Factor {
    numerator: i64,
    denominator: i32,
    power_of_ten: i32,
}

impl Factor {
    pub const ONE: Self = Self::decimal(1, 0);

    /// `digits` ends in no zero, so that equal factors compare as equal.
    pub const fn decimal(digits: i64, power_of_ten: i32) -> Self {
        Self { numerator: digits, denominator: 1, power_of_ten }
    }

    pub const fn fraction(numerator: i64, denominator: i32) -> Self {
        Self { numerator, denominator, power_of_ten: 0 }
    }

    /// `None` if the number is not above zero, or is beyond any real factor.
    pub fn of(number: Fixed) -> Option<Self> {
        if !(Fixed::new(1, MAX_POWER)..=Fixed::new(1, -MAX_POWER)).contains(&number) {
            return None;
        }
        let mut digits = number.0;
        let mut power_of_ten = -(Fixed::DECIMALS as i32);
        while digits % 10 == 0 {
            digits /= 10;
            power_of_ten += 1;
        }
        Some(Self::decimal(digits.try_into().ok()?, power_of_ten))
    }

    pub const fn times_ten_to(self, power: i32) -> Self {
        Self { power_of_ten: self.power_of_ten + power, ..self }
    }

    pub fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            numerator: self.numerator.checked_mul(other.numerator)?,
            denominator: self.denominator.checked_mul(other.denominator)?,
            power_of_ten: self.power_of_ten + other.power_of_ten,
        })
    }

    fn is_power_of_ten(self) -> bool {
        self.numerator == 1 && self.denominator == 1
    }

    /// It saturates, and rounds at the 18th decimal.
    #[inline]
    pub fn apply(self, number: Fixed) -> Fixed {
        if self == Self::ONE { number } else { self.multiply(number) }
    }

    fn multiply(self, number: Fixed) -> Fixed {
        if self.is_power_of_ten() {
            return Fixed::new(number.0, Fixed::DECIMALS as i32 - self.power_of_ten);
        }
        let power = Exact::from(Fixed::new(1, -self.power_of_ten));
        let product = Exact::from(number) * Exact::ratio(self.numerator, self.denominator) * power;
        Fixed(product.scaled(Fixed::DECIMALS).unwrap_or(number.0.signum() * i128::MAX))
    }
}

/// The factor that stands before or after a unit, and the unit's text.
pub fn split_off(text: &str) -> Option<(Factor, &str)> {
    if text.len() > MAX_TEXT_BYTES {
        return None;
    }
    leading_factor(text).or_else(|| leading_thousands(text)).or_else(|| trailing_factor(text))
}

/// `10 kWh`, `x0.01 GJ` or `10³ m³`.
fn leading_factor(text: &str) -> Option<(Factor, &str)> {
    let text = text.trim_start_matches(TIMES_SIGNS).trim_start();
    let is_of_a_number = |c: char| c.is_ascii_digit() || " .,^-²³eE".contains(c);
    let (number, unit) = text.split_at(text.find(|c| !is_of_a_number(c))?);
    Some((parse_factor(number)?, unit.trim_start_matches(TIMES_SIGNS)))
}

/// `tis. m3`.
fn leading_thousands(text: &str) -> Option<(Factor, &str)> {
    let (word, unit) = text.split_once([' ', '.'])?;
    if WORDS_FOR_THOUSANDS.contains(&folded(word).as_str()) { Some((Factor::decimal(1, 3), unit)) } else { None }
}

/// `kWh x10`, or `kWh/10` for tenths.
fn trailing_factor(text: &str) -> Option<(Factor, &str)> {
    if let Some((unit, number)) = text.rsplit_once(TIMES_SIGNS) {
        return Some((parse_factor(number)?, unit));
    }
    let (unit, number) = text.rsplit_once('/')?;
    let divisor = parse_factor(number).filter(|divisor| divisor.is_power_of_ten())?;
    Some((Factor::decimal(1, -divisor.power_of_ten), unit))
}

fn parse_factor(text: &str) -> Option<Factor> {
    let plain = match text.replace(' ', "").as_str() {
        // Nobody writes a factor of one with three decimals.
        "1,000" | "1.000" | "10³" => "1000".to_owned(),
        "10²" => "100".to_owned(),
        other => match other.strip_prefix("10^") {
            Some(power) => format!("1e{power}"),
            None => other.replace(',', "."),
        },
    };
    Factor::of(Fixed::parse(plain.as_bytes())?)
}
