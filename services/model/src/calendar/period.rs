//! What a line is billed for: a month or a year.

use super::dates::{Days, Month};
use crate::text::invalid::quoted;
use std::fmt;
use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Period {
    Month(Month),
    Year(i32),
}

impl Period {
    pub fn days(self) -> Days {
        match self {
            Self::Month(month) => month.days(),
            Self::Year(year) => Days::year(year),
        }
    }

    pub fn last_month(self) -> Month {
        match self {
            Self::Month(month) => month,
            Self::Year(year) => Month::new(year, 12),
        }
    }

    pub fn has(self, month: Month) -> bool {
        self == Self::Month(month) || self == Self::Year(month.year())
    }
}

impl FromStr for Period {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        if let Ok(month) = text.parse() {
            return Ok(Self::Month(month));
        }
        if let Ok(january) = format!("{text}-01").parse::<Month>() {
            return Ok(Self::Year(january.year()));
        }
        Err(format!("{} is not a period such as 2017-01 or 2017", quoted(text)))
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Month(month) => month.fmt(f),
            Self::Year(year) => write!(f, "{year:04}"),
        }
    }
}

serde_as_text!(Period);
