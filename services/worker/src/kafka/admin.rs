//! Which topics there are, with what settings, and whether they fit together.

use super::{PATIENCE, Probe, Quiet};
use crate::position::Place;
use crate::topics::Topic;
use anyhow::{Context, Result, bail};
use rdkafka::Offset;
use rdkafka::admin::{
    AdminClient, AdminOptions, ConfigSource, NewPartitions, OwnedResourceSpecifier, ResourceSpecifier,
};
use rdkafka::consumer::Consumer;
use rdkafka::error::KafkaResult;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The topics that exist and that this client may see.
#[derive(Debug, Clone)]
pub struct Layout {
    prefix: String,
    pub brokers: usize,
    pub partitions: BTreeMap<Topic, i32>,
    /// Of the partition that has the fewest.
    pub replicas: BTreeMap<Topic, i32>,
}

impl Layout {
    pub fn of(&self, topic: Topic) -> Result<i32> {
        let missing = || {
            format!(
                "the topic {}.{topic} does not exist, or access to it is denied; run `meterflow topics create`",
                self.prefix
            )
        };
        self.partitions.get(&topic).copied().with_context(missing)
    }

    /// The one count that all the topics of points share.
    pub fn common(&self) -> Result<i32> {
        let common = self.of(Topic::Readings)?;
        for topic in Topic::ALL {
            let (count, wanted) = (self.of(*topic)?, if *topic == Topic::Reference { 1 } else { common });
            if count != wanted {
                let prefix = &self.prefix;
                bail!(
                    "the topics' partition counts differ: {prefix}.{topic} has {count}, and needs {wanted} as {prefix}.readings has {common}. See \"More partitions\" in docs/operating.md"
                );
            }
        }
        Ok(common)
    }
}

impl Probe {
    pub fn layout(&self) -> Result<Layout> {
        self.layout_within(PATIENCE)
    }

    pub fn layout_within(&self, wait: Duration) -> Result<Layout> {
        // Asking for all topics cannot create one by accident.
        let metadata = self.client.fetch_metadata(None, wait).map_err(|error| self.explain(&error))?;
        let mut layout = Layout {
            prefix: self.kafka.prefix.clone(),
            brokers: metadata.brokers().len(),
            partitions: BTreeMap::new(),
            replicas: BTreeMap::new(),
        };
        for &topic in Topic::ALL {
            let name = self.kafka.topic(topic);
            let Some(found) = metadata.topics().iter().find(|found| found.name() == name) else { continue };
            if let Some(replicas) = found.partitions().iter().map(|partition| partition.replicas().len()).min() {
                layout.partitions.insert(topic, found.partitions().len() as i32);
                layout.replicas.insert(topic, replicas as i32);
            }
        }
        Ok(layout)
    }

    /// That of partition 0.
    pub(crate) fn first_place(&self) -> Result<Place> {
        let partitions = self.connect()?.common()?;
        Ok(Place { cluster: self.cluster_id()?, prefix: self.kafka.prefix.clone(), partition: 0, partitions })
    }

    pub fn cluster_id(&self) -> Result<String> {
        self.client.client().fetch_cluster_id(PATIENCE).context("Kafka did not tell its cluster id")
    }

    /// Raises the partition count of every topic of points that has fewer.
    pub(crate) fn add_partitions(&self, partitions: i32) -> Result<()> {
        let layout = self.layout()?;
        let fewer =
            layout.partitions.iter().filter(|(topic, count)| **topic != Topic::Reference && **count < partitions);
        let names: Vec<String> = fewer.map(|(topic, _)| self.kafka.topic(*topic)).collect();
        let wanted: Vec<_> = names.iter().map(|name| NewPartitions::new(name, partitions as usize)).collect();
        if !wanted.is_empty() {
            let admin = Admin::new(self)?;
            let options = AdminOptions::new().operation_timeout(Some(PATIENCE));
            let results = admin.finish(admin.client.create_partitions(&wanted, &options))?;
            results.into_iter().try_for_each(|result| {
                result.map(drop).or_else(|(topic, code)| bail!("cannot add partitions to {topic}: {code}"))
            })?;
        }
        self.await_leaders()
    }

    /// A static member stays in its group for some seconds after it has stopped.
    pub(crate) fn has_workers(&self) -> Result<bool> {
        let groups =
            self.client.fetch_group_list(Some(&self.kafka.group()), PATIENCE).map_err(|error| self.explain(&error))?;
        Ok(groups.groups().iter().any(|group| !["Empty", "Dead"].contains(&group.state())))
    }

    pub(super) fn await_leaders(&self) -> Result<()> {
        let started = Instant::now();
        loop {
            let answered = self.layout().and_then(|layout| {
                layout.common()?;
                let all: Vec<_> = layout
                    .partitions
                    .iter()
                    .flat_map(|(topic, count)| (0..*count).map(|partition| (*topic, partition)))
                    .collect();
                self.offsets(Offset::End, &all, PATIENCE).map(drop)
            });
            if answered.is_ok() || started.elapsed() > PATIENCE {
                return answered;
            }
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

/// The value of a topic's setting that is in force.
pub(super) struct Setting {
    pub value: String,
    /// Whether it is set on the topic, and not the cluster's default.
    pub is_own: bool,
}

pub(super) type Described = BTreeMap<String, Setting>;

pub(super) struct Admin<'a> {
    probe: &'a Probe,
    pub client: AdminClient<Quiet>,
    runtime: tokio::runtime::Runtime,
}

impl<'a> Admin<'a> {
    pub fn new(probe: &'a Probe) -> Result<Self> {
        let client = probe.kafka.client(&[], &[], Quiet::default())?;
        Ok(Self { probe, client, runtime: tokio::runtime::Builder::new_current_thread().build()? })
    }

    pub fn finish<T>(&self, request: impl Future<Output = KafkaResult<T>>) -> Result<T> {
        self.runtime.block_on(request).map_err(|error| self.probe.explain(&error))
    }

    /// A topic whose settings this client may not see is left out.
    pub fn describe(&self, topics: &[Topic]) -> Result<BTreeMap<Topic, Described>> {
        let names: BTreeMap<String, Topic> =
            topics.iter().map(|topic| (self.probe.kafka.topic(*topic), *topic)).collect();
        let asked: Vec<_> = names.keys().map(|name| ResourceSpecifier::Topic(name)).collect();
        let options = AdminOptions::new().request_timeout(Some(PATIENCE));
        let asked_at = Instant::now();
        let mut described = BTreeMap::new();
        // A broker that has not heard of a new topic yet gives the same empty answer as one that denies the look.
        while described.len() < names.len() && asked_at.elapsed() < PATIENCE / 10 {
            for answer in self.finish(self.client.describe_configs(&asked, &options))?.into_iter().flatten() {
                let OwnedResourceSpecifier::Topic(name) = &answer.specifier else { continue };
                let settings = answer.entries.into_iter().filter_map(|entry| {
                    Some((
                        entry.name,
                        Setting { value: entry.value?, is_own: entry.source == ConfigSource::DynamicTopic },
                    ))
                });
                let settings: Described = settings.collect();
                if let Some(topic) = names.get(name)
                    && !settings.is_empty()
                {
                    described.insert(*topic, settings);
                }
            }
            if described.len() < names.len() {
                std::thread::sleep(Duration::from_millis(250));
            }
        }
        Ok(described)
    }
}
