//! Judges a topic's settings. It goes by the values in force, wherever they come from.

use super::settings::{MANAGED_MESSAGE_BYTES, SettingsInForce, UNLIMITED, is_kept_for_ever};
use crate::topics::Topic;
use meterflow_model::limits::RECORD_BYTES;
use meterflow_model::words;

/// The largest record, with its key, its headers and a rejection's cause.
const NEEDED_MESSAGE_BYTES: i64 = RECORD_BYTES as i64 + (64 << 10);

words! { Severity { Error = "error", Warning = "warning" } }

/// A setting whose value will not do.
#[derive(Debug)]
pub struct Mismatch {
    pub severity: Severity,
    pub key: &'static str,
    pub wanted: &'static str,
    pub consequence: &'static str,
}

/// A setting that the cluster does not show is taken to be in order.
pub fn mismatches(topic: Topic, settings: &SettingsInForce, replicas: i32) -> Vec<Mismatch> {
    let mut review = Review { settings, found: Vec::new() };
    if topic == Topic::Changelog {
        review.check_changelog();
    } else {
        review.check_compaction(topic);
        review.check_retention(topic);
    }
    review.check_message_size();
    review.check_replication(replicas);
    review.found
}

pub fn is_compacted(settings: &SettingsInForce) -> bool {
    settings.get("cleanup.policy").is_some_and(|policy| policy.value.contains("compact"))
}

struct Review<'a> {
    settings: &'a SettingsInForce,
    found: Vec<Mismatch>,
}

impl Review<'_> {
    fn check_changelog(&mut self) {
        if self.expires_by("retention.ms") || self.expires_by("retention.bytes") {
            self.found.push(Mismatch {
                severity: Severity::Error,
                key: "cleanup.policy",
                wanted: "compact",
                consequence: "its oldest records are deleted, and a worker that lost its disk would bill again",
            });
        } else if self.deletes() {
            self.warn("cleanup.policy", "compact", "any limit on retention would delete state");
        }
        if self.has_senders_times() {
            let consequence = "a worker whose clock runs ahead can close a month early";
            self.warn("message.timestamp.type", "LogAppendTime", consequence);
        }
    }

    fn check_compaction(&mut self, topic: Topic) {
        if !is_compacted(self.settings) {
            return;
        }
        let consequence = match topic {
            Topic::Readings | Topic::Facts => {
                "only a point's last record is kept, and a worker that is behind bills wrongly"
            }
            Topic::Rejected => "it refuses a rejection with no key, which holds up its partition",
            _ => "only the last record with each key is kept",
        };
        self.warn("cleanup.policy", "delete", consequence);
    }

    fn check_retention(&mut self, topic: Topic) {
        if !is_kept_for_ever(topic) {
            return;
        }
        let consequence = "its oldest records are deleted, and `audit` needs them all";
        // `--readings-days` sets this one on purpose.
        let is_time_limit_meant = topic == Topic::Readings && self.is_on_topic("retention.ms");
        if self.expires_by("retention.ms") && !is_time_limit_meant {
            self.warn("retention.ms", UNLIMITED, consequence);
        }
        if self.expires_by("retention.bytes") {
            self.warn("retention.bytes", UNLIMITED, consequence);
        }
        if topic == Topic::Readings && self.expires_by("retention.ms") && self.has_senders_times() {
            let consequence = "history that a gateway stamps with its own time can expire on arrival";
            self.warn("message.timestamp.type", "LogAppendTime", consequence);
        }
    }

    fn check_message_size(&mut self) {
        if self.number("max.message.bytes").is_some_and(|limit| limit < NEEDED_MESSAGE_BYTES) {
            self.warn("max.message.bytes", MANAGED_MESSAGE_BYTES, "the largest records do not fit");
        }
    }

    fn check_replication(&mut self, replicas: i32) {
        if replicas >= 3 && self.number("min.insync.replicas") == Some(1) {
            self.warn("min.insync.replicas", "2", "a commit can rest on one broker's disk");
        }
        if self.text("unclean.leader.election.enable") == Some("true") {
            self.warn("unclean.leader.election.enable", "false", "a failover can drop committed records");
        }
    }

    fn warn(&mut self, key: &'static str, wanted: &'static str, consequence: &'static str) {
        self.found.push(Mismatch { severity: Severity::Warning, key, wanted, consequence });
    }

    fn deletes(&self) -> bool {
        self.text("cleanup.policy").is_some_and(|policy| policy.contains("delete"))
    }

    /// A limit on retention has no effect unless the policy deletes. A negative one and the largest mean "none".
    fn expires_by(&self, limit_key: &str) -> bool {
        self.deletes() && self.number(limit_key).is_some_and(|limit| (0..i64::MAX).contains(&limit))
    }

    fn has_senders_times(&self) -> bool {
        self.text("message.timestamp.type") == Some("CreateTime")
    }

    fn is_on_topic(&self, key: &str) -> bool {
        self.settings.get(key).is_some_and(|setting| setting.is_on_topic)
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.settings.get(key).map(|setting| setting.value.as_str())
    }

    fn number(&self, key: &str) -> Option<i64> {
        self.text(key)?.parse().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kafka::admin::settings::Setting;

    /// Each setting is the cluster's, unless it starts with `!`.
    fn verdict(topic: Topic, settings: &str) -> Vec<String> {
        let in_force = settings.split(' ').map(|setting| {
            let (key, value) = setting.trim_start_matches('!').split_once('=').unwrap();
            (key.to_owned(), Setting { value: value.to_owned(), is_on_topic: setting.starts_with('!') })
        });
        let found = mismatches(topic, &in_force.collect(), 3);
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
