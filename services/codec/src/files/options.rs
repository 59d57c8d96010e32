//! What the user says of a file, beyond what it says itself.

use super::values::date_order::DateOrder;
use super::values::number::DecimalMark;
use crate::gateway::Gateway;
use chrono_tz::Tz;
use encoding_rs::Encoding;
use meterflow_model::{EnergyUnit, words};

/// The flags of `docs/files.md`.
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
    pub intervals: Option<IntervalStamp>,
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

impl Options {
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
