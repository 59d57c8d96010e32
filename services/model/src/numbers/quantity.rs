//! The numbers of contracts, tariffs and other facts. Each unit is a type, and knows its sensible range.

use super::exact::Exact;
use super::fixed::Fixed;
use crate::text::as_text::from_text;
use crate::text::invalid::quoted;
use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// A number with a unit.
pub trait Measure: Copy {
    const UNIT: &'static str;
    fn exact(self) -> Exact;
}

fn parse_within(text: &str, range: RangeInclusive<i64>) -> Result<Decimal, String> {
    let fixed: Fixed = text.parse()?;
    let (least, most) = range.into_inner();
    if !fixed.within_limit() {
        return Err(Fixed::too_large());
    }
    if fixed < Fixed::whole(least) {
        return Err(format!("{fixed} is below the least possible value, {least}"));
    }
    if fixed > Fixed::whole(most) {
        return Err(format!("{fixed} is above the greatest possible value, {most}"));
    }
    let (digits, zeros) = fixed.significant();
    Decimal::try_from_i128_with_scale(digits, Fixed::DECIMALS - zeros)
        .map_err(|_| format!("{fixed} has more than the limit of 28 significant digits"))
}

/// Declares each `Name(unit, range)` as a decimal that is read only within its range.
macro_rules! quantities {
    ($($(#[$doc:meta])* $name:ident($unit:literal, $range:expr);)+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub Decimal);

        impl $name {
            pub fn fixed(self) -> Fixed {
                Fixed::new(self.0.mantissa(), self.0.scale() as i32)
            }
        }
        impl Measure for $name {
            const UNIT: &'static str = $unit;
            fn exact(self) -> Exact {
                self.0.into()
            }
        }
        impl FromStr for $name {
            type Err = String;
            fn from_str(text: &str) -> Result<Self, String> {
                parse_within(text, $range).map(Self)
            }
        }
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
        serde_as_text!($name);
    )+};
}

/// No bound but that of every number, `Fixed::LIMIT`.
const ANY: i64 = i64::MAX;

quantities! {
    /// A price or a constant, whose unit is given where it is used.
    Number("", -ANY..=ANY);
    /// A factor, a count or a sum that cannot be negative.
    Factor("", 0..=ANY);
    Kilowatts("kW", 0..=1_000_000_000);
    Gigajoules("GJ", 0..=ANY);
    GigajoulesPerTonne("GJ/t", 0..=10);
    MegawattHours("MWh", 0..=ANY);
    CubicMetres("m³", 0..=1_000_000_000_000);
    Tonnes("t", 0..=ANY);
    Metres("m", 0..=ANY);
    SquareMetres("m²", 0..=ANY);
    /// Of air, indoors or out.
    AirCelsius("°C", -90..=60);
    /// Of water or steam.
    Celsius("°C", 0..=600);
    Kelvins("K", 0..=600);
    HoursPerDay("h", 0..=24);
    Minutes("min", 0..=1_000_000);
    Percent("%", 0..=100);
    /// A meter's error: positive when it reads high.
    ErrorPercent("%", -99..=10_000);
    /// A gross calorific value. No gas has one below 1, and a zero would bill nothing.
    KilowattHoursPerCubicMetre("kWh/m³", 1..=50);
}

/// A whole number from 0 up, written as a JSON number or a string.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Whole(pub i32);

impl FromStr for Whole {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(number) = Fixed::parse(text.as_bytes())
            && let Some(whole) = number.without_zeros(Fixed::DECIMALS)
            && let Ok(whole @ 0..) = i32::try_from(whole)
        {
            return Ok(Self(whole));
        }
        Err(format!("{} is not a whole number from 0 to {}", quoted(text), i32::MAX))
    }
}

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, str::parse)
    }
}
