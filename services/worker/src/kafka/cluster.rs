//! Asks the brokers about topics, offsets and the workers' group. It reads no record and writes nothing.

use super::config::{Kafka, REQUEST_TIMEOUT, isolation_setting};
use super::error_log::{ErrorLog, drain_events, warn_sparingly};
use super::group_progress;
use super::layout::Layout;
use super::message_limit::MessageLimit;
use crate::task::repair::Isolation;
use crate::task::{PartitionIdentity, Progress};
use crate::topics::{Offset, Topic, TopicPartition};
use anyhow::{Context, Result, anyhow, bail};
use rdkafka::TopicPartitionList;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::types::RDKafkaRespErr;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// How long a transaction's markers may take. It is longer than a cluster takes to replace a dead leader.
const MARKER_TIMEOUT: Duration = Duration::from_secs(20);
const SHORTEST_MARKER_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_MARKER_PAUSE: Duration = Duration::from_millis(200);

type Client = BaseConsumer<ErrorLog>;

pub struct Cluster {
    /// It sees the ends of topics past open transactions, and never waits for them.
    client: Client,
    /// It sees a topic end at its first open transaction. Most commands never need it, so it is made on first use.
    committed_client: OnceLock<Client>,
    /// It reads the workers' progress, and is made on first use too.
    group_client: OnceLock<Client>,
    message_limit: MessageLimit,
    pub kafka: Kafka,
}

// Topics.
impl Cluster {
    /// It does not wait for the brokers.
    pub fn new(kafka: &Kafka) -> Result<Self> {
        Ok(Self {
            client: kafka.metadata_client(Isolation::Uncommitted)?,
            committed_client: OnceLock::new(),
            group_client: OnceLock::new(),
            message_limit: MessageLimit::unknown(),
            kafka: kafka.clone(),
        })
    }

    /// The layout, for a command's first request.
    ///
    /// librdkafka would try a wrong password until the time is up, so this asks in short tries first.
    pub fn connect(&self) -> Result<Layout> {
        for wait in [REQUEST_TIMEOUT / 10, REQUEST_TIMEOUT / 5] {
            let layout = self.layout_within(wait);
            if layout.is_ok() || self.was_refused() {
                return layout;
            }
        }
        self.layout_within(REQUEST_TIMEOUT * 7 / 10)
    }

    pub fn layout(&self) -> Result<Layout> {
        self.layout_within(REQUEST_TIMEOUT)
    }

    pub fn layout_within(&self, wait: Duration) -> Result<Layout> {
        // Asking for all topics cannot create one by accident.
        let metadata = self.client.fetch_metadata(None, wait).map_err(|error| self.explain(&error))?;
        Ok(Layout::from_metadata(&self.kafka, &metadata))
    }

    /// The layout leaves out a topic that this client may not describe, as if it were not there. This tells them apart.
    pub(super) fn is_hidden(&self, topic: Topic) -> bool {
        let denied = Some(RDKafkaRespErr::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED);
        let answer = self.client.fetch_metadata(Some(&self.kafka.topic(topic)), REQUEST_TIMEOUT);
        answer.is_ok_and(|answer| answer.topics().iter().any(|topic| topic.error() == denied))
    }

    pub fn cluster_id(&self) -> Result<String> {
        self.client.client().fetch_cluster_id(REQUEST_TIMEOUT).context("Kafka did not tell its cluster id")
    }

    /// The identity of partition 0, with the count that the topics have.
    pub(crate) fn first_partition(&self) -> Result<PartitionIdentity> {
        let partitions = self.connect()?.common()?;
        self.first_partition_of(partitions)
    }

    pub(crate) fn first_partition_of(&self, partitions: i32) -> Result<PartitionIdentity> {
        let cluster = self.cluster_id()?;
        Ok(PartitionIdentity { cluster, prefix: self.kafka.prefix.clone(), partition: 0, partitions })
    }

    /// It is kept here because it must outlive the producer that was refused.
    pub(super) fn message_limit(&self) -> &MessageLimit {
        &self.message_limit
    }
}

