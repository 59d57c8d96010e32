//! Checks the topics' settings when a worker starts, and again while it runs, as an administrator can change them.

use super::worker::Worker;
use crate::kafka::{Cluster, Finding, check_topics};
use anyhow::Result;
use std::sync::Arc;
use std::time::Duration;

const CHECK_EVERY: Duration = Duration::from_secs(300);

/// The first check must pass before any partition is taken, so it is made here. Later ones must not hold up the
/// group, so they have a thread.
pub fn start(worker: Arc<Worker>) -> Result<()> {
    let mut watch = TopicWatch::default();
    watch.check(&worker.cluster)?;
    std::thread::Builder::new().name("topics".into()).spawn(move || {
        while worker.fatal_cause().is_none() {
            std::thread::sleep(CHECK_EVERY);
            if let Err(error) = watch.check(&worker.cluster) {
                worker.fail(error.to_string());
            }
        }
    })?;
    Ok(())
}

#[derive(Default)]
struct TopicWatch {
    logged: Vec<Finding>,
}

impl TopicWatch {
    /// Fails if the changelog can lose records. Warnings are logged when they change.
    fn check(&mut self, cluster: &Cluster) -> Result<()> {
        let mut findings = match check_topics(cluster) {
            Ok(findings) => findings,
            Err(error) => {
                tracing::warn!("the topics' settings cannot be checked just now: {error:#}");
                return Ok(());
            }
        };
        // A broker that has just started may not know all the topics yet, which must not stop the worker. The group's
        // thread watches the partition counts.
        findings.retain(|finding| !finding.is_about_layout);
        if findings != self.logged {
            Finding::enforce(&findings)?;
            self.logged = findings;
        }
        Ok(())
    }
}
