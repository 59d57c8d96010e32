//! What the user says of a file, beyond what it says itself.

use super::values::date_order::DateOrder;
use super::values::multiple::Factor;
use super::values::number::DecimalMark;
use super::values::unit::Unit;
use crate::gateway::Gateway;
use chrono_tz::Tz;
use encoding_rs::Encoding;
use meterflow_model::{EnergyUnit, Field, Fixed, words};
use std::time::Duration;

/// The flags of `docs/files.md` and `docs/importing.md`.
#[derive(Clone, Default)]
pub struct Options {
    pub point: Option<String>,
    pub channel: Option<String>,
    pub station: Option<String>,
    /// Of weather, in place of what its header says.
    pub temperature_unit: Option<super::values::unit::Unit>,
    /// The zone of times with no offset.
    pub zone: Option<Tz>,
    /// `--column`: fields, each with the header or the number of its column.
    pub columns: Vec<(String, String)>,
    /// `--where`: headers, each with the value that a row must have.
    pub filters: Vec<(String, String)>,
    pub energy_unit: Option<EnergyUnit>,
    /// In place of `energy_unit`, one that is converted, such as Gcal, or that of a mean power.
    pub converted_energy_unit: Option<Unit>,
    pub volume_unit: Option<Unit>,
    /// What brings a volume of gas to reference conditions.
    pub volume_factor: Option<Fixed>,
    pub intervals: Option<IntervalStamp>,
    /// How long each interval is. 30 days stand for a month, 91 for a quarter and 365 for a year.
    pub interval_length: Option<Duration>,
    /// A date with no time is the end of that day.
    pub end_of_day: bool,
    /// Which counts, of several rows for one interval.
    pub repeats: Option<Repeats>,
    /// Of every reading.
    pub revision: Option<i32>,
    /// A date with no time is a gas day.
    pub gas_days: bool,
    /// Each column of numbers is a point, and holds this field.
    pub point_columns: Option<Field>,
    /// `--skip-column`: headers or numbers.
    pub skipped_columns: Vec<String>,
    /// The columns are what the flags and the header say, however their values look.
    pub trusts_columns: bool,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub charset: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub gateway: Gateway,
    /// The file is another system's: every choice is noted, and rows with no value are passed over.
    pub importing: bool,
}

words! {
    /// Which end of its interval a row's time is, where rows hold what flowed in an interval.
    IntervalStamp {
        Start = "start",
        End = "end",
        /// The rows hold a register, however they look.
        None = "none",
    }
}

words! {
    /// Which of several rows for one interval counts, by their order in the file.
    Repeats { First = "first", Last = "last" }
}

impl Options {
    /// `--energy-unit`.
    pub(super) fn given_energy_unit(&self) -> Option<Unit> {
        self.converted_energy_unit.or(self.energy_unit.map(Unit::of_energy))
    }

    pub(super) fn volume_factor(&self) -> Result<Factor, &'static str> {
        let Some(factor) = self.volume_factor else { return Ok(Factor::ONE) };
        Factor::of(factor).ok_or("--volume-factor must be a number above zero, such as 1.02")
    }

    /// What `--column` says of a field: its column, or an empty text if it is left out. The last flag counts.
    pub(super) fn given_column(&self, field: &str) -> Option<&str> {
        let (_, column) = self.columns.iter().rfind(|(name, _)| name == field)?;
        Some(column.trim())
    }

    /// The flags that are given, of those that only a table of readings can obey.
    pub(super) fn flags_for_readings(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--intervals", self.sums_intervals()),
            ("--interval-length", self.interval_length.is_some()),
            ("--end-of-day", self.end_of_day),
            ("--repeats", self.repeats.is_some()),
            ("--volume-unit", self.volume_unit.is_some()),
            ("--volume-factor", self.volume_factor.is_some()),
            ("--gas-days", self.gas_days),
            ("--point-columns", self.point_columns.is_some()),
            ("--revision", self.revision.is_some()),
        ];
        flags.into_iter().filter(|(_, is_given)| *is_given).map(|(flag, _)| flag)
    }

    /// The first flag that is given, of those that only a table can obey.
    pub(super) fn flag_for_tables(&self) -> Option<&'static str> {
        let flags = [
            ("--column", !self.columns.is_empty()),
            ("--where", !self.filters.is_empty()),
            ("--skip-column", !self.skipped_columns.is_empty()),
        ];
        flags.into_iter().find(|(_, is_given)| *is_given).map(|(flag, _)| flag).or(self.flags_for_readings().next())
    }

    /// Whether the rows hold per-interval values, which are summed into a register.
    pub(super) fn sums_intervals(&self) -> bool {
        matches!(self.intervals, Some(IntervalStamp::Start | IntervalStamp::End))
    }
}

/// The character set that `--charset` names.
pub fn charset(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "it is no character set such as windows-1250 or iso-8859-2".into())
}
