//! A producer that waits when its queue is full, and knows of every failure.

use super::{Kafka, Quiet};
use crate::log::Committed;
use crate::repair::{Ending, OwnRecord};
use crate::topics::Topic;
use anyhow::{Context, Result, bail};
use meterflow_model::Time;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{BaseProducer, BaseRecord, DeliveryResult, Producer, ProducerContext};
use rdkafka::{ClientContext, Message};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

/// Also how long a dead worker's transaction can hold up consumers, if no other worker takes over.
pub(super) const TRANSACTION_TIMEOUT: Duration = Duration::from_secs(30);

/// On each output: the changelog offset of the position before its transaction. It tells which transactions hang together.
pub(super) const FOLLOWS_HEADER: &str = "follows";
/// On each position: how many records its transaction wrote to the changelog before it.
pub(super) const WRITES_HEADER: &str = "writes";
/// Just under Kafka's default `max.message.bytes`.
pub(super) const BATCH_BYTES: usize = 1_000_000;

/// Hears of each record's delivery. The one that is marked is the one whose offset matters.
#[derive(Default)]
pub(crate) struct Deliveries {
    quiet: Quiet,
    marked: Mutex<Option<Committed>>,
    delivered: AtomicU64,
    failure: OnceLock<String>,
    /// The size of the largest record in a batch that the brokers refused as too large, key and headers aside.
    too_large: AtomicUsize,
}

impl ClientContext for Deliveries {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.quiet.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.quiet.error(error, reason);
    }
}

impl ProducerContext for Deliveries {
    type DeliveryOpaque = usize;

    fn delivery(&self, result: &DeliveryResult<'_>, marked: usize) {
        match result {
            Ok(message) => {
                self.delivered.fetch_add(1, Ordering::Relaxed);
                if marked != 0 {
                    let committed = Committed {
                        changelog_offset: message.offset(),
                        broker_time: message.timestamp().to_millis().map(Time),
                    };
                    *self.marked.lock().unwrap_or_else(PoisonError::into_inner) = Some(committed);
                }
            }
            Err((error, message)) => {
                let advice = match error.rdkafka_error_code() {
                    Some(RDKafkaErrorCode::MessageSizeTooLarge) => {
                        self.too_large.fetch_max(message.payload_len().max(1), Ordering::Relaxed);
                        "; `meterflow topics check` says how to raise the limit, and -X batch.size=BYTES keeps batches under it"
                    }
                    Some(RDKafkaErrorCode::InvalidRecord) => "; is it compacted? See `meterflow topics check`",
                    _ => "",
                };
                self.failure.get_or_init(|| format!("cannot write to {}: {error}{advice}", message.topic()));
            }
        }
    }
}

pub(crate) struct Sender {
    pub(super) producer: BaseProducer<Deliveries>,
    topics: Vec<String>,
}

impl Sender {
    pub fn new(kafka: &Kafka, defaults: &[(&str, &str)], fixed: &[(&str, &str)]) -> Result<Self> {
        let batch_bytes = BATCH_BYTES.to_string();
        let ours = [
            ("compression.codec", "lz4"),
            ("batch.size", batch_bytes.as_str()),
            ("queue.buffering.max.kbytes", "65536"),
            ("message.timeout.ms", "30000"),
        ];
        let producer = kafka.client(
            &[&ours, defaults].concat(),
            &[&[("enable.idempotence", "true")], fixed].concat(),
            Deliveries::default(),
        )?;
        Ok(Self { producer, topics: Topic::ALL.iter().map(|topic| kafka.topic(*topic)).collect() })
    }

    /// Takes over a transactional id: ends any transaction of its earlier owners, and bars them from beginning another.
    pub fn fence(kafka: &Kafka, id: &str, batch_bytes: usize) -> Result<Self> {
        let timeout = TRANSACTION_TIMEOUT.as_millis().to_string();
        let batch_bytes = batch_bytes.min(BATCH_BYTES).to_string();
        let defaults = [("linger.ms", "2"), ("transaction.timeout.ms", &timeout), ("batch.size", &batch_bytes)];
        let sender = Self::new(kafka, &defaults, &[("transactional.id", id)])?;
        sender.producer.init_transactions(Duration::from_secs(4))?;
        Ok(sender)
    }

