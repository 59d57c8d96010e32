//! What SCADA gateways send: Telegraf's JSON, alone or batched, and wmbusmeters'. `docs/scada.md` has the mapping.

use chrono_tz::Tz;
use meterflow_model::fact::TYPES;
use meterflow_model::invalid::{quoted, unknown};
use meterflow_model::names::text_of;
use meterflow_model::reading::field_names;
use meterflow_model::{EnergyUnit, Input, Invalid, Reading};
use serde::Deserialize;
use serde_json::{Map, Value};
use std::collections::BTreeMap;

/// From a gateway's names to meterflow's.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Gateway {
    /// Telegraf's tags that name the point, in order of preference, in place of `point`.
    point_tags: Vec<String>,
    points: BTreeMap<String, Target>,
    fields: BTreeMap<String, Mapped>,
    /// Flags of wmbusmeters' `status` that leave a reading good, beside those of `HARMLESS`.
    harmless_flags: Vec<String>,
    /// Of Avro's local timestamps.
    zone: Option<Zone>,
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

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a point, or a table with `point` and `channel`")]
enum Target {
    Point(String),
    Channel { point: String, channel: String },
}

/// Written as `return_temp_c`, or `energy MWh`. An empty one leaves the value out.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
struct Mapped(String, Option<EnergyUnit>);

impl TryFrom<String> for Mapped {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        match text.split_once(' ') {
            Some(("energy", unit)) => Ok(Self("energy".into(), Some(unit.trim().parse()?))),
            _ if text.is_empty() || field_names().any(|known| known == text) => Ok(Self(text, None)),
            _ => Err(unknown("field", &text, field_names())),
        }
    }
}

/// What wmbusmeters' drivers call each field, in order of preference. An energy's name ends in its unit.
const WMBUS: [(&str, &[&str]); 5] = [
    ("energy", &["total_energy_consumption", "total_heat_energy", "total_heating", "total_energy", "total", "heat"]),
    ("volume", &["total_volume_m3", "total_heating_m3", "total_water_m3", "total_m3", "volume_m3"]),
    ("supply_temp_c", &["flow_temperature_c", "supply_temperature_c", "t1_temperature_c", "forward_c", "flow_c"]),
    ("return_temp_c", &["return_temperature_c", "t2_temperature_c", "return_c"]),
    ("power_kw", &["power_kw", "current_power_consumption_kw", "current_power_kw"]),
];
const HARMLESS: [&str; 4] = ["OK", "BUSY", "POWER_LOW", "BATTERY"];
const TAMPERING: [&str; 4] = ["TAMPER", "SABOTAGE", "FRAUD", "MANIPULATION"];

/// The records of a batch: an array, or an object that holds nothing but arrays of them.
pub fn items(value: Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items,
        Value::Object(lists) if !lists.is_empty() && lists.values().all(Value::is_array) => {
            lists.into_values().flat_map(items).collect()
        }
        one => vec![one],
    }
}

fn energy_unit(name: &str) -> Option<(&str, EnergyUnit)> {
    name.rsplit_once('_').and_then(|(stem, unit)| Some((stem, unit.parse().ok()?)))
}

impl Gateway {
    pub(crate) fn zone(&self) -> Option<Tz> {
        self.zone.map(|zone| zone.0)
    }

