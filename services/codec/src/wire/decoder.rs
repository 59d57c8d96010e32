//! From the value of a Kafka record to the inputs that it holds.

use super::framing::{Framing, is_avro, is_for_registry};
use crate::avro::layout::{Datum, Layout};
use crate::error::DecodeError;
use crate::gateway::{Gateway, batch_items};
use crate::json;
use crate::registry::Registry;
use meterflow_model::limits::RECORD_BYTES;
use meterflow_model::{Input, Invalid, Reading};
use serde_json::Value;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Decoder {
    /// The schemas met so far. A topic has few, so a list is quickest.
    known: Vec<KnownSchema>,
    gateway: Arc<Gateway>,
    registry: Option<Arc<Registry>>,
}

#[derive(Clone)]
struct KnownSchema {
    /// What its records start with.
    prefix: Vec<u8>,
    layout: Arc<Layout>,
}

/// One input of a record. One of a batch comes with its own bytes, so that it can be passed on or rejected alone.
pub type Part<'a> = (Result<Input<'a>, Invalid>, Option<Vec<u8>>);

impl Decoder {
    pub fn new(gateway: Gateway, registry: Option<Arc<Registry>>) -> Self {
        Self { gateway: Arc::new(gateway), registry, known: Vec::new() }
    }

    /// Hands over the inputs that a record holds.
    #[inline]
    pub fn inputs<T>(&mut self, bytes: &[u8], take: impl FnOnce(&[Part<'_>]) -> T) -> Result<T, DecodeError> {
        let Some(Datum { record_type, bytes: datum }) = self.avro_datum(bytes)? else {
            return Ok(take(&self.json_parts(bytes)?));
        };
        let Some(plan) = &record_type.reading_plan else {
            return Ok(take(&[(record_type.read_fact(datum)?, None)]));
        };
        // It is filled where it lies, as it is too large to move for nothing.
        let mut parts = [(Ok(Input::Reading(Reading::blank())), None)];
        if let [(Ok(Input::Reading(reading)), _)] = &mut parts {
            plan.read(datum, reading)?;
            record_type.check_is_meant_as(reading)?;
        }
        Ok(take(&parts))
    }

    /// Any record, as JSON.
    pub fn json(&mut self, bytes: &[u8]) -> Result<Value, DecodeError> {
        match self.avro_datum(bytes)? {
            Some(datum) => Ok(datum.record_type.read_json(datum.bytes)?),
            None => Ok(json::parse(bytes)?),
        }
    }

    /// The same input as JSON, for where the registry's ids mean nothing. `None` if the record has no such id.
    pub fn without_registry(&mut self, bytes: &[u8]) -> Result<Option<Vec<u8>>, DecodeError> {
        if !is_for_registry(bytes) {
            return Ok(None);
        }
        let json = self.inputs(bytes, |parts| match parts {
            [(Ok(input), _)] => Ok(input.to_json().into_bytes()),
            [(Err(invalid), _)] => Err(invalid.clone()),
            _ => Err(Invalid::new("the record does not hold one input")),
        })??;
        // JSON is the longer form, and can be the deeper, so a fact may pass a limit that it kept as Avro.
        self.inputs(&json, |_| ()).map_err(|error| Invalid::new(format!("as JSON, {error}")))?;
        Ok(Some(json))
    }

    /// `None` for a record that is not Avro, and so must be JSON.
    #[inline(always)]
    fn avro_datum<'a>(&'a mut self, bytes: &'a [u8]) -> Result<Option<Datum<'a>>, DecodeError> {
        if bytes.len() > RECORD_BYTES {
            let cause = format!("the record has {} bytes, over the limit of {RECORD_BYTES}", bytes.len());
            return Err(Invalid::new(cause).into());
        }
        let index = match self.known.iter().position(|known| bytes.starts_with(&known.prefix)) {
            Some(index) => index,
            None if is_avro(bytes) => self.learn_schema(bytes)?,
            None => return Ok(None),
        };
        let KnownSchema { prefix, layout } = &self.known[index];
        Ok(Some(layout.datum(&bytes[prefix.len()..])?))
    }

    /// Returns its index in `known`.
    #[cold]
    fn learn_schema(&mut self, bytes: &[u8]) -> Result<usize, DecodeError> {
        let framing = Framing::of(bytes)?;
        let layout = match (&framing, &self.registry) {
            (Framing::BuiltIn(schema), _) => Layout::built_in(schema)?,
            (Framing::Registry(id), Some(registry)) => Layout::new(&*registry.schema(*id)?, self.gateway.zone())?,
            (Framing::Registry(_), None) => {
                return Err(Invalid::new("the record has Confluent's framing, and no --schema-registry is set").into());
            }
        };
        self.known.push(KnownSchema { prefix: framing.prefix(), layout: Arc::new(layout) });
        Ok(self.known.len() - 1)
    }

    fn json_parts(&self, bytes: &[u8]) -> Result<Vec<Part<'static>>, Invalid> {
        if bytes.trim_ascii().is_empty() {
            return Err(Invalid::new("the record is empty"));
        }
        let items = batch_items(json::parse(bytes)?);
        if items.is_empty() {
            return Err(Invalid::new("the batch is empty"));
        }
        let is_batch = items.len() > 1;
        let mut parts = Vec::with_capacity(items.len());
        for item in items {
            let own_bytes = if is_batch { Some(item.to_string().into_bytes()) } else { None };
            parts.push((self.gateway.input(item), own_bytes));
        }
        Ok(parts)
    }
}
