//! How to reach one installation, and the settings that each of its clients gets.

use super::error_log::ErrorLog;
use crate::task::repair::Isolation;
use crate::topics::{Topic, TopicPartition};
use anyhow::{Result, anyhow};
use rdkafka::config::{ClientConfig, FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::{KafkaError, KafkaResult};
use rdkafka::{ClientContext, TopicPartitionList};
use std::collections::BTreeSet;
use std::time::Duration;

/// How long a command waits for an answer. A step that takes several requests gives each a fraction of it.
pub(crate) const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
/// Room for the largest input, escaped as JSON in a rejection.
pub(super) const MESSAGE_BYTES: &str = "33554432";

/// A librdkafka setting's name and value.
pub(crate) type ClientSetting<'a> = (&'a str, &'a str);

/// It has no `Debug`, as the settings hold secrets.
#[derive(Clone)]
pub struct Kafka {
    pub brokers: String,
    pub prefix: String,
    /// The user's librdkafka settings. They override ours, except those that the guarantees depend on.
    pub settings: Vec<(String, String)>,
}

impl Kafka {
    pub fn topic(&self, topic: Topic) -> String {
        format!("{}.{topic}", self.prefix)
    }

    pub fn group(&self) -> String {
        format!("{}.workers", self.prefix)
    }

    /// Such as `meterflow.billing [2]`.
    pub(crate) fn partition_name(&self, of: TopicPartition) -> String {
        format!("{} [{}]", self.topic(of.topic), of.partition)
    }

    /// The user's settings override `defaults`, and `fixed` overrides the user's.
    pub(super) fn client<T: FromClientConfigAndContext<C>, C: ClientContext>(
        &self,
        defaults: &[ClientSetting<'_>],
        fixed: &[ClientSetting<'_>],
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
            // A topic that a broker made unasked would have the cluster's defaults, and not our settings.
            ("allow.auto.create.topics", "false"),
        ];
        let users: Vec<_> = self.settings.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        let mut config = ClientConfig::new();
        for (key, value) in [&common, defaults, &users, fixed].concat() {
            config.set(key, value);
        }
        // librdkafka connects to the coordinator of any group that is named, whether or not the client needs it.
        let needs_group = fixed.iter().any(|(key, _)| *key == "group.id");
        if !needs_group {
            config.remove("group.id");
        }
        let is_debugging = config.get("debug").is_some();
        config.set_log_level(if is_debugging { RDKafkaLogLevel::Debug } else { RDKafkaLogLevel::Warning });
        config.create_with_context(context).map_err(explain_setup_error)
    }

    /// A consumer that names the workers' group, and never commits offsets by itself.
    pub(crate) fn consumer<C: ConsumerContext>(
        &self,
        defaults: &[ClientSetting<'_>],
        fixed: &[ClientSetting<'_>],
        context: C,
    ) -> Result<BaseConsumer<C>> {
        let group = self.group();
        let common_defaults = [
            ("fetch.wait.max.ms", "100"),
            ("fetch.queue.backoff.ms", "2"),
            ("fetch.max.bytes", MESSAGE_BYTES),
            ("check.crcs", "false"),
        ];
        let common_fixed = [
            ("group.id", group.as_str()),
            ("enable.auto.commit", "false"),
            ("enable.auto.offset.store", "false"),
            isolation_setting(Isolation::Committed),
        ];
        self.client(&[&common_defaults, defaults].concat(), &[&common_fixed, fixed].concat(), context)
    }

    /// A client that asks for offsets and topics. It reads no record, and so needs no group.
    pub(super) fn metadata_client(&self, isolation: Isolation) -> Result<BaseConsumer<ErrorLog>> {
        self.client(&[], &[isolation_setting(isolation)], ErrorLog::default())
    }

    /// librdkafka's form of a list of partitions. It refuses a negative offset.
    pub(super) fn partition_list(
        &self,
        offsets: impl IntoIterator<Item = (TopicPartition, rdkafka::Offset)>,
    ) -> KafkaResult<TopicPartitionList> {
        let mut list = TopicPartitionList::new();
        for (of, offset) in offsets {
            list.add_partition_offset(&self.topic(of.topic), of.partition, offset)?;
        }
        Ok(list)
    }
}

pub(super) fn isolation_setting(isolation: Isolation) -> ClientSetting<'static> {
    match isolation {
        Isolation::Committed => ("isolation.level", "read_committed"),
        Isolation::Uncommitted => ("isolation.level", "read_uncommitted"),
    }
}

/// Starts a consumer on these partitions.
pub(super) fn assign(consumer: &BaseConsumer<ErrorLog>, partitions: &TopicPartitionList) -> KafkaResult<()> {
    consumer.assign(partitions)?;
    // Left to itself, librdkafka takes up to a second to look for their leaders. Asking for a topic makes it look now.
    let elements = partitions.elements();
    let topics: BTreeSet<&str> = elements.iter().map(|element| element.topic()).collect();
    for topic in topics {
        if consumer.fetch_metadata(Some(topic), REQUEST_TIMEOUT / 10).is_err() {
            break;
        }
    }
    Ok(())
}

fn explain_setup_error(error: KafkaError) -> anyhow::Error {
    match error {
        KafkaError::ClientConfig(_, cause, key, _) if cause.contains("libcurl") => {
            anyhow!("the Kafka setting `{key}` needs a meterflow that was built with libcurl, as `make build` does")
        }
        // The error's own text would show the value, which may be a secret.
        KafkaError::ClientConfig(_, cause, key, _) => anyhow!("the Kafka setting `{key}` is not accepted: {cause}"),
        KafkaError::ClientCreation(cause) if cause.starts_with("ssl.key.") => {
            anyhow!("cannot load the client's key; check the key and ssl.key.password: {cause}")
        }
        other => anyhow!("cannot set up a Kafka client: {other}"),
    }
}
