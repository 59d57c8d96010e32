//! Compares the topics' settings with what meterflow needs. It goes by the values in force, wherever they come from.

use super::admin::{Admin, Described, Layout};
use super::topic_config::{MANAGED_MESSAGE_BYTES, UNLIMITED, is_kept_for_ever};
use super::{PATIENCE, Probe};
use crate::topics::Topic;
use anyhow::{Result, bail};
use meterflow_model::limits::RECORD_BYTES;
use meterflow_model::words;
use rdkafka::consumer::Consumer;
use rdkafka::types::RDKafkaRespErr;

/// The largest record, with its key, its headers and a rejection's cause.
const NEEDED_MESSAGE_BYTES: i64 = RECORD_BYTES as i64 + (64 << 10);

words! { Severity { Error = "error", Warning = "warning" } }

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
    pub(crate) is_of_the_layout: bool,
}

impl std::fmt::Display for Finding {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}. To correct it: {}", self.topic, self.problem, self.correction)
    }
}

/// A setting whose value will not do.
#[derive(Debug)]
pub(super) struct Mismatch {
    pub severity: Severity,
    pub key: &'static str,
    wanted: &'static str,
    pub consequence: &'static str,
}

impl Probe {
    pub fn check_topics(&self) -> Result<Vec<Finding>> {
        let layout = self.connect()?;
        let visible: Vec<Topic> = layout.partitions.keys().copied().collect();
        let described = Admin::new(self)?.describe(&visible)?;
        let mut findings = Vec::new();
        let mut unseen = Vec::new();
        for &topic in Topic::ALL {
            match described.get(&topic) {
                Some(settings) => findings.extend(self.findings_of(topic, settings, &layout)),
                None if visible.contains(&topic) || self.is_hidden(topic) => unseen.push(self.kafka.topic(topic)),
                None => findings.push(Finding {
                    topic: self.kafka.topic(topic),
                    severity: Severity::Error,
                    problem: "it does not exist".into(),
                    correction: self.own_command("topics create"),
                    is_of_the_layout: true,
                }),
            }
        }
        if visible.len() == Topic::ALL.len()
            && let Err(mismatch) = layout.common()
        {
            let most = layout.partitions.values().max().unwrap_or(&1);
            findings.push(Finding {
                topic: format!("{}.*", self.kafka.prefix),
                severity: Severity::Error,
                problem: mismatch.to_string(),
                correction: self.own_command(&format!("topics grow --partitions {most}")),
                is_of_the_layout: true,
            });
        }
        if !unseen.is_empty() {
            findings.push(Finding {
                topic: unseen.join(", "),
                severity: Severity::Warning,
                problem: "the settings cannot be checked, as access to them is denied".into(),
                correction: format!(
                    "kafka-acls.sh --bootstrap-server {} --add --allow-principal User:NAME --operation Describe \
                     --operation DescribeConfigs --topic {}. --resource-pattern-type prefixed",
                    self.kafka.brokers, self.kafka.prefix
                ),
                is_of_the_layout: false,
            });
        }
        Ok(findings)
    }

    /// Logs the warnings, and fails on an error.
    pub fn require_sound_topics(&self) -> Result<()> {
        Finding::enforce(&self.check_topics()?)
    }

    /// The name of a topic of points' inputs that is compacted, as far as this client may see. No offset shows that.
    pub fn compacted_input(&self) -> Result<Option<String>> {
        let described = Admin::new(self)?.describe(&[Topic::Readings, Topic::Facts])?;
        let compacts = |settings: &Described| {
            settings.get("cleanup.policy").is_some_and(|policy| policy.value.contains("compact"))
        };
        Ok(described.iter().find(|(_, settings)| compacts(settings)).map(|(topic, _)| self.kafka.topic(*topic)))
    }

    fn own_command(&self, arguments: &str) -> String {
        format!("meterflow {arguments} --brokers {} --prefix {}", self.kafka.brokers, self.kafka.prefix)
    }

    /// A topic that a client may not describe is left out of the list of all topics, as if it were not there.
    fn is_hidden(&self, topic: Topic) -> bool {
        let denied = Some(RDKafkaRespErr::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED);
        let answer = self.client.fetch_metadata(Some(&self.kafka.topic(topic)), PATIENCE);
        answer.is_ok_and(|answer| answer.topics().iter().any(|topic| topic.error() == denied))
    }

    fn findings_of(&self, topic: Topic, settings: &Described, layout: &Layout) -> Vec<Finding> {
        let name = self.kafka.topic(topic);
        let brokers = &self.kafka.brokers;
        let replicas = layout.replicas.get(&topic).copied().unwrap_or(1);
        let mut findings = Vec::new();
        for Mismatch { severity, key, wanted, consequence } in mismatches(topic, settings, replicas) {
            let found = settings.get(key).map_or("", |setting| &setting.value);
            findings.push(Finding {
                topic: name.clone(),
                severity,
                problem: format!("{key} is {found}, so {consequence}"),
                correction: format!(
                    "kafka-configs.sh --bootstrap-server {brokers} --alter --entity-type topics --entity-name {name} \
                     --add-config {key}={wanted}"
                ),
                is_of_the_layout: false,
            });
        }
        if replicas == 1 && layout.brokers > 1 {
            findings.push(Finding {
                topic: name,
                severity: Severity::Warning,
                problem: "it has one replica, so one lost disk loses records".into(),
                correction: format!(
                    "kafka-reassign-partitions.sh --bootstrap-server {brokers} --execute --reassignment-json-file FILE, \
                     with more replicas for each partition in FILE"
                ),
                is_of_the_layout: false,
            });
        }
        findings
    }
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
}

