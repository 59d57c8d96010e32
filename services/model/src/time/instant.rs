//! An instant, in milliseconds since 1970.

use crate::limits::{FIRST_YEAR, LAST_YEAR};
use crate::numbers::fixed::Fixed;
use crate::text::invalid::quoted;
use chrono::{DateTime, FixedOffset, SecondsFormat, Utc};
use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

// Lengths of time, in milliseconds.
pub const SECOND: i64 = 1000;
pub const MINUTE: i64 = 60 * SECOND;
pub const QUARTER_HOUR: i64 = 15 * MINUTE;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// What is read besides RFC 3339: with no seconds, or with an offset such as `+01` or `+0100`.
const OTHER_FORMATS: [&str; 4] =
    ["%Y-%m-%dT%H:%M:%S%.f%#z", "%Y-%m-%d %H:%M:%S%.f%#z", "%Y-%m-%dT%H:%M%#z", "%Y-%m-%d %H:%M%#z"];

/// Seconds until March 1973. A smaller number in a text is more likely a date such as 20170131 than a count.
const LEAST_COUNT_SINCE_1970: Fixed = Fixed::whole(100_000_000);

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

impl Time {
    /// The start of `FIRST_YEAR`.
    pub const MIN: Self = Self(-2_208_988_800_000);
    /// The end of `LAST_YEAR`.
    pub const MAX: Self = Self(7_258_118_400_000);

    pub fn checked(millis: i64) -> Result<Self, String> {
        if (Self::MIN.0..Self::MAX.0).contains(&millis) { Ok(Self(millis)) } else { Err(outside_the_years()) }
    }

    /// A count since 1970. Its size tells seconds from milli-, micro- and nanoseconds, for any time after 1973.
    pub fn from_epoch(count: Fixed) -> Result<Self, String> {
        let size = count.0.unsigned_abs() / Fixed::ONE.0.unsigned_abs();
        let one_millisecond = match size {
            ..100_000_000_000 => Fixed::new(1, 3),
            100_000_000_000..100_000_000_000_000 => Fixed::ONE,
            100_000_000_000_000..100_000_000_000_000_000 => Fixed::whole(1_000),
            _ => Fixed::whole(1_000_000),
        };
        let millis = i64::try_from(count.0 / one_millisecond.0).map_err(|_| outside_the_years())?;
        Self::checked(millis)
    }

    /// Any number makes a `Time`, and printing one must not fail. So one beyond chrono's 262,000 years gives 1970.
    pub fn utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp_millis(self.0).unwrap_or(DateTime::UNIX_EPOCH)
    }

    /// The start of the window of this length, fixed on the clock, that holds the instant.
    pub fn floor(self, length: i64) -> Self {
        Self(self.0 - self.0.rem_euclid(length))
    }
}

#[cold]
fn outside_the_years() -> String {
    format!("the time lies outside the years {FIRST_YEAR} to {LAST_YEAR}")
}

impl Add<i64> for Time {
    type Output = Self;
    fn add(self, millis: i64) -> Self {
        Self(self.0.saturating_add(millis))
    }
}

impl Sub<i64> for Time {
    type Output = Self;
    fn sub(self, millis: i64) -> Self {
        Self(self.0.saturating_sub(millis))
    }
}

impl Sub for Time {
    type Output = i64;
    fn sub(self, earlier: Self) -> i64 {
        self.0.saturating_sub(earlier.0)
    }
}

/// Reads a date and time with an offset, or a count since 1970.
impl FromStr for Time {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(time) = parse_with_offset(text) {
            return Self::checked(time.timestamp_millis());
        }
        if let Some(count) = Fixed::parse(text.as_bytes())
            && count >= LEAST_COUNT_SINCE_1970
        {
            return Self::from_epoch(count);
        }
        Err(format!("{} is not a time with an offset, such as 2017-01-31T23:45:00+01:00", quoted(text)))
    }
}

fn parse_with_offset(text: &str) -> Option<DateTime<FixedOffset>> {
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return Some(time);
    }
    OTHER_FORMATS.iter().find_map(|format| DateTime::parse_from_str(text, format).ok())
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.utc().to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

serde_as_text!(Time);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        let with_offset = ["2017-01-31T23:45:00+01:00", "2017-01-31 23:45+01", "2017-01-31T22:45Z"];
        let counts = ["1485902700", "1485902700000", "1485902700000000", "1485902700000000000"];
        for text in with_offset.into_iter().chain(counts) {
            assert_eq!(text.parse::<Time>().unwrap().to_string(), "2017-01-31T22:45:00Z", "{text}");
        }
    }

    #[test]
    fn refuses_what_names_no_instant_within_the_years() {
        for text in ["2017-01-31T23:45:00", "20170131", "2200-01-01T00:00:00Z", "1e30"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_limits_are_those_of_the_years() {
        assert_eq!(Time::MIN.to_string(), "1900-01-01T00:00:00Z");
        assert_eq!((Time::MAX - SECOND).to_string(), "2199-12-31T23:59:59Z");
    }
}
