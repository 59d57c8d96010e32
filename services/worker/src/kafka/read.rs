//! Reads the records of a topic.

use super::sender::{FOLLOWS_HEADER, WRITES_HEADER};
use super::{PATIENCE, Probe, Quiet, assign};
use crate::repair::{Isolation, OwnRecord};
use crate::topics::Topic;
use anyhow::{Result, bail};
use meterflow_codec::{SCHEMA_ID_HEADER, with_framing};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{BorrowedHeaders, BorrowedMessage, Headers};
use rdkafka::{Message as _, Offset};
use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

pub struct Message<'a> {
    pub partition: i32,
    pub offset: i64,
    pub key: Option<&'a [u8]>,
    /// A schema id that came in a header is put in front of it.
    pub value: &'a [u8],
    pub(crate) is_tombstone: bool,
    headers: Option<&'a BorrowedHeaders>,
}

/// The last header of a name.
pub(super) fn header<'a>(headers: Option<&'a BorrowedHeaders>, name: &str) -> Option<&'a [u8]> {
    headers?.iter().filter(|header| header.key == name).last()?.value
}

impl Message<'_> {
    pub(crate) fn stored_value(&self) -> Option<Vec<u8>> {
        (!self.is_tombstone).then(|| self.value.to_vec())
    }

    pub(super) fn to_own_record(&self) -> OwnRecord {
        let number = |name| std::str::from_utf8(header(self.headers, name)?).ok()?.parse().ok();
        OwnRecord {
            key: self.key.map(<[u8]>::to_vec),
            value: self.stored_value(),
            follows: number(FOLLOWS_HEADER),
            writes: number(WRITES_HEADER),
        }
    }
}

/// How far to read.
#[derive(Debug, Clone)]
pub enum Span {
    /// All that is committed now.
    ToTheEnd,
    /// The offsets below these, by partition.
    Below(Vec<i64>),
    /// For as long as the visitor likes. It is given `None` whenever there is a pause.
    Follow,
}

impl Probe {
    /// Committed records only.
    pub fn read(
        &self,
        topic: Topic,
        span: &Span,
        visit: impl FnMut(Option<Message<'_>>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let all: Vec<_> = (0..self.connect()?.of(topic)?).map(|partition| (topic, partition)).collect();
        let ends = match span {
            Span::ToTheEnd => self.offsets(Offset::End, &all, PATIENCE)?,
            Span::Below(ends) => ends.clone(),
            Span::Follow => vec![i64::MAX; all.len()],
        };
        let starts = self.offsets(Offset::Beginning, &all, PATIENCE)?;
        let ranges = (0..).zip(starts.into_iter().zip(ends).map(|(start, end)| start..end)).collect();
        let at_the_end = if matches!(span, Span::Follow) { AtTheEnd::Follow } else { AtTheEnd::Stop };
        Reader::new(self, Isolation::Committed)?.read(topic, &ranges, at_the_end, visit)
    }
}

/// What to do when a partition has no more to give, short of the offsets that were asked for.
#[derive(Clone, Copy, PartialEq)]
enum AtTheEnd {
    /// A transaction that is still open may hold back more.
    Stop,
    /// The offsets are known to be there, and a broker that has just become the leader may not serve them yet.
    Insist,
    Follow,
}

/// A consumer that belongs to no group, and can read one range after another.
pub(crate) struct Reader<'a> {
    probe: &'a Probe,
    consumer: BaseConsumer<Quiet>,
}

impl<'a> Reader<'a> {
    pub fn new(probe: &'a Probe, isolation: Isolation) -> Result<Self> {
        let level = match isolation {
            Isolation::Committed => "read_committed",
            Isolation::Uncommitted => "read_uncommitted",
        };
        let fixed = [("enable.partition.eof", "true"), ("auto.offset.reset", "earliest"), ("isolation.level", level)];
        let consumer = probe.kafka.consumer(&[("fetch.wait.max.ms", "20")], &fixed, Quiet::outside_the_group())?;
        Ok(Self { probe, consumer })
    }

    /// Reads all of these offsets, unless the visitor has enough, or fails.
    pub fn read_exactly(
        &self,
        topic: Topic,
        partition: i32,
        offsets: Range<i64>,
        mut visit: impl FnMut(Message<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let ranges = [(partition, offsets)].into();
        self.read(topic, &ranges, AtTheEnd::Insist, |message| message.map_or(Ok(ControlFlow::Continue(())), &mut visit))
    }

    /// Reads until it has caught up with the writers.
    pub fn catch_up(
        &self,
        topic: Topic,
        partition: i32,
        from: i64,
        mut visit: impl FnMut(Message<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let ranges = [(partition, from..i64::MAX)].into();
        self.read(topic, &ranges, AtTheEnd::Stop, |message| message.map_or(Ok(ControlFlow::Continue(())), &mut visit))
    }

    fn read(
        &self,
        topic: Topic,
        ranges: &BTreeMap<i32, Range<i64>>,
        at_the_end: AtTheEnd,
        mut visit: impl FnMut(Option<Message<'_>>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut open = ranges.clone();
        open.retain(|_, range| !range.is_empty());
        let starts = open.iter().map(|(partition, range)| (topic, *partition, Offset::Offset(range.start)));
        assign(&self.consumer, &self.probe.kafka.list(starts))?;
        let name = self.probe.kafka.topic(topic);
        let mut heard = Instant::now();
        while !open.is_empty() {
            let mut flow = ControlFlow::Continue(());
            match self.consumer.poll(Duration::from_millis(100)) {
                Some(Ok(message)) if open.get(&message.partition()).is_some_and(|left| message.offset() < left.end) => {
                    flow = show(&message, &mut visit)?;
                    heard = Instant::now();
                }
                Some(Ok(message)) => drop(open.remove(&message.partition())),
                Some(Err(KafkaError::PartitionEOF(partition))) => open.retain(|other, left| match at_the_end {
                    _ if *other != partition => true,
                    AtTheEnd::Stop => false,
                    AtTheEnd::Insist => self.position(&name, partition) < Some(left.end),
                    AtTheEnd::Follow => true,
                }),
                Some(Err(KafkaError::MessageConsumption(RDKafkaErrorCode::TopicAuthorizationFailed))) => {
                    bail!("cannot read {name}: access is denied")
                }
                other if at_the_end != AtTheEnd::Follow && heard.elapsed() > 3 * PATIENCE => {
                    let error = other.and_then(Result::err).map(|error| error.to_string());
                    let cause = error.or(self.consumer.context().last_error());
                    bail!("cannot read {name}: {}", cause.unwrap_or("no answer".into()))
                }
                _ => flow = visit(None)?,
            }
            if flow.is_break() {
                break;
            }
        }
        Ok(self.consumer.unassign()?)
    }

    /// The offset past the last record or marker that was read.
    fn position(&self, topic: &str, partition: i32) -> Option<i64> {
        match self.consumer.position().ok()?.find_partition(topic, partition)?.offset() {
            Offset::Offset(offset) => Some(offset),
            _ => None,
        }
    }
}

fn show<T>(message: &BorrowedMessage<'_>, visit: impl FnOnce(Option<Message<'_>>) -> T) -> T {
    let headers = message.headers();
    let payload = message.payload().unwrap_or_default();
    let framed = header(headers, SCHEMA_ID_HEADER).and_then(|id| with_framing(id, payload));
    visit(Some(Message {
        partition: message.partition(),
        offset: message.offset(),
        key: message.key(),
        value: framed.as_deref().unwrap_or(payload),
        is_tombstone: message.payload().is_none(),
        headers,
    }))
}