// Offsets. Each answer is in the order of the partitions that were asked for.
impl Cluster {
    /// The offsets that each partition of a topic holds.
    pub fn bounds(&self, topic: Topic) -> Result<Vec<Range<Offset>>> {
        let partitions = self.layout()?.partitions_of(topic)?;
        let starts = self.starts(&partitions, REQUEST_TIMEOUT)?;
        let ends = self.ends(&partitions, REQUEST_TIMEOUT)?;
        Ok(starts.into_iter().zip(ends).map(|(start, end)| start..end).collect())
    }

    /// The offsets that one partition holds, those of open transactions included.
    pub(crate) fn partition_bounds(&self, partition: TopicPartition, wait: Duration) -> Result<Range<Offset>> {
        let start = self.starts(&[partition], wait)?[0];
        let end = self.ends(&[partition], wait)?[0];
        Ok(start..end)
    }

    pub(super) fn starts(&self, partitions: &[TopicPartition], wait: Duration) -> Result<Vec<Offset>> {
        self.look_up_offsets(rdkafka::Offset::Beginning, partitions, wait)
    }

    /// Past open transactions.
    pub(super) fn ends(&self, partitions: &[TopicPartition], wait: Duration) -> Result<Vec<Offset>> {
        self.look_up_offsets(rdkafka::Offset::End, partitions, wait)
    }

    /// Where the partitions end for a `read_committed` consumer: at their first open transaction.
    pub(super) fn stable_ends(&self, partitions: &[TopicPartition], wait: Duration) -> Result<Vec<Offset>> {
        let client = get_or_create(&self.committed_client, || self.kafka.metadata_client(Isolation::Committed))?;
        // Only a failure brings this client news of a topic, such as a partition that was added. So it tries twice.
        let ask = || self.offsets_seen_by(client, rdkafka::Offset::End, partitions, wait);
        ask().or_else(|_| ask())
    }

    /// Waits until every transaction that is open on these partitions has ended, and returns their ends as they were.
    pub(crate) fn await_stable(&self, partitions: &[TopicPartition]) -> Result<Vec<Offset>> {
        let started = Instant::now();
        let mut ends = None;
        while started.elapsed() < MARKER_TIMEOUT {
            // A broker that fails to answer may be back in time, so no error ends the wait.
            if ends.is_none() {
                ends = self.ends(partitions, REQUEST_TIMEOUT / 10).ok();
            }
            let stable_ends = self.stable_ends(partitions, REQUEST_TIMEOUT / 10);
            if let Some(ends) = &ends
                && let Ok(stable_ends) = stable_ends
                && stable_ends.iter().zip(ends).all(|(stable, end)| stable >= end)
            {
                return Ok(ends.clone());
            }
            std::thread::sleep((started.elapsed() / 4).clamp(SHORTEST_MARKER_PAUSE, LONGEST_MARKER_PAUSE));
        }
        bail!("a transaction stays open. See \"A hanging transaction\" in docs/operating.md")
    }

    pub(crate) fn look_up_offsets(
        &self,
        which: rdkafka::Offset,
        partitions: &[TopicPartition],
        wait: Duration,
    ) -> Result<Vec<Offset>> {
        self.offsets_seen_by(&self.client, which, partitions, wait)
    }

    fn offsets_seen_by(
        &self,
        client: &Client,
        which: rdkafka::Offset,
        partitions: &[TopicPartition],
        wait: Duration,
    ) -> Result<Vec<Offset>> {
        let asked = self.kafka.partition_list(partitions.iter().map(|partition| (*partition, which)))?;
        let offsets = match client.offsets_for_times(asked, wait) {
            Ok(answer) => partitions.iter().map(|partition| self.offset_in(&answer, *partition)).collect(),
            Err(error) => Err(self.explain(&error)),
        };
        if offsets.is_err() {
            self.refresh_leaders(client, partitions, wait / 4);
        }
        offsets
    }

    fn offset_in(&self, answer: &TopicPartitionList, of: TopicPartition) -> Result<Offset> {
        if let Some(element) = answer.find_partition(&self.kafka.topic(of.topic), of.partition) {
            if let Err(error) = element.error() {
                bail!("{}: {error}", self.kafka.partition_name(of));
            }
            if let rdkafka::Offset::Offset(offset) = element.offset() {
                return Ok(offset);
            }
        }
        bail!("{} has no leader yet", self.kafka.partition_name(of))
    }

