//! A Telegraf metric, `{"name", "tags", "fields", "timestamp"}`, as the fields of a reading.

use super::mapping::{Fields, Mapping, entries, set, shown};
use super::opc_ua::Quality;
use meterflow_model::Invalid;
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
    check_quality(&metric["fields"])?;
    check_quality(&metric["tags"])?;
    set(&mut reading, "time", metric["timestamp"].clone());
    // Telegraf's inputs often give each value a metric of its own.
    set(&mut reading, "partial", true);
    Ok(reading)
}

fn set_value(metric_name: &str, name: &str, value: &Value, mapping: &Mapping, reading: &mut Fields) {
    let qualified = format!("{metric_name}.{name}");
    if mapping.maps_field(&qualified) {
        mapping.set_field(&qualified, value, reading);
    } else if name == "type" && !mapping.maps_field(name) {
        // Modbus inputs tag each metric with the type of its register, which is not a reading's `type`.
    } else {
        mapping.set_field_or_own_name(name, value, reading);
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
fn check_quality(values: &Value) -> Result<(), Invalid> {
    let refusal = |name: &str| {
        let status = shown(&values[name]);
        Err(Invalid::field(name, format!("the OPC UA server does not vouch for the value: {status}")))
    };
    if !values["Quality"].is_null() && Quality::of(&values["Quality"]) != Quality::Good {
        return refusal("Quality");
    }
    // In lower case it may be another thing, such as the quality of a radio link, which may be negative.
    if values["quality"].as_i64().is_none_or(|number| number >= 0)
        && Quality::of(&values["quality"]) == Quality::NotGood
    {
        return refusal("quality");
    }
    Ok(())
}
