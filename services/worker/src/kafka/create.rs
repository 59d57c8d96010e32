//! Creates the topics, with as many of meterflow's settings as the cluster allows and all of the user's.

use super::admin::Admin;
use super::harm::refuse_harm;
use super::topic_config::{Override, TopicSettings, Wish, demands, wishes};
use super::{PATIENCE, Probe};
use crate::topics::Topic;
use anyhow::{Result, bail};
use meterflow_model::invalid::unknown;
use rdkafka::admin::{AdminOptions, AlterConfig, NewTopic, ResourceSpecifier, TopicReplication};
use rdkafka::error::RDKafkaErrorCode;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const DEFAULT_PARTITIONS: i32 = 4;
const CLUSTERS_OWN_REPLICAS: i32 = -1;

type Config = BTreeMap<String, String>;
type Demands = BTreeMap<String, Option<String>>;

#[derive(Clone)]
struct Plan {
    name: String,
    partitions: i32,
    replicas: i32,
    config: Config,
}

impl Plan {
    fn with(&self, key: &str, value: &str) -> Self {
        let mut plan = self.clone();
        plan.config.insert(key.to_owned(), value.to_owned());
        plan
    }
}

impl Probe {
    /// Creates the topics that are missing, and returns them.
    pub fn create_topics(&self, settings: TopicSettings) -> Result<Vec<Topic>> {
        self.create_topics_with(settings, &[])
    }

    /// The overrides, and `readings_days`, apply to the topics that exist too.
    pub fn create_topics_with(&self, settings: TopicSettings, overrides: &[Override]) -> Result<Vec<Topic>> {
        let before = self.connect()?;
        let existing = before.partitions.iter().find(|(topic, _)| **topic != Topic::Reference).map(|(_, count)| *count);
        let partitions = settings.partitions.or(existing).unwrap_or(DEFAULT_PARTITIONS);
        if let Some(existing) = existing.filter(|existing| *existing != partitions) {
            bail!(
                "the topics exist with {existing} partitions, not {partitions}. See \"More partitions\" in docs/operating.md"
            );
        }
        let admin = Admin::new(self)?;
        refuse_harm(&admin, &before, settings, overrides)?;
        let mut created = Vec::new();
        for &topic in Topic::ALL {
            let name = self.kafka.topic(topic);
            let demands = demands(topic, settings, overrides);
            if let Some(replicas) = before.replicas.get(&topic) {
                if let Some(asked) = settings.replicas.filter(|asked| asked != replicas) {
                    tracing::warn!(
                        "{name} keeps its {replicas} replicas, not {asked}: only Kafka's tools move replicas"
                    );
                }
                alter(&admin, topic, &name, &demands)?;
                continue;
            }
            let bare = Plan {
                name,
                partitions: if topic == Topic::Reference { 1 } else { partitions },
                replicas: settings.replicas.unwrap_or(before.brokers.min(3) as i32),
                config: Config::new(),
            };
            create(&admin, topic, bare, &demands, settings)?;
            created.push(topic);
        }
        self.await_leaders()?;
        Ok(created)
    }
}

fn create(admin: &Admin<'_>, topic: Topic, bare: Plan, demands: &Demands, settings: TopicSettings) -> Result<()> {
    let mut wishes = wishes(topic, bare.replicas);
    wishes.retain(|wish| !demands.contains_key(wish.key));
    let mut best = bare.clone();
    best.config.extend(wishes.iter().map(|wish| (wish.key.to_owned(), wish.values[0].clone())));
    best.config.extend(demands.iter().filter_map(|(key, value)| Some((key.clone(), value.clone()?))));
    if refusal(admin, &best, Attempt::Create)?.is_none() {
        return Ok(());
    }
    let demanded = with_demands(admin, bare, demands, settings)?;
    let allowed = with_wishes(admin, demanded, &wishes)?;
    match refusal(admin, &allowed, Attempt::Create)? {
        None => Ok(()),
        Some(code) => {
            bail!("cannot create {}: {code}; --topic-config changes a setting or leaves it out", allowed.name)
        }
    }
}

/// What the user has asked for is never dropped, so a refusal is an error that names it.
fn with_demands(admin: &Admin<'_>, bare: Plan, demands: &Demands, settings: TopicSettings) -> Result<Plan> {
    let given = || demands.iter().filter_map(|(key, value)| Some((key, value.as_ref()?)));
    let mut plan = given().fold(bare.clone(), |plan, (key, value)| plan.with(key, value));
    let Some(code) = refusal(admin, &plan, Attempt::Ask)? else { return Ok(plan) };
    if refusal(admin, &bare, Attempt::Ask)?.is_none() {
        for (key, value) in given() {
            if let Some(code) = refusal(admin, &bare.with(key, value), Attempt::Ask)? {
                bail!("cannot create {}: the cluster refuses {key}={value}: {code}", plan.name);
            }
        }
    }
    plan.replicas = CLUSTERS_OWN_REPLICAS;
    if settings.replicas.is_none() && refusal(admin, &plan, Attempt::Ask)?.is_none() {
        tracing::warn!("{}: the cluster refuses {} replicas, so it decides their number", plan.name, bare.replicas);
        return Ok(plan);
    }
    bail!(
        "cannot create {} with {} partitions and {} replicas: {code}; give what the cluster requires with \
         --partitions, --replicas or --topic-config",
        plan.name,
        plan.partitions,
        bare.replicas
    )
}

