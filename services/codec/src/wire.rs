//! The values of Kafka records: JSON, or Avro in its single-object encoding or in Confluent's framing.

use crate::avro::{self, Layout, Put, Record, Schema, built_in};
use crate::framing::{Framing, SINGLE_OBJECT, is_for_registry};
use crate::{Gateway, Registry, gateway, json, rejected_to_json};
use meterflow_model::events::Rejected;
use meterflow_model::fact::TYPES;
use meterflow_model::limits::RECORD_BYTES;
use meterflow_model::{Fact, Input, Invalid, Reading, words};
use serde::Serialize;
use serde_json::Value;
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum DecodeError {
    /// The record is at fault, and is rejected.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// Nothing is wrong with the record. Try again.
    #[error("{0}")]
    Unavailable(String),
    /// Nothing is wrong with the record, but trying again will not help until someone mends the registry or the setup.
    #[error("{0}")]
    Refused(String),
}

/// How its writer laid a record out, and its bytes.
type Framed<'a> = (&'a Record, &'a [u8]);

#[derive(Clone, Default)]
pub struct Decoder {
    /// The schemas met so far, by their framing. A topic has few, so a list is quickest.
    known: Vec<(Vec<u8>, Arc<Layout>)>,
    gateway: Arc<Gateway>,
    registry: Option<Arc<Registry>>,
}

/// One input of a record. One of a batch comes with its own bytes, so that it can be passed on or rejected alone.
pub type Part<'a> = (Result<Input<'a>, Invalid>, Option<Vec<u8>>);

impl Decoder {
    pub fn new(gateway: Gateway, registry: Option<Arc<Registry>>) -> Self {
        Self { gateway: Arc::new(gateway), registry, known: Vec::new() }
    }

    /// `None` for JSON.
    #[inline]
    fn unframe<'a>(&'a mut self, bytes: &'a [u8]) -> Result<Option<Framed<'a>>, DecodeError> {
        if bytes.len() > RECORD_BYTES {
            return Err(Invalid::new(format!(
                "the record has {} bytes, over the limit of {RECORD_BYTES}",
                bytes.len()
            ))
            .into());
        }
        let at = match self.known.iter().position(|(header, ..)| bytes.starts_with(header)) {
            Some(at) => at,
            None if !bytes.starts_with(&SINGLE_OBJECT) && !is_for_registry(bytes) => return Ok(None),
            None => self.learn(bytes)?,
        };
        let (header, layout) = &self.known[at];
        Ok(Some(layout.record(&bytes[header.len()..])?))
    }

    #[cold]
    fn learn(&mut self, bytes: &[u8]) -> Result<usize, DecodeError> {
        let framing = Framing::of(bytes)?;
        let layout = match (&framing, &self.registry) {
            (Framing::BuiltIn(schema), _) => Layout::built_in(schema)?,
            (Framing::Registry(id), Some(registry)) => Layout::new(&*registry.schema(*id)?, self.gateway.zone())?,
            (Framing::Registry(_), None) => {
                return Err(Invalid::new("the record has Confluent's framing, and no --schema-registry is set").into());
            }
        };
        self.known.push((bytes[..framing.length()].to_vec(), Arc::new(layout)));
        Ok(self.known.len() - 1)
    }

