//! Kafka as other people's programs and administrators use it.

use crate::support::*;
use meterflow_worker::kafka::{Cluster, ReadRange, read_topic};
use rdkafka::admin::{
    AdminClient, AdminOptions, AlterConfig, NewPartitions, NewTopic, ResourceSpecifier, TopicReplication,
};
use rdkafka::client::DefaultClientContext;
use rdkafka::config::FromClientConfig;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use rdkafka::{ClientConfig, Offset, TopicPartitionList};
use std::time::Duration;

pub const WAIT: Duration = Duration::from_secs(60);

fn finish<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(future)
}

impl Installation {
    pub fn topic(&self, name: &str) -> String {
        format!("{}.{name}", self.prefix)
    }

    pub fn client<T: FromClientConfig>(&self, settings: &[(&str, &str)]) -> T {
        let settings = settings.iter().copied().chain([("bootstrap.servers", self.brokers.as_str())]);
        ClientConfig::from_iter(settings.map(|(key, value)| (key.to_owned(), value.to_owned()))).create().unwrap()
    }

    pub fn send_raw<'a>(
        &self,
        producer: &BaseProducer,
        topic: &str,
        records: impl IntoIterator<Item = (Option<&'a [u8]>, Option<&'a [u8]>)>,
    ) {
        let topic = self.topic(topic);
        for (key, payload) in records {
            producer.send(BaseRecord { key, payload, ..BaseRecord::to(&topic) }).unwrap();
        }
        producer.flush(WAIT).unwrap();
    }

    fn admin(&self) -> AdminClient<DefaultClientContext> {
        self.client(&[])
    }

    /// Makes topics of one partition as an administrator might, with the cluster's defaults.
    pub fn create_by_hand(&self, topics: &[&str]) {
        let names: Vec<_> = topics.iter().map(|topic| self.topic(topic)).collect();
        let wanted: Vec<_> = names.iter().map(|name| NewTopic::new(name, 1, TopicReplication::Fixed(1))).collect();
        assert!(finish(self.admin().create_topics(&wanted, &AdminOptions::new())).unwrap().iter().all(Result::is_ok));
        for topic in topics {
            eventually("the new topic", || self.setting(topic, "cleanup.policy"));
        }
    }

    /// The value in force.
    pub fn setting(&self, topic: &str, key: &str) -> Option<String> {
        let name = self.topic(topic);
        let described = finish(self.admin().describe_configs([&ResourceSpecifier::Topic(&name)], &AdminOptions::new()));
        described.unwrap()[0].as_ref().unwrap().get(key)?.value.clone()
    }

    pub fn add_partitions(&self, topics: &[&str], count: usize) {
        let names: Vec<_> = topics.iter().map(|topic| self.topic(topic)).collect();
        let wanted: Vec<_> = names.iter().map(|name| NewPartitions::new(name, count)).collect();
        assert!(
            finish(self.admin().create_partitions(&wanted, &AdminOptions::new())).unwrap().iter().all(Result::is_ok)
        );
    }

    pub fn configure(&self, topic: &str, settings: &[(&str, &str)]) {
        let name = self.topic(topic);
        let config =
            AlterConfig { specifier: ResourceSpecifier::Topic(&name), entries: settings.iter().copied().collect() };
        assert!(finish(self.admin().alter_configs([&config], &AdminOptions::new())).unwrap()[0].is_ok());
        for (key, value) in settings {
            eventually(key, || self.setting(topic, key).filter(|found| found.starts_with(value)));
        }
    }

    pub fn expire(&self, topic: &str, partitions: i32) {
        let mut all = TopicPartitionList::new();
        for partition in 0..partitions {
            all.add_partition_offset(&self.topic(topic), partition, Offset::End).unwrap();
        }
        let deleted = finish(self.admin().delete_records(&all, &AdminOptions::new())).unwrap();
        for partition in deleted.elements() {
            partition.error().unwrap();
        }
    }

    /// How many partitions of a topic have an offset in the workers' group.
    pub fn committed_offsets(&self, topic: &str, partitions: i32) -> usize {
        let consumer: BaseConsumer = self.client(&[("group.id", &self.topic("workers"))]);
        let mut all = TopicPartitionList::new();
        all.add_partition_range(&self.topic(topic), 0, partitions - 1);
        let found = consumer.committed_offsets(all, WAIT).unwrap();
        found.elements().iter().filter(|element| element.offset() != Offset::Invalid).count()
    }

    pub fn recreate(&self, topic: &str) {
        assert!(finish(self.admin().delete_topics(&[&self.topic(topic)], &AdminOptions::new())).unwrap()[0].is_ok());
        eventually("the new topic", || {
            text(&self.command(&["topics", "create"]).output().unwrap().stderr).contains("created").then_some(())
        });
    }

    /// The committed keys and values of a topic.
    pub fn records(&self, topic: meterflow_worker::topics::Topic) -> Vec<(Vec<u8>, Vec<u8>)> {
        let kafka = meterflow_worker::kafka::Kafka {
            brokers: self.brokers.clone(),
            prefix: self.prefix.clone(),
            settings: Vec::new(),
        };
        let mut records = Vec::new();
        let read = read_topic(&Cluster::new(&kafka).unwrap(), topic, &ReadRange::ToTheEnd, |message| {
            records.extend(message.map(|message| (message.key.unwrap_or_default().to_vec(), message.value.to_vec())));
            Ok(std::ops::ControlFlow::Continue(()))
        });
        read.map(|()| records).unwrap()
    }
}
