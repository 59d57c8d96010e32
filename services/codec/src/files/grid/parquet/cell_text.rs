//! Makes of a value's bytes the text that a careful export would have.

use crate::hex::to_hex;
use chrono::{DateTime, Utc};
use meterflow_model::Fixed;
use num_bigint::BigInt;

/// No reader takes it for a value, so a row that needs the cell is rejected.
const OUT_OF_RANGE: &str = "out of range";
const NANOS_PER_SECOND: i128 = 1_000_000_000;
const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;
const MAX_DECIMAL_BYTES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Text,
    Uuid,
    Boolean,
    Signed,
    Unsigned,
    Float,
    Double,
    Decimal {
        scale: usize,
        is_big_endian: bool,
    },
    Date,
    TimeOfDay(Tick),
    Timestamp(Tick, Clock),
    /// INT96: the nanoseconds of the day, and then its Julian number.
    JulianTime(Clock),
}

/// A part of a second, as its length in nanoseconds.
#[derive(Clone, Copy, PartialEq)]
pub enum Tick {
    Second = 1_000_000_000,
    Milli = 1_000_000,
    Micro = 1000,
    Nano = 1,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    Utc,
    Local,
}

impl Meaning {
    /// `value` is as in the plain encoding, without its length.
    pub fn text(self, value: &[u8]) -> String {
        self.text_in_range(value).unwrap_or_else(|| OUT_OF_RANGE.into())
    }

    fn text_in_range(self, value: &[u8]) -> Option<String> {
        Some(match self {
            // Bytes that are no text stay apart from each other, and do not cost their row.
            Self::Text => std::str::from_utf8(value).map_or_else(|_| to_hex(value), String::from),
            Self::Uuid => uuid_text(value.try_into().ok()?),
            Self::Boolean => (value != [0]).to_string(),
            Self::Signed => signed(value)?.to_string(),
            Self::Unsigned => signed(value)?.rem_euclid(1 << (8 * value.len())).to_string(),
            // The shortest digits that give the same float are those that were written to it.
            Self::Float => float_text(&format!("{:e}", f32::from_le_bytes(value.try_into().ok()?))),
            Self::Double => double_text(f64::from_le_bytes(value.try_into().ok()?)),
            Self::Decimal { .. } if value.len() > MAX_DECIMAL_BYTES => return None,
            Self::Decimal { scale, is_big_endian: true } => decimal_text(&BigInt::from_signed_bytes_be(value), scale),
            Self::Decimal { scale, is_big_endian: false } => decimal_text(&BigInt::from_signed_bytes_le(value), scale),
            Self::Date => since_1970(signed(value)? * NANOS_PER_DAY)?.date_naive().to_string(),
            Self::TimeOfDay(tick) => time_of_day_text(signed(value)? * tick as i128)?,
            Self::Timestamp(tick, clock) => time_text(signed(value)? * tick as i128, clock)?,
            Self::JulianTime(clock) => {
                let (nanos, day) = value.split_at_checked(size_of::<i64>())?;
                time_text((signed(day)? - JULIAN_DAY_OF_1970) * NANOS_PER_DAY + signed(nanos)?, clock)?
            }
        })
    }
}

fn signed(value: &[u8]) -> Option<i128> {
    match value.try_into() {
        Ok(four_bytes) => Some(i32::from_le_bytes(four_bytes).into()),
        Err(_) => Some(i64::from_le_bytes(value.try_into().ok()?).into()),
    }
}

fn uuid_text(value: &[u8; 16]) -> String {
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| to_hex(&value[part])).join("-")
}

/// A double holds 15 digits, and the rest is noise.
fn double_text(number: f64) -> String {
    float_text(&format!("{number:.14e}"))
}

fn float_text(scientific: &str) -> String {
    if scientific == "NaN" {
        return String::new();
    }
    match scientific.parse::<Fixed>() {
        Ok(number) => unlike_thousands(number.to_string()),
        // This is how a spreadsheet shows a long number that it has rounded, which is not taken for a point's name.
        Err(_) if !scientific.contains("e-") => scientific.replace('e', "E+"),
        Err(_) => "0".into(),
    }
}

fn decimal_text(unscaled: &BigInt, scale: usize) -> String {
    let sign = if *unscaled < BigInt::ZERO { "-" } else { "" };
    let digits = format!("{:0>width$}", unscaled.magnitude().to_string(), width = scale + 1);
    let (whole, decimals) = digits.split_at(digits.len() - scale);
    match decimals.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        decimals => unlike_thousands(format!("{sign}{whole}.{decimals}")),
    }
}

/// A fourth decimal keeps the point from being taken for a mark of thousands.
fn unlike_thousands(mut number: String) -> String {
    if number.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
        number.push('0');
    }
    number
}

/// Cut off at the millisecond.
fn since_1970(nanos: i128) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp_millis(nanos.div_euclid(Tick::Milli as i128).try_into().ok()?)
}

fn time_text(nanos: i128, clock: Clock) -> Option<String> {
    let time = since_1970(nanos)?.naive_utc();
    Some(match clock {
        Clock::Utc => format!("{}T{}Z", time.date(), time.time()),
        Clock::Local => time.to_string(),
    })
}

fn time_of_day_text(nanos: i128) -> Option<String> {
    if nanos == NANOS_PER_DAY {
        return Some("24:00".into());
    }
    let time = since_1970(nanos)?.time();
    (0..NANOS_PER_DAY).contains(&nanos).then(|| time.to_string())
}
