//! The `[gateway]` table of the configuration, which leads from a gateway's names to meterflow's.

use crate::files::values::unit::Unit;
use chrono_tz::Tz;
use meterflow_model::invalid::{quoted, unknown};
use meterflow_model::names::text_of;
use meterflow_model::reading::field_names;
use meterflow_model::{EnergyUnit, Field, Fixed};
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
    /// Flags of wmbusmeters' that leave a reading good, beside those that are known to.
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
    /// Written as `energy MWh` or `volume l`.
    InUnit(Field, Unit),
    /// Written as an empty string.
    LeftOut,
}

impl TryFrom<String> for FieldTarget {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.is_empty() {
            Ok(Self::LeftOut)
        } else if let Some((name, unit)) = text.split_once(' ')
            && let Some(&field) = Field::ALL.iter().find(|field| field.name() == name)
        {
            let fitting = unit_of(field, unit).ok_or_else(|| format!("{} is no unit of `{field}`", quoted(unit)))?;
            Ok(Self::InUnit(field, fitting))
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

    /// Whether it is mapped, alone or as `METRIC.NAME`.
    pub fn maps_field_of_any_metric(&self, name: &str) -> bool {
        let is_of_a_metric = |key: &String| key.strip_suffix(name).is_some_and(|metric| metric.ends_with('.'));
        self.maps_field(name) || self.fields.keys().any(is_of_a_metric)
    }

    pub fn maps_to_status(&self, name: &str) -> bool {
        matches!(self.fields.get(name), Some(FieldTarget::Field(field)) if field == "status")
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
            Some(FieldTarget::InUnit(field, unit)) => set_in_unit(reading, *field, value, *unit),
            Some(FieldTarget::LeftOut) | None => {}
        }
    }

    /// The same, but a name that is not mapped may be a reading's own, or one such as `energy_mwh`.
    pub fn set_field_or_own_name(&self, name: &str, value: &Value, reading: &mut Fields) {
        if self.maps_field(name) {
            self.set_field(name, value, reading);
        } else if is_field_of_a_reading(name) {
            set(reading, name, value.clone());
        } else if let Some(unit) = unit_after("energy", name, Field::Energy) {
            // A table may have a column for each unit, and fill one of them.
            let has_energy = reading.get("energy").is_some_and(|energy| !energy.is_null());
            if !has_energy || (!value.is_null() && is_kept_unit(name)) {
                set_in_unit(reading, Field::Energy, value, unit);
            }
        }
    }
}

/// What is no object has none.
pub fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> + Clone {
    object.as_object().into_iter().flatten()
}

pub fn is_field_of_a_reading(name: &str) -> bool {
    field_names().any(|known| known == name)
}

/// The unit in a name such as `total_kwh`, if the name starts with `stem` and the unit is one of the field's.
pub fn unit_after(stem: &str, name: &str, field: Field) -> Option<Unit> {
    let word = name.strip_prefix(stem)?.strip_prefix('_')?;
    if word.contains('_') { None } else { unit_of(field, word) }
}

/// Whether a name ends in a unit that readings keep. Such a value is exact, so it is preferred to a converted one.
pub fn is_kept_unit(name: &str) -> bool {
    let word = name.rsplit('_').next().unwrap_or(name);
    ["m3", "c", "kw"].contains(&word) || word.parse::<EnergyUnit>().is_ok()
}

fn unit_of(field: Field, text: &str) -> Option<Unit> {
    // The usual units need no folding.
    let unit = text.parse().ok().map(Unit::of_energy).or_else(|| Unit::parse(text))?;
    if unit.fits(field) { Some(unit) } else { None }
}

pub fn set(reading: &mut Fields, field: &str, value: impl Into<Value>) {
    reading.insert(field.to_owned(), value.into());
}

/// What is no number is left for the model to reject.
pub fn set_in_unit(reading: &mut Fields, field: Field, value: &Value, unit: Unit) {
    match text_of(value).ok().and_then(|text| Fixed::parse(text.as_bytes())) {
        Some(number) => set(reading, field.name(), unit.convert(number).to_string()),
        None => set(reading, field.name(), value.clone()),
    }
    if let Some(energy_unit) = unit.energy_unit() {
        set(reading, "energy_unit", energy_unit.name());
    }
}

/// For an `energy_unit` that was sent beside the energy, and is none that readings keep.
pub fn convert_energy(reading: &mut Fields) {
    if let Some(name) = reading.get("energy_unit").and_then(Value::as_str)
        && name.parse::<EnergyUnit>().is_err()
        && let Some(unit) = unit_of(Field::Energy, name)
        && let Some(energy) = reading.get("energy").cloned()
    {
        set_in_unit(reading, Field::Energy, &energy, unit);
    }
}

/// A value that was sent, for a message.
pub fn shown(value: &Value) -> String {
    quoted(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}
