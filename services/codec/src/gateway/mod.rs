//! What SCADA gateways send: Telegraf's JSON, alone or batched, wmbusmeters', and Kafka Connect's.
//! `docs/scada.md` has the mapping.

mod connect;
mod connect_schema;
mod mapping;
mod opc_ua;
mod telegraf;
mod unread_energy;
mod wmbusmeters;

use chrono_tz::Tz;
use mapping::{Fields, Mapping};
use meterflow_model::fact::TYPES;
use meterflow_model::invalid::quoted;
use meterflow_model::{Field, Input, Invalid, Reading};
use serde::Deserialize;
use serde_json::Value;

/// Makes inputs of JSON, by the `[gateway]` table of the configuration where it is a gateway's.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(transparent)]
pub struct Gateway(Mapping);

impl Gateway {
    /// The zone of local timestamps.
    pub(crate) fn zone(&self) -> Option<Tz> {
        self.0.zone()
    }

    pub fn input(&self, value: Value) -> Result<Input<'static>, Invalid> {
        // A withdrawal may have any other fields, even those that mark a gateway's record.
        if is_fact(&value) {
            return Input::from_json(value);
        }
        if connect::is_envelope(&value) {
            return self.input_of_row(connect::row(value, self.zone())?);
        }
        connect::refuse_deletion(&value)?;
        if telegraf::is_metric(&value) {
            self.reading(telegraf::reading_fields(&value, &self.0)?, &value["fields"])
        } else if let Some(telegram) = wmbusmeters::as_telegram(&value) {
            self.reading(wmbusmeters::reading_fields(telegram, &self.0)?, &value)
        } else if is_of_a_weather_service(&value) {
            Err(Invalid::new("it is ČHMÚ's or Open-Meteo's JSON, which is not read; get the same data as CSV"))
        } else {
            Input::from_json(value)
        }
    }

    /// What Kafka Connect's envelope held.
    fn input_of_row(&self, row: Value) -> Result<Input<'static>, Invalid> {
        // A table's row may have an `id` and a `timestamp` too, and that `id` is no meter's.
        let is_telegram = wmbusmeters::as_telegram(&row).is_some_and(|telegram| telegram.contains_key("media"));
        if is_fact(&row) || is_telegram || telegraf::is_metric(&row) {
            return self.input(row);
        }
        self.reading(connect::reading_fields(&row, &self.0)?, &row)
    }

    /// `fields` were made of the values that were `sent`.
    fn reading(&self, mut fields: Fields, sent: &Value) -> Result<Input<'static>, Invalid> {
        mapping::convert_energy(&mut fields);
        let mut reading = Reading::from_json(&fields)?;
        let sample = &mut reading.sample;
        if sample.get(Field::Energy).is_none()
            && !sample.void
            && let Some(fault) = unread_energy::find(&fields, sent, &self.0)
        {
            // A meter's alarm must not be lost with its energy.
            if !sample.error && !sample.tamper {
                return Err(fault);
            }
            sample.error = true;
        }
        if reading.is_empty() {
            return Err(nothing_is_mapped(sent));
        }
        Ok(Input::Reading(reading.into_owned()))
    }
}

fn is_fact(value: &Value) -> bool {
    value.get("type").is_some_and(|kind| TYPES.iter().any(|(known, _)| kind == known))
}

fn is_of_a_weather_service(value: &Value) -> bool {
    value["data"]["data"]["header"].is_string() || value["hourly_units"].is_object() || value["daily_units"].is_object()
}

fn nothing_is_mapped(sent: &Value) -> Invalid {
    let names: Vec<&str> = mapping::entries(sent).map(|(name, _)| name.as_str()).collect();
    Invalid::new(format!("none of {} is a value of a reading; map one in [gateway.fields]", quoted(&names.join(", "))))
}

/// The records of a batch: an array, or an object that holds nothing but arrays of them. Anything else is one record.
pub fn batch_items(value: Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items,
        Value::Object(lists) if !lists.is_empty() && lists.values().all(Value::is_array) => {
            lists.into_values().flat_map(batch_items).collect()
        }
        one => vec![one],
    }
}
