//! What metering needs to know of one contract.

use crate::math::Millis;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Field, Fixed};
use serde::{Deserialize, Serialize};

/// A silence of so many reading intervals is a gap.
const INTERVALS_IN_A_GAP: i64 = 3;

// Stored lists, such as `rollover` and a summary's `registers`, hold each register at the position of its `Field`.
const _: () =
    assert!(matches!(Field::ALL, [Field::Energy, Field::Volume, Field::ReturnVolume, Field::MakeupVolume, ..]));

/// One contract's figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// How often a reading is due.
    pub reading_interval: Millis,
    /// The highest plausible power.
    pub max_kw: Option<Fixed>,
    /// The highest plausible flow of gas.
    pub max_m3_day: Option<Fixed>,
    /// The value at which each register wraps to zero. By `Field`, in the readings' unit.
    pub rollover: [Option<Fixed>; 4],
    /// The warmest return that is allowed, in °C.
    pub return_temp_limit: Option<Fixed>,
    /// Whether the `hot_water` channel adds to `main`.
    pub hot_water_meter: bool,
    pub steam: bool,
    /// Whether a rule judges the flow by its temperatures.
    pub flow_temps: bool,
    #[serde(default)]
    pub bounds: Bounds,
}

/// The contract's figures for proof, and the plausible limits of a contract that has no capacity.
/// A setup of format 1 has none of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub capacity_kw: Option<Fixed>,
    pub capacity_m3_day: Option<Fixed>,
    /// The plausible limits that follow from the declared loads, or from the annual consumption.
    pub implied_max_kw: Option<Fixed>,
    pub implied_max_m3_day: Option<Fixed>,
    /// The steps in which the registers move, if the contract states them. In the readings' unit.
    pub energy_step: Option<Fixed>,
    pub volume_step: Option<Fixed>,
    /// Whether `volume` is gas, and not the water that carries heat.
    pub gas: bool,
    /// Whether a rule reads the mean of whole days.
    pub judges_days: bool,
}

pub static NO_CONTRACT: Limits = Limits {
    reading_interval: QUARTER_HOUR,
    max_kw: None,
    max_m3_day: None,
    rollover: [None; 4],
    return_temp_limit: None,
    hot_water_meter: false,
    steam: false,
    flow_temps: false,
    bounds: Bounds {
        capacity_kw: None,
        capacity_m3_day: None,
        implied_max_kw: None,
        implied_max_m3_day: None,
        energy_step: None,
        volume_step: None,
        gas: false,
        judges_days: false,
    },
};

impl Default for Limits {
    fn default() -> Self {
        NO_CONTRACT.clone()
    }
}

impl Limits {
    /// The highest plausible power, stated or implied.
    #[inline]
    pub fn highest_kw(&self) -> Option<Fixed> {
        self.max_kw.or(self.bounds.implied_max_kw)
    }

    /// The highest plausible flow of gas, stated or implied.
    pub(crate) fn highest_m3_day(&self) -> Option<Fixed> {
        self.max_m3_day.or(self.bounds.implied_max_m3_day)
    }

    /// The silence after which a gap opens.
    pub fn gap_after(&self) -> Millis {
        INTERVALS_IN_A_GAP * self.reading_interval
    }
}
