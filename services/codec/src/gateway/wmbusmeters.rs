//! A telegram of wmbusmeters, which is flat and has its driver's own names, as the fields of a reading.

use super::mapping::{Fields, Mapping, energy_unit_after, set, set_energy};
use meterflow_model::Field;
use meterflow_model::names::text_of;
use serde_json::Value;

/// What the drivers call the energy, in order of preference. Its unit follows, as in `total_kwh`.
const ENERGY_STEMS: [&str; 6] =
    ["total_energy_consumption", "total_heat_energy", "total_heating", "total_energy", "total", "heat"];
/// What they call the other fields, in order of preference.
const DRIVER_NAMES: [(Field, &[&str]); 4] = [
    (Field::Volume, &["total_volume_m3", "total_heating_m3", "total_water_m3", "total_m3", "volume_m3"]),
    (Field::SupplyTemp, &["flow_temperature_c", "supply_temperature_c", "t1_temperature_c", "forward_c", "flow_c"]),
    (Field::ReturnTemp, &["return_temperature_c", "t2_temperature_c", "return_c"]),
    (Field::Power, &["power_kw", "current_power_consumption_kw", "current_power_kw"]),
];

const HARMLESS_FLAGS: [&str; 2] = ["OK", "BUSY"];
/// A flag that has one of these in it is harmless too.
const HARMLESS_WORDS: [&str; 2] = ["POWER_LOW", "BATTERY"];
const TAMPERING_WORDS: [&str; 4] = ["TAMPER", "SABOTAGE", "FRAUD", "MANIPULATION"];

/// A telegram has an `id` and a `timestamp`, and no `point`.
pub fn as_telegram(value: &Value) -> Option<&Fields> {
    let fields = value.as_object()?;
    let is_telegram = fields.contains_key("id") && fields.contains_key("timestamp") && !fields.contains_key("point");
    if is_telegram { Some(fields) } else { None }
}

pub fn reading_fields(telegram: &Fields, mapping: &Mapping) -> Fields {
    let mut reading = Fields::new();
    set(&mut reading, "time", telegram["timestamp"].clone());
    set(&mut reading, "meter", telegram["id"].clone());
    set_usual_values(telegram, mapping, &mut reading);
    set_status(telegram, mapping, &mut reading);
    // What the user has mapped overrides all of that.
    for (name, value) in telegram {
        mapping.set_field(name, value, &mut reading);
    }
    let names = ["name", "id"].into_iter().filter_map(|key| text_of(telegram.get(key)?).ok());
    mapping.set_point(names.filter(|name| !name.is_empty()), &mut reading);
    reading
}

fn set_usual_values(telegram: &Fields, mapping: &Mapping, reading: &mut Fields) {
    let unmapped = || telegram.iter().filter(|(name, value)| !value.is_null() && !mapping.maps_field(name));
    let energy_named = |stem| unmapped().find_map(|(name, value)| Some((value, energy_unit_after(stem, name)?)));
    if let Some((value, unit)) = ENERGY_STEMS.into_iter().find_map(energy_named) {
        set_energy(reading, value, unit);
    }
    for (field, names) in DRIVER_NAMES {
        if let Some((_, value)) = names.iter().find_map(|wanted| unmapped().find(|(name, _)| name == wanted)) {
            set(reading, field.name(), value.clone());
        }
    }
}

/// A flag that is not known makes the reading an error.
fn set_status(telegram: &Fields, mapping: &Mapping, reading: &mut Fields) {
    let status = telegram.get("status").and_then(Value::as_str).unwrap_or("").to_uppercase();
    let mut is_tampered = false;
    let mut is_faulty = false;
    for flag in status.split([' ', ',']).filter(|flag| !flag.is_empty()) {
        if TAMPERING_WORDS.iter().any(|word| flag.contains(word)) {
            is_tampered = true;
        } else if !is_harmless(flag, mapping) {
            is_faulty = true;
        }
    }
    set(reading, "tamper", is_tampered);
    set(reading, "status", if is_faulty { "error" } else { "ok" });
}

fn is_harmless(flag: &str, mapping: &Mapping) -> bool {
    HARMLESS_FLAGS.contains(&flag)
        || HARMLESS_WORDS.iter().any(|word| flag.contains(word))
        || mapping.harmless_flags.iter().any(|known| known.eq_ignore_ascii_case(flag))
}
