//! Compares the topics with what meterflow needs, and gives for each finding a command that corrects it.

use super::client::Admin;
use super::requirements::{Mismatch, Severity, is_compacted, mismatches};
use super::settings::SettingsInForce;
use crate::kafka::cluster::Cluster;
use crate::kafka::config::Kafka;
use crate::kafka::layout::Layout;
use crate::topics::Topic;
use anyhow::{Result, bail};

#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub struct Finding {
    pub topic: String,
    /// Workers do not run with an error.
    pub severity: Severity,
    pub problem: String,
    /// A command that corrects it.
    pub correction: String,
    /// It is about which topics and partitions there are, and not about their settings.
    #[serde(skip)]
    pub(crate) is_about_layout: bool,
}

pub fn check_topics(cluster: &Cluster) -> Result<Vec<Finding>> {
    let kafka = &cluster.kafka;
    let layout = cluster.connect()?;
    let described = Admin::new(cluster)?.describe(&layout.topics())?;
    let mut findings = Vec::new();
    let mut denied = Vec::new();
    for &topic in Topic::ALL {
        if let Some(settings) = described.get(&topic) {
            findings.extend(check_topic(kafka, topic, settings, &layout));
        } else if layout.has(topic) || cluster.is_hidden(topic) {
            denied.push(kafka.topic(topic));
        } else {
            findings.push(Finding::missing(kafka, topic));
        }
    }
    if Topic::ALL.iter().all(|topic| layout.has(*topic))
        && let Err(problem) = layout.common()
        && let Some(most) = layout.most_partitions()
    {
        findings.push(Finding::counts_differ(kafka, problem.to_string(), most));
    }
    if !denied.is_empty() {
        findings.push(Finding::access_denied(kafka, &denied));
    }
    Ok(findings)
}

/// Logs the warnings, and fails on an error.
pub fn require_sound_topics(cluster: &Cluster) -> Result<()> {
    Finding::enforce(&check_topics(cluster)?)
}

/// The name of the readings or the facts topic if it is compacted, as far as this client may see.
///
/// Compaction loses input without moving a topic's start, so no offset shows it.
pub fn compacted_input(cluster: &Cluster) -> Result<Option<String>> {
    let described = Admin::new(cluster)?.describe(&[Topic::Readings, Topic::Facts])?;
    let compacted = described.iter().find(|(_, settings)| is_compacted(settings));
    Ok(compacted.map(|(topic, _)| cluster.kafka.topic(*topic)))
}

fn check_topic(kafka: &Kafka, topic: Topic, settings: &SettingsInForce, layout: &Layout) -> Vec<Finding> {
    debug_assert!(layout.has(topic), "only the layout's topics are described");
    let replicas = layout.replicas.get(&topic).copied().unwrap_or(1);
    let mut findings = Vec::new();
    for mismatch in mismatches(topic, settings, replicas) {
        findings.push(Finding::wrong_setting(kafka, topic, settings, &mismatch));
    }
    if replicas == 1 && layout.brokers > 1 {
        findings.push(Finding::one_replica(kafka, topic));
    }
    findings
}

impl Finding {
    /// Logs the warnings, and fails on an error.
    pub fn enforce(findings: &[Self]) -> Result<()> {
        let mut errors = Vec::new();
        for finding in findings {
            match finding.severity {
                Severity::Warning => tracing::warn!("{finding}"),
                Severity::Error => errors.push(finding.to_string()),
            }
        }
        if !errors.is_empty() {
            bail!("{}", errors.join("; "));
        }
        Ok(())
    }

    fn missing(kafka: &Kafka, topic: Topic) -> Self {
        Self {
            topic: kafka.topic(topic),
            severity: Severity::Error,
            problem: "it does not exist".into(),
            correction: meterflow_command(kafka, "topics create"),
            is_about_layout: true,
        }
    }

    fn counts_differ(kafka: &Kafka, problem: String, most_partitions: i32) -> Self {
        Self {
            topic: format!("{}.*", kafka.prefix),
            severity: Severity::Error,
            problem,
            correction: meterflow_command(kafka, &format!("topics grow --partitions {most_partitions}")),
            is_about_layout: true,
        }
    }

    fn access_denied(kafka: &Kafka, topic_names: &[String]) -> Self {
        Self {
            topic: topic_names.join(", "),
            severity: Severity::Warning,
            problem: "the settings cannot be checked, as access to them is denied".into(),
            correction: format!(
                "kafka-acls.sh --bootstrap-server {} --add --allow-principal User:NAME --operation Describe \
                 --operation DescribeConfigs --topic {}. --resource-pattern-type prefixed",
                kafka.brokers, kafka.prefix
            ),
            is_about_layout: false,
        }
    }

    fn wrong_setting(kafka: &Kafka, topic: Topic, settings: &SettingsInForce, mismatch: &Mismatch) -> Self {
        let Mismatch { severity, key, wanted, consequence } = *mismatch;
        debug_assert!(settings.contains_key(key), "only a setting that the cluster shows is judged");
        let found = settings.get(key).map_or("", |setting| &setting.value);
        let name = kafka.topic(topic);
        let correction = format!(
            "kafka-configs.sh --bootstrap-server {} --alter --entity-type topics --entity-name {name} \
             --add-config {key}={wanted}",
            kafka.brokers
        );
        let problem = format!("{key} is {found}, so {consequence}");
        Self { topic: name, severity, problem, correction, is_about_layout: false }
    }

    fn one_replica(kafka: &Kafka, topic: Topic) -> Self {
        Self {
            topic: kafka.topic(topic),
            severity: Severity::Warning,
            problem: "it has one replica, so one lost disk loses records".into(),
            correction: format!(
                "kafka-reassign-partitions.sh --bootstrap-server {} --execute --reassignment-json-file FILE, \
                 with more replicas for each partition in FILE",
                kafka.brokers
            ),
            is_about_layout: false,
        }
    }
}

impl std::fmt::Display for Finding {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}. To correct it: {}", self.topic, self.problem, self.correction)
    }
}

fn meterflow_command(kafka: &Kafka, arguments: &str) -> String {
    format!("meterflow {arguments} --brokers {} --prefix {}", kafka.brokers, kafka.prefix)
}
