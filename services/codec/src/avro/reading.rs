//! Reads a reading with no allocation, by a plan made once from its writer's schema.

use super::reader::{Reader, Scalar, malformed};
use super::shape::Shape;
use super::to_json::{BytesAs, read_field};
use chrono_tz::Tz;
use meterflow_model::invalid::quoted;
use meterflow_model::reading::field_names;
use meterflow_model::{Field, Fixed, Invalid, Reading, Time};

/// The bytes that pick a union's first and second branch.
const FIRST_BRANCH: u8 = 0;
const SECOND_BRANCH: u8 = 2;

#[derive(Debug)]
pub struct ReadingPlan {
    /// One for each field of the writer's schema.
    steps: Vec<Step>,
    /// The zone of local timestamps.
    zone: Option<Tz>,
}

#[derive(Debug)]
struct Step {
    name: String,
    shape: Shape,
    target: Target,
    /// Whether it is a union whose first branch is null, as most fields are.
    is_optional: bool,
    optional_decimal: Option<OptionalDecimal>,
}

/// Where in the reading a field goes.
#[derive(Debug, Clone, Copy)]
enum Target {
    Point,
    Time,
    EnergyUnit,
    Number(Field),
    /// It is rare, and so is set by its name.
    ByName,
    /// A field of the sender's own.
    Ignored,
}

/// A number that is null or a decimal in bytes, as meterflow's own schema has them.
#[derive(Debug, Clone, Copy)]
struct OptionalDecimal {
    field: Field,
    scale: i32,
}

impl ReadingPlan {
    pub(super) fn new(fields: &[(String, Shape)], zone: Option<Tz>) -> Self {
        Self { steps: fields.iter().map(|(name, shape)| Step::new(name, shape)).collect(), zone }
    }

    /// Fills a blank reading.
    #[inline(always)]
    pub fn read<'a>(&'a self, bytes: &'a [u8], reading: &mut Reading<'a>) -> Result<(), Invalid> {
        let mut reader = Reader::new(bytes, self.zone);
        for step in &self.steps {
            // Most fields are null or a decimal. Telling those by one byte saves a quarter of a reading's time.
            match (reader.bytes, step.optional_decimal) {
                ([FIRST_BRANCH, rest @ ..], _) if step.is_optional => reader.bytes = rest,
                ([SECOND_BRANCH, rest @ ..], Some(OptionalDecimal { field, scale })) => {
                    reader.bytes = rest;
                    let unscaled = reader.unscaled_decimal(None).ok_or_else(malformed)?;
                    // meterflow's own scale needs no multiplication, which saves a tenth of a reading's time.
                    let value =
                        if scale == Fixed::DECIMALS as i32 { Fixed(unscaled) } else { Fixed::new(unscaled, scale) };
                    reading.sample.accept(field, value)?;
                }
                _ => step.read(&mut reader, reading)?,
            }
        }
        reader.finish()?;
        reading.finish()
    }
}

impl Target {
    fn of(name: &str) -> Self {
        if let Some(field) = Field::ALL.iter().find(|field| field.name() == name) {
            return Self::Number(*field);
        }
        match name {
            "point" => Self::Point,
            "time" => Self::Time,
            "energy_unit" => Self::EnergyUnit,
            _ if field_names().any(|known| known == name) => Self::ByName,
            _ => Self::Ignored,
        }
    }
}

impl Step {
    fn new(name: &str, shape: &Shape) -> Self {
        let target = Target::of(name);
        let branches = if let Shape::Union(branches) = shape { &branches[..] } else { &[] };
        let optional_decimal = match (target, branches) {
            (Target::Number(field), [Shape::Null, Shape::Decimal { scale, size: None }]) => {
                Some(OptionalDecimal { field, scale: *scale })
            }
            _ => None,
        };
        let is_optional = matches!(branches, [Shape::Null, ..]);
        Self { name: name.to_owned(), shape: shape.clone(), target, is_optional, optional_decimal }
    }

    #[inline(always)]
    fn read<'a>(&'a self, reader: &mut Reader<'a>, reading: &mut Reading<'a>) -> Result<(), Invalid> {
        let name = &self.name;
        let checked_time = |millis| Time::checked(millis).map_err(|cause| Invalid::field(name, cause));
        match (self.target, reader.scalar(&self.shape).ok_or_else(malformed)?) {
            (_, Scalar::Null) => {}
            (Target::Number(field), Scalar::Number(value)) => reading.sample.accept(field, value)?,
            (Target::Point, Scalar::Text(text)) => reading.point = text.trim().into(),
            (Target::Time, Scalar::Millis(millis)) => reading.sample.time = checked_time(millis)?,
            (Target::EnergyUnit, Scalar::Text(text)) => {
                reading.sample.energy_unit = Some(text.parse().map_err(|cause| Invalid::field(name, cause))?);
            }
            (Target::Ignored, Scalar::Unread(shape)) => _ = read_field(reader, shape, BytesAs::Hex)?,
            (Target::Ignored, _) => {}
            // Any other type goes by its text, as it would in JSON.
            (_, Scalar::Text(text)) => _ = reading.set_text(name, text)?,
            (_, Scalar::Millis(millis)) => set_copied_text(reading, name, &checked_time(millis)?.to_string())?,
            (_, Scalar::Boolean(truth)) => set_copied_text(reading, name, &truth.to_string())?,
            (_, Scalar::Integer(number)) => set_copied_text(reading, name, &Fixed::whole(number).to_string())?,
            (_, Scalar::Number(number)) => set_copied_text(reading, name, &number.to_string())?,
            (_, Scalar::Unread(shape)) => set_unread(reading, name, shape, reader)?,
        }
        Ok(())
    }
}

/// Sets a field from what is no plain value. Only a time can be set so, from a local timestamp.
#[cold]
fn set_unread<'a>(
    reading: &mut Reading<'_>,
    name: &str,
    shape: &'a Shape,
    reader: &mut Reader<'a>,
) -> Result<(), Invalid> {
    match name {
        "time" => reading.sample.time = reader.unread_as_time(name, shape)?,
        "quarter_max_time" => reading.sample.quarter_max_time = Some(reader.unread_as_time(name, shape)?),
        _ => {
            let found = quoted(&read_field(reader, shape, BytesAs::Hex)?.to_string());
            return Err(Invalid::field(name, format!("has an Avro type that cannot be read as one value: {found}")));
        }
    }
    Ok(())
}

/// Sets a field from text that does not outlive the call, so that the reading cannot borrow it.
#[cold]
fn set_copied_text(reading: &mut Reading<'_>, name: &str, text: &str) -> Result<(), Invalid> {
    let mut short_lived: Reading<'_> = reading.clone();
    short_lived.set_text(name, text)?;
    *reading = short_lived.into_owned();
    Ok(())
}
