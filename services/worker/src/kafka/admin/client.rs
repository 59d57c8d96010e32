//! librdkafka's admin client, with calls that block.

use super::settings::{Config, Setting, SettingsInForce};
use crate::kafka::cluster::Cluster;
use crate::kafka::config::REQUEST_TIMEOUT;
use crate::kafka::error_log::ErrorLog;
use crate::topics::Topic;
use anyhow::Result;
use rdkafka::admin::{
    AdminClient, AdminOptions, AlterConfig, ConfigEntry, ConfigSource, NewPartitions, NewTopic, OwnedResourceSpecifier,
    ResourceSpecifier, TopicResult,
};
use rdkafka::error::KafkaResult;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const DESCRIBE_AGAIN_AFTER: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq)]
pub enum Attempt {
    /// Only ask whether the cluster would do it.
    Validate,
    Create,
}

pub struct Admin<'a> {
    cluster: &'a Cluster,
    client: AdminClient<ErrorLog>,
    runtime: tokio::runtime::Runtime,
}

impl<'a> Admin<'a> {
    pub fn new(cluster: &'a Cluster) -> Result<Self> {
        let client = cluster.kafka.client(&[], &[], ErrorLog::default())?;
        let runtime = tokio::runtime::Builder::new_current_thread().build()?;
        Ok(Self { cluster, client, runtime })
    }

    pub fn topic_name(&self, topic: Topic) -> String {
        self.cluster.kafka.topic(topic)
    }

    pub fn create_topic(&self, topic: &NewTopic<'_>, attempt: Attempt) -> Result<Vec<TopicResult>> {
        let options =
            AdminOptions::new().operation_timeout(Some(REQUEST_TIMEOUT)).validate_only(attempt == Attempt::Validate);
        self.wait_for(self.client.create_topics([topic], &options))
    }

    pub fn create_partitions(&self, wanted: &[NewPartitions<'_>]) -> Result<Vec<TopicResult>> {
        let options = AdminOptions::new().operation_timeout(Some(REQUEST_TIMEOUT));
        self.wait_for(self.client.create_partitions(wanted, &options))
    }

    /// Replaces all the settings that a topic has of its own. The client is not told of a refusal.
    pub fn replace_config(&self, topic: Topic, config: &Config) -> Result<()> {
        let name = self.topic_name(topic);
        let entries = config.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        let request = AlterConfig { specifier: ResourceSpecifier::Topic(&name), entries };
        self.wait_for(self.client.alter_configs([&request], &AdminOptions::new()))?;
        Ok(())
    }

    /// A topic whose settings this client may not see is left out.
    pub fn describe(&self, topics: &[Topic]) -> Result<BTreeMap<Topic, SettingsInForce>> {
        let by_name: BTreeMap<String, Topic> = topics.iter().map(|topic| (self.topic_name(*topic), *topic)).collect();
        let asked: Vec<_> = by_name.keys().map(|name| ResourceSpecifier::Topic(name)).collect();
        let options = AdminOptions::new().request_timeout(Some(REQUEST_TIMEOUT));
        let started = Instant::now();
        let mut described = BTreeMap::new();
        // A broker that has not heard of a new topic yet gives the same empty answer as one that denies access. So an
        // empty answer is believed only after a while.
        while described.len() < by_name.len() && started.elapsed() < REQUEST_TIMEOUT / 10 {
            let answers = self.wait_for(self.client.describe_configs(&asked, &options))?;
            for answer in answers.into_iter().flatten() {
                let settings = settings_in_force(answer.entries);
                if let OwnedResourceSpecifier::Topic(name) = &answer.specifier
                    && let Some(topic) = by_name.get(name)
                    && !settings.is_empty()
                {
                    described.insert(*topic, settings);
                }
            }
            if described.len() < by_name.len() {
                std::thread::sleep(DESCRIBE_AGAIN_AFTER);
            }
        }
        Ok(described)
    }

    fn wait_for<T>(&self, request: impl Future<Output = KafkaResult<T>>) -> Result<T> {
        self.runtime.block_on(request).map_err(|error| self.cluster.explain(&error))
    }
}

fn settings_in_force(entries: Vec<ConfigEntry>) -> SettingsInForce {
    let mut settings = SettingsInForce::new();
    for entry in entries {
        if let Some(value) = entry.value {
            settings.insert(entry.name, Setting { value, is_on_topic: entry.source == ConfigSource::DynamicTopic });
        }
    }
    settings
}
