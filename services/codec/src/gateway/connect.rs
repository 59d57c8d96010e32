//! Kafka Connect's JSON envelope, `{"schema", "payload"}`, and Debezium's change event in it, as the row that they carry.

use super::connect_schema::Schema;
use super::mapping::{Fields, Mapping, entries};
use super::opc_ua::Quality;
use chrono::NaiveDateTime;
use chrono_tz::Tz;
use meterflow_model::Invalid;
use meterflow_model::names::text_of;
use serde_json::Value;

/// Debezium's operations that leave a row: create, update, and the read of a snapshot.
const OPERATIONS_WITH_A_ROW: [&str; 3] = ["c", "u", "r"];
/// Debezium starts the fields that it adds to a flattened row with this.
const ADDED_FIELD_PREFIX: &str = "__";

pub fn is_envelope(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|fields| fields.len() == 2 && fields.contains_key("schema") && fields.contains_key("payload"))
}

/// An object, whose numbers and times are written as in any other JSON.
pub fn row(mut envelope: Value, zone: Option<Tz>) -> Result<Value, Invalid> {
    let schema = Schema::new(&envelope["schema"])?;
    let mut row = schema.decode_payload(envelope["payload"].take(), zone)?;
    if is_change_event(&row) {
        if !OPERATIONS_WITH_A_ROW.iter().any(|operation| row["op"] == *operation) {
            return Err(deletion());
        }
        row = row["after"].take();
    }
    refuse_deletion(&row)?;
    match &mut row {
        Value::Object(fields) => fields.retain(|name, _| !name.starts_with(ADDED_FIELD_PREFIX)),
        Value::Null => return Err(deletion()),
        _ => return Err(Invalid::field("payload", "expected one reading or fact, as a struct or a map")),
    }
    Ok(row)
}

fn is_change_event(payload: &Value) -> bool {
    payload["op"].is_string() && (payload.get("after").is_some() || payload.get("before").is_some())
}

/// A flattened row keeps its values when it is deleted, and only gains a mark.
pub fn refuse_deletion(row: &Value) -> Result<(), Invalid> {
    let is_deleted = row["__deleted"] == "true" || row["__deleted"] == true || row["__op"] == "d";
    if is_deleted { Err(deletion()) } else { Ok(()) }
}

fn deletion() -> Invalid {
    Invalid::new(
        "it stands for a deleted row, and withdraws nothing; send the record with `void` and a higher `revision`",
    )
}

pub fn reading_fields(row: &Value, mapping: &Mapping) -> Result<Fields, Invalid> {
    let mut reading = Fields::new();
    // What the user has mapped comes last, and so overrides a column that has a field's own name.
    let (mapped, unmapped): (Vec<_>, Vec<_>) = entries(row).partition(|(name, _)| mapping.maps_field(name));
    for (name, value) in unmapped.into_iter().chain(mapped) {
        // Many databases give their columns' names in upper case.
        let lower_case = name.to_ascii_lowercase();
        if lower_case == "quality"
            && !mapping.maps_field(name)
            && value.is_string()
            && Quality::of(value) == Quality::NotGood
        {
            return Err(Invalid::field(name, "its source does not vouch for the value"));
        }
        let is_taken_as_written = mapping.maps_field(name) || row.get(&lower_case).is_some();
        mapping.set_field_or_own_name(if is_taken_as_written { name } else { &lower_case }, value, &mut reading);
    }
    let point = reading.get("point").cloned().unwrap_or(Value::Null);
    mapping.set_point(text_of(&point).into_iter(), &mut reading);
    check_time(&reading, mapping)?;
    Ok(reading)
}

/// The schema leaves a local time as it is, if the zone does not make one instant of it.
fn check_time(reading: &Fields, mapping: &Mapping) -> Result<(), Invalid> {
    let time = reading.get("time").and_then(Value::as_str);
    let Some(local) = time.and_then(|time| time.parse::<NaiveDateTime>().ok()) else { return Ok(()) };
    let cause = match mapping.zone() {
        Some(zone) => {
            format!("{local} is not one instant in {zone}, or is text with no offset; send a time with its zone")
        }
        None => format!("{local} names no zone; send a time with its zone, or set `zone` under `[gateway]`"),
    };
    Err(Invalid::field("time", cause))
}
