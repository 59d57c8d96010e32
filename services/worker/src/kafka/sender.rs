//! A producer that waits when its queue is full, and knows of every failure.

use super::config::{ClientSetting, Kafka};
use super::error_log::ErrorLog;
use super::headers;
use super::message_limit::BATCH_BYTES;
use crate::sync::lock;
use crate::task::repair::{Ending, RawRecord};
use crate::topics::{Offset, Topic, TopicPartition};
use anyhow::{Context, Result, bail};
use meterflow_model::Time;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerGroupMetadata;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{BorrowedMessage, OwnedHeaders};
use rdkafka::producer::{BaseProducer, BaseRecord, DeliveryResult, Producer, ProducerContext};
use rdkafka::{ClientContext, Message, TopicPartitionList};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

/// Also how long a dead worker's transaction can hold up consumers, if no other worker takes over.
pub(super) const TRANSACTION_TIMEOUT: Duration = Duration::from_secs(30);
const FENCE_TIMEOUT: Duration = Duration::from_secs(4);
/// How long to wait for deliveries at a time, while the queue is full or is being flushed.
const DELIVERY_WAIT: Duration = Duration::from_millis(1);
/// How long to wait for the reports on the other records after one has failed.
const FAILURE_REPORTS_WAIT: Duration = Duration::from_millis(50);

/// Whether the next flush is to tell where a record went. Only one record between two flushes can have that.
#[derive(Clone, Copy)]
pub(crate) enum Receipt {
    NotWanted,
    Wanted,
}

/// Where a record went.
pub(crate) struct Delivery {
    pub offset: Offset,
    pub timestamp: Option<Time>,
}

/// The `usize` is its [`Receipt`], in the form that librdkafka can carry without an allocation.
type OutgoingRecord<'a> = BaseRecord<'a, [u8], [u8], usize>;

pub(crate) struct Sender {
    producer: BaseProducer<DeliveryReports>,
    /// In the order of `Topic::ALL`.
    topic_names: Vec<String>,
}

impl Sender {
    /// One that uses no transactions.
    pub fn new(kafka: &Kafka, defaults: &[ClientSetting<'_>]) -> Result<Self> {
        Self::with_settings(kafka, defaults, &[])
    }

    /// Takes over a transactional id: ends any transaction of its earlier owners, and bars them from beginning another.
    pub fn fence(kafka: &Kafka, transactional_id: &str, most_batch_bytes: usize) -> Result<Self> {
        let timeout = TRANSACTION_TIMEOUT.as_millis().to_string();
        let batch_bytes = most_batch_bytes.min(BATCH_BYTES).to_string();
        let defaults = [("linger.ms", "2"), ("transaction.timeout.ms", &timeout), ("batch.size", &batch_bytes)];
        let sender = Self::with_settings(kafka, &defaults, &[("transactional.id", transactional_id)])?;
        sender.producer.init_transactions(FENCE_TIMEOUT)?;
        Ok(sender)
    }

    fn with_settings(kafka: &Kafka, defaults: &[ClientSetting<'_>], fixed: &[ClientSetting<'_>]) -> Result<Self> {
        let batch_bytes = BATCH_BYTES.to_string();
        let common_defaults = [
            ("compression.codec", "lz4"),
            ("batch.size", batch_bytes.as_str()),
            ("queue.buffering.max.kbytes", "65536"),
            ("message.timeout.ms", "30000"),
        ];
        let common_fixed = [("enable.idempotence", "true")];
        let defaults = [&common_defaults, defaults].concat();
        let fixed = [&common_fixed, fixed].concat();
        Ok(Self {
            producer: kafka.client(&defaults, &fixed, DeliveryReports::default())?,
            topic_names: Topic::ALL.iter().map(|topic| kafka.topic(*topic)).collect(),
        })
    }

    #[inline]
    pub fn send(&self, to: TopicPartition, key: Option<&[u8]>, value: Option<&[u8]>, receipt: Receipt) -> Result<()> {
        self.enqueue(BaseRecord { key, payload: value, ..self.record_to(to, receipt) })
    }

    /// `follows` is the changelog offset of the position before this transaction.
    pub fn send_output(&self, to: TopicPartition, key: Option<&[u8]>, value: &[u8], follows: Offset) -> Result<()> {
        let headers = headers::with_number(OwnedHeaders::new_with_capacity(1), headers::FOLLOWS, follows);
        let record = BaseRecord { key, payload: Some(value), ..self.record_to(to, Receipt::NotWanted) };
        self.enqueue(record.headers(headers))
    }

    pub fn send_raw(&self, to: TopicPartition, raw: &RawRecord, receipt: Receipt) -> Result<()> {
        let mut headers = OwnedHeaders::new();
        if let Some(follows) = raw.follows {
            headers = headers::with_number(headers, headers::FOLLOWS, follows);
        }
        if let Some(writes) = raw.writes {
            headers = headers::with_number(headers, headers::WRITES, writes);
        }
        let record =
            BaseRecord { key: raw.key.as_deref(), payload: raw.value.as_deref(), ..self.record_to(to, receipt) };
        self.enqueue(record.headers(headers))
    }

    /// Adds a group's offsets to the open transaction.
    pub(super) fn send_offsets(&self, offsets: &TopicPartitionList, group: &ConsumerGroupMetadata) -> Result<()> {
        Ok(self.producer.send_offsets_to_transaction(offsets, group, TRANSACTION_TIMEOUT)?)
    }

    /// Runs `send` in a transaction, and returns the receipt that it asked for.
    pub fn transact(&self, ending: Ending, send: impl FnOnce() -> Result<()>) -> Result<Option<Delivery>> {
        self.producer.begin_transaction()?;
        send()?;
        let delivery = self.flush()?;
        match ending {
            Ending::Commit => self.producer.commit_transaction(TRANSACTION_TIMEOUT)?,
            Ending::Abort => self.producer.abort_transaction(TRANSACTION_TIMEOUT)?,
        }
        Ok(delivery)
    }

    /// Waits until the brokers have every record, and returns the receipt that was asked for.
    pub fn flush(&self) -> Result<Option<Delivery>> {
        // With a timeout, the crate's own flush sleeps 100 ms at a time, which would be most of a commit.
        while self.producer.flush(Duration::ZERO).is_err() {
            self.poll(DELIVERY_WAIT)?;
        }
        self.check()?;
        Ok(lock(&self.reports().receipt).take())
    }

    /// Takes in the reports on deliveries, and fails if any has failed so far.
    pub(super) fn poll(&self, wait: Duration) -> Result<()> {
        self.producer.poll(wait);
        self.check()
    }

    /// Makes whoever waits for it give up.
    pub(super) fn fail(&self, cause: String) {
        self.reports().failure.get_or_init(|| cause);
    }

    /// How many records the brokers have confirmed.
    pub(super) fn delivered(&self) -> u64 {
        self.reports().delivered.load(Ordering::Relaxed)
    }

    /// How many records wait in memory.
    pub(super) fn undelivered(&self) -> i32 {
        self.producer.in_flight_count()
    }

    /// After a failure: the size of the record, if the brokers refused it or its batch as too large.
    pub(super) fn refused_as_too_large(&self) -> Option<usize> {
        self.producer.poll(FAILURE_REPORTS_WAIT);
        match self.reports().largest_refused_bytes.load(Ordering::Relaxed) {
            0 => None,
            bytes => Some(bytes),
        }
    }

    fn reports(&self) -> &DeliveryReports {
        self.producer.context()
    }

    fn check(&self) -> Result<()> {
        if let Some((_, reason)) = self.producer.client().fatal_error() {
            bail!("{reason}");
        }
        if let Some(failure) = self.reports().failure.get() {
            bail!("{failure}");
        }
        Ok(())
    }

    #[inline]
    fn record_to(&self, to: TopicPartition, receipt: Receipt) -> OutgoingRecord<'_> {
        BaseRecord::with_opaque_to(&self.topic_names[to.topic as usize], receipt as usize).partition(to.partition)
    }

