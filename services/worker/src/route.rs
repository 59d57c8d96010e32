//! Decides each input record's fate. Nothing vanishes: it is applied, is a duplicate, is forwarded or is rejected.

use crate::log::{Failure, Forward, Record};
use crate::position::Place;
use crate::topics::{Topic, home};
use meterflow_codec::{DecodeError, Decoder, with_framing};
use meterflow_engine::{Applied, Engine, Fault};
use meterflow_model::events::Rejected;
use meterflow_model::limits::RECORD_BYTES;
use meterflow_model::{Input, Invalid, Time, words};

words! { Fate { Applied = "applied", Duplicate = "duplicate", Forwarded = "forwarded", Rejected = "rejected" } }

/// Ends the cause of a rejection whose original was cut.
pub const ONLY_ITS_START: &str = "; only its start is kept here";

/// By `Topic::INPUTS` and `Fate`.
pub type Counts = [[u64; Fate::ALL.len()]; 3];

/// What records have led to, beside the engine's batch.
#[derive(Default)]
pub struct Outbox {
    pub rejected: Vec<Rejected>,
    pub forwards: Vec<Forward>,
    pub counts: Counts,
    pub bytes: usize,
}

pub struct Router<'a> {
    pub place: &'a Place,
    pub engine: &'a mut Engine,
    pub outbox: &'a mut Outbox,
    pub now: Time,
}

pub enum Routed {
    Done,
    /// It was a close or a resettle, whether or not it changed anything.
    Close,
    /// It cannot be decoded now, through no fault of its own.
    Later(String),
}

impl Router<'_> {
    #[inline]
    pub fn route(&mut self, decoder: &mut Decoder, record: &Record<'_>) -> Result<Routed, Failure> {
        // A forward and a rejection have no header, so their value must carry the schema's id.
        match record.schema_id.and_then(|id| with_framing(id, record.value.unwrap_or_default())) {
            Some(framed) => self.route_value(decoder, &Record { value: Some(&framed), ..*record }),
            None => self.route_value(decoder, record),
        }
    }

    #[inline]
    fn route_value(&mut self, decoder: &mut Decoder, record: &Record<'_>) -> Result<Routed, Failure> {
        let routed = decoder.inputs(record.value.unwrap_or_default(), |inputs| {
            let mut routed = Routed::Done;
            for (input, own_bytes) in inputs {
                let alone = || own_bytes.as_deref().or(record.value).unwrap_or_default().to_vec();
                match input
                    .as_ref()
                    .map_err(|invalid| invalid.clone().into())
                    .and_then(|input| self.apply(record.topic, input, alone))
                {
                    Ok(fate) => self.count(record.topic, fate),
                    Err(Fault::Invalid(invalid)) => self.reject(record, alone(), &invalid),
                    Err(Fault::Store(error)) => return Err(error),
                }
                if record.topic == Topic::Reference && matches!(input, Ok(Input::Fact(fact)) if fact.key.is_order()) {
                    routed = Routed::Close;
                }
            }
            Ok(routed)
        });
        match routed {
            Ok(routed) => Ok(routed?),
            Err(DecodeError::Unavailable(cause) | DecodeError::Refused(cause)) => Ok(Routed::Later(cause)),
            Err(DecodeError::Invalid(invalid)) => {
                self.reject(record, record.value.unwrap_or_default().to_vec(), &invalid);
                Ok(Routed::Done)
            }
        }
    }

    #[inline]
    fn apply(&mut self, topic: Topic, input: &Input<'_>, alone: impl Fn() -> Vec<u8>) -> Result<Fate, Fault> {
        let belongs = Topic::of(input);
        if belongs != topic {
            let what = if let Input::Fact(fact) = input { fact.key.kind } else { "reading" };
            return Err(Invalid::field(
                "type",
                format!("a {what} is not accepted here; it belongs on {}.{belongs}", self.place.prefix),
            )
            .into());
        }
        match input.point().map(|point| (point, home(point, self.place.partitions))) {
            Some((point, partition)) if partition != self.place.partition => {
                let value = alone();
                self.outbox.bytes += value.len() + 100;
                self.outbox.forwards.push(Forward { topic, partition, point: point.into(), value });
                Ok(Fate::Forwarded)
            }
            _ => Ok(if self.engine.apply(input, self.now)? == Applied::Changed {
                Fate::Applied
            } else {
                Fate::Duplicate
            }),
        }
    }

    /// Every partition reads the reference topic, and the first answers for it.
    #[inline]
    fn answers_for(&self, topic: Topic) -> bool {
        topic != Topic::Reference || self.place.partition == 0
    }

    #[inline]
    fn count(&mut self, topic: Topic, fate: Fate) {
        self.outbox.counts[topic as usize][fate as usize] += u64::from(self.answers_for(topic));
    }

    fn reject(&mut self, record: &Record<'_>, mut original: Vec<u8>, invalid: &Invalid) {
        self.count(record.topic, Fate::Rejected);
        if !self.answers_for(record.topic) {
            return;
        }
        // Whatever came in, the rejection must fit its topic, or the partition could not move on.
        let cut = if original.len() > RECORD_BYTES { ONLY_ITS_START } else { "" };
        original.truncate(RECORD_BYTES);
        self.outbox.bytes += original.len() + 300;
        self.outbox.rejected.push(Rejected {
            topic: format!("{}.{}", self.place.prefix, record.topic),
            partition: record.topic.partition_for(self.place.partition),
            offset: record.offset,
            cause: format!("{invalid}{cut}"),
            rejected_at: self.now,
            key: record.key.map(|key| key[..key.len().min(4096)].to_vec()),
            original,
        });
    }
}
