//! Which meters of a report are read. A gateway also reads water meters, electricity meters and room sensors.

use super::flags::{Flags, is_same};
use super::survey::{Meter, Meters};
use crate::files::error::FileError;
use crate::files::sink::Listener;
use crate::files::values::phrase::Phrase;
use meterflow_model::Field;
use meterflow_model::invalid::{printable, quoted};
use std::collections::{BTreeMap, BTreeSet};

const MAX_LISTED_METERS: usize = 5;
const PICK: &str = "`meterflow import --where device-identification=NUMBER`";

/// By the meters' numbers.
pub type Choice = BTreeMap<String, Verdict>;

pub enum Verdict {
    Read(Wanted),
    PassOver,
    /// It may be a heat or gas meter, so the user must hear of it as of a fault.
    Unclear {
        line: usize,
        cause: String,
    },
}

pub struct Wanted {
    /// Without it, a reading of the meter is of no use.
    pub register: Field,
    /// For each `Field`, the telegram that gives it.
    pub telegrams: [Option<u32>; Field::COUNT],
}

#[derive(Clone, Copy, PartialEq)]
enum Medium {
    Heat,
    Gas,
    Other,
    HeatOrElectricity,
    GasOrWater,
}

pub fn of(mut meters: Meters, flags: &Flags<'_>, listener: &dyn Listener) -> Result<Choice, FileError> {
    let first_line = meters.values().map(|meter| meter.first_line).min().unwrap_or(1);
    for meter in meters.values() {
        listener.belongs_to(&meter.point);
    }
    let mut choice = Choice::new();
    let given_point = flags.options.point.as_deref();
    let is_given_point = |meter: &Meter| given_point.is_some_and(|point| is_same(point, &meter.point));
    if meters.values().any(is_given_point) {
        let others: Meters;
        (meters, others) = meters.into_iter().partition(|(_, meter)| is_given_point(meter));
        if !others.is_empty() {
            listener.note(&format!("{} other meters are left out by --point", others.len()));
        }
        choice.extend(others.into_keys().map(|number| (number, Verdict::PassOver)));
    }

    let is_named = meters.len() == 1 && given_point.is_some();
    let mut read = Vec::new();
    let mut passed_over = Vec::new();
    let mut points = BTreeSet::new();
    for (number, meter) in meters {
        let medium = medium_of(&meter);
        let verdict = match medium {
            Medium::Other if !flags.picks(&number) => {
                passed_over.push(label(&number, &meter));
                Verdict::PassOver
            }
            Medium::HeatOrElectricity | Medium::GasOrWater if !flags.picks(&number) && !is_named => {
                unclear(&number, &meter, medium)
            }
            _ => {
                read.push(label(&number, &meter));
                points.insert(meter.point.clone());
                Verdict::Read(wanted(&number, meter, medium, flags, listener)?)
            }
        };
        choice.insert(number, verdict);
    }

    if given_point.is_some() && points.len() > 1 {
        let cause =
            format!("the report has several meters, and --point names none: {}; pick one with {PICK}", listed(&read));
        return Err(FileError::at_line(first_line, cause));
    }
    let unclear = choice.values().find_map(|verdict| match verdict {
        Verdict::Unclear { line, cause } => Some(FileError::at_line(*line, cause)),
        _ => None,
    });
    if read.is_empty()
        && let Some(refusal) = unclear
    {
        return Err(refusal);
    }
    if !passed_over.is_empty() {
        let others = listed(&passed_over);
        if read.is_empty() {
            return Err(FileError::at_line(first_line, format!("the report has no heat or gas meter, only {others}")));
        }
        listener.note(&format!("passed over, as they are no heat or gas meters: {others}"));
    }
    if flags.options.importing && !read.is_empty() {
        listener.note(&format!("an Elvaco report, read for the present values of {}", listed(&read)));
    }
    Ok(choice)
}

/// The device's type tells, and its columns do where the report has no types.
fn medium_of(meter: &Meter) -> Medium {
    let device_type = Phrase::new(&meter.device_type.replace('/', " "));
    let signs = &meter.signs;
    let is_untyped = !meter.device_type.contains(char::is_alphabetic) || device_type.has("unknown other reserved");
    if !is_untyped {
        return if device_type.has("heat steam") && !device_type.has("cost allocator") {
            Medium::Heat
        } else if device_type.has("gas") && !device_type.has("detector") {
            Medium::Gas
        } else {
            Medium::Other
        };
    }
    if signs.energy && (signs.pipe_temperatures || signs.volume || signs.joules) {
        Medium::Heat
    } else if signs.energy && !signs.electricity {
        Medium::HeatOrElectricity
    } else if signs.volume {
        Medium::GasOrWater
    } else {
        Medium::Other
    }
}

fn unclear(number: &str, meter: &Meter, medium: Medium) -> Verdict {
    let either = if medium == Medium::GasOrWater { "gas or water" } else { "heat or electricity" };
    let cause = format!(
        "the report does not say whether the meter {} measures {either}, so it is not read; \
         pick each meter that is wanted with {PICK}, or have the gateway send an extended report",
        quoted(number)
    );
    Verdict::Unclear { line: meter.first_line, cause }
}

fn wanted(
    number: &str,
    meter: Meter,
    medium: Medium,
    flags: &Flags<'_>,
    listener: &dyn Listener,
) -> Result<Wanted, FileError> {
    if let Some(doubt) = meter.doubt {
        return Err(doubt);
    }
    let has = |field: &Field| meter.telegrams[*field as usize].is_some();
    let first_register = Field::REGISTERS.into_iter().find(has);
    let number = quoted(number);
    let register = match (medium, first_register) {
        (Medium::Heat, _) if flags.column_of(Field::Energy) != Some("") => Field::Energy,
        (Medium::Heat, Some(register)) => register,
        (Medium::Gas, _) => {
            listener.note(&format!("the volume of the gas meter {number} is taken to be at reference conditions"));
            first_register.unwrap_or(Field::Volume)
        }
        (_, Some(register)) => {
            listener
                .note(&format!("{number} is read as it is asked for, though it is not known to measure heat or gas"));
            register
        }
        (_, None) => return Err(FileError::at_line(meter.first_line, format!("the device {number} has no register"))),
    };
    Ok(Wanted { register, telegrams: meter.telegrams })
}

fn label(number: &str, meter: &Meter) -> String {
    match meter.device_type.as_str() {
        "" => printable(number),
        device_type => printable(&format!("{number} ({device_type})")),
    }
}

fn listed(labels: &[String]) -> String {
    let (shown, others) = labels.split_at(labels.len().min(MAX_LISTED_METERS));
    match others.len() {
        0 => shown.join(", "),
        count => format!("{} and {count} more", shown.join(", ")),
    }
}
