//! Reads ranges of a topic, for commands and repairs.

use super::cluster::Cluster;
use super::config::{REQUEST_TIMEOUT, assign, isolation_setting};
use super::error_log::ErrorLog;
use super::headers;
use crate::task::repair::{Isolation, RawRecord};
use crate::topics::{Offset, Topic, TopicPartition};
use anyhow::{Result, bail};
use meterflow_codec::{SCHEMA_ID_HEADER, with_framing};
use rdkafka::Message as _;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{BorrowedHeaders, BorrowedMessage};
use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

const POLL_WAIT: Duration = Duration::from_millis(100);
/// A read that has an end fails when no record has come for so long.
const SILENCE_TIMEOUT: Duration = REQUEST_TIMEOUT.saturating_mul(3);

pub struct Message<'a> {
    pub partition: i32,
    pub offset: Offset,
    pub key: Option<&'a [u8]>,
    /// A schema id that came in a header is put in front of it.
    pub value: &'a [u8],
    is_tombstone: bool,
    headers: Option<&'a BorrowedHeaders>,
}

impl Message<'_> {
    /// `None` for a tombstone.
    pub(crate) fn owned_value(&self) -> Option<Vec<u8>> {
        if self.is_tombstone { None } else { Some(self.value.to_vec()) }
    }

    pub(super) fn to_raw_record(&self) -> RawRecord {
        RawRecord {
            key: self.key.map(<[u8]>::to_vec),
            value: self.owned_value(),
            follows: headers::number(self.headers, headers::FOLLOWS),
            writes: headers::number(self.headers, headers::WRITES),
        }
    }
}

/// How far to read.
#[derive(Debug, Clone)]
pub enum ReadRange {
    /// All that is committed now.
    ToTheEnd,
    /// The offsets below these, by partition.
    Below(Vec<Offset>),
    /// For as long as the visitor likes. It is given `None` whenever there is a pause.
    Follow,
}

/// Reads the committed records of all of a topic's partitions, from their starts.
pub fn read_topic(
    cluster: &Cluster,
    topic: Topic,
    range: &ReadRange,
    visit: impl FnMut(Option<Message<'_>>) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let partitions = cluster.connect()?.partitions_of(topic)?;
    let ends = match range {
        ReadRange::ToTheEnd => cluster.ends(&partitions, REQUEST_TIMEOUT)?,
        ReadRange::Below(ends) => ends.clone(),
        ReadRange::Follow => vec![Offset::MAX; partitions.len()],
    };
    let starts = cluster.starts(&partitions, REQUEST_TIMEOUT)?;
    let ranges = starts.into_iter().zip(ends).map(|(start, end)| start..end);
    let at_the_end = if matches!(range, ReadRange::Follow) { AtTheEnd::Follow } else { AtTheEnd::Stop };
    Reader::new(cluster, Isolation::Committed)?.read(topic, (0..).zip(ranges).collect(), at_the_end, visit)
}

/// What to do when a partition has no more to give, short of the offsets that were asked for.
#[derive(Clone, Copy, PartialEq)]
enum AtTheEnd {
    /// The rest may be held back by a transaction that is still open, and is not waited for.
    Stop,
    /// The offsets are known to be there, but a broker that has just become the leader may not serve them yet.
    AwaitTheRest,
    /// Wait for new records, however long.
    Follow,
}

/// A consumer that belongs to no group, and can read one range after another.
pub(crate) struct Reader<'a> {
    cluster: &'a Cluster,
    consumer: BaseConsumer<ErrorLog>,
}

impl<'a> Reader<'a> {
    pub fn new(cluster: &'a Cluster, isolation: Isolation) -> Result<Self> {
        let defaults = [("fetch.wait.max.ms", "20")];
        let fixed = [("enable.partition.eof", "true"), ("auto.offset.reset", "earliest"), isolation_setting(isolation)];
        let consumer = cluster.kafka.consumer(&defaults, &fixed, ErrorLog::outside_the_group())?;
        Ok(Self { cluster, consumer })
    }