    /// With no partition, the producer's own partitioner picks one.
    #[inline]
    pub fn send(
        &self,
        (topic, partition): (Topic, Option<i32>),
        key: Option<&[u8]>,
        value: Option<&[u8]>,
        marked: bool,
    ) -> Result<()> {
        let to = BaseRecord::with_opaque_to(&self.topics[topic as usize], usize::from(marked));
        self.enqueue(BaseRecord { key, payload: value, partition, ..to })
    }

    pub fn send_output(
        &self,
        (topic, partition): (Topic, i32),
        key: Option<&[u8]>,
        value: &[u8],
        follows: i64,
    ) -> Result<()> {
        let headers = with_number(OwnedHeaders::new_with_capacity(1), FOLLOWS_HEADER, Some(follows));
        let to = BaseRecord::with_opaque_to(&self.topics[topic as usize], 0);
        self.enqueue(BaseRecord { key, ..to }.payload(value).partition(partition).headers(headers))
    }

    pub fn send_own(&self, (topic, partition): (Topic, i32), record: &OwnRecord, marked: bool) -> Result<()> {
        let headers = with_number(OwnedHeaders::new(), FOLLOWS_HEADER, record.follows);
        let headers = with_number(headers, WRITES_HEADER, record.writes);
        let to = BaseRecord::with_opaque_to(&self.topics[topic as usize], usize::from(marked));
        let to = BaseRecord { key: record.key.as_deref(), payload: record.value.as_deref(), ..to };
        self.enqueue(to.partition(partition).headers(headers))
    }

    #[inline]
    fn enqueue(&self, mut record: BaseRecord<'_, [u8], [u8], usize>) -> Result<()> {
        loop {
            match self.producer.send(record) {
                Err((KafkaError::MessageProduction(RDKafkaErrorCode::QueueFull), unsent)) => {
                    record = unsent;
                    self.serve()?;
                }
                Err((error, unsent)) => {
                    return self.check().and(Err(error).with_context(|| format!("cannot write to {}", unsent.topic)));
                }
                Ok(()) => return Ok(()),
            }
        }
    }

    /// Runs `send` in a transaction, and returns where the marked record went.
    pub fn transact(&self, ending: Ending, send: impl FnOnce() -> Result<()>) -> Result<Option<Committed>> {
        self.producer.begin_transaction()?;
        send()?;
        let marked = self.flush()?;
        match ending {
            Ending::Commit => self.producer.commit_transaction(TRANSACTION_TIMEOUT)?,
            Ending::Abort => self.producer.abort_transaction(TRANSACTION_TIMEOUT)?,
        }
        Ok(marked)
    }

    fn serve(&self) -> Result<()> {
        self.producer.poll(Duration::from_millis(1));
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        if let Some((_, reason)) = self.producer.client().fatal_error() {
            bail!("{reason}");
        }
        self.producer.context().failure.get().map_or(Ok(()), |failure| bail!("{failure}"))
    }

    /// Makes whoever waits for it give up.
    pub fn fail(&self, cause: String) {
        self.producer.context().failure.get_or_init(|| cause);
    }

    pub fn delivered(&self) -> u64 {
        self.producer.context().delivered.load(Ordering::Relaxed)
    }

    /// After a failure: the size of the record, if the brokers refused it or its batch as too large.
    pub fn refused_as_too_large(&self) -> Option<usize> {
        self.producer.poll(Duration::from_millis(50));
        Some(self.producer.context().too_large.load(Ordering::Relaxed)).filter(|bytes| *bytes > 0)
    }

    /// The crate's own flush sleeps 100 ms at a time, which would be most of a commit.
    pub fn flush(&self) -> Result<Option<Committed>> {
        while self.producer.flush(Duration::ZERO).is_err() {
            self.serve()?;
        }
        self.check().map(|()| self.producer.context().marked.lock().unwrap_or_else(PoisonError::into_inner).take())
    }
}

fn with_number(headers: OwnedHeaders, key: &str, number: Option<i64>) -> OwnedHeaders {
    match number {
        Some(number) => headers.insert(Header { key, value: Some(&number.to_string()) }),
        None => headers,
    }
}
