//! One message from a meter.

use crate::names::{check_id, text_of};
use crate::quantity::Whole;
use crate::{Fixed, Invalid, Time, words};
use serde_json::{Map, Value};
use std::borrow::Cow;

pub const MAIN: &str = "main";
pub const HOT_WATER: &str = "hot_water";
pub const CHECK: &str = "check";

words! {
    /// The numbers of a reading. The first four are cumulative registers.
    Field {
        Energy = "energy",
        Volume = "volume",
        ReturnVolume = "return_volume",
        MakeupVolume = "makeup_volume",
        SupplyTemp = "supply_temp_c",
        ReturnTemp = "return_temp_c",
        Power = "power_kw",
        Peak = "peak_kw",
        QuarterMax = "quarter_max_kw",
    }
}

impl Field {
    pub const COUNT: usize = Self::ALL.len();
    pub const REGISTERS: [Self; 4] = [Self::Energy, Self::Volume, Self::ReturnVolume, Self::MakeupVolume];

    pub fn is_register(self) -> bool {
        self <= Self::MakeupVolume
    }

    pub const fn bit(self) -> u16 {
        1 << self as u16
    }
}

words! { EnergyUnit { Gj = "GJ", Mj = "MJ", Kwh = "kWh", Mwh = "MWh" } }

impl EnergyUnit {
    /// 100 kJ is the largest amount that all four units are whole multiples of.
    pub const fn in_hundred_kilojoules(self) -> i128 {
        match self {
            Self::Gj => 10_000,
            Self::Mj => 10,
            Self::Kwh => 36,
            Self::Mwh => 36_000,
        }
    }
}

/// A reading without its point and channel. `M` is the serial number: text on the way in, an index when stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Sample<M = ()> {
    pub time: Time,
    /// Bits of `Field`. An absent value is held as zero, so that samples compare as they are.
    present: u16,
    values: [Fixed; Field::COUNT],
    pub energy_unit: Option<EnergyUnit>,
    pub quarter_max_time: Option<Time>,
    pub revision: i32,
    pub error: bool,
    pub tamper: bool,
    pub void: bool,
    /// Its time came twice with one revision and different registers. The engine sets it; no sender can.
    pub contested: bool,
    pub meter: M,
}

impl<M> Sample<M> {
    #[inline]
    pub fn get(&self, field: Field) -> Option<Fixed> {
        if self.present & field.bit() != 0 { Some(self.values[field as usize]) } else { None }
    }

    #[inline]
    pub fn set(&mut self, field: Field, value: Fixed) {
        self.present |= field.bit();
        self.values[field as usize] = value;
    }

    pub fn present(&self) -> u16 {
        self.present
    }

    /// Sets a value from outside. A sensor's absurd number must not cost the registers, so it is kept at the limit,
    /// where metering knows it for a sentinel.
    #[inline]
    pub fn accept(&mut self, field: Field, value: Fixed) -> Result<(), Invalid> {
        match value.within_limit() {
            true => self.set(field, value),
            false if field.is_register() => return Err(Invalid::field(field, Fixed::too_large())),
            false => self.set(field, Fixed(value.0.signum() * (Fixed::LIMIT.0 - 1))),
        }
        Ok(())
    }

    /// With the values of `other` where it has none of its own.
    pub fn filled_from(mut self, other: &Self) -> Self {
        for (field, value) in Field::ALL.iter().filter_map(|field| Some((*field, other.get(*field)?))) {
            self.set(field, self.get(field).unwrap_or(value));
        }
        Self {
            energy_unit: self.energy_unit.or(other.energy_unit),
            quarter_max_time: self.quarter_max_time.or(other.quarter_max_time),
            error: self.error || other.error,
            tamper: self.tamper || other.tamper,
            contested: self.contested || other.contested,
            ..self
        }
    }

    #[inline]
    pub fn with_meter<N>(&self, meter: N) -> Sample<N> {
        Sample {
            time: self.time,
            present: self.present,
            values: self.values,
            energy_unit: self.energy_unit,
            quarter_max_time: self.quarter_max_time,
            revision: self.revision,
            error: self.error,
            tamper: self.tamper,
            void: self.void,
            contested: self.contested,
            meter,
        }
    }
}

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

