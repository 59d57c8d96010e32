//! Creates the topics, with all that the user demands, and as much of what meterflow prefers as the cluster allows.

use super::alter::alter_topic;
use super::client::{Admin, Attempt};
use super::data_loss::refuse_data_loss;
use super::partitions::await_leaders;
use super::settings::{Config, Demands, Override, Preference, TopicSettings, demands, preferences};
use crate::kafka::cluster::Cluster;
use crate::kafka::layout::Layout;
use crate::topics::Topic;
use anyhow::{Result, bail};
use rdkafka::admin::{NewTopic, TopicReplication};
use rdkafka::error::RDKafkaErrorCode;

const DEFAULT_PARTITIONS: i32 = 4;
const DEFAULT_REPLICAS: usize = 3;
/// Kafka's way to leave the number to the cluster.
const CLUSTERS_OWN_REPLICAS: i32 = -1;

/// Creates the topics that are missing, and returns them. The overrides, and `readings_days`, apply to the others too.
pub fn create_topics(cluster: &Cluster, settings: TopicSettings, overrides: &[Override]) -> Result<Vec<Topic>> {
    let layout = cluster.connect()?;
    let partitions = partition_count(&layout, settings)?;
    let admin = Admin::new(cluster)?;
    refuse_data_loss(&admin, &layout, settings, overrides)?;
    let mut created = Vec::new();
    for &topic in Topic::ALL {
        let name = cluster.kafka.topic(topic);
        let demands = demands(topic, settings, overrides);
        if let Some(&replicas) = layout.replicas.get(&topic) {
            if let Some(asked) = settings.replicas
                && asked != replicas
            {
                tracing::warn!("{name} keeps its {replicas} replicas, not {asked}: only Kafka's tools move replicas");
            }
            alter_topic(&admin, topic, &demands)?;
        } else {
            let bare = Plan {
                name,
                partitions: topic.partition_count(partitions),
                replicas: settings.replicas.unwrap_or(layout.brokers.min(DEFAULT_REPLICAS) as i32),
                are_replicas_demanded: settings.replicas.is_some(),
                config: Config::new(),
            };
            create_topic(&admin, topic, &bare, &demands)?;
            created.push(topic);
        }
    }
    await_leaders(cluster)?;
    Ok(created)
}

fn partition_count(layout: &Layout, settings: TopicSettings) -> Result<i32> {
    let Some((_, existing)) = layout.topics_of_points().next() else {
        return Ok(settings.partitions.unwrap_or(DEFAULT_PARTITIONS));
    };
    if let Some(asked) = settings.partitions
        && asked != existing
    {
        bail!("the topics exist with {existing} partitions, not {asked}. See \"More partitions\" in docs/operating.md");
    }
    Ok(existing)
}

/// A topic as it might be created.
#[derive(Clone)]
struct Plan {
    name: String,
    partitions: i32,
    replicas: i32,
    are_replicas_demanded: bool,
    config: Config,
}

/// `bare` has no settings.
fn create_topic(admin: &Admin<'_>, topic: Topic, bare: &Plan, demands: &Demands) -> Result<()> {
    let mut demanded = bare.clone();
    for (key, value) in demands {
        if let Some(value) = value {
            demanded.set(key, value);
        }
    }
    let mut preferences = preferences(topic, bare.replicas);
    preferences.retain(|preference| !demands.contains_key(preference.key));
    let mut best = demanded.clone();
    for preference in &preferences {
        best.set(preference.key, &preference.best);
    }
    if best.refusal(admin, Attempt::Create)?.is_none() {
        return Ok(());
    }

    let least = make_acceptable(admin, bare, demanded)?;
    let allowed = add_allowed_preferences(admin, least, &preferences)?;
    if let Some(code) = allowed.refusal(admin, Attempt::Create)? {
        bail!("cannot create {}: {code}; --topic-config changes a setting or leaves it out", allowed.name);
    }
    Ok(())
}

/// What the user has demanded is never dropped, so a refusal is an error that names it. Only a number of replicas that
/// was not demanded can give way.
fn make_acceptable(admin: &Admin<'_>, bare: &Plan, demanded: Plan) -> Result<Plan> {
    let Some(code) = demanded.refusal(admin, Attempt::Validate)? else { return Ok(demanded) };
    if bare.is_acceptable(admin)? {
        for (key, value) in &demanded.config {
            if let Some(code) = bare.with(key, value).refusal(admin, Attempt::Validate)? {
                bail!("cannot create {}: the cluster refuses {key}={value}: {code}", bare.name);
            }
        }
    }
    let any_replicas = Plan { replicas: CLUSTERS_OWN_REPLICAS, ..demanded };
    if !bare.are_replicas_demanded && any_replicas.is_acceptable(admin)? {
        tracing::warn!("{}: the cluster refuses {} replicas, so it decides their number", bare.name, bare.replicas);
        return Ok(any_replicas);
    }
    bail!(
        "cannot create {} with {} partitions and {} replicas: {code}; give what the cluster requires with \
         --partitions, --replicas or --topic-config",
        bare.name,
        bare.partitions,
        bare.replicas
    )
}

/// A refusal does not say which setting it is about, so they are tried one by one.
fn add_allowed_preferences(admin: &Admin<'_>, mut plan: Plan, preferences: &[Preference]) -> Result<Plan> {
    let mut compromises = Vec::new();
    for Preference { key, best, fallback } in preferences {
        if plan.with(key, best).is_acceptable(admin)? {
            plan.set(key, best);
        } else if let Some(fallback) = fallback
            && plan.with(key, fallback).is_acceptable(admin)?
        {
            plan.set(key, fallback);
            compromises.push(format!("{key} is {fallback}"));
        } else {
            compromises.push(format!("{key} is the cluster's"));
        }
    }
    tracing::info!("{}: the cluster refuses some settings, so {}", plan.name, compromises.join(", "));
    Ok(plan)
}

impl Plan {
    fn set(&mut self, key: &str, value: &str) {
        self.config.insert(key.to_owned(), value.to_owned());
    }

    fn with(&self, key: &str, value: &str) -> Self {
        let mut plan = self.clone();
        plan.set(key, value);
        plan
    }

    fn is_acceptable(&self, admin: &Admin<'_>) -> Result<bool> {
        Ok(self.refusal(admin, Attempt::Validate)?.is_none())
    }

    /// Why the cluster does not take these settings, if it does not. Any other failure is an error.
    fn refusal(&self, admin: &Admin<'_>, attempt: Attempt) -> Result<Option<RDKafkaErrorCode>> {
        use RDKafkaErrorCode::{
            InvalidConfig, InvalidReplicationFactor, InvalidRequest, PolicyViolation, TopicAlreadyExists,
        };
        let topic = NewTopic {
            name: &self.name,
            num_partitions: self.partitions,
            replication: TopicReplication::Fixed(self.replicas),
            config: self.config.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect(),
        };
        match admin.create_topic(&topic, attempt)?.into_iter().find_map(Result::err) {
            None | Some((_, TopicAlreadyExists)) => Ok(None),
            Some((_, code @ (InvalidConfig | PolicyViolation | InvalidRequest | InvalidReplicationFactor))) => {
                Ok(Some(code))
            }
            Some((name, code)) => bail!("cannot create {name}: {code}"),
        }
    }
}
