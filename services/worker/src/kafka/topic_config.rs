//! The settings that meterflow gives its topics, and the user's overrides of them.

use super::MESSAGE_BYTES;
use crate::topics::Topic;
use meterflow_model::time::DAY;
use std::collections::BTreeMap;

/// Confluent Cloud and MSK Serverless allow no more. It holds any input, and its rejection in Avro.
pub(super) const MANAGED_MESSAGE_BYTES: &str = "8388608";
pub(super) const UNLIMITED: &str = "-1";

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
        let value = Some(value.trim().to_owned()).filter(|value| !value.is_empty());
        Ok(Self { topic, key: key.to_owned(), value })
    }
}

/// What the user has asked of a topic, by key. One for the topic itself overrides one for all.
pub(super) fn demands(
    topic: Topic,
    settings: TopicSettings,
    overrides: &[Override],
) -> BTreeMap<String, Option<String>> {
    let mut demands = BTreeMap::new();
    for scope in [None, Some(topic)] {
        if let Some(days) = settings.readings_days
            && scope == Some(Topic::Readings)
        {
            demands.insert("retention.ms".to_owned(), Some(days.saturating_mul(DAY).to_string()));
        }
        for given in overrides.iter().filter(|given| given.topic == scope) {
            demands.insert(given.key.clone(), given.value.clone());
        }
    }
    demands
}

/// A setting that meterflow would like, with the values that will do, the best first.
pub(super) struct Wish {
    pub key: &'static str,
    pub values: Vec<String>,
}

/// Whether a topic's records are needed for as long as the installation lasts, unless the user says otherwise.
pub(super) fn is_kept_for_ever(topic: Topic) -> bool {
    !matches!(topic, Topic::Measurements | Topic::Signals)
}

pub(super) fn wishes(topic: Topic, replicas: i32) -> Vec<Wish> {
    let wish = |key, value: &str| Wish { key, values: vec![value.to_owned()] };
    let mut wishes = vec![wish("cleanup.policy", if topic == Topic::Changelog { "compact" } else { "delete" })];
    if is_kept_for_ever(topic) {
        wishes.push(wish("retention.ms", UNLIMITED));
        wishes.push(wish("retention.bytes", UNLIMITED));
    } else {
        wishes.push(wish("retention.ms", &(90 * DAY).to_string()));
    }
    wishes.push(wish("min.insync.replicas", if replicas >= 3 { "2" } else { "1" }));
    wishes.push(wish("unclean.leader.election.enable", "false"));
    wishes.push(Wish { key: "max.message.bytes", values: vec![MESSAGE_BYTES.into(), MANAGED_MESSAGE_BYTES.into()] });
    // Gateways stamp a record with its reading's time, and old history would expire on arrival. The changelog's stamps
    // tell a worker the broker's clock.
    if matches!(topic, Topic::Readings | Topic::Changelog) {
        wishes.push(wish("message.timestamp.type", "LogAppendTime"));
    }
    // Only a segment that has been closed is compacted.
    if topic == Topic::Changelog {
        wishes.push(wish("segment.bytes", &(128 << 20).to_string()));
        wishes.push(wish("segment.ms", &DAY.to_string()));
    }
    wishes
}

#[test]
fn the_narrower_demand_stands_whatever_the_order() {
    let given = ["signals:retention.ms=5", "retention.ms=7", "segment.ms="].map(|text| text.parse().unwrap());
    let settings = TopicSettings { readings_days: Some(1), ..TopicSettings::default() };
    let retention = |topic| demands(topic, settings, &given)["retention.ms"].clone().unwrap();
    assert_eq!([Topic::Signals, Topic::Facts, Topic::Readings].map(retention), ["5", "7", "86400000"]);
    assert_eq!(demands(Topic::Changelog, settings, &given)["segment.ms"], None);
    assert!(
        ["retention.ms", "=1", "bills:retention.ms=1", "a=1,b=2"].iter().all(|text| text.parse::<Override>().is_err())
    );
}
