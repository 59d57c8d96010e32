//! Makes inputs of a file's JSON values, whose numbers and times may be written as in a table.

use super::fact_dates::with_iso_dates;
use super::local_times::LocalTimes;
use crate::files::error::FileError;
use crate::files::options::Options;
use crate::files::sink::{Listener, Sink, hand_over};
use crate::files::values::date_order::DateOrders;
use crate::files::values::number::WrittenNumber;
use crate::files::values::unit::Unit;
use crate::files::values::written_time::{Moment, WrittenTime};
use crate::gateway::batch_items;
use meterflow_model::invalid::quoted;
use meterflow_model::names::text_of;
use meterflow_model::{EnergyUnit, Field, Fixed, Input, Invalid, Time};
use serde_json::{Map, Value};

pub struct Records<'a, 's> {
    options: &'a Options,
    local_times: LocalTimes<'a>,
    sink: &'a mut Sink<'s>,
    point: Renaming<'a>,
    channel: Renaming<'a>,
}

/// A flag's name for the point or the channel of a gateway's records, which must all have had the same.
struct Renaming<'a> {
    flag: &'static str,
    given: Option<&'a str>,
    first_own_name: Option<String>,
}

impl<'a> Renaming<'a> {
    fn new(flag: &'static str, given: Option<&'a str>) -> Self {
        Self { flag, given, first_own_name: None }
    }

    /// The name in place of `own_name`, if the flag is given.
    fn rename(&mut self, line: usize, own_name: &str) -> Result<Option<String>, FileError> {
        let Some(given) = self.given else { return Ok(None) };
        let first = self.first_own_name.get_or_insert_with(|| own_name.to_owned());
        if first != own_name {
            let (flag, first, own_name) = (self.flag, quoted(first), quoted(own_name));
            let cause =
                format!("{flag} would merge {first} and {own_name}; leave it out, and name each in [gateway.points]");
            return Err(FileError::at_line(line, cause));
        }
        Ok(Some(given.to_owned()))
    }
}

impl<'a, 's> Records<'a, 's> {
    pub fn new(options: &'a Options, listener: &'a dyn Listener, sink: &'a mut Sink<'s>) -> Self {
        Self {
            options,
            local_times: LocalTimes::new(options.zone, None, listener),
            sink,
            point: Renaming::new("--point", options.point.as_deref()),
            channel: Renaming::new("--channel", options.channel.as_deref()),
        }
    }

