//! A window that a summary keeps, because it is its day's highest.

use super::cited::CitedValue;
use super::verdict::Judgement;
use meterflow_model::{Exact, Field, Interval};
use serde::{Deserialize, Serialize};

/// A gigajoule in a millisecond is a terawatt.
const KW_PER_GJ_A_MILLISECOND: i64 = 1_000_000_000;

/// The energy of one channel in a window.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    pub interval: Interval,
    /// Without the step that the judgement takes off.
    pub gigajoules: Exact,
    /// The register's values before and after the window. For a maximum that the meter registered, both are that.
    pub marks: [CitedValue; 2],
    #[serde(default)]
    pub judgement: Judgement,
}

impl Peak {
    pub fn kilowatts(&self) -> Exact {
        self.as_kilowatts(&self.gigajoules)
    }

    /// The mean power of so many GJ over this window.
    pub fn as_kilowatts(&self, gigajoules: &Exact) -> Exact {
        gigajoules * &Exact::ratio(KW_PER_GJ_A_MILLISECOND, self.interval.length())
    }

    /// Whether it is the meter's own maximum, and not worked out from the register.
    pub fn is_registered(&self) -> bool {
        self.marks[0].field == Field::QuarterMax
    }
}