    #[inline]
    fn enqueue(&self, mut record: OutgoingRecord<'_>) -> Result<()> {
        loop {
            match self.producer.send(record) {
                Ok(()) => return Ok(()),
                Err((KafkaError::MessageProduction(RDKafkaErrorCode::QueueFull), unsent)) => {
                    record = unsent;
                    self.poll(DELIVERY_WAIT)?;
                }
                Err((error, unsent)) => {
                    // An earlier failure is the likely cause, and says more.
                    self.check()?;
                    return Err(error).with_context(|| format!("cannot write to {}", unsent.topic));
                }
            }
        }
    }
}

/// The producer's context, which hears what became of each record.
#[derive(Default)]
struct DeliveryReports {
    errors: ErrorLog,
    receipt: Mutex<Option<Delivery>>,
    delivered: AtomicU64,
    /// The first one.
    failure: OnceLock<String>,
    /// The largest value in a batch that the brokers refused as too large. 0 if they have refused none.
    largest_refused_bytes: AtomicUsize,
}

impl DeliveryReports {
    fn note_failure(&self, error: &KafkaError, message: &BorrowedMessage<'_>) {
        let advice = match error.rdkafka_error_code() {
            Some(RDKafkaErrorCode::MessageSizeTooLarge) => {
                self.largest_refused_bytes.fetch_max(message.payload_len().max(1), Ordering::Relaxed);
                "; `meterflow topics check` says how to raise the limit, and -X batch.size=BYTES keeps batches under it"
            }
            Some(RDKafkaErrorCode::InvalidRecord) => "; is it compacted? See `meterflow topics check`",
            _ => "",
        };
        self.failure.get_or_init(|| format!("cannot write to {}: {error}{advice}", message.topic()));
    }
}

impl ClientContext for DeliveryReports {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.errors.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.errors.error(error, reason);
    }
}

impl ProducerContext for DeliveryReports {
    type DeliveryOpaque = usize;

    fn delivery(&self, result: &DeliveryResult<'_>, receipt: usize) {
        match result {
            Ok(message) => {
                self.delivered.fetch_add(1, Ordering::Relaxed);
                if receipt == Receipt::Wanted as usize {
                    let timestamp = message.timestamp().to_millis().map(Time);
                    *lock(&self.receipt) = Some(Delivery { offset: message.offset(), timestamp });
                }
            }
            Err((error, message)) => self.note_failure(error, message),
        }
    }
}