/// A serial number as meters are told apart by it. Spreadsheets and gateways drop its leading zeros.
pub fn plain_serial(serial: &str) -> &str {
    match serial.trim_start_matches('0') {
        "" if !serial.is_empty() => "0",
        plain => plain,
    }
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

impl<'a> Reading<'a> {
    /// A reading to be filled by `set_text` and checked by `finish`.
    #[inline(always)]
    pub fn blank() -> Self {
        Self { sample: Sample { time: Time::MAX, ..Sample::default() }, ..Self::default() }
    }

    /// Sets a field from its text. Empty text is an absent field. Returns whether the name is known.
    pub fn set_text(&mut self, name: &str, text: &'a str) -> Result<bool, Invalid> {
        let (text, sample) = (text.trim(), &mut self.sample);
        let at = |cause: String| Invalid::field(name, cause);
        match name {
            _ if text.is_empty() => return Ok(field_names().any(|known| known == name)),
            "point" => self.point = text.into(),
            "channel" => self.channel = text.into(),
            "meter" => self.meter = text.into(),
            "time" => sample.time = text.parse().map_err(at)?,
            "quarter_max_time" => sample.quarter_max_time = Some(text.parse().map_err(at)?),
            "energy_unit" => sample.energy_unit = Some(text.parse().map_err(at)?),
            "revision" => sample.revision = text.parse::<Whole>().map_err(at)?.0,
            "status" => sample.error = text.parse::<Status>().map_err(at)? == Status::Error,
            "tamper" => sample.tamper = truth(text).map_err(at)?,
            "void" => sample.void = truth(text).map_err(at)?,
            "partial" => self.partial = truth(text).map_err(at)?,
            "type" if text == "reading" => {}
            "type" => return Err(at(format!("expected a reading, found {}", crate::invalid::quoted(text)))),
            _ => match Field::ALL.iter().find(|field| field.name() == name) {
                Some(_) if means_absent(text) => {}
                Some(field) => sample.accept(*field, text.parse().map_err(at)?)?,
                None => return Ok(false),
            },
        }
        Ok(true)
    }

    /// Fills the defaults, and checks what a single field cannot tell.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<(), Invalid> {
        let sample = &mut self.sample;
        check_id(&self.point)
            .map_err(|cause| Invalid::field("point", if self.point.is_empty() { "is missing" } else { &cause }))?;
        if self.channel.is_empty() {
            self.channel = MAIN.into();
        } else {
            check_id(&self.channel).map_err(|cause| Invalid::field("channel", cause))?;
        }
        if !self.meter.is_empty() {
            check_id(&self.meter).map_err(|cause| Invalid::field("meter", cause))?;
        }
        if sample.time == Time::MAX {
            return Err(Invalid::field("time", "is missing"));
        }
        match (sample.get(Field::Energy), sample.energy_unit) {
            (Some(_), None) => {
                return Err(Invalid::field(
                    "energy_unit",
                    "is missing; it is GJ, MJ, kWh or MWh, and is never guessed",
                ));
            }
            (None, _) => sample.energy_unit = None,
            _ => {}
        }
        Ok(())
    }

    /// Whether it says nothing but where and when.
    pub fn is_empty(&self) -> bool {
        let Sample { present, error, tamper, void, .. } = self.sample;
        present == 0 && !(error || tamper || void)
    }

    /// SCADA systems add fields of their own, which are passed over, unless they leave the reading with nothing.
    pub fn from_json(object: &'a Map<String, Value>) -> Result<Self, Invalid> {
        let (mut reading, mut strangers) = (Self::blank(), Vec::new());
        for (name, value) in object {
            let text = match value {
                Value::Null => "",
                Value::Bool(truth) => ["false", "true"][usize::from(*truth)],
                _ if !field_names().any(|known| known == name) => "?",
                _ => text_of(value).map_err(|cause| Invalid::field(name, cause))?,
            };
            if !reading.set_text(name, text)? {
                strangers.push(name);
            }
        }
        reading.finish()?;

        match strangers.first() {
            Some(name) if reading.is_empty() => Err(Invalid::new(format!(
                "the reading has no value: {}",
                crate::invalid::unknown("field", name, field_names())
            ))),
            _ => Ok(reading),
        }
    }

    pub fn to_json(&self) -> Value {
        let (sample, mut object) = (&self.sample, Map::new());
        let mut put = |name: &str, value: Option<Value>| value.map(|value| object.insert(name.into(), value));
        put("point", Some(self.point.as_ref().into()));
        put("channel", (self.channel != MAIN).then(|| self.channel.as_ref().into()));
        put("meter", (!self.meter.is_empty()).then(|| self.meter.as_ref().into()));
        put("time", Some(sample.time.to_string().into()));
        for field in Field::ALL {
            put(field.name(), sample.get(*field).map(|value| value.to_string().into()));
            put("energy_unit", sample.energy_unit.map(|unit| unit.name().into()));
        }
        put("quarter_max_time", sample.quarter_max_time.map(|time| time.to_string().into()));
        put("status", sample.error.then(|| "error".into()));
        put("tamper", sample.tamper.then_some(true.into()));
        put("revision", (sample.revision != 0).then(|| sample.revision.into()));
        put("void", sample.void.then_some(true.into()));
        put("partial", self.partial.then_some(true.into()));
        object.into()
    }

    pub fn into_owned(self) -> Reading<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        Reading {
            point: own(self.point),
            channel: own(self.channel),
            meter: own(self.meter),
            sample: self.sample,
            partial: self.partial,
        }
    }
}

words! { Status { Ok = "ok", Error = "error" } }

/// How exports and gateways write "no value".
pub fn means_absent(text: &str) -> bool {
    ["nan", "null", "none", "n/a", "na", "#n/a", "-", "--", "–", "—", "inf", "-inf", "infinity", "-infinity"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

pub fn truth(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "true" | "1" | "yes" | "ano" | "pravda" | "tak" | "prawda" | "ja" | "wahr" => Ok(true),
        "false" | "0" | "no" | "ne" | "nepravda" | "nie" | "fałsz" | "nein" | "falsch" => Ok(false),
        _ => Err(format!("{} is neither true nor false", crate::invalid::quoted(text))),
    }
}