/// A refusal does not say which setting it is about, so they are tried one by one.
fn with_wishes(admin: &Admin<'_>, mut plan: Plan, wishes: &[Wish]) -> Result<Plan> {
    let mut changes = Vec::new();
    for Wish { key, values } in wishes {
        let mut allowed = None;
        for value in values {
            if refusal(admin, &plan.with(key, value), Attempt::Ask)?.is_none() {
                allowed = Some(value);
                break;
            }
        }
        match allowed {
            Some(value) if *value == values[0] => {}
            Some(value) => changes.push(format!("{key} is {value}")),
            None => changes.push(format!("{key} is the cluster's")),
        }
        if let Some(value) = allowed {
            plan = plan.with(key, value);
        }
    }
    tracing::info!("{}: the cluster refuses some settings, so {}", plan.name, changes.join(", "));
    Ok(plan)
}

#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    Ask,
    Create,
}

/// Why the cluster does not take these settings, if it does not. Any other failure is an error.
fn refusal(admin: &Admin<'_>, plan: &Plan, attempt: Attempt) -> Result<Option<RDKafkaErrorCode>> {
    use RDKafkaErrorCode::*;
    let topic = NewTopic {
        name: &plan.name,
        num_partitions: plan.partitions,
        replication: TopicReplication::Fixed(plan.replicas),
        config: plan.config.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect(),
    };
    let options = AdminOptions::new().operation_timeout(Some(PATIENCE)).validate_only(attempt == Attempt::Ask);
    match admin.finish(admin.client.create_topics([&topic], &options))?.into_iter().find_map(Result::err) {
        None | Some((_, TopicAlreadyExists)) => Ok(None),
        Some((_, code @ (InvalidConfig | PolicyViolation | InvalidRequest | InvalidReplicationFactor))) => {
            Ok(Some(code))
        }
        Some((name, code)) => bail!("cannot create {name}: {code}"),
    }
}

/// The client can only replace all of a topic's own settings, and is not told of a refusal. So it looks before and after.
fn alter(admin: &Admin<'_>, topic: Topic, name: &str, demands: &Demands) -> Result<()> {
    if demands.is_empty() {
        return Ok(());
    }
    let own_config = || -> Result<Config> {
        let Some(found) = admin.describe(&[topic])?.remove(&topic) else {
            bail!("cannot change {name}: access to its settings is denied; it needs DescribeConfigs and AlterConfigs");
        };
        Ok(found.into_iter().filter(|(_, setting)| setting.is_own).map(|(key, setting)| (key, setting.value)).collect())
    };
    let unmet = |config: &Config| -> Vec<String> {
        let unmet = demands.iter().filter(|(key, value)| !is_same(config.get(*key), value.as_ref()));
        unmet.map(|(key, value)| format!("{key}={}", value.as_deref().unwrap_or_default())).collect()
    };
    let mut config = own_config()?;
    let changes = unmet(&config);
    if changes.is_empty() {
        return Ok(());
    }
    for (key, value) in demands {
        match value {
            Some(value) => config.insert(key.clone(), value.clone()),
            None => config.remove(key),
        };
    }
    let entries = config.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
    let request = AlterConfig { specifier: ResourceSpecifier::Topic(name), entries };
    admin.finish(admin.client.alter_configs([&request], &AdminOptions::new()))?;
    let asked = Instant::now();
    while !unmet(&own_config()?).is_empty() {
        if asked.elapsed() > PATIENCE / 2 {
            let known = admin.describe(&[topic])?.remove(&topic).unwrap_or_default();
            if let Some(key) = demands.keys().find(|key| !known.contains_key(*key)) {
                bail!("cannot change {name}: {}", unknown("setting", key, known.keys().map(String::as_str)));
            }
            bail!("cannot change {name}: the cluster refuses {}, or AlterConfigs is denied", changes.join(", "));
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    tracing::info!("{name} now has {}", changes.join(", "));
    Ok(())
}

/// The brokers give a value back in their own form, such as `0.1` for `.10` and `true` for `TRUE`.
fn is_same(found: Option<&String>, asked: Option<&String>) -> bool {
    let plain = |value: &String| {
        let value = value.replace(' ', "").to_lowercase();
        let digits = if value.contains('.') { value.trim_end_matches('0').trim_end_matches('.') } else { &value };
        digits.trim_start_matches('0').to_owned()
    };
    found.map(plain) == asked.map(plain)
}
