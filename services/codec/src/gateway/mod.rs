//! What SCADA gateways send: Telegraf's JSON, alone or batched, and wmbusmeters'. `docs/scada.md` has the mapping.

mod mapping;
mod telegraf;
mod wmbusmeters;

use chrono_tz::Tz;
use mapping::{Fields, Mapping};
use meterflow_model::fact::TYPES;
use meterflow_model::invalid::quoted;
use meterflow_model::{Input, Invalid, Reading};
use serde::Deserialize;
use serde_json::Value;

/// Makes inputs of JSON, by the `[gateway]` table of the configuration where it is a gateway's.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(transparent)]
pub struct Gateway(Mapping);

impl Gateway {
    /// The zone of Avro's local timestamps.
    pub(crate) fn zone(&self) -> Option<Tz> {
        self.0.zone()
    }

    pub fn input(&self, value: Value) -> Result<Input<'static>, Invalid> {
        // A withdrawal may have any other fields, even those that mark a gateway's record.
        let is_fact = value.get("type").is_some_and(|kind| TYPES.iter().any(|(known, _)| kind == known));
        if is_fact {
            return Input::from_json(value);
        }
        let fields = if telegraf::is_metric(&value) {
            telegraf::reading_fields(&value, &self.0)?
        } else if let Some(telegram) = wmbusmeters::as_telegram(&value) {
            wmbusmeters::reading_fields(telegram, &self.0)
        } else {
            return Input::from_json(value);
        };
        let reading = Reading::from_json(&fields)?;
        if reading.is_empty() {
            return Err(nothing_is_mapped(&value));
        }
        Ok(Input::Reading(reading.into_owned()))
    }
}

fn nothing_is_mapped(record: &Value) -> Invalid {
    let sent = record.get("fields").unwrap_or(record).as_object();
    let names: Vec<&str> = sent.iter().copied().flat_map(Fields::keys).map(String::as_str).collect();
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