    /// Takes a record, or a batch of them.
    pub fn take(&mut self, line: usize, value: Result<Value, Invalid>) -> Result<(), FileError> {
        let value = match value {
            Ok(value) => value,
            Err(invalid) => return hand_over(self.sink, line, Err(invalid)),
        };
        for record in batch_items(value) {
            if record.get("type").is_none_or(|kind| kind == "reading") {
                self.take_reading(line, record)?;
            } else {
                self.take_as_it_is(line, with_iso_dates(record, self.options))?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(), FileError> {
        self.local_times.finish(&mut |line, row| hand_over(self.sink, line, row))
    }

    fn take_as_it_is(&mut self, line: usize, record: Value) -> Result<(), FileError> {
        let input = self.options.gateway.input(record);
        hand_over(self.sink, line, input.as_ref().map_err(Invalid::clone))
    }

    fn take_from_gateway(&mut self, line: usize, record: Value) -> Result<(), FileError> {
        let mut input = self.options.gateway.input(record);
        if let Ok(Input::Reading(reading)) = &mut input {
            if let Some(point) = self.point.rename(line, &reading.point)? {
                reading.point = point.into();
            }
            if let Some(channel) = self.channel.rename(line, &reading.channel)? {
                reading.channel = channel.into();
            }
            if let Err(invalid) = reading.finish() {
                input = Err(invalid);
            }
        }
        hand_over(self.sink, line, input.as_ref().map_err(Invalid::clone))
    }

    fn take_reading(&mut self, line: usize, mut record: Value) -> Result<(), FileError> {
        // A gateway's record has no `time`, and has a mapping of its own.
        if record.get("time").is_none() {
            return self.take_from_gateway(line, record);
        }
        let moment = match normalise_reading(&mut record, self.options) {
            Ok(Some(moment)) => moment,
            Ok(None) => return self.take_as_it_is(line, record),
            Err(invalid) => return hand_over(self.sink, line, Err(invalid)),
        };
        // The model asks for a time. `local_times` replaces it with the true one.
        record["time"] = Time::default().to_string().into();
        match self.options.gateway.input(record) {
            Ok(mut input) => {
                self.local_times.push(line, moment, &mut input, &mut |line, row| hand_over(self.sink, line, row))
            }
            Err(invalid) => hand_over(self.sink, line, Err(invalid)),
        }
    }
}

/// Gives a reading plain numbers and what the options supply. Returns its time, if the model cannot read that.
fn normalise_reading(record: &mut Value, options: &Options) -> Result<Option<Moment>, Invalid> {
    let Value::Object(fields) = record else { return Ok(None) };
    add_given_fields(fields, options);
    make_numbers_plain(fields, options)?;
    convert_energy(fields, options);
    match &fields["time"] {
        Value::String(text) if text.parse::<Time>().is_err() => spelled_moment(text, options),
        _ => Ok(None),
    }
}

fn add_given_fields(fields: &mut Map<String, Value>, options: &Options) {
    let energy_unit = options.energy_unit.map(|unit| unit.name());
    for (name, given) in
        [("point", options.point.as_deref()), ("channel", options.channel.as_deref()), ("energy_unit", energy_unit)]
    {
        if let Some(given) = given {
            fields.entry(name).or_insert(given.into());
        }
    }
}

/// What is no number at all is left for the model to reject.
fn make_numbers_plain(fields: &mut Map<String, Value>, options: &Options) -> Result<(), Invalid> {
    for field in Field::ALL {
        if let Some(Value::String(text)) = fields.get_mut(field.name())
            && Fixed::parse(text.as_bytes()).is_none()
            && let Some(WrittenNumber { number, unit: None }) = WrittenNumber::parse(text.trim())
        {
            let Some(value) = number.value(options.decimal) else {
                let cause = format!(
                    "{} could have decimals or thousands; give --decimal point or --decimal comma",
                    quoted(text)
                );
                return Err(Invalid::field(field, cause));
            };
            *text = value.to_string();
        }
    }
    Ok(())
}

/// Brings an energy in Gcal, or another unit that is not kept, to one that is.
fn convert_energy(fields: &mut Map<String, Value>, options: &Options) {
    let unit = match fields.get("energy_unit") {
        Some(Value::String(own)) if own.parse::<EnergyUnit>().is_err() => Unit::parse(own),
        Some(_) => None,
        None => options.converted_energy_unit,
    };
    if let Some(unit) = unit
        && let Some(kept_unit) = unit.energy_unit()
        && let Some(energy) = fields.get("energy").and_then(|value| Fixed::parse(text_of(value).ok()?.as_bytes()))
    {
        fields.insert("energy".into(), unit.convert(energy).to_string().into());
        fields.insert("energy_unit".into(), kept_unit.name().into());
    }
}

/// `None` for what is no time at all, which is left for the model to reject.
fn spelled_moment(text: &str, options: &Options) -> Result<Option<Moment>, Invalid> {
    let Some(written) = WrittenTime::parse(text.trim()) else { return Ok(None) };
    match written.with_given_order(options.date_order).meanings(DateOrders::ANY)[..] {
        [] => Ok(None),
        [moment] => Ok(Some(moment)),
        _ => {
            let cause =
                format!("{} can be read in more than one order; give --date-order dmy, mdy or ymd", quoted(text));
            Err(Invalid::field("time", cause))
        }
    }
}