    /// Reads all of these offsets, unless the visitor has enough, or fails.
    pub fn read_exactly(
        &self,
        from: TopicPartition,
        offsets: Range<Offset>,
        visit: impl FnMut(Message<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.read_partition(from, offsets, AtTheEnd::AwaitTheRest, visit)
    }

    /// Reads until it has caught up with the writers.
    pub fn catch_up(
        &self,
        from: TopicPartition,
        start: Offset,
        visit: impl FnMut(Message<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.read_partition(from, start..Offset::MAX, AtTheEnd::Stop, visit)
    }

    fn read_partition(
        &self,
        from: TopicPartition,
        offsets: Range<Offset>,
        at_the_end: AtTheEnd,
        mut visit: impl FnMut(Message<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.read(from.topic, [(from.partition, offsets)].into(), at_the_end, |message| match message {
            Some(message) => visit(message),
            None => Ok(ControlFlow::Continue(())),
        })
    }

    /// `unfinished` has the offsets to read, by partition. The visitor is given `None` whenever there is a pause.
    fn read(
        &self,
        topic: Topic,
        mut unfinished: BTreeMap<i32, Range<Offset>>,
        at_the_end: AtTheEnd,
        mut visit: impl FnMut(Option<Message<'_>>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        unfinished.retain(|_, offsets| !offsets.is_empty());
        let starts = unfinished
            .iter()
            .map(|(partition, offsets)| (topic.at(*partition), rdkafka::Offset::Offset(offsets.start)));
        assign(&self.consumer, &self.cluster.kafka.partition_list(starts)?)?;

        let name = self.cluster.kafka.topic(topic);
        let mut last_record_at = Instant::now();
        let mut flow = ControlFlow::Continue(());
        while flow.is_continue() && !unfinished.is_empty() {
            match self.consumer.poll(POLL_WAIT) {
                Some(Ok(message)) => {
                    let partition = message.partition();
                    if unfinished.get(&partition).is_some_and(|offsets| message.offset() < offsets.end) {
                        flow = with_message(&message, |message| visit(Some(message)))?;
                        last_record_at = Instant::now();
                    } else {
                        unfinished.remove(&partition);
                    }
                }
                Some(Err(KafkaError::PartitionEOF(partition))) => {
                    let is_finished = |offsets: &Range<Offset>| match at_the_end {
                        AtTheEnd::Stop => true,
                        AtTheEnd::AwaitTheRest => {
                            self.position(&name, partition).is_some_and(|next| next >= offsets.end)
                        }
                        AtTheEnd::Follow => false,
                    };
                    if unfinished.get(&partition).is_some_and(is_finished) {
                        unfinished.remove(&partition);
                    }
                }
                Some(Err(KafkaError::MessageConsumption(RDKafkaErrorCode::TopicAuthorizationFailed))) => {
                    bail!("cannot read {name}: access is denied")
                }
                error_or_nothing => {
                    if at_the_end != AtTheEnd::Follow && last_record_at.elapsed() > SILENCE_TIMEOUT {
                        bail!("cannot read {name}: {}", self.cause_of_silence(error_or_nothing.and_then(Result::err)));
                    }
                    flow = visit(None)?;
                }
            }
        }
        Ok(self.consumer.unassign()?)
    }

    /// The offset past the last record or marker that was read.
    fn position(&self, topic: &str, partition: i32) -> Option<Offset> {
        let positions = self.consumer.position().ok()?;
        match positions.find_partition(topic, partition)?.offset() {
            rdkafka::Offset::Offset(offset) => Some(offset),
            _ => None,
        }
    }

    fn cause_of_silence(&self, poll_error: Option<KafkaError>) -> String {
        match (poll_error, self.consumer.context().last_error()) {
            (Some(error), _) => error.to_string(),
            (None, Some(error)) => error.cause,
            (None, None) => "no answer".into(),
        }
    }
}

/// Lends a record as a [`Message`], whose value may be a copy that lives only for the call.
fn with_message<T>(message: &BorrowedMessage<'_>, visit: impl FnOnce(Message<'_>) -> T) -> T {
    let headers = message.headers();
    let payload = message.payload().unwrap_or_default();
    let framed = headers::value(headers, SCHEMA_ID_HEADER).and_then(|id| with_framing(id, payload));
    visit(Message {
        partition: message.partition(),
        offset: message.offset(),
        key: message.key(),
        value: framed.as_deref().unwrap_or(payload),
        is_tombstone: message.payload().is_none(),
        headers,
    })
}
