//! One message from a meter, and how it is read from text and JSON.

use super::field::Field;
use super::sample::Sample;
use super::spelling::{ReadingStatus, means_absent, parse_bool};
use crate::numbers::quantity::Whole;
use crate::text::as_text::text_of;
use crate::text::id::check_id;
use crate::text::invalid::{Invalid, quoted, unknown};
use crate::time::Time;
use serde_json::{Map, Value};
use std::borrow::Cow;

/// The channel of a reading that names none.
pub const MAIN: &str = "main";
/// The channel of a meter for hot water, where `MAIN` is heating alone.
pub const HOT_WATER: &str = "hot_water";
/// The channel of a second meter that checks `MAIN`.
pub const CHECK: &str = "check";

/// The time of a reading that has been given none. No sender can give it, since it lies outside the years.
const NO_TIME: Time = Time::MAX;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Reading<'a> {
    pub point: Cow<'a, str>,
    pub channel: Cow<'a, str>,
    /// Empty when the sender gave no serial number.
    pub meter: Cow<'a, str>,
    pub sample: Sample,
    /// It adds its fields to a reading with the same key and revision, and does not replace it whole.
    pub partial: bool,
}

/// The fields of a reading that are not in `Field`.
pub const OTHER_FIELDS: [&str; 12] = [
    "point",
    "time",
    "type",
    "channel",
    "meter",
    "energy_unit",
    "quarter_max_time",
    "status",
    "tamper",
    "revision",
    "void",
    "partial",
];

pub fn field_names() -> impl Iterator<Item = &'static str> + Clone {
    OTHER_FIELDS.into_iter().chain(Field::ALL.iter().map(|field| field.name()))
}

fn is_field_name(name: &str) -> bool {
    field_names().any(|known| known == name)
}

impl<'a> Reading<'a> {
    /// A reading to be filled by `set_text` and checked by `finish`.
    #[inline(always)]
    pub fn blank() -> Self {
        let mut reading = Self::default();
        reading.sample.time = NO_TIME;
        reading
    }

