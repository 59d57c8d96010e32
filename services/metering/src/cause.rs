//! Why a reading is suspect or time is not measured, and the runs of readings that share a cause.

use crate::Series;
use meterflow_model::time::DAY;
use meterflow_model::{Field, Time, words};
use serde::{Deserialize, Serialize};

words! {
    /// Why a reading is suspect, or time is not measured.
    Cause {
        Zero = "zero",
        OffTrack = "off_track",
        Frozen = "frozen",
        Sentinel = "sentinel",
        ErrorStatus = "error_status",
        Tamper = "tamper",
        Fell = "register_fell",
        Leapt = "register_leapt",
        MeterChanged = "meter_changed",
        MeterFault = "meter_fault",
        NoReading = "no_reading",
        Placeholder = "placeholder",
        OtherScale = "other_scale",
        Stalled = "register_stalled",
        Dead = "register_dead",
        Standstill = "standstill",
        Surge = "surge",
        SecondMeter = "second_meter",
        MetersDisagree = "meters_disagree",
        BelowWitness = "below_witness",
    }
}

impl Cause {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Zero => "the register read zero after a higher value",
            Self::OffTrack => "the register left its track and came back",
            Self::Frozen => "the link repeated the previous energy and power",
            Self::Sentinel => "a sensor gave a value that cannot be",
            Self::ErrorStatus => "the meter reported an error",
            Self::Tamper => "the meter reported tampering",
            Self::Fell => "the register fell and stayed there",
            Self::Leapt => "the register leapt implausibly and stayed there",
            Self::MeterChanged => "the readings come from different meters",
            Self::MeterFault => "a meter fault is on record",
            Self::NoReading => "no accepted reading lies on both sides",
            Self::Placeholder => "the first reading is a zero that stands in for the register",
            Self::OtherScale => "the register changed its scale or unit, and no `register_scale` gives the factor",
            Self::Stalled => "the register stood still, and then caught up",
            Self::Dead => "the register stood still while a witness showed a draw",
            Self::Standstill => "the register has stood still for days in the heating season",
            Self::Surge => "the register rose once at several times the capacity",
            Self::SecondMeter => "a second meter sent readings beside the one that counts",
            Self::MetersDisagree => "two meters counted at once, and they disagree",
            Self::BelowWitness => "the register counted under a third of what a witness shows, for a whole day",
        }
    }

    /// Whether readings that are flagged for it are worth a look, but count like any other.
    pub fn still_counts(self) -> bool {
        matches!(self, Self::Tamper | Self::Standstill | Self::Surge | Self::BelowWitness)
    }

    /// Whether a reading that is days away can change what such readings are taken for.
    pub fn reaches_far(self) -> bool {
        !matches!(self, Self::Zero | Self::Frozen | Self::Sentinel | Self::ErrorStatus | Self::Tamper)
    }

    /// Whether its readings lie between sound ones by their nature, so that a run of them has holes.
    fn is_scattered(self) -> bool {
        use Cause::*;
        matches!(self, Stalled | Dead | Standstill | SecondMeter | MetersDisagree | OtherScale | BelowWitness)
    }
}

/// A row whose value is not accepted, at which the track breaks, or that is worth a look.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Suspect {
    pub row: usize,
    pub cause: Cause,
}

/// Readings in a row that are suspect for one cause.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Flag {
    pub cause: Cause,
    pub field: Option<Field>,
    pub first: Time,
    pub last: Time,
    pub count: u32,
}

/// The newest flag of a cause, and the last row in it.
#[derive(Clone, Copy)]
struct OpenFlag {
    flag: usize,
    last_row: usize,
}

/// Joins suspect rows, given in order, into flags.
pub(crate) fn join_into_flags(
    series: &Series,
    field: Option<Field>,
    suspects: impl Iterator<Item = Suspect>,
    flags: &mut Vec<Flag>,
) {
    let mut open_by_cause = [None::<OpenFlag>; Cause::ALL.len()];
    for Suspect { row, cause } in suspects {
        let time = series.rows[row].time;
        let continues =
            |open: &OpenFlag| open.last_row + 1 == row || (cause.is_scattered() && time - flags[open.flag].last <= DAY);
        let flag = match open_by_cause[cause as usize].filter(continues) {
            Some(open) => open.flag,
            None => {
                flags.push(Flag { cause, field, first: time, last: time, count: 0 });
                flags.len() - 1
            }
        };
        flags[flag].last = time;
        flags[flag].count += 1;
        open_by_cause[cause as usize] = Some(OpenFlag { flag, last_row: row });
    }
}