    pub fn input(&self, value: Value) -> Result<Input<'static>, Invalid> {
        let fields = match &value {
            // A withdrawal may have any other fields, even those that mark a gateway's record.
            _ if value.get("type").is_some_and(|kind| TYPES.iter().any(|(known, _)| kind == known)) => {
                return Input::from_json(value);
            }
            Value::Object(metric) if metric.get("fields").is_some_and(Value::is_object) => self.telegraf(&value)?,
            Value::Object(telegram)
                if ["id", "timestamp"].iter().all(|name| telegram.contains_key(*name))
                    && !telegram.contains_key("point") =>
            {
                self.wmbus(telegram)
            }
            _ => return Input::from_json(value),
        };
        match Reading::from_json(&fields)? {
            reading if reading.is_empty() => {
                let names = value
                    .get("fields")
                    .unwrap_or(&value)
                    .as_object()
                    .into_iter()
                    .flat_map(Map::keys)
                    .cloned()
                    .collect::<Vec<_>>();
                Err(Invalid::new(format!(
                    "none of {} is a value of a reading; map one in [gateway.fields]",
                    quoted(&names.join(", "))
                )))
            }
            reading => Ok(Input::Reading(reading.into_owned())),
        }
    }

    /// The first of the names that is mapped, or else the first.
    fn place<'a>(&self, mut names: impl Iterator<Item = &'a str> + Clone, out: &mut Map<String, Value>) {
        match names.clone().find_map(|name| self.points.get(name)) {
            Some(Target::Point(point)) => out.extend([("point".into(), point.as_str().into())]),
            Some(Target::Channel { point, channel }) => {
                out.extend([("point".into(), point.as_str().into()), ("channel".into(), channel.as_str().into())])
            }
            None => out.extend(names.next().map(|name| ("point".into(), name.into()))),
        }
    }

    /// Returns whether the mapping knows the name.
    fn map(&self, name: &str, value: &Value, out: &mut Map<String, Value>) -> bool {
        let Some(Mapped(field, unit)) = self.fields.get(name) else { return false };
        out.extend((!field.is_empty()).then(|| (field.clone(), value.clone())));
        out.extend(unit.map(|unit| ("energy_unit".into(), unit.name().into())));
        true
    }

    fn telegraf(&self, metric: &Value) -> Result<Map<String, Value>, Invalid> {
        let (mut out, tags, measurement) = (Map::new(), &metric["tags"], metric["name"].as_str().unwrap_or_default());
        for (name, value) in [tags, &metric["fields"]].into_iter().filter_map(Value::as_object).flatten() {
            match energy_unit(name) {
                _ if self.map(&format!("{measurement}.{name}"), value, &mut out) || self.map(name, value, &mut out) => {
                }
                Some(("energy", unit)) => {
                    out.extend([("energy".into(), value.clone()), ("energy_unit".into(), unit.name().into())])
                }
                // Modbus inputs tag each metric with the type of its register.
                _ => out.extend(
                    (name != "type" && field_names().any(|known| known == name)).then(|| (name.clone(), value.clone())),
                ),
            }
        }
        let own = out.get("point").cloned().unwrap_or_default();
        let named = self.point_tags.iter().map(|tag| &tags[tag]).chain([&own]).filter_map(|name| text_of(name).ok());
        let mapped = tags.as_object().into_iter().flat_map(Map::values).filter_map(Value::as_str).chain([measurement]);
        self.place(named.chain(mapped.filter(|name| self.points.contains_key(*name))), &mut out);
        if !out.contains_key("point") {
            return Err(Invalid::field(
                "point",
                "is missing: the metric has no `point` tag, and [gateway] maps none of its tags",
            ));
        }
        if let Some(quality) = metric["fields"]["Quality"]
            .as_str()
            .filter(|quality| !quality.contains("Good") && !quality.starts_with("OK"))
        {
            return Err(Invalid::field(
                "Quality",
                format!("the OPC UA server does not vouch for the value: {}", quoted(quality)),
            ));
        }
        // Telegraf's inputs often give each value a metric of its own.
        out.extend([("time".into(), metric["timestamp"].clone()), ("partial".into(), true.into())]);
        Ok(out)
    }

    fn wmbus(&self, telegram: &Map<String, Value>) -> Map<String, Value> {
        let mut out =
            Map::from_iter([("time".into(), telegram["timestamp"].clone()), ("meter".into(), telegram["id"].clone())]);
        let unmapped = || telegram.iter().filter(|(name, value)| !value.is_null() && !self.fields.contains_key(*name));
        for (field, names) in WMBUS {
            let is = |name: &str, wanted: &str| {
                if field == "energy" {
                    energy_unit(name).is_some_and(|(stem, _)| stem == wanted)
                } else {
                    name == wanted
                }
            };
            if let Some((name, value)) = names.iter().find_map(|wanted| unmapped().find(|(name, _)| is(name, wanted))) {
                out.insert(field.into(), value.clone());
                out.extend(energy_unit(name).map(|(_, unit)| ("energy_unit".into(), unit.name().into())));
            }
        }
        let status = telegram.get("status").and_then(Value::as_str).unwrap_or_default().to_uppercase();
        let is_tampering = |flag: &str| TAMPERING.iter().any(|word| flag.contains(word));
        let is_harmless = |flag: &str| {
            HARMLESS.iter().any(|word| flag == *word || word.len() > 4 && flag.contains(word))
                || self.harmless_flags.iter().any(|known| known.eq_ignore_ascii_case(flag))
        };
        let mut flags = status.split([' ', ',']).filter(|flag| !flag.is_empty());
        out.insert("tamper".into(), flags.clone().any(is_tampering).into());
        out.insert(
            "status".into(),
            if flags.all(|flag| is_harmless(flag) || is_tampering(flag)) { "ok" } else { "error" }.into(),
        );
        telegram.iter().for_each(|(name, value)| _ = self.map(name, value, &mut out));
        self.place(
            ["name", "id"].iter().filter_map(|name| text_of(telegram.get(*name)?).ok()).filter(|name| !name.is_empty()),
            &mut out,
        );
        out
    }
}
