//! Which input a writer's schema holds: a reading, a fact, or one of a union of them.

use super::compile::{Root, Type};
use super::read::{NO_NUMBER, Reader, malformed};
use super::schema::kind_of;
use super::{ReadingPlan, Schema, Shape, fact};
use chrono_tz::Tz;
use meterflow_model::fact::TYPES;
use meterflow_model::invalid::quoted;
use meterflow_model::{Input, Invalid};
use serde_json::Value;
use std::sync::Arc;

pub(crate) enum Layout {
    One(Record),
    /// `None` for a branch that is no record.
    Union(Vec<Option<Record>>),
}

pub(crate) struct Record {
    kind: String,
    fields: Arc<[(String, Shape)]>,
    zone: Option<Tz>,
    /// `None` for a fact.
    pub as_reading: Option<ReadingPlan>,
    /// A branch of a union that is not named as any input. It may be an event that is not meant for meterflow.
    pub is_stranger: bool,
}

impl Layout {
    /// `zone` is that of local timestamps.
    pub fn new(root: &Root, zone: Option<Tz>) -> Result<Self, Invalid> {
        match root {
            Root::One(one) => Self::of_record(&one.full_name, &one.shape, zone),
            Root::Union(branches) => Ok(Self::Union(branches.iter().map(|it| Record::branch(it, zone)).collect())),
        }
    }

    pub fn built_in(schema: &Schema) -> Result<Self, Invalid> {
        Self::of_record(&schema.full_name, &schema.shape, None)
    }

    fn of_record(full_name: &str, shape: &Shape, zone: Option<Tz>) -> Result<Self, Invalid> {
        let record = Record::new(full_name, shape, zone);
        record.map(Self::One).ok_or_else(|| Invalid::new("its Avro schema is neither a record nor a union of records"))
    }

    /// The record that a datum holds, and its bytes.
    #[inline]
    pub fn record<'a>(&'a self, datum: &'a [u8]) -> Result<(&'a Record, &'a [u8]), Invalid> {
        match self {
            Self::One(record) => Ok((record, datum)),
            Self::Union(branches) => choose(branches, datum),
        }
    }
}

fn choose<'a>(branches: &'a [Option<Record>], datum: &'a [u8]) -> Result<(&'a Record, &'a [u8]), Invalid> {
    let mut reader = Reader::new(datum);
    match reader.index().and_then(|index| branches.get(index)) {
        Some(Some(record)) => Ok((record, reader.bytes)),
        Some(None) => Err(Invalid::new("the Avro data takes a branch of its union that is not a record")),
        None => Err(malformed()),
    }
}

impl Record {
    fn new(full_name: &str, shape: &Shape, zone: Option<Tz>) -> Option<Self> {
        let Shape::Record(fields) = shape else { return None };
        let kind = kind_of(full_name);
        let is_fact = TYPES.iter().any(|(known, _)| *known == kind);
        let as_reading = if is_fact { None } else { Some(ReadingPlan::new(fields, zone)) };
        Some(Self { kind, fields: fields.clone(), zone, as_reading, is_stranger: false })
    }

    fn branch(branch: &Type, zone: Option<Tz>) -> Option<Self> {
        let mut record = Self::new(&branch.full_name, &branch.shape, zone)?;
        record.is_stranger = record.as_reading.is_some() && record.kind != "reading";
        Some(record)
    }

    #[cold]
    pub fn is_no_input(&self) -> Invalid {
        Invalid::new(format!("the union's branch {} is no fact, and has no value of a reading", quoted(&self.kind)))
    }

    pub fn fact(&self, bytes: &[u8]) -> Result<Result<Input<'static>, Invalid>, Invalid> {
        fact::read(&self.kind, &self.fields, self.zone, bytes)
    }

    pub fn json(&self, bytes: &[u8]) -> Result<Value, Invalid> {
        let mut reader = Reader::in_zone(bytes, self.zone);
        // Of meterflow's own records, only a rejection has bytes. An input is shown so that it can be sent again.
        if self.kind != "rejected" {
            reader.bytes_prefix = NO_NUMBER;
        }
        reader.all_as_json(&Shape::Record(self.fields.clone()))
    }
}