    /// librdkafka keeps a dead leader in its cache until somebody asks for the topic again.
    fn refresh_leaders(&self, client: &Client, partitions: &[TopicPartition], wait: Duration) {
        let topics: BTreeSet<String> = partitions.iter().map(|partition| self.kafka.topic(partition.topic)).collect();
        for topic in topics {
            if client.fetch_metadata(Some(&topic), wait).is_err() {
                break;
            }
        }
    }
}

// The workers' group.
impl Cluster {
    /// What the workers have committed, for each of the first `partitions`.
    pub fn progress(&self, partitions: i32) -> Result<Vec<Progress>> {
        // A client that reads committed offsets only would wait for the workers' open transactions.
        let fixed = [isolation_setting(Isolation::Uncommitted)];
        let client = get_or_create(&self.group_client, || self.kafka.consumer(&[], &fixed, ErrorLog::default()))?;
        group_progress::read(client, &self.kafka, partitions).map_err(|error| self.explain(&error))
    }

    /// A static member stays in its group for some seconds after it has stopped.
    pub(crate) fn has_workers(&self) -> Result<bool> {
        let answer = self.client.fetch_group_list(Some(&self.kafka.group()), REQUEST_TIMEOUT);
        let groups = answer.map_err(|error| self.explain(&error))?;
        Ok(groups.groups().iter().any(|group| !matches!(group.state(), "Empty" | "Dead")))
    }
}

// Errors.
impl Cluster {
    /// Whether the last failure was over a certificate or a password, so that trying again will not help.
    pub fn was_refused(&self) -> bool {
        self.client.context().last_error().is_some_and(|error| error.is_refusal)
    }

    /// Nothing else polls these clients, so their queues of errors grow unless this is called now and then.
    pub fn drain_events(&self) {
        let clients = [Some(&self.client), self.committed_client.get(), self.group_client.get()];
        for client in clients.into_iter().flatten() {
            drain_events(client);
        }
    }

    /// A failed request says little. The connection's last error says why.
    pub(super) fn explain(&self, error: &KafkaError) -> anyhow::Error {
        self.drain_events();
        let brokers = &self.kafka.brokers;
        if let Some(last) = self.client.context().last_error() {
            let what = if last.is_refusal { "no secure connection to" } else { "no answer from" };
            return anyhow!("{what} Kafka at {brokers}: {}", last.cause);
        }
        let uses_tokens = self.kafka.settings.iter().any(|(key, _)| key == "sasl.oauthbearer.token.endpoint.url");
        let is_denied_the_group = self.group_client.get().is_some_and(|client| client.context().is_denied_the_group());
        match error {
            KafkaError::MetadataFetch(RDKafkaErrorCode::BrokerTransportFailure) if uses_tokens => {
                anyhow!("no answer from Kafka at {brokers}: {error}; does the token endpoint answer?")
            }
            // A listener that expects TLS or SASL hangs up on a client without it, and gives no reason.
            KafkaError::MetadataFetch(RDKafkaErrorCode::BrokerTransportFailure) => {
                anyhow!("no answer from Kafka at {brokers}: {error}; does security.protocol match the listener?")
            }
            // This is how a request for the group's offsets ends if the group cannot be looked up.
            KafkaError::MetadataFetch(RDKafkaErrorCode::OperationTimedOut) if is_denied_the_group => {
                let cause = format!("access to the consumer group {} is denied", self.kafka.group());
                warn_sparingly(&cause);
                anyhow!("{error}; {cause}")
            }
            _ => anyhow!("no answer from Kafka at {brokers}: {error}"),
        }
    }
}

fn get_or_create(cell: &OnceLock<Client>, create: impl FnOnce() -> Result<Client>) -> Result<&Client> {
    if let Some(client) = cell.get() {
        return Ok(client);
    }
    let client = create()?;
    Ok(cell.get_or_init(|| client))
}
