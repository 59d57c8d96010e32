//! Decides each input's fate. Nothing vanishes: it is applied, is a duplicate, is forwarded or is rejected.

use super::failure::Failure;
use super::identity::PartitionIdentity;
use super::log::{Forward, Record};
use crate::topics::{Topic, home};
use meterflow_codec::{DecodeError, Decoder, Part, with_framing};
use meterflow_engine::{Applied, ApplyError, Engine, StoreError};
use meterflow_model::events::Rejected;
use meterflow_model::limits::RECORD_BYTES;
use meterflow_model::{Input, Invalid, Time, words};

/// Ends the cause of a rejection whose original was cut.
pub const ONLY_ITS_START: &str = "; only its start is kept here";
const REJECTED_KEY_BYTES: usize = 4096;

/// An outbox of this size is committed without waiting for the interval.
const FULL_OUTBOX_BYTES: usize = 4 << 20;
/// Roughly what each takes beside the input's own bytes.
const FORWARD_OVERHEAD_BYTES: usize = 100;
const REJECTION_OVERHEAD_BYTES: usize = 300;

words! { Fate { Applied = "applied", Duplicate = "duplicate", Forwarded = "forwarded", Rejected = "rejected" } }

/// How many inputs met each fate, as `counts[topic as usize][fate as usize]`.
pub type Counts = [[u64; Fate::ALL.len()]; Topic::INPUTS.len()];

/// What the records since the last commit have led to, beside the engine's batch.
#[derive(Default)]
pub struct RoutedRecords {
    pub rejected: Vec<Rejected>,
    pub forwards: Vec<Forward>,
    pub counts: Counts,
    bytes: usize,
}

/// What the reader of a record must do next.
pub enum Routed {
    Done,
    /// It held a close or a resettle. Someone may wait for that to be settled, even if it changed nothing.
    Close,
    /// It cannot be decoded now, through no fault of its own, and must be tried again.
    Stalled {
        cause: String,
    },
}

pub struct Router {
    identity: PartitionIdentity,
    outbox: RoutedRecords,
}

/// One input of a record. A record may hold several, and each is forwarded or rejected alone.
struct Source<'a> {
    record: &'a Record<'a>,
    bytes: &'a [u8],
}

impl Router {
    pub fn new(identity: PartitionIdentity) -> Self {
        Self { identity, outbox: RoutedRecords::default() }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.outbox.bytes >= FULL_OUTBOX_BYTES
    }

    pub fn take_outbox(&mut self) -> RoutedRecords {
        std::mem::take(&mut self.outbox)
    }

    /// The record must be of an input topic.
    #[inline]
    pub fn route(
        &mut self,
        record: &Record<'_>,
        decoder: &mut Decoder,
        engine: &mut Engine,
        now: Time,
    ) -> Result<Routed, Failure> {
        // A forward and a rejection have no header, so a schema's id that came in one is moved into the value.
        let framed = record.schema_id.and_then(|id| with_framing(id, record.bytes()));
        let whole = Source { record, bytes: framed.as_deref().unwrap_or(record.bytes()) };
        match decoder.inputs(whole.bytes, |parts| self.route_parts(parts, &whole, engine, now)) {
            Ok(routed) => Ok(routed?),
            Err(DecodeError::Unavailable(cause) | DecodeError::Refused(cause)) => Ok(Routed::Stalled { cause }),
            Err(DecodeError::Invalid(invalid)) => {
                self.reject(&whole, &invalid, now);
                Ok(Routed::Done)
            }
        }
    }

    #[inline]
    fn route_parts(
        &mut self,
        parts: &[Part<'_>],
        whole: &Source<'_>,
        engine: &mut Engine,
        now: Time,
    ) -> Result<Routed, StoreError> {
        let topic = whole.record.topic;
        let mut routed = Routed::Done;
        for (decoded, own_bytes) in parts {
            let source = Source { record: whole.record, bytes: own_bytes.as_deref().unwrap_or(whole.bytes) };
            let input = match decoded {
                Ok(input) => input,
                Err(invalid) => {
                    self.reject(&source, invalid, now);
                    continue;
                }
            };
            match self.apply_or_forward(input, &source, engine, now) {
                Ok(fate) => self.count(topic, fate),
                Err(ApplyError::Invalid(invalid)) => self.reject(&source, &invalid, now),
                Err(ApplyError::Store(error)) => return Err(error),
            }
            if topic == Topic::Reference && matches!(input, Input::Fact(fact) if fact.key.is_command()) {
                routed = Routed::Close;
            }
        }
        Ok(routed)
    }

    #[inline]
    fn apply_or_forward(
        &mut self,
        input: &Input<'_>,
        source: &Source<'_>,
        engine: &mut Engine,
        now: Time,
    ) -> Result<Fate, ApplyError> {
        if Topic::of(input) != source.record.topic {
            return Err(self.on_wrong_topic(input).into());
        }
        if let Some(point) = input.point() {
            let home = home(point, self.identity.partitions);
            if home != self.identity.partition {
                self.forward(source, point, home);
                return Ok(Fate::Forwarded);
            }
        }
        let has_changed = engine.apply(input, now)? == Applied::Changed;
        Ok(if has_changed { Fate::Applied } else { Fate::Duplicate })
    }

    #[cold]
    fn on_wrong_topic(&self, input: &Input<'_>) -> Invalid {
        let kind = match input {
            Input::Reading(_) => "reading",
            Input::Fact(fact) => fact.key.kind,
        };
        let right_topic = self.identity.topic_name(Topic::of(input));
        Invalid::field("type", format!("a {kind} is not accepted here; it belongs on {right_topic}"))
    }

    fn forward(&mut self, source: &Source<'_>, point: &str, home: i32) {
        self.outbox.bytes += source.bytes.len() + FORWARD_OVERHEAD_BYTES;
        self.outbox.forwards.push(Forward {
            topic: source.record.topic,
            partition: home,
            point: point.into(),
            value: source.bytes.to_vec(),
        });
    }

    fn reject(&mut self, source: &Source<'_>, invalid: &Invalid, now: Time) {
        let record = source.record;
        if !self.reports_on(record.topic) {
            return;
        }
        self.count(record.topic, Fate::Rejected);
        // Whatever came in, the rejection must fit its topic, or the partition could not move on.
        let original = start_of(source.bytes, RECORD_BYTES);
        let mut cause = invalid.to_string();
        if original.len() < source.bytes.len() {
            cause += ONLY_ITS_START;
        }
        self.outbox.bytes += original.len() + REJECTION_OVERHEAD_BYTES;
        self.outbox.rejected.push(Rejected {
            topic: self.identity.topic_name(record.topic),
            partition: record.topic.partition_for(self.identity.partition),
            offset: record.offset,
            cause,
            rejected_at: now,
            key: record.key.map(|key| start_of(key, REJECTED_KEY_BYTES)),
            original,
        });
    }

    #[inline]
    fn count(&mut self, topic: Topic, fate: Fate) {
        if self.reports_on(topic) {
            self.outbox.counts[topic as usize][fate as usize] += 1;
        }
    }

    /// Every partition reads the reference topic. A record must be counted or rejected once, so partition 0 does it.
    #[inline]
    fn reports_on(&self, topic: Topic) -> bool {
        topic != Topic::Reference || self.identity.partition == 0
    }
}

fn start_of(bytes: &[u8], most: usize) -> Vec<u8> {
    bytes[..bytes.len().min(most)].to_vec()
}
