//! Why a reading is suspect, or time is not measured.

use meterflow_model::{Field, Interval, Time, words};
use serde::{Deserialize, Serialize};

words! {
    /// [`Cause::describe`] says what each one means.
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

// Flags that start together are stored and published in this order, so a new cause goes at the end.
const _: () = {
    use Cause::*;
    assert!(matches!(
        Cause::ALL,
        [
            Zero,
            OffTrack,
            Frozen,
            Sentinel,
            ErrorStatus,
            Tamper,
            Fell,
            Leapt,
            MeterChanged,
            MeterFault,
            NoReading,
            Placeholder,
            OtherScale,
            Stalled,
            Dead,
            Standstill,
            Surge,
            SecondMeter,
            MetersDisagree,
            BelowWitness,
            ..
        ]
    ));
};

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
}

/// Readings in a row that are suspect for one cause.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Flag {
    pub cause: Cause,
    /// It is `None` where the whole reading is suspect.
    pub field: Option<Field>,
    /// The times of the first and of the last of those readings.
    pub first: Time,
    pub last: Time,
    pub count: u32,
}

/// Time for which a register gives no quantity, so that a substitute is billed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Unmeasured {
    pub interval: Interval,
    pub cause: Cause,
}
