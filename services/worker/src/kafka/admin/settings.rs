//! The settings that meterflow prefers for its topics, and those that the user demands.

use crate::kafka::config::MESSAGE_BYTES;
use crate::topics::Topic;
use meterflow_model::time::DAY;
use std::collections::BTreeMap;

/// Confluent Cloud and MSK Serverless allow no more. It holds any input, and its rejection in Avro.
pub const MANAGED_MESSAGE_BYTES: &str = "8388608";
pub const UNLIMITED: &str = "-1";
/// For the topics that are not kept for ever.
const RETENTION_MILLIS: i64 = 90 * DAY;
const CHANGELOG_SEGMENT_BYTES: usize = 128 << 20;

/// The settings that are set on a topic itself.
pub type Config = BTreeMap<String, String>;
/// What the user has asked of a topic. `None` leaves a setting to the cluster.
pub type Demands = BTreeMap<String, Option<String>>;
/// All of a topic's settings, wherever they come from.
pub type SettingsInForce = BTreeMap<String, Setting>;

pub struct Setting {
    pub value: String,
    /// Whether it is set on the topic, and is not the cluster's default.
    pub is_on_topic: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct TopicSettings {
    /// If absent, that of the topics that exist, or else 4.
    pub partitions: Option<i32>,
    /// If absent, 3, or as many as there are brokers.
    pub replicas: Option<i32>,
    /// If absent, a new readings topic is kept for ever, and one that exists as it is.
    pub readings_days: Option<i64>,
}

/// `[TOPIC:]KEY=VALUE`
#[derive(Debug, Clone)]
pub struct Override {
    /// `None` is all of them.
    pub topic: Option<Topic>,
    pub key: String,
    /// `None` leaves the setting to the cluster.
    pub value: Option<String>,
}

impl std::str::FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let expected = || "expected [TOPIC:]KEY=VALUE, such as changelog:segment.ms=14400000".to_owned();
        let (name, value) = text.split_once('=').ok_or_else(expected)?;
        let (topic, key) = match name.split_once(':') {
            Some((topic, key)) => (Some(topic.trim().parse::<Topic>()?), key.trim()),
            None => (None, name.trim()),
        };
        if key.is_empty() {
            return Err(expected());
        }
        if value.contains('=') {
            return Err("it looks like several settings; repeat the flag, or put a semicolon between them".into());
        }
        let value = match value.trim() {
            "" => None,
            value => Some(value.to_owned()),
        };
        Ok(Self { topic, key: key.to_owned(), value })
    }
}

/// A demand on the topic itself overrides one on all topics, whatever their order.
pub fn demands(topic: Topic, settings: TopicSettings, overrides: &[Override]) -> Demands {
    let given_for = |scope: Option<Topic>| {
        let given = overrides.iter().filter(move |given| given.topic == scope);
        given.map(|given| (given.key.clone(), given.value.clone()))
    };
    let mut demands: Demands = given_for(None).collect();
    if topic == Topic::Readings
        && let Some(days) = settings.readings_days
    {
        demands.insert("retention.ms".to_owned(), Some(days.saturating_mul(DAY).to_string()));
    }
    demands.extend(given_for(Some(topic)));
    demands
}

/// A setting that meterflow gives a topic if the cluster allows it.
pub struct Preference {
    pub key: &'static str,
    pub best: String,
    /// What will do if the cluster refuses the best.
    pub fallback: Option<&'static str>,
}

/// Whether a topic's records are needed for as long as the installation lasts, unless the user says otherwise.
pub fn is_kept_for_ever(topic: Topic) -> bool {
    !matches!(topic, Topic::Measurements | Topic::Signals)
}

pub fn preferences(topic: Topic, replicas: i32) -> Vec<Preference> {
    let prefer = |key, best: &str| Preference { key, best: best.to_owned(), fallback: None };
    let mut all = vec![prefer("cleanup.policy", if topic == Topic::Changelog { "compact" } else { "delete" })];
    if is_kept_for_ever(topic) {
        all.push(prefer("retention.ms", UNLIMITED));
        all.push(prefer("retention.bytes", UNLIMITED));
    } else {
        all.push(prefer("retention.ms", &RETENTION_MILLIS.to_string()));
    }
    all.push(prefer("min.insync.replicas", if replicas >= 3 { "2" } else { "1" }));
    all.push(prefer("unclean.leader.election.enable", "false"));
    all.push(Preference { fallback: Some(MANAGED_MESSAGE_BYTES), ..prefer("max.message.bytes", MESSAGE_BYTES) });
    // Gateways stamp a record with its reading's time, so old history would expire on arrival. And the changelog's
    // stamps are how a worker learns the broker's clock.
    if matches!(topic, Topic::Readings | Topic::Changelog) {
        all.push(prefer("message.timestamp.type", "LogAppendTime"));
    }
    // Only a segment that has been closed is compacted.
    if topic == Topic::Changelog {
        all.push(prefer("segment.bytes", &CHANGELOG_SEGMENT_BYTES.to_string()));
        all.push(prefer("segment.ms", &DAY.to_string()));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_narrower_demand_wins_whatever_the_order() {
        let given = ["signals:retention.ms=5", "retention.ms=7", "segment.ms="].map(|text| text.parse().unwrap());
        let settings = TopicSettings { readings_days: Some(1), ..TopicSettings::default() };
        let retention = |topic| demands(topic, settings, &given)["retention.ms"].clone().unwrap();
        assert_eq!(retention(Topic::Signals), "5");
        assert_eq!(retention(Topic::Facts), "7");
        assert_eq!(retention(Topic::Readings), "86400000");
        assert_eq!(demands(Topic::Changelog, settings, &given)["segment.ms"], None);
    }

    #[test]
    fn a_malformed_override_is_refused() {
        for text in ["retention.ms", "=1", "bills:retention.ms=1", "a=1,b=2"] {
            assert!(text.parse::<Override>().is_err(), "{text}");
        }
    }
}
