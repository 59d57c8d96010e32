//! Reads a reading with no allocation, by a plan made once from its writer's schema.

use super::Shape;
use super::read::{Reader, Scalar, malformed};
use chrono_tz::Tz;
use meterflow_model::invalid::quoted;
use meterflow_model::reading::field_names;
use meterflow_model::{Field, Fixed, Invalid, Reading, Time};

#[derive(Debug, Clone, Copy)]
enum Slot {
    Point,
    Time,
    Unit,
    Value(Field),
    /// Rare, and so set by name.
    Named,
    Ignored,
}

#[derive(Debug)]
pub struct ReadingPlan {
    steps: Vec<Step>,
    /// Of local timestamps.
    zone: Option<Tz>,
}

#[derive(Debug)]
struct Step {
    slot: Slot,
    shape: Shape,
    name: String,
    /// Whether it is a union whose first branch is null, as most fields are.
    is_optional: bool,
    /// The field and the scale, if it is a value that is null or a decimal in bytes.
    decimal: Option<(Field, i32)>,
}

impl ReadingPlan {
    pub(super) fn new(fields: &[(String, Shape)], zone: Option<Tz>) -> Self {
        let slot = |name: &str| match name {
            "point" => Slot::Point,
            "time" => Slot::Time,
            "energy_unit" => Slot::Unit,
            _ if !field_names().any(|known| known == name) => Slot::Ignored,
            _ => Field::ALL.iter().find(|field| field.name() == name).map_or(Slot::Named, |field| Slot::Value(*field)),
        };
        let step = |(name, shape): &(String, Shape)| {
            let branches = if let Shape::Union(branches) = shape { &branches[..] } else { &[] };
            let decimal = match (slot(name), branches) {
                (Slot::Value(field), [Shape::Null, Shape::Decimal { scale, size: None }]) => Some((field, *scale)),
                _ => None,
            };
            Step {
                slot: slot(name),
                shape: shape.clone(),
                name: name.clone(),
                is_optional: matches!(branches.first(), Some(Shape::Null)),
                decimal,
            }
        };
        Self { steps: fields.iter().map(step).collect(), zone }
    }

    /// Fills a blank reading.
    #[inline]
    pub fn read<'a>(&'a self, bytes: &'a [u8], reading: &mut Reading<'a>) -> Result<(), Invalid> {
        let mut reader = Reader::in_zone(bytes, self.zone);
        for Step { slot, shape, name, is_optional, decimal } in &self.steps {
            match (reader.bytes, decimal) {
                ([0, rest @ ..], _) if *is_optional => {
                    reader.bytes = rest;
                    continue;
                }
                ([2, rest @ ..], Some((field, scale))) => {
                    reader.bytes = rest;
                    let digits = reader.decimal(None).ok_or_else(malformed)?;
                    reading.sample.accept(
                        *field,
                        if *scale == Fixed::DECIMALS as i32 { Fixed(digits) } else { Fixed::new(digits, *scale) },
                    )?;
                    continue;
                }
                _ => {}
            }
            let time = |millis| Time::checked(millis).map_err(|cause| Invalid::field(name, cause));
            match (slot, reader.scalar(shape).ok_or_else(malformed)?) {
                (_, Scalar::Null) => {}
                (Slot::Value(field), Scalar::Number(value)) => reading.sample.accept(*field, value)?,
                (Slot::Point, Scalar::Text(text)) => reading.point = text.trim().into(),
                (Slot::Time, Scalar::Millis(millis)) => reading.sample.time = time(millis)?,
                (Slot::Unit, Scalar::Text(text)) => {
                    reading.sample.energy_unit = Some(text.parse().map_err(|cause| Invalid::field(name, cause))?)
                }
                (Slot::Ignored, Scalar::Other(shape)) => drop(reader.json(shape, 1).ok_or_else(malformed)?),
                (Slot::Ignored, _) => {}
                (_, Scalar::Text(text)) => drop(reading.set_text(name, text)?),
                (_, Scalar::Millis(millis)) => set_rare(reading, name, &time(millis)?.to_string())?,
                (_, Scalar::Boolean(truth)) => set_rare(reading, name, &truth.to_string())?,
                (_, Scalar::Integer(number)) => set_rare(reading, name, &Fixed::whole(number).to_string())?,
                (_, Scalar::Number(number)) => set_rare(reading, name, &number.to_string())?,
                (_, Scalar::Other(shape)) => set_other(reading, name, shape, &mut reader)?,
            }
        }
        if reader.bytes.is_empty() { reading.finish() } else { Err(malformed()) }
    }
}

/// Sets a field from what is no plain value. Only a local timestamp can be one.
#[cold]
fn set_other<'a>(
    reading: &mut Reading<'_>,
    name: &str,
    shape: &'a Shape,
    reader: &mut Reader<'a>,
) -> Result<(), Invalid> {
    match name {
        "time" => reading.sample.time = reader.other_time(name, shape)?,
        "quarter_max_time" => reading.sample.quarter_max_time = Some(reader.other_time(name, shape)?),
        _ => {
            let found = quoted(&reader.json(shape, 1).ok_or_else(malformed)?.to_string());
            return Err(Invalid::field(name, format!("has an Avro type that cannot be read as one value: {found}")));
        }
    }
    Ok(())
}

/// Sets a field from text that does not outlive the call.
#[cold]
fn set_rare(reading: &mut Reading<'_>, name: &str, text: &str) -> Result<(), Invalid> {
    let mut copy: Reading<'_> = reading.clone();
    copy.set_text(name, text)?;
    *reading = copy.into_owned();
    Ok(())
}
