//! Apache Kafka, through librdkafka.

mod admin;
mod backlog;
mod commit;
mod commit_thread;
mod create;
mod harm;
mod outage;
mod own;
mod partition_log;
mod progress;
mod publish;
mod quiet;
mod read;
mod sender;
mod topic_check;
mod topic_config;

pub use admin::Layout;
pub(crate) use partition_log::PartitionLog;
pub use publish::{Patience, Publisher};
pub(crate) use quiet::Quiet;
pub(crate) use read::Reader;
pub use read::{Message, Span};
pub(crate) use sender::Sender;
pub use topic_check::{Finding, Severity};
pub use topic_config::{Override, TopicSettings};

use crate::log::Failure;
use crate::topics::Topic;
use anyhow::{Result, anyhow};
use quiet::{Trouble, warn};
use rdkafka::config::{ClientConfig, FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use rdkafka::{ClientContext, Offset, TopicPartitionList};
use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::time::Duration;

/// How long a command waits for an answer.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);
/// Room for the largest input, escaped as JSON in a rejection.
const MESSAGE_BYTES: &str = "33554432";

fn restart(error: impl Into<anyhow::Error>) -> Failure {
    Failure::Restart(format!("{:#}", error.into()))
}

/// How to reach one installation. It has no `Debug`, as the settings hold secrets.
#[derive(Clone)]
pub struct Kafka {
    pub brokers: String,
    pub prefix: String,
    /// librdkafka settings, which stand over ours except where the guarantees depend on them.
    pub settings: Vec<(String, String)>,
}

impl Kafka {
    pub fn topic(&self, topic: Topic) -> String {
        format!("{}.{topic}", self.prefix)
    }

    pub fn group(&self) -> String {
        format!("{}.workers", self.prefix)
    }

    fn client<T: FromClientConfigAndContext<C>, C: ClientContext>(
        &self,
        defaults: &[(&str, &str)],
        fixed: &[(&str, &str)],
        context: C,
    ) -> Result<T> {
        let common = [
            ("bootstrap.servers", self.brokers.as_str()),
            ("client.id", "meterflow"),
            ("message.max.bytes", MESSAGE_BYTES),
            ("socket.keepalive.enable", "true"),
            ("reconnect.backoff.max.ms", "2000"),
            ("retry.backoff.ms", "20"),
            ("enable.metrics.push", "false"),
            // A topic that a broker makes unasked has the cluster's defaults.
            ("allow.auto.create.topics", "false"),
        ];
        let users = self.settings.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        let mut config = ClientConfig::new();
        for (key, value) in common.into_iter().chain(defaults.iter().copied()).chain(users).chain(fixed.iter().copied())
        {
            config.set(key, value);
        }
        // librdkafka connects to the coordinator of any group that is named, whether or not the client needs it.
        if !fixed.iter().any(|(key, _)| *key == "group.id") {
            config.remove("group.id");
        }
        let debugs = config.get("debug").is_some();
        config.set_log_level(if debugs { RDKafkaLogLevel::Debug } else { RDKafkaLogLevel::Warning });
        config.create_with_context(context).map_err(|error| match error {
            KafkaError::ClientConfig(_, cause, key, _) if cause.contains("libcurl") => {
                anyhow!("the Kafka setting `{key}` needs a meterflow that was built with libcurl, as `make build` does")
            }
            // The error's own text would show the value, which may be a secret.
            KafkaError::ClientConfig(_, cause, key, _) => anyhow!("the Kafka setting `{key}` is not accepted: {cause}"),
            KafkaError::ClientCreation(cause) if cause.starts_with("ssl.key.") => {
                anyhow!("cannot load the client's key; check the key and ssl.key.password: {cause}")
            }
            other => anyhow!("cannot set up a Kafka client: {other}"),
        })
    }

    pub(crate) fn consumer<C: ConsumerContext>(
        &self,
        defaults: &[(&str, &str)],
        fixed: &[(&str, &str)],
        context: C,
    ) -> Result<BaseConsumer<C>> {
        let group = self.group();
        let ours = [
            ("fetch.wait.max.ms", "100"),
            ("fetch.queue.backoff.ms", "2"),
            ("fetch.max.bytes", MESSAGE_BYTES),
            ("check.crcs", "false"),
        ];
        let needed = [
            ("group.id", group.as_str()),
            ("enable.auto.commit", "false"),
            ("enable.auto.offset.store", "false"),
            ("isolation.level", "read_committed"),
        ];
        self.client(&[&ours, defaults].concat(), &[&needed, fixed].concat(), context)
    }

    /// A client that asks for offsets and topics. It reads no record, and so needs no group.
    fn asker(&self, isolation: &str) -> Result<BaseConsumer<Quiet>> {
        self.client(&[], &[("isolation.level", isolation)], Quiet::default())
    }

    /// A client that only asks. It sees the ends of topics past open transactions, and never waits for them.
    pub fn probe(&self) -> Result<Probe> {
        Ok(Probe {
            client: self.asker("read_uncommitted")?,
            committed: OnceLock::new(),
            of_the_group: OnceLock::new(),
            message_room: AtomicUsize::new(usize::MAX),
            kafka: self.clone(),
        })
    }

    fn list(&self, offsets: impl IntoIterator<Item = (Topic, i32, Offset)>) -> TopicPartitionList {
        let mut list = TopicPartitionList::new();
        for (topic, partition, offset) in offsets {
            // Only a negative offset is refused, and none is made here.
            list.add_partition_offset(&self.topic(topic), partition, offset).unwrap_or_default();
        }
        list
    }
}

pub struct Probe {
    client: BaseConsumer<Quiet>,
    /// For [`Self::stable_ends`], which most commands never ask.
    committed: OnceLock<BaseConsumer<Quiet>>,
    /// For the workers' progress, likewise.
    of_the_group: OnceLock<BaseConsumer<Quiet>>,
    /// The bytes that a record or a batch may have. It is lowered when the brokers refuse one as too large.
    message_room: AtomicUsize,
    pub kafka: Kafka,
}

/// Starts a consumer on these partitions. Left to itself, librdkafka takes up to a second to look for their leaders.
fn assign(consumer: &BaseConsumer<Quiet>, partitions: &TopicPartitionList) -> KafkaResult<()> {
    consumer.assign(partitions)?;
    let elements = partitions.elements();
    for topic in elements.iter().map(|element| element.topic()).collect::<BTreeSet<_>>() {
        if consumer.fetch_metadata(Some(topic), PATIENCE / 10).is_err() {
            break;
        }
    }
    Ok(())
}

fn get_or_create<T>(cell: &OnceLock<T>, create: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => create().map(|new| cell.get_or_init(|| new)),
    }
}

