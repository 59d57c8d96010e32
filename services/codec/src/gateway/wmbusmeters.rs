//! A telegram of wmbusmeters, which is flat and has its driver's own names, as the fields of a reading.

use super::mapping::{Fields, Mapping, is_kept_unit, set, set_in_unit, unit_after};
use meterflow_model::invalid::quoted;
use meterflow_model::names::text_of;
use meterflow_model::{Field, Invalid};
use serde_json::Value;

/// What the drivers call each field, in order of preference. The unit follows, as in `total_kwh`.
const STEMS: [(Field, &[&str]); 5] = [
    (
        Field::Energy,
        &["total_energy_consumption", "total_heat_energy", "total_heating", "total_energy", "total", "heat"],
    ),
    (Field::Volume, &["total_volume", "total_heating", "total_water", "total", "volume"]),
    (Field::SupplyTemp, &["flow_temperature", "supply_temperature", "t1_temperature", "forward", "flow"]),
    (Field::ReturnTemp, &["return_temperature", "t2_temperature", "return"]),
    (Field::Power, &["power", "current_power_consumption", "current_power"]),
];

const STATUS: &str = "status";
/// Where some drivers have their flags instead, or more of them.
const OTHER_FLAG_FIELDS: [&str; 2] = ["current_status", "error_flags"];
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

pub fn reading_fields(telegram: &Fields, mapping: &Mapping) -> Result<Fields, Invalid> {
    let mut reading = Fields::new();
    set(&mut reading, "time", telegram["timestamp"].clone());
    set(&mut reading, "meter", telegram["id"].clone());
    set_usual_values(telegram, mapping, &mut reading);
    let mut mapped = Fields::new();
    for (name, value) in telegram {
        mapping.set_field(name, value, &mut mapped);
    }
    if reading.contains_key(Field::Energy.name()) && !mapped.contains_key(Field::Energy.name()) {
        check_medium(telegram)?;
    }
    // What the user has mapped overrides the usual names.
    reading.extend(mapped);
    set_status(telegram, mapping, &mut reading);
    let names = ["name", "id"].into_iter().filter_map(|key| text_of(telegram.get(key)?).ok());
    mapping.set_point(names.filter(|name| !name.is_empty()), &mut reading);
    Ok(reading)
}

/// Meters of electricity and of cooling give their energy the names that heat has.
fn check_medium(telegram: &Fields) -> Result<(), Invalid> {
    let medium = telegram.get("media").and_then(Value::as_str).unwrap_or("");
    let words = medium.to_lowercase();
    if words.contains("electricity") || (words.contains("cooling") && !words.contains("heat")) {
        let advice = "if it is to be billed as heat, map its field to \"energy UNIT\" in [gateway.fields]";
        return Err(Invalid::field("media", format!("the energy is of {}; {advice}", quoted(medium))));
    }
    Ok(())
}

fn set_usual_values(telegram: &Fields, mapping: &Mapping, reading: &mut Fields) {
    let unmapped = || telegram.iter().filter(|(name, value)| !value.is_null() && !mapping.maps_field(name));
    for (field, stems) in STEMS {
        let named =
            |stem| unmapped().filter_map(move |(name, value)| Some((name, value, unit_after(stem, name, field)?)));
        let mut candidates = stems.iter().copied().flat_map(named);
        let exact = candidates.clone().find(|(name, ..)| is_kept_unit(name));
        if let Some((_, value, unit)) = exact.or_else(|| candidates.next()) {
            set_in_unit(reading, field, value, unit);
        }
    }
}

/// A flag that is not known makes the reading an error.
fn set_status(telegram: &Fields, mapping: &Mapping, reading: &mut Fields) {
    let holds_flags = |name: &str| {
        name == STATUS
            || mapping.maps_to_status(name)
            || (OTHER_FLAG_FIELDS.contains(&name) && !mapping.maps_field(name))
    };
    let texts = telegram.iter().filter(|(name, _)| holds_flags(name)).filter_map(|(_, value)| text_of(value).ok());
    let flags = texts.collect::<Vec<_>>().join(" ").to_uppercase();
    let mut is_faulty = false;
    for flag in flags.split([' ', ',']) {
        if TAMPERING_WORDS.iter().any(|word| flag.contains(word)) {
            set(reading, "tamper", true);
        } else if !is_harmless(flag, mapping) {
            is_faulty = true;
        }
    }
    set(reading, STATUS, if is_faulty { "error" } else { "ok" });
}

fn is_harmless(flag: &str, mapping: &Mapping) -> bool {
    let has_no_bit_set = flag.trim_start_matches("0X").bytes().all(|digit| digit == b'0');
    has_no_bit_set
        || HARMLESS_FLAGS.contains(&flag)
        || HARMLESS_WORDS.iter().any(|word| flag.contains(word))
        || mapping.harmless_flags.iter().any(|known| known.eq_ignore_ascii_case(flag))
}
