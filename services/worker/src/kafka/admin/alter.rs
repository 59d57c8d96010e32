//! Gives a topic that exists the settings that the user demands, and leaves its others as they are.
//!
//! The client can only replace all of a topic's own settings at once, and is not told of a refusal. So this reads them
//! before, to keep the others, and afterwards, to see whether it worked.

use super::client::Admin;
use super::settings::{Config, Demands};
use crate::kafka::config::REQUEST_TIMEOUT;
use crate::topics::Topic;
use anyhow::{Result, bail};
use meterflow_model::invalid::unknown;
use std::time::{Duration, Instant};

const ASK_AGAIN_AFTER: Duration = Duration::from_millis(100);

pub fn alter_topic(admin: &Admin<'_>, topic: Topic, demands: &Demands) -> Result<()> {
    if demands.is_empty() {
        return Ok(());
    }
    let name = admin.topic_name(topic);
    let config = read_config(admin, topic)?;
    let changes = unmet(demands, &config).join(", ");
    if changes.is_empty() {
        return Ok(());
    }
    admin.replace_config(topic, &with_demands(config, demands))?;

    let started = Instant::now();
    while !unmet(demands, &read_config(admin, topic)?).is_empty() {
        if started.elapsed() > REQUEST_TIMEOUT / 2 {
            // A misspelt key is the likeliest cause.
            let known = admin.describe(&[topic])?.remove(&topic).unwrap_or_default();
            if let Some(key) = demands.keys().find(|key| !known.contains_key(*key)) {
                bail!("cannot change {name}: {}", unknown("setting", key, known.keys().map(String::as_str)));
            }
            bail!("cannot change {name}: the cluster refuses {changes}, or AlterConfigs is denied");
        }
        std::thread::sleep(ASK_AGAIN_AFTER);
    }
    tracing::info!("{name} now has {changes}");
    Ok(())
}

fn read_config(admin: &Admin<'_>, topic: Topic) -> Result<Config> {
    let Some(in_force) = admin.describe(&[topic])?.remove(&topic) else {
        let name = admin.topic_name(topic);
        bail!("cannot change {name}: access to its settings is denied; it needs DescribeConfigs and AlterConfigs");
    };
    let on_topic = in_force.into_iter().filter(|(_, setting)| setting.is_on_topic);
    Ok(on_topic.map(|(key, setting)| (key, setting.value)).collect())
}

fn with_demands(mut config: Config, demands: &Demands) -> Config {
    for (key, value) in demands {
        match value {
            Some(value) => config.insert(key.clone(), value.clone()),
            None => config.remove(key),
        };
    }
    config
}

/// Each as `KEY=VALUE`, the way that the user gives it.
fn unmet(demands: &Demands, config: &Config) -> Vec<String> {
    let mut unmet = Vec::new();
    for (key, demanded) in demands {
        let found = config.get(key).map(String::as_str);
        let demanded = demanded.as_deref();
        if found.map(normalised) != demanded.map(normalised) {
            unmet.push(format!("{key}={}", demanded.unwrap_or("")));
        }
    }
    unmet
}

/// The brokers give a value back in their own form, such as `0.1` for `.10` and `true` for `TRUE`.
fn normalised(value: &str) -> String {
    let value = value.replace(' ', "").to_lowercase();
    let digits = if value.contains('.') { value.trim_end_matches('0').trim_end_matches('.') } else { &value };
    digits.trim_start_matches('0').to_owned()
}

#[test]
fn a_value_in_the_brokers_own_form_meets_the_demand() {
    assert_eq!(normalised(".10"), normalised("0.1"));
    assert_eq!(normalised("TRUE"), normalised("true"));
    assert_ne!(normalised("10"), normalised("1"));
}
