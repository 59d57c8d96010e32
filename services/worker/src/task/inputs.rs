//! Reads the three input topics from where the position says, and moves the position past each record.

use super::failure::Failure;
use super::identity::PartitionIdentity;
use super::log::{Log, Record};
use super::position::{LastRecord, Position};
use super::router::{Routed, RoutedRecords, Router};
use super::settings::TaskSettings;
use crate::topics::{InputTopic, Offset, PerInput, Topic};
use meterflow_codec::Decoder;
use meterflow_engine::Engine;
use meterflow_model::Time;
use std::ops::ControlFlow;
use std::time::Duration;

const RECORDS_AT_ONCE: usize = 2000;
const RETRY_STALLED_AFTER_MILLIS: i64 = 500;

pub struct Inputs {
    decoder: Decoder,
    router: Router,
    /// A recreated topic could have other records at the same offsets. So each input starts with the last record that
    /// was read before, which is kept here until it has turned up unchanged.
    unconfirmed: PerInput<Option<LastRecord>>,
    stalled: Option<StalledRecord>,
    /// As of the last time that they were asked for.
    ends: PerInput<Offset>,
}

impl Inputs {
    /// Fails unless each input still holds all that the position has yet to read.
    pub fn open(log: &mut impl Log, position: &mut Position, settings: &TaskSettings) -> Result<Self, Failure> {
        let mut unconfirmed = PerInput::default();
        let mut ends = PerInput::default();
        for input in InputTopic::ALL {
            let bounds = log.bounds(input.topic())?;
            let cursor = &mut position.inputs[input];
            if cursor.next > bounds.end {
                return Err(Failure::recreated(&position.identity.partition_name(input.topic())));
            }
            if cursor.next < bounds.start {
                if !settings.skip_expired {
                    return Err(expired(&position.identity, input.topic(), cursor.next, bounds.start));
                }
                cursor.next = bounds.start;
            }
            unconfirmed[input] = cursor.last.filter(|last| last.offset >= bounds.start);
            ends[input] = bounds.end;
        }
        let router = Router::new(position.identity.clone());
        Ok(Self { decoder: settings.decoder.clone(), router, unconfirmed, stalled: None, ends })
    }

    pub fn start_reading(&self, log: &mut impl Log, position: &Position) -> Result<(), Failure> {
        let starts = InputTopic::ALL.map(|input| match self.unconfirmed[input] {
            Some(last) => (input.topic(), last.offset),
            None => (input.topic(), position.inputs[input].next),
        });
        log.read_from(&starts)
    }

    /// Routes some records, and returns how many. While one is stalled, no later one is read.
    pub fn read(
        &mut self,
        log: &mut impl Log,
        wait: Duration,
        engine: &mut Engine,
        position: &mut Position,
        now: Time,
    ) -> Result<usize, Failure> {
        if let Some(stalled) = self.stalled.take_if(|stalled| stalled.retry_at <= now) {
            // One record is all that this call reads, whether or not there is room for more.
            let _flow = self.accept(stalled.record(), engine, position, now)?;
            return Ok(1);
        }
        let most = if self.stalled.is_some() { 0 } else { RECORDS_AT_ONCE };
        log.poll(wait, most, &mut |record| self.accept(record, engine, position, now))
    }

    #[inline]
    fn accept(
        &mut self,
        record: Record<'_>,
        engine: &mut Engine,
        position: &mut Position,
        now: Time,
    ) -> Result<ControlFlow<()>, Failure> {
        let Some(input) = InputTopic::of(record.topic) else {
            return Err(Failure::Fatal(format!("{} was read as an input, which is a bug in meterflow", record.topic)));
        };
        if let Some(expected) = self.unconfirmed[input].take() {
            if LastRecord::of(&record) != expected {
                return Err(Failure::recreated(&position.identity.topic_name(record.topic)));
            }
            return Ok(ControlFlow::Continue(()));
        }
        match self.router.route(&record, &mut self.decoder, engine, now)? {
            Routed::Done => {}
            Routed::Close => position.close_read = record.offset + 1,
            Routed::Stalled { cause } => {
                self.stalled = Some(StalledRecord::new(&record, cause, now + RETRY_STALLED_AFTER_MILLIS));
                return Ok(ControlFlow::Break(()));
            }
        }
        position.inputs[input].advance_past(&record);
        Ok(if self.router.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// Markers and aborted records have offsets, but are never handed over. A position that stayed before them would
    /// not reach the end of its topic.
    pub fn skip_hidden_offsets(&self, log: &mut impl Log, position: &mut Position) {
        let read_until = log.positions();
        // The log has moved past a stalled record, and the position must not.
        if self.stalled.is_some() {
            return;
        }
        for (topic, next) in read_until {
            if let Some(input) = InputTopic::of(topic) {
                let cursor = &mut position.inputs[input];
                cursor.next = cursor.next.max(next);
            }
        }
    }

    /// `None` while the brokers do not answer.
    pub fn ask_for_ends(&mut self, log: &mut impl Log) -> Option<PerInput<Offset>> {
        self.ends = log.input_ends()?.into();
        Some(self.ends)
    }

    /// Whether each input has proved to be the topic that the state was built from.
    pub fn are_confirmed(&self) -> bool {
        InputTopic::ALL.into_iter().all(|input| self.unconfirmed[input].is_none())
    }

    pub fn lag(&self, position: &Position) -> PerInput<i64> {
        // The position can have passed ends that were asked for a while ago.
        PerInput::from_fn(|input| (self.ends[input] - position.inputs[input].next).max(0))
    }

    pub fn stall_cause(&self) -> Option<&str> {
        self.stalled.as_ref().map(|stalled| stalled.cause.as_str())
    }

    pub fn is_outbox_full(&self) -> bool {
        self.router.is_full()
    }

    pub fn take_outbox(&mut self) -> RoutedRecords {
        self.router.take_outbox()
    }
}

fn expired(identity: &PartitionIdentity, topic: Topic, next: Offset, start: Offset) -> Failure {
    Failure::Fatal(format!(
        "offsets {next} to {} of {} expired before they were read. \
         Send them again, or accept the loss, with --skip-expired",
        start - 1,
        identity.partition_name(topic)
    ))
}

/// A copy of a record that cannot be decoded yet, as when the schema registry is away.
struct StalledRecord {
    topic: Topic,
    offset: Offset,
    timestamp: i64,
    key: Option<Vec<u8>>,
    value: Vec<u8>,
    schema_id: Option<Vec<u8>>,
    cause: String,
    retry_at: Time,
}

impl StalledRecord {
    fn new(record: &Record<'_>, cause: String, retry_at: Time) -> Self {
        Self {
            topic: record.topic,
            offset: record.offset,
            timestamp: record.timestamp,
            key: record.key.map(<[u8]>::to_vec),
            value: record.bytes().to_vec(),
            schema_id: record.schema_id.map(<[u8]>::to_vec),
            cause,
            retry_at,
        }
    }

    fn record(&self) -> Record<'_> {
        Record {
            topic: self.topic,
            offset: self.offset,
            timestamp: self.timestamp,
            key: self.key.as_deref(),
            value: Some(&self.value),
            schema_id: self.schema_id.as_deref(),
        }
    }
}
