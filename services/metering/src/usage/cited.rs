//! The values that a summary keeps of its readings, so that an explanation can cite them when those are gone.

use crate::input::Row;
use meterflow_model::{EnergyUnit, Field, Fixed, Time};
use serde::{Deserialize, Serialize};

/// One value of one reading, as the meter gave it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct CitedValue {
    pub time: Time,
    pub field: Field,
    pub value: Fixed,
    /// The unit of the reading's energy, whichever field is cited.
    pub unit: Option<EnergyUnit>,
    /// A position in the channel's `meters`.
    pub meter: u32,
}

impl CitedValue {
    pub(crate) fn of(row: &Row, field: Field) -> Self {
        let value = row.get(field);
        debug_assert!(value.is_some(), "the reading of {} has no {field} to cite", row.time);
        Self { time: row.time, field, value: value.unwrap_or_default(), unit: row.energy_unit, meter: row.meter }
    }

    pub(super) fn unit_name(&self) -> &'static str {
        match (self.field, self.unit) {
            (Field::Energy, Some(unit)) => unit.name(),
            (field, _) if field.is_register() => "m³",
            _ => "kW",
        }
    }
}