/// A setting that the cluster does not show is taken to be in order.
pub(super) fn mismatches(topic: Topic, settings: &Described, replicas: i32) -> Vec<Mismatch> {
    let text = |key: &str| settings.get(key).map_or("", |setting| &setting.value);
    let number = |key: &str| text(key).parse::<i64>().ok();
    let deletes = text("cleanup.policy").contains("delete");
    let expires_by = |key: &str| deletes && number(key).is_some_and(|limit| (0..i64::MAX).contains(&limit));
    let expires = expires_by("retention.ms") || expires_by("retention.bytes");
    let has_own = |key: &str| settings.get(key).is_some_and(|setting| setting.is_own);
    let has_senders_times = text("message.timestamp.type") == "CreateTime";

    let mut found = Vec::new();
    if topic == Topic::Changelog && expires {
        let consequence = "its oldest records are deleted, and a worker that lost its disk would bill again";
        found.push(Mismatch { severity: Severity::Error, key: "cleanup.policy", wanted: "compact", consequence });
    }
    let mut warn_if = |is_wrong: bool, key, wanted, consequence| {
        if is_wrong {
            found.push(Mismatch { severity: Severity::Warning, key, wanted, consequence });
        }
    };
    if topic == Topic::Changelog {
        warn_if(deletes && !expires, "cleanup.policy", "compact", "any limit on retention would delete state");
        let consequence = "a worker whose clock runs ahead can close a month early";
        warn_if(has_senders_times, "message.timestamp.type", "LogAppendTime", consequence);
    } else {
        let compacts = text("cleanup.policy").contains("compact");
        let consequence = match topic {
            Topic::Readings | Topic::Facts => {
                "only a point's last record is kept, and a worker that is behind bills wrongly"
            }
            Topic::Rejected => "it refuses a rejection with no key, which holds up its partition",
            _ => "only the last record with each key is kept",
        };
        warn_if(compacts, "cleanup.policy", "delete", consequence);
    }
    if is_kept_for_ever(topic) && topic != Topic::Changelog {
        let consequence = "its oldest records are deleted, and `audit` needs them all";
        // That is what `--readings-days` sets.
        let is_meant = topic == Topic::Readings && has_own("retention.ms");
        warn_if(expires_by("retention.ms") && !is_meant, "retention.ms", UNLIMITED, consequence);
        warn_if(expires_by("retention.bytes"), "retention.bytes", UNLIMITED, consequence);
    }
    if topic == Topic::Readings && expires_by("retention.ms") {
        let consequence = "history that a gateway stamps with its own time can expire on arrival";
        warn_if(has_senders_times, "message.timestamp.type", "LogAppendTime", consequence);
    }
    let is_small = number("max.message.bytes").is_some_and(|limit| limit < NEEDED_MESSAGE_BYTES);
    warn_if(is_small, "max.message.bytes", MANAGED_MESSAGE_BYTES, "the largest records do not fit");
    let trusts_one_copy = replicas >= 3 && number("min.insync.replicas") == Some(1);
    warn_if(trusts_one_copy, "min.insync.replicas", "2", "a commit can rest on one broker's disk");
    let elects_anyone = text("unclean.leader.election.enable") == "true";
    warn_if(elects_anyone, "unclean.leader.election.enable", "false", "a failover can drop committed records");
    found
}

#[cfg(test)]
mod tests {
    use super::super::admin::Setting;
    use super::*;

    /// Each setting is the cluster's, unless it starts with `!`.
    fn verdict(topic: Topic, settings: &str) -> Vec<String> {
        let described = settings.split(' ').map(|setting| {
            let (key, value) = setting.trim_start_matches('!').split_once('=').unwrap();
            (key.to_owned(), Setting { value: value.to_owned(), is_own: setting.starts_with('!') })
        });
        let found = mismatches(topic, &described.collect(), 3);
        found.iter().map(|mismatch| format!("{} {}", mismatch.severity, mismatch.key)).collect()
    }

    #[test]
    fn only_a_changelog_that_deletes_is_an_error() {
        let changelog = |settings| verdict(Topic::Changelog, settings);
        assert_eq!(changelog("cleanup.policy=delete retention.ms=604800000"), ["error cleanup.policy"]);
        assert_eq!(
            changelog("cleanup.policy=compact,delete retention.ms=-1 retention.bytes=0"),
            ["error cleanup.policy"]
        );
        assert_eq!(changelog("cleanup.policy=delete retention.ms=-1 retention.bytes=-1"), ["warning cleanup.policy"]);
        assert!(changelog("cleanup.policy=compact retention.ms=1 retention.bytes=1").is_empty());
    }

    #[test]
    fn a_limit_is_in_order_only_where_it_was_meant() {
        assert_eq!(verdict(Topic::Readings, "cleanup.policy=delete retention.ms=5"), ["warning retention.ms"]);
        assert!(verdict(Topic::Readings, "cleanup.policy=delete !retention.ms=5").is_empty());
        assert_eq!(verdict(Topic::Facts, "cleanup.policy=delete !retention.ms=5"), ["warning retention.ms"]);
        assert!(verdict(Topic::Signals, "cleanup.policy=delete retention.ms=5 retention.bytes=5").is_empty());
        assert_eq!(verdict(Topic::Billing, "cleanup.policy=compact retention.ms=5"), ["warning cleanup.policy"]);
    }

    #[test]
    fn weak_replication_is_a_warning() {
        let found = verdict(Topic::Billing, "min.insync.replicas=1 unclean.leader.election.enable=true");
        assert_eq!(found, ["warning min.insync.replicas", "warning unclean.leader.election.enable"]);
    }
}
