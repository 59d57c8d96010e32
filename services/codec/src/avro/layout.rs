//! Which input a writer's schema holds: a reading, a fact, or one of a union of them.

use super::compile::{Root, Type};
use super::fact;
use super::reader::{Reader, malformed};
use super::reading::ReadingPlan;
use super::schema::{Schema, kind_of};
use super::shape::Shape;
use super::to_json::{BytesAs, read_whole};
use chrono_tz::Tz;
use meterflow_model::fact::TYPES;
use meterflow_model::invalid::quoted;
use meterflow_model::{Input, Invalid, Reading};
use serde_json::Value;
use std::sync::Arc;

pub enum Layout {
    One(RecordType),
    /// `None` for a branch that is no record.
    Union(Vec<Option<RecordType>>),
}

/// A record of a writer's schema. One that is not named as a fact is taken for a reading.
pub struct RecordType {
    kind: String,
    fields: Arc<[(String, Shape)]>,
    /// The zone of local timestamps.
    zone: Option<Tz>,
    /// `None` for a fact.
    pub reading_plan: Option<ReadingPlan>,
    /// A branch of a union that is not named as any input. It may be an event that is not meant for meterflow.
    is_unknown_branch: bool,
}

/// The bytes of one record, and how its writer laid them out.
pub struct Datum<'a> {
    pub record_type: &'a RecordType,
    pub bytes: &'a [u8],
}

impl Layout {
    /// `zone` is that of local timestamps.
    pub fn new(root: &Root, zone: Option<Tz>) -> Result<Self, Invalid> {
        match root {
            Root::One(one) => Self::of_record(&one.full_name, &one.shape, zone),
            Root::Union(branches) => {
                Ok(Self::Union(branches.iter().map(|branch| RecordType::of_branch(branch, zone)).collect()))
            }
        }
    }

    pub fn built_in(schema: &Schema) -> Result<Self, Invalid> {
        Self::of_record(&schema.full_name, &schema.shape, None)
    }

    fn of_record(full_name: &str, shape: &Shape, zone: Option<Tz>) -> Result<Self, Invalid> {
        match RecordType::new(full_name, shape, zone) {
            Some(record_type) => Ok(Self::One(record_type)),
            None => Err(Invalid::new("its Avro schema is neither a record nor a union of records")),
        }
    }

    /// `bytes` follow the framing.
    #[inline]
    pub fn datum<'a>(&'a self, bytes: &'a [u8]) -> Result<Datum<'a>, Invalid> {
        match self {
            Self::One(record_type) => Ok(Datum { record_type, bytes }),
            Self::Union(branches) => datum_of_branch(branches, bytes),
        }
    }
}

fn datum_of_branch<'a>(branches: &'a [Option<RecordType>], bytes: &'a [u8]) -> Result<Datum<'a>, Invalid> {
    let mut reader = Reader::new(bytes, None);
    let index = reader.unsigned().ok_or_else(malformed)?;
    match branches.get(index).ok_or_else(malformed)? {
        Some(record_type) => Ok(Datum { record_type, bytes: reader.bytes }),
        None => Err(Invalid::new("the Avro data takes a branch of its union that is not a record")),
    }
}

impl RecordType {
    /// `None` if the shape is no record.
    fn new(full_name: &str, shape: &Shape, zone: Option<Tz>) -> Option<Self> {
        let Shape::Record(fields) = shape else { return None };
        let kind = kind_of(full_name);
        let is_fact = TYPES.iter().any(|(known, _)| *known == kind);
        let reading_plan = if is_fact { None } else { Some(ReadingPlan::new(fields, zone)) };
        Some(Self { kind, fields: fields.clone(), zone, reading_plan, is_unknown_branch: false })
    }

    fn of_branch(branch: &Type, zone: Option<Tz>) -> Option<Self> {
        let mut record_type = Self::new(&branch.full_name, &branch.shape, zone)?;
        record_type.is_unknown_branch = record_type.reading_plan.is_some() && record_type.kind != "reading";
        Some(record_type)
    }

    /// Refuses an unknown event with no value. As a reading, it would replace the true one of its point and time.
    #[inline]
    pub fn check_is_meant_as(&self, reading: &Reading<'_>) -> Result<(), Invalid> {
        if self.is_unknown_branch && reading.is_empty() { Err(self.is_no_input()) } else { Ok(()) }
    }

    #[cold]
    fn is_no_input(&self) -> Invalid {
        Invalid::new(format!("the union's branch {} is no fact, and has no value of a reading", quoted(&self.kind)))
    }

    /// The outer error is for bytes that do not fit the schema, and the inner for a fact that is not accepted.
    pub fn read_fact(&self, bytes: &[u8]) -> Result<Result<Input<'static>, Invalid>, Invalid> {
        fact::read(&self.kind, &self.fields, Reader::new(bytes, self.zone))
    }

    pub fn read_json(&self, bytes: &[u8]) -> Result<Value, Invalid> {
        // Of meterflow's own records, only a rejection has bytes. An input is shown so that it can be sent again.
        let bytes_as = if self.kind == "rejected" { BytesAs::Hex } else { BytesAs::PrefixedHex };
        read_whole(Reader::new(bytes, self.zone), &Shape::Record(self.fields.clone()), bytes_as)
    }
}
