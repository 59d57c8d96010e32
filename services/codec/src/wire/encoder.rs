//! From an input or an output to the value of a Kafka record.

use super::framing::Framing;
use super::rejected::rejected_to_json;
use crate::avro::{self, Put, Schema, built_in};
use crate::error::DecodeError;
use crate::json;
use crate::registry::Registry;
use meterflow_model::events::Rejected;
use meterflow_model::fact::TYPES;
use meterflow_model::{Fact, Input, Invalid, words};
use serde::Serialize;
use std::sync::Arc;

/// The kinds of record that a worker publishes.
const OUTPUT_KINDS: [&str; 4] = ["billing_event", "measurement", "signal", "rejected"];

words! { Encoding { Avro = "avro", Json = "json" } }

/// Each method that writes a record replaces what `out` held.
#[derive(Clone)]
pub struct Encoder {
    encoding: Encoding,
    /// Of the kinds that have been written.
    prefixes: Vec<KnownPrefix>,
    subjects: Option<Subjects>,
}

/// What precedes the datum of a kind of record.
#[derive(Clone)]
struct KnownPrefix {
    kind: &'static str,
    bytes: Vec<u8>,
}

/// Where schemas are registered.
#[derive(Clone)]
struct Subjects {
    registry: Arc<Registry>,
    topic_prefix: String,
}

impl Encoder {
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, prefixes: Vec::new(), subjects: None }
    }

    /// With a registry, Avro has Confluent's framing. `prefix` is that of the topics.
    pub fn with_registry(self, registry: Option<Arc<Registry>>, prefix: &str) -> Self {
        let subjects = registry.map(|registry| Subjects { registry, topic_prefix: prefix.to_owned() });
        Self { subjects, ..self }
    }

    /// Fails only if the registry is needed and gives no HTTP answer at all.
    pub fn reach_registry(&self) -> Result<(), DecodeError> {
        match &self.subjects {
            Some(subjects) if self.encoding == Encoding::Avro => subjects.registry.reach(),
            _ => Ok(()),
        }
    }

    /// Asks the registry now, so that no transaction has to wait for it.
    pub fn prepare_outputs(&mut self) -> Result<(), DecodeError> {
        if self.encoding == Encoding::Avro {
            for kind in OUTPUT_KINDS {
                self.start_record(kind, &mut Vec::new())?;
            }
        }
        Ok(())
    }

    /// `kind` names the schema, such as `billing_event`.
    pub fn output(
        &mut self,
        kind: &'static str,
        output: &(impl Put + Serialize),
        out: &mut Vec<u8>,
    ) -> Result<(), DecodeError> {
        match self.encoding {
            Encoding::Avro => self.write_avro(kind, output, out)?,
            Encoding::Json => {
                let unwritable = |error| Invalid::new(format!("a `{kind}` cannot be written as JSON: {error}"));
                *out = serde_json::to_vec(output).map_err(unwritable)?;
            }
        }
        Ok(())
    }

    pub fn rejected(&mut self, rejected: &Rejected, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        match self.encoding {
            Encoding::Avro => self.write_avro("rejected", rejected, out)?,
            Encoding::Json => *out = rejected_to_json(rejected).to_string().into_bytes(),
        }
        Ok(())
    }

    #[inline]
    pub fn input(&mut self, input: &Input<'_>, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        match (input, self.encoding) {
            (Input::Reading(reading), Encoding::Avro) => self.write_avro("reading", reading, out)?,
            (Input::Reading(_), Encoding::Json) => *out = input.to_json().into_bytes(),
            (Input::Fact(fact), _) => self.write_fact(fact, out)?,
        }
        Ok(())
    }

    #[inline]
    fn write_avro(&mut self, kind: &'static str, value: &impl Put, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        self.start_record(kind, out)?;
        value.put(out);
        Ok(())
    }

    fn write_fact(&mut self, fact: &Fact, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        if self.encoding == Encoding::Avro {
            self.start_record(fact.key.kind, out)?;
            let value = json::parse(fact.json.as_bytes())?;
            let fits_schema = avro::from_json(&schema_of(fact.key.kind)?.shape, &value, out).is_some();
            if fits_schema {
                return Ok(());
            }
        }
        // Workers read JSON too, so what Avro cannot hold, such as the leftovers of a withdrawn fact, still arrives.
        out.clear();
        out.extend_from_slice(fact.json.as_bytes());
        Ok(())
    }

    /// Starts `out` afresh with the framing for a kind of record. A failure leaves it empty.
    #[inline]
    fn start_record(&mut self, kind: &'static str, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        out.clear();
        if let Some(known) = self.prefixes.iter().find(|known| known.kind == kind) {
            out.extend_from_slice(&known.bytes);
            return Ok(());
        }
        let bytes = self.framing_of(kind)?.prefix();
        out.extend_from_slice(&bytes);
        self.prefixes.push(KnownPrefix { kind, bytes });
        Ok(())
    }

    #[cold]
    fn framing_of(&self, kind: &str) -> Result<Framing, DecodeError> {
        let schema = schema_of(kind)?;
        match &self.subjects {
            Some(subjects) => Ok(Framing::Registry(subjects.registry.id(&subjects.subject_of(schema), schema)?)),
            None => Ok(Framing::BuiltIn(schema)),
        }
    }
}

fn schema_of(kind: &str) -> Result<&'static Schema, Invalid> {
    match built_in(kind) {
        Some(schema) => Ok(schema),
        None => Err(Invalid::new(format!("there is no schema for `{kind}`"))),
    }
}

impl Subjects {
    /// Confluent's TopicNameStrategy, or its TopicRecordNameStrategy where a topic has several kinds.
    fn subject_of(&self, schema: &Schema) -> String {
        let prefix = &self.topic_prefix;
        if let Some(topic) = own_topic(&schema.kind) {
            return format!("{prefix}.{topic}-value");
        }
        let is_of_a_point = TYPES.iter().any(|(kind, key)| *kind == schema.kind && key.contains(&"point"));
        let topic = if is_of_a_point { "facts" } else { "reference" };
        format!("{prefix}.{topic}-{}", schema.full_name)
    }
}

/// The topic of a kind of record that has one to itself.
fn own_topic(kind: &str) -> Option<&'static str> {
    match kind {
        "reading" => Some("readings"),
        "billing_event" => Some("billing"),
        "measurement" => Some("measurements"),
        "signal" => Some("signals"),
        "rejected" => Some("rejected"),
        _ => None,
    }
}
