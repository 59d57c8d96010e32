//! Turns what flowed into the readings that a meter would send.

use meterflow_model::{Fixed, Interval, Time};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

/// No register starts at 0, which metering might take for a placeholder.
const FIRST_VALUE: Fixed = Fixed::whole(10_000);

type Channel = &'static str;
type Register = &'static str;
type Fields = Map<String, Value>;

#[derive(Default)]
pub struct Meters {
    /// Each register's spans, by their start.
    spans: BTreeMap<(Channel, Register), BTreeMap<Time, Span>>,
    /// What readings hold beside their registers.
    fields: BTreeMap<(Time, Channel), Fields>,
}

struct Span {
    to: Time,
    quantity: Fixed,
}

impl Meters {
    /// Replaces a span with the same start, so that a story can give a steady month and then one odd day.
    pub fn count(&mut self, channel: Channel, register: Register, interval: Interval, quantity: Fixed) {
        let spans = self.spans.entry((channel, register)).or_default();
        spans.insert(interval.from, Span { to: interval.to, quantity });
    }

    pub fn add_fields(&mut self, channel: Channel, time: Time, fields: Value) {
        self.fields.entry((time, channel)).or_default().extend(fields.as_object().unwrap().clone());
    }

    pub fn readings(&self, point: &str) -> Vec<Value> {
        let mut readings = self.fields.clone();
        for (&(channel, register), spans) in &self.spans {
            for (time, value) in register_values(spans) {
                readings.entry((time, channel)).or_default().insert(register.into(), value.to_string().into());
            }
        }
        let mut records = Vec::new();
        for ((time, channel), fields) in readings {
            let mut record = json!({"point": point, "channel": channel, "time": time, "energy_unit": "GJ"});
            record.as_object_mut().unwrap().extend(fields);
            records.push(record);
        }
        records
    }
}

fn register_values(spans: &BTreeMap<Time, Span>) -> Vec<(Time, Fixed)> {
    let mut time = *spans.keys().next().unwrap();
    let mut value = FIRST_VALUE;
    let mut values = vec![(time, value)];
    for (from, span) in spans {
        assert_eq!(*from, time, "a register's spans must follow one another, with no gap and no overlap");
        time = span.to;
        value = Fixed(value.0 + span.quantity.0);
        values.push((time, value));
    }
    values
}
