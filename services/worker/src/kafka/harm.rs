//! Refuses overrides that would delete records, before any is applied. A broker acts on a new limit within minutes.

use super::admin::{Admin, Described, Layout, Setting};
use super::topic_check::{Severity, mismatches};
use super::topic_config::{Override, TopicSettings, demands, wishes};
use crate::topics::Topic;
use anyhow::{Result, bail};

/// The settings that decide which records a topic keeps. The cluster's own value is hidden while the topic has one, so
/// a setting that is left to the cluster is judged as this.
const KEEPING: [(&str, &str); 3] =
    [("cleanup.policy", "compact,delete"), ("retention.ms", "0"), ("retention.bytes", "0")];

pub(super) fn refuse_harm(
    admin: &Admin<'_>,
    layout: &Layout,
    settings: TopicSettings,
    overrides: &[Override],
) -> Result<()> {
    let is_of_readings_time = |given: &Override| given.topic == Some(Topic::Readings) && given.key == "retention.ms";
    if settings.readings_days.is_some() && overrides.iter().any(is_of_readings_time) {
        bail!("--readings-days and readings:retention.ms set the same thing; give one of them");
    }
    let decides_keeping = |given: &Override| KEEPING.iter().any(|(key, _)| *key == given.key);
    if !overrides.iter().any(decides_keeping) {
        return Ok(());
    }
    let existing: Vec<Topic> = layout.partitions.keys().copied().collect();
    let mut described = admin.describe(&existing)?;
    for &topic in Topic::ALL {
        let mut outcome = described.remove(&topic).unwrap_or_else(|| as_wished(topic));
        let demands = demands(topic, settings, overrides);
        for (key, worst) in KEEPING {
            let is_the_clusters = outcome.get(key).is_some_and(|setting| !setting.is_own);
            if let Some(value) = demands.get(key)
                && (value.is_some() || !is_the_clusters)
            {
                let value = value.as_deref().unwrap_or(worst).to_owned();
                // A limit is judged as the cluster's would be, unless it names its topic.
                outcome.insert(key.to_owned(), Setting { value, is_own: false });
            }
        }
        let is_named = |key: &str| {
            let by_days = topic == Topic::Readings && key == "retention.ms" && settings.readings_days.is_some();
            by_days || overrides.iter().any(|given| given.topic == Some(topic) && given.key == key)
        };
        let is_demanded = KEEPING.iter().any(|(key, _)| demands.contains_key(*key));
        for found in mismatches(topic, &outcome, 1) {
            let is_of_keeping = KEEPING.iter().any(|(key, _)| *key == found.key);
            let is_unmeant = is_of_keeping && demands.contains_key(found.key) && !is_named(found.key);
            let refusal = format!(
                "nothing was changed: this --topic-config could harm the {topic} topic ({})",
                found.consequence
            );
            if found.severity == Severity::Error && is_demanded {
                bail!("{refusal}");
            } else if is_unmeant && existing.contains(&topic) {
                bail!("{refusal}. Name each topic that it is meant for, as in {topic}:{}=VALUE", found.key);
            }
        }
    }
    Ok(())
}

fn as_wished(topic: Topic) -> Described {
    let best = wishes(topic, 1).into_iter().map(|wish| (wish.key.to_owned(), wish.values[0].clone()));
    best.map(|(key, value)| (key, Setting { value, is_own: true })).collect()
}