    /// Sets a field from its text. Empty text is an absent field. Returns whether the name is known.
    pub fn set_text(&mut self, name: &str, text: &'a str) -> Result<bool, Invalid> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(is_field_name(name));
        }
        let sample = &mut self.sample;
        let invalid = |cause: String| Invalid::field(name, cause);
        match name {
            "point" => self.point = text.into(),
            "channel" => self.channel = text.into(),
            "meter" => self.meter = text.into(),
            "time" => sample.time = text.parse().map_err(invalid)?,
            "quarter_max_time" => sample.quarter_max_time = Some(text.parse().map_err(invalid)?),
            "energy_unit" => sample.energy_unit = Some(text.parse().map_err(invalid)?),
            "revision" => sample.revision = text.parse::<Whole>().map_err(invalid)?.0,
            "status" => sample.error = text.parse::<ReadingStatus>().map_err(invalid)? == ReadingStatus::Error,
            "tamper" => sample.tamper = parse_bool(text).map_err(invalid)?,
            "void" => sample.void = parse_bool(text).map_err(invalid)?,
            "partial" => self.partial = parse_bool(text).map_err(invalid)?,
            "type" if text == "reading" => {}
            "type" => return Err(invalid(format!("expected a reading, found {}", quoted(text)))),
            _ => {
                let Some(&field) = Field::ALL.iter().find(|field| field.name() == name) else { return Ok(false) };
                if !means_absent(text) {
                    sample.accept(field, text.parse().map_err(invalid)?)?;
                }
            }
        }
        Ok(true)
    }

    /// Fills the defaults, and checks what a single field cannot tell.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<(), Invalid> {
        if self.point.is_empty() {
            return Err(Invalid::field("point", "is missing"));
        }
        check_id(&self.point).map_err(|cause| Invalid::field("point", cause))?;
        if self.channel.is_empty() {
            self.channel = MAIN.into();
        } else {
            check_id(&self.channel).map_err(|cause| Invalid::field("channel", cause))?;
        }
        if !self.meter.is_empty() {
            check_id(&self.meter).map_err(|cause| Invalid::field("meter", cause))?;
        }
        if self.sample.time == NO_TIME {
            return Err(Invalid::field("time", "is missing"));
        }
        if self.sample.get(Field::Energy).is_none() {
            self.sample.energy_unit = None;
        } else if self.sample.energy_unit.is_none() {
            return Err(Invalid::field("energy_unit", "is missing; it is GJ, MJ, kWh or MWh, and is never guessed"));
        }
        Ok(())
    }

    /// Whether it says nothing but where and when.
    pub fn is_empty(&self) -> bool {
        let sample = &self.sample;
        sample.present() == 0 && !(sample.error || sample.tamper || sample.void)
    }

    /// SCADA systems add fields of their own, so unknown fields are passed over. But if the reading is left with no
    /// value, one of them is probably a typo, and it is refused.
    pub fn from_json(object: &'a Map<String, Value>) -> Result<Self, Invalid> {
        let mut reading = Self::blank();
        let mut first_unknown = None;
        for (name, value) in object {
            if !is_field_name(name) {
                first_unknown.get_or_insert(name);
                continue;
            }
            let text = match value {
                Value::Null => continue,
                Value::Bool(true) => "true",
                Value::Bool(false) => "false",
                _ => text_of(value).map_err(|cause| Invalid::field(name, cause))?,
            };
            reading.set_text(name, text)?;
        }
        reading.finish()?;

        if let Some(name) = first_unknown
            && reading.is_empty()
        {
            return Err(Invalid::new(format!("the reading has no value: {}", unknown("field", name, field_names()))));
        }
        Ok(reading)
    }

    /// Leaves out each field that has its default.
    pub fn to_json(&self) -> Value {
        let sample = &self.sample;
        let mut object = Map::new();
        let mut put = |name: &str, value: Value| object.insert(name.to_owned(), value);
        put("point", self.point.as_ref().into());
        if self.channel != MAIN {
            put("channel", self.channel.as_ref().into());
        }
        if !self.meter.is_empty() {
            put("meter", self.meter.as_ref().into());
        }
        put("time", sample.time.to_string().into());
        for &field in Field::ALL {
            if let Some(value) = sample.get(field) {
                put(field.name(), value.to_string().into());
            }
            if field == Field::Energy
                && let Some(unit) = sample.energy_unit
            {
                put("energy_unit", unit.name().into());
            }
        }
        if let Some(time) = sample.quarter_max_time {
            put("quarter_max_time", time.to_string().into());
        }
        if sample.error {
            put("status", ReadingStatus::Error.name().into());
        }
        if sample.tamper {
            put("tamper", true.into());
        }
        if sample.revision != 0 {
            put("revision", sample.revision.into());
        }
        if sample.void {
            put("void", true.into());
        }
        if self.partial {
            put("partial", true.into());
        }
        object.into()
    }

    pub fn into_owned(self) -> Reading<'static> {
        Reading {
            point: self.point.into_owned().into(),
            channel: self.channel.into_owned().into(),
            meter: self.meter.into_owned().into(),
            sample: self.sample,
            partial: self.partial,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_and_write(json: &str) -> Result<String, Invalid> {
        let object = serde_json::from_str(json).unwrap();
        Ok(Reading::from_json(&object)?.to_json().to_string())
    }

    #[test]
    fn is_written_as_it_is_read() {
        let json = concat!(
            r#"{"point":"P","channel":"check","meter":"7","time":"2017-01-01T00:00:00Z","energy":"1.5","#,
            r#""energy_unit":"GJ","volume":"2","quarter_max_time":"2016-12-31T12:00:00Z","status":"error","#,
            r#""tamper":true,"revision":2,"void":true,"partial":true}"#
        );
        assert_eq!(read_and_write(json).unwrap(), json);
    }

    #[test]
    fn an_unknown_field_is_refused_only_if_there_is_no_value() {
        let with_a_value = read_and_write(r#"{"point":"P","time":"2017-01-01T00:00:00Z","volume":2,"rssi":[1]}"#);
        assert_eq!(with_a_value.unwrap(), r#"{"point":"P","time":"2017-01-01T00:00:00Z","volume":"2"}"#);
        let with_none = read_and_write(r#"{"point":"P","time":"2017-01-01T00:00:00Z","volum":2}"#);
        let cause = "the reading has no value: unknown field `volum`; did you mean `volume`?";
        assert_eq!(with_none, Err(Invalid::new(cause)));
    }
}
