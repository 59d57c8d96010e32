//! One month of one channel.

use super::cause::Flag;
use super::cited::CitedValue;
use super::curve::Curve;
use super::peak::Peak;
use super::register::RegisterUsage;
use super::warm_day::WarmDay;
use meterflow_model::events::CitedReading;
use meterflow_model::{Field, Time};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ChannelUsage {
    /// The serials, at the positions that a [`CitedValue`] gives.
    pub meters: Vec<String>,
    /// By `Field`; `None` for a register that had never been read by the month's end.
    pub registers: [Option<RegisterUsage>; 4],
    /// Each day's highest quarter-hour that is evidence.
    pub quarters: Vec<Option<Peak>>,
    /// The same without excused time, where any is excused.
    pub unexcused_quarters: Option<Vec<Option<Peak>>>,
    /// Each day's highest `peak_kw`.
    pub instants: Vec<Option<CitedValue>>,
    /// GJ of short spans that ended with the return too warm.
    pub too_warm: Option<Curve>,
    /// The return temperature weighted by `return_volume`: Σ °C × m³, and Σ m³.
    pub condensate_temp: Option<[Curve; 2]>,
    /// Both temperatures weighted by `volume`: Σ supply °C × m³, Σ return °C × m³, and Σ m³.
    pub flow_temps: Option<[Curve; 3]>,
    /// By day.
    pub tallies: Vec<ReadingCounts>,
    /// In order of their first readings.
    pub flags: Vec<Flag>,
    /// Each day's highest quarter-hour that is in doubt, not excused, and above the chargeable one.
    #[serde(default)]
    pub quarters_in_doubt: Vec<Option<Peak>>,
    /// The days that add to `too_warm`, in order. A summary that an earlier version stored lists none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warm_days: Vec<WarmDay>,
    /// In order of time. See [`crate::neighbourhood`]. The engine stores them apart from the summary.
    #[serde(skip)]
    pub landmarks: Vec<Time>,
}

/// How a channel was read on one day.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct ReadingCounts {
    pub readings: u32,
    /// Those of the readings that were not accepted.
    pub ignored: u32,
    /// Silences of more than three reading intervals that ended on the day.
    pub gaps: u32,
}

impl ChannelUsage {
    pub fn register(&self, field: Field) -> Option<&RegisterUsage> {
        self.registers.get(field as usize)?.as_ref()
    }

    /// The register that tells whether the channel is measured: energy, or volume where there is none.
    pub fn leading_register(&self) -> Option<&RegisterUsage> {
        self.registers.iter().flatten().next()
    }

    /// Each day's highest quarter-hour that is evidence, and is not excused.
    pub fn chargeable_quarters(&self) -> &[Option<Peak>] {
        self.unexcused_quarters.as_ref().unwrap_or(&self.quarters)
    }

    /// One of this channel's values, as an explanation shows it.
    pub fn cite(&self, channel: &str, cited: &CitedValue) -> CitedReading {
        let serial = self.meters.get(cited.meter as usize).filter(|serial| !serial.is_empty());
        CitedReading {
            channel: channel.into(),
            field: cited.field.name().into(),
            time: cited.time,
            meter: serial.cloned(),
            value: cited.value,
            unit: cited.unit_name().into(),
        }
    }
}
