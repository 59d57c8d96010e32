//! Refuses overrides that would delete records.
//!
//! A broker acts on a new limit within minutes, so all overrides are judged before any is applied.

use super::client::Admin;
use super::requirements::{Severity, mismatches};
use super::settings::{Demands, Override, Setting, SettingsInForce, TopicSettings, demands, preferences};
use crate::kafka::layout::Layout;
use crate::topics::Topic;
use anyhow::{Result, bail};

/// A setting that decides which records a topic keeps.
struct RetentionSetting {
    key: &'static str,
    /// The cluster's default is hidden while the topic has a value of its own. So an override that goes back to the
    /// default is judged as if that were this.
    worst_value: &'static str,
}

const RETENTION_SETTINGS: [RetentionSetting; 3] = [
    RetentionSetting { key: "cleanup.policy", worst_value: "compact,delete" },
    RetentionSetting { key: "retention.ms", worst_value: "0" },
    RetentionSetting { key: "retention.bytes", worst_value: "0" },
];

/// Replication does not bear on retention, so any number serves here.
const ANY_REPLICAS: i32 = 1;

pub fn refuse_data_loss(
    admin: &Admin<'_>,
    layout: &Layout,
    settings: TopicSettings,
    overrides: &[Override],
) -> Result<()> {
    if settings.readings_days.is_some() && names_topic(overrides, Topic::Readings, "retention.ms") {
        bail!("--readings-days and readings:retention.ms set the same thing; give one of them");
    }
    if !overrides.iter().any(|given| is_about_retention(&given.key)) {
        return Ok(());
    }
    let mut described = admin.describe(&layout.topics())?;
    for &topic in Topic::ALL {
        let demands = demands(topic, settings, overrides);
        let before = described.remove(&topic).unwrap_or_else(|| preferred_settings(topic));
        let changes_retention = demands.keys().any(|key| is_about_retention(key));
        for mismatch in mismatches(topic, &with_retention_demands(before, &demands), ANY_REPLICAS) {
            let key = mismatch.key;
            let refusal = format!(
                "nothing was changed: this --topic-config could harm the {topic} topic ({})",
                mismatch.consequence
            );
            if mismatch.severity == Severity::Error && changes_retention {
                bail!("{refusal}");
            }
            // A mere warning is accepted if the user has named the topic, or if the topic has no records yet.
            let is_caused = is_about_retention(key) && demands.contains_key(key);
            let is_by_readings_days =
                topic == Topic::Readings && key == "retention.ms" && settings.readings_days.is_some();
            let is_meant = is_by_readings_days || names_topic(overrides, topic, key);
            if is_caused && !is_meant && layout.has(topic) {
                bail!("{refusal}. Name each topic that it is meant for, as in {topic}:{key}=VALUE");
            }
        }
    }
    Ok(())
}

fn is_about_retention(key: &str) -> bool {
    RETENTION_SETTINGS.iter().any(|setting| setting.key == key)
}

/// Whether a setting is given for this topic by name, and not just for all topics.
fn names_topic(overrides: &[Override], topic: Topic, key: &str) -> bool {
    overrides.iter().any(|given| given.topic == Some(topic) && given.key == key)
}

/// The settings that would be in force once the demands on retention are met.
fn with_retention_demands(mut settings: SettingsInForce, demands: &Demands) -> SettingsInForce {
    for RetentionSetting { key, worst_value } in RETENTION_SETTINGS {
        let is_the_default = settings.get(key).is_some_and(|setting| !setting.is_on_topic);
        let value = match demands.get(key) {
            None => continue,
            Some(None) if is_the_default => continue,
            Some(None) => worst_value,
            Some(Some(value)) => value,
        };
        // A limit on the topic itself would pass as meant. Whether this one is meant is for the caller to judge.
        settings.insert(key.to_owned(), Setting { value: value.to_owned(), is_on_topic: false });
    }
    settings
}

/// They stand in for the settings of a topic that is missing, or that this client may not see.
fn preferred_settings(topic: Topic) -> SettingsInForce {
    let mut settings = SettingsInForce::new();
    for preference in preferences(topic, ANY_REPLICAS) {
        settings.insert(preference.key.to_owned(), Setting { value: preference.best, is_on_topic: true });
    }
    settings
}
