//! A Telegraf metric, `{"name", "tags", "fields", "timestamp"}`, as the fields of a reading.

use super::mapping::{Fields, Mapping, energy_unit_after, is_field_of_a_reading, set, set_energy};
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use meterflow_model::names::text_of;
use serde_json::Value;

pub fn is_metric(value: &Value) -> bool {
    value["fields"].is_object()
}

pub fn reading_fields(metric: &Value, mapping: &Mapping) -> Result<Fields, Invalid> {
    let metric_name = metric["name"].as_str().unwrap_or("");
    let mut reading = Fields::new();
    for (name, value) in entries(&metric["tags"]).chain(entries(&metric["fields"])) {
        set_value(metric_name, name, value, mapping, &mut reading);
    }
    set_point(metric_name, &metric["tags"], mapping, &mut reading)?;
    check_quality(&metric["fields"]["Quality"])?;
    set(&mut reading, "time", metric["timestamp"].clone());
    // Telegraf's inputs often give each value a metric of its own.
    set(&mut reading, "partial", true);
    Ok(reading)
}

/// What is no object has none.
fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> + Clone {
    object.as_object().into_iter().flatten()
}

fn set_value(metric_name: &str, name: &str, value: &Value, mapping: &Mapping, reading: &mut Fields) {
    let qualified = format!("{metric_name}.{name}");
    if mapping.maps_field(&qualified) {
        mapping.set_field(&qualified, value, reading);
    } else if mapping.maps_field(name) {
        mapping.set_field(name, value, reading);
    } else if let Some(unit) = energy_unit_after("energy", name) {
        set_energy(reading, value, unit);
    } else if name == "type" {
        // Modbus inputs tag each metric with the type of its register, which is not a reading's `type`.
    } else if is_field_of_a_reading(name) {
        set(reading, name, value.clone());
    }
}

/// Tags that are meant for it name the point. Failing those, any tag's value that is mapped does, or the metric's name.
fn set_point(metric_name: &str, tags: &Value, mapping: &Mapping, reading: &mut Fields) -> Result<(), Invalid> {
    let own_point = reading.get("point").cloned().unwrap_or(Value::Null);
    let point_tags = mapping.point_tags.iter().map(|tag| &tags[tag]);
    let meant = point_tags.chain([&own_point]).filter_map(|name| text_of(name).ok());
    let other_names = entries(tags).filter_map(|(_, value)| value.as_str()).chain([metric_name]);
    mapping.set_point(meant.chain(other_names.filter(|name| mapping.maps_point(name))), reading);
    if !reading.contains_key("point") {
        let cause = "is missing: the metric has no `point` tag, and [gateway] maps none of its tags";
        return Err(Invalid::field("point", cause));
    }
    Ok(())
}

/// The OPC UA input says how far each value can be trusted.
fn check_quality(quality: &Value) -> Result<(), Invalid> {
    let Some(quality) = quality.as_str() else { return Ok(()) };
    if quality.contains("Good") || quality.starts_with("OK") {
        return Ok(());
    }
    Err(Invalid::field("Quality", format!("the OPC UA server does not vouch for the value: {}", quoted(quality))))
}