impl Probe {
    /// The layout, for a command's first request. librdkafka would try a wrong password until the time is up.
    pub fn connect(&self) -> Result<Layout> {
        for wait in [PATIENCE / 10, PATIENCE / 5] {
            let layout = self.layout_within(wait);
            if layout.is_ok() || self.was_refused() {
                return layout;
            }
        }
        self.layout_within(PATIENCE * 7 / 10)
    }

    /// Whether the last failure was over a certificate or a password, so that trying again will not help.
    pub fn was_refused(&self) -> bool {
        matches!(self.quiet().trouble(), Some(Trouble::Refused(_)))
    }

    /// The first or the end offsets of some partitions, in the order asked.
    pub fn offsets(&self, which: Offset, partitions: &[(Topic, i32)], wait: Duration) -> Result<Vec<i64>> {
        self.offsets_seen_by(&self.client, which, partitions, wait)
    }

    /// Where some partitions end for a `read_committed` consumer: at their first open transaction.
    fn stable_ends(&self, partitions: &[(Topic, i32)], wait: Duration) -> Result<Vec<i64>> {
        let client = get_or_create(&self.committed, || self.kafka.asker("read_committed"))?;
        // Only a failure brings this client news of a topic, such as a partition that was added.
        let ask = || self.offsets_seen_by(client, Offset::End, partitions, wait);
        ask().or_else(|_| ask())
    }

