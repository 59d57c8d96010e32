//! The `[gateway]` table of the configuration, which leads from a gateway's names to meterflow's.

use chrono_tz::Tz;
use meterflow_model::EnergyUnit;
use meterflow_model::invalid::{quoted, unknown};
use meterflow_model::reading::field_names;
use serde::Deserialize;
use serde_json::{Map, Value};
use std::collections::BTreeMap;

/// The fields of a JSON object.
pub type Fields = Map<String, Value>;

/// Messages call it by the name of the public type that wraps it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Gateway", expecting = "struct Gateway")]
pub struct Mapping {
    /// Telegraf's tags that name the point, in order of preference, in place of `point`.
    pub point_tags: Vec<String>,
    points: BTreeMap<String, PointTarget>,
    fields: BTreeMap<String, FieldTarget>,
    /// Flags of wmbusmeters' `status` that leave a reading good, beside those that are known to.
    pub harmless_flags: Vec<String>,
    zone: Option<Zone>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a point, or a table with `point` and `channel`")]
enum PointTarget {
    Point(String),
    Channel { point: String, channel: String },
}

#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
enum FieldTarget {
    /// Written as `return_temp_c`.
    Field(String),
    /// Written as `energy MWh`.
    Energy(EnergyUnit),
    /// Written as an empty string.
    LeftOut,
}

impl TryFrom<String> for FieldTarget {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.is_empty() {
            Ok(Self::LeftOut)
        } else if let Some(unit) = text.strip_prefix("energy ") {
            Ok(Self::Energy(unit.trim().parse()?))
        } else if is_field_of_a_reading(&text) {
            Ok(Self::Field(text))
        } else {
            Err(unknown("field", &text, field_names()))
        }
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
struct Zone(Tz);

impl TryFrom<String> for Zone {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse().map(Self).map_err(|_| format!("{} is no time zone such as Europe/Prague", quoted(&name)))
    }
}

impl Mapping {
    pub fn zone(&self) -> Option<Tz> {
        self.zone.map(|zone| zone.0)
    }

    pub fn maps_point(&self, name: &str) -> bool {
        self.points.contains_key(name)
    }

    pub fn maps_field(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }

    /// Sets the point by the first of the names that is mapped, or else to the first name.
    pub fn set_point<'a>(&self, mut names: impl Iterator<Item = &'a str> + Clone, reading: &mut Fields) {
        match names.clone().find_map(|name| self.points.get(name)) {
            Some(PointTarget::Point(point)) => set(reading, "point", point.as_str()),
            Some(PointTarget::Channel { point, channel }) => {
                set(reading, "point", point.as_str());
                set(reading, "channel", channel.as_str());
            }
            None => {
                if let Some(first) = names.next() {
                    set(reading, "point", first);
                }
            }
        }
    }

    /// Sets the field that a gateway's name is mapped to, if there is one.
    pub fn set_field(&self, name: &str, value: &Value, reading: &mut Fields) {
        match self.fields.get(name) {
            Some(FieldTarget::Field(field)) => set(reading, field, value.clone()),
            Some(FieldTarget::Energy(unit)) => set_energy(reading, value, *unit),
            Some(FieldTarget::LeftOut) | None => {}
        }
    }
}

pub fn is_field_of_a_reading(name: &str) -> bool {
    field_names().any(|known| known == name)
}

/// The unit in a name such as `total_kwh`, if the name starts with `stem`.
pub fn energy_unit_after(stem: &str, name: &str) -> Option<EnergyUnit> {
    name.strip_prefix(stem)?.strip_prefix('_')?.parse().ok()
}

pub fn set(reading: &mut Fields, field: &str, value: impl Into<Value>) {
    reading.insert(field.to_owned(), value.into());
}

pub fn set_energy(reading: &mut Fields, value: &Value, unit: EnergyUnit) {
    set(reading, "energy", value.clone());
    set(reading, "energy_unit", unit.name());
}