    /// Hands over the inputs that a record holds.
    #[inline]
    pub fn inputs<T>(&mut self, bytes: &[u8], take: impl FnOnce(&[Part<'_>]) -> T) -> Result<T, DecodeError> {
        match self.unframe(bytes)? {
            Some((record @ Record { as_reading: Some(plan), .. }, datum)) => {
                // It is filled where it lies, as it is too large to move for nothing.
                let mut parts = [(Ok(Input::Reading(Reading::blank())), None)];
                if let [(Ok(Input::Reading(reading)), _)] = &mut parts {
                    plan.read(datum, reading)?;
                    // As an empty reading, it would replace the true one of its point and time.
                    if record.is_stranger && reading.is_empty() {
                        return Err(record.is_no_input().into());
                    }
                }
                Ok(take(&parts))
            }
            Some((record, datum)) => Ok(take(&[(record.fact(datum)?, None)])),
            None if bytes.trim_ascii().is_empty() => Err(Invalid::new("the record is empty").into()),
            None => {
                let items = gateway::items(json::parse(bytes)?);
                let is_batch = items.len() > 1;
                let parts = items.into_iter().map(|item| {
                    let alone = is_batch.then(|| item.to_string().into_bytes());
                    (self.gateway.input(item), alone)
                });
                Some(parts.collect::<Vec<_>>())
                    .filter(|parts| !parts.is_empty())
                    .map(|parts| take(&parts))
                    .ok_or_else(|| Invalid::new("the batch is empty").into())
            }
        }
    }

    /// Any record, as JSON.
    pub fn json(&mut self, bytes: &[u8]) -> Result<Value, DecodeError> {
        match self.unframe(bytes)? {
            Some((record, datum)) => Ok(record.json(datum)?),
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
}

/// The kinds of record that have a topic to themselves.
const OWN_TOPICS: [(&str, &str); 5] = [
    ("reading", "readings"),
    ("billing_event", "billing"),
    ("measurement", "measurements"),
    ("signal", "signals"),
    ("rejected", "rejected"),
];

/// Confluent's TopicNameStrategy, or its TopicRecordNameStrategy where a topic has several kinds.
fn subject(prefix: &str, schema: &Schema) -> String {
    let is_of_a_point = TYPES.iter().any(|(kind, key)| *kind == schema.kind && key.contains(&"point"));
    match OWN_TOPICS.iter().find(|(kind, _)| *kind == schema.kind) {
        Some((_, topic)) => format!("{prefix}.{topic}-value"),
        None => format!("{prefix}.{}-{}", if is_of_a_point { "facts" } else { "reference" }, schema.full_name),
    }
}

words! { Encoding { Avro = "avro", Json = "json" } }

#[derive(Clone)]
pub struct Encoder {
    encoding: Encoding,
    /// What precedes the datum, for each kind of record that has been written.
    headers: Vec<(&'static str, Vec<u8>)>,
    /// With the topics' prefix.
    registry: Option<(Arc<Registry>, String)>,
}

impl Encoder {
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, headers: Vec::new(), registry: None }
    }

    /// With a registry, Avro has Confluent's framing.
    pub fn with_registry(self, registry: Option<Arc<Registry>>, prefix: &str) -> Self {
        Self { registry: registry.map(|registry| (registry, prefix.to_owned())), ..self }
    }

    /// Fails only if the registry is needed and gives no HTTP answer at all.
    pub fn reach_registry(&self) -> Result<(), DecodeError> {
        match &self.registry {
            Some((registry, _)) if self.encoding == Encoding::Avro => registry.reach(),
            _ => Ok(()),
        }
    }

    /// Asks the registry now, so that no transaction has to wait for it.
    pub fn prepare_outputs(&mut self) -> Result<(), DecodeError> {
        let is_avro = self.encoding == Encoding::Avro;
        OWN_TOPICS[1..].iter().filter(|_| is_avro).try_for_each(|(kind, _)| self.frame(kind, &mut Vec::new()))
    }

    /// Starts `out` afresh with the framing for a kind of record. A failure leaves nothing behind.
    #[inline]
    fn frame(&mut self, kind: &'static str, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        out.clear();
        if let Some((_, header)) = self.headers.iter().find(|(known, _)| *known == kind) {
            out.extend_from_slice(header);
            return Ok(());
        }
        let schema = built_in(kind).ok_or_else(|| Invalid::new(format!("there is no schema for `{kind}`")))?;
        match &self.registry {
            Some((registry, prefix)) => {
                out.extend([0].into_iter().chain(registry.id(&subject(prefix, schema), schema)?.to_be_bytes()))
            }
            None => out.extend(SINGLE_OBJECT.iter().chain(&schema.fingerprint)),
        }
        self.headers.push((kind, out.clone()));
        Ok(())
    }

    /// `kind` names the schema, such as `billing_event`.
    pub fn output(
        &mut self,
        kind: &'static str,
        output: &(impl Put + Serialize),
        out: &mut Vec<u8>,
    ) -> Result<(), DecodeError> {
        self.either(kind, output, || serde_json::to_vec(output).unwrap_or_default(), out)
    }

    pub fn rejected(&mut self, rejected: &Rejected, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        self.either("rejected", rejected, || rejected_to_json(rejected).to_string().into_bytes(), out)
    }

    #[inline]
    pub fn input(&mut self, input: &Input<'_>, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        match input {
            Input::Reading(reading) => self.either("reading", reading, || input.to_json().into_bytes(), out),
            Input::Fact(fact) => self.fact(fact, out),
        }
    }

    #[inline]
    fn either(
        &mut self,
        kind: &'static str,
        value: &impl Put,
        json: impl FnOnce() -> Vec<u8>,
        out: &mut Vec<u8>,
    ) -> Result<(), DecodeError> {
        match self.encoding {
            Encoding::Avro => self.frame(kind, out).map(|()| value.put(out))?,
            Encoding::Json => *out = json(),
        }
        Ok(())
    }

    fn fact(&mut self, fact: &Fact, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        if self.encoding == Encoding::Avro {
            self.frame(fact.key.kind, out)?;
            let value = json::parse(fact.json.as_bytes())?;
            if built_in(fact.key.kind).and_then(|schema| avro::from_json(&schema.shape, &value, out)).is_some() {
                return Ok(());
            }
        }
        // Workers read JSON too, so what Avro cannot hold, such as the leftovers of a withdrawn fact, still arrives.
        out.clear();
        out.extend_from_slice(fact.json.as_bytes());
        Ok(())
    }
}