    fn group_client(&self) -> Result<&BaseConsumer<Quiet>> {
        // A client that reads committed offsets only would wait for the workers' open transactions.
        let fixed = [("isolation.level", "read_uncommitted")];
        get_or_create(&self.of_the_group, || self.kafka.consumer(&[], &fixed, Quiet::default()))
    }

    fn offsets_seen_by(
        &self,
        client: &BaseConsumer<Quiet>,
        which: Offset,
        partitions: &[(Topic, i32)],
        wait: Duration,
    ) -> Result<Vec<i64>> {
        let asked = self.kafka.list(partitions.iter().map(|(topic, partition)| (*topic, *partition, which)));
        // librdkafka keeps a dead leader in its cache until somebody asks for the topic again.
        let refresh = |_: &anyhow::Error| {
            let mut topics =
                partitions.iter().map(|(topic, _)| self.kafka.topic(*topic)).collect::<BTreeSet<_>>().into_iter();
            topics.all(|topic| client.fetch_metadata(Some(&topic), wait / 4).is_ok());
        };
        let answer =
            client.offsets_for_times(asked, wait).map_err(|error| self.explain(&error)).inspect_err(refresh)?;
        let find = |(topic, partition): &(Topic, i32)| {
            let element = answer.find_partition(&self.kafka.topic(*topic), *partition);
            match element.map(|element| element.error().map(|()| element.offset())) {
                Some(Ok(Offset::Offset(offset))) => Ok(offset),
                Some(Err(error)) => Err(anyhow!("{} [{partition}]: {error}", self.kafka.topic(*topic))),
                _ => Err(anyhow!("{} [{partition}] has no leader yet", self.kafka.topic(*topic))),
            }
        };
        partitions.iter().map(find).collect::<Result<_>>().inspect_err(refresh)
    }

    /// Serves the clients' queues of errors, which would grow otherwise.
    pub fn tend(&self) {
        for client in [&self.client].into_iter().chain(self.committed.get()).chain(self.of_the_group.get()) {
            // Log lines go ahead of errors, and a poll that serves one looks like a poll of an empty queue.
            let logs = || client.context().log_count();
            loop {
                let before = logs();
                if client.poll(Duration::ZERO).is_none() && logs() == before {
                    break;
                }
            }
        }
    }

    fn quiet(&self) -> &Quiet {
        self.client.context()
    }

    /// A failed request says little. The connection's last error says why.
    fn explain(&self, error: &KafkaError) -> anyhow::Error {
        self.tend();
        let brokers = &self.kafka.brokers;
        let uses_tokens = self.kafka.settings.iter().any(|(key, _)| key == "sasl.oauthbearer.token.endpoint.url");
        let is_denied_the_group = self.of_the_group.get().is_some_and(|client| client.context().is_denied_the_group());
        match (self.quiet().trouble(), error) {
            (Some(Trouble::Refused(cause)), _) => anyhow!("no secure connection to Kafka at {brokers}: {cause}"),
            (Some(Trouble::Other(cause)), _) => anyhow!("no answer from Kafka at {brokers}: {cause}"),
            (None, KafkaError::MetadataFetch(RDKafkaErrorCode::BrokerTransportFailure)) if uses_tokens => {
                anyhow!("no answer from Kafka at {brokers}: {error}; does the token endpoint answer?")
            }
            // A listener that expects TLS or SASL hangs up on a client without it, and gives no reason.
            (None, KafkaError::MetadataFetch(RDKafkaErrorCode::BrokerTransportFailure)) => {
                anyhow!("no answer from Kafka at {brokers}: {error}; does security.protocol match the listener?")
            }
            // This is how a request for the group's offsets ends if the group cannot be looked up.
            (None, KafkaError::MetadataFetch(RDKafkaErrorCode::OperationTimedOut)) if is_denied_the_group => {
                let cause = format!("access to the consumer group {} is denied", self.kafka.group());
                warn(&cause);
                anyhow!("{error}; {cause}")
            }
            (None, _) => anyhow!("no answer from Kafka at {brokers}: {error}"),
        }
    }
}
