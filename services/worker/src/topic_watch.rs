//! Checks the topics' settings when a worker starts, and again while it runs, as an administrator can change them.

use crate::kafka::{Finding, Probe};
use anyhow::Result;
use std::time::Duration;

pub const CHECK_EVERY: Duration = Duration::from_secs(300);

#[derive(Default)]
pub struct TopicWatch {
    told: Vec<Finding>,
}

impl TopicWatch {
    /// Fails if the changelog can lose records. Warnings are logged when they change.
    pub fn check(&mut self, probe: &Probe) -> Result<()> {
        let mut findings = match probe.check_topics() {
            Ok(findings) => findings,
            Err(error) => {
                tracing::warn!("the topics' settings cannot be checked just now: {error:#}");
                return Ok(());
            }
        };
        // A broker that has just started may not know all the topics yet, and the worker watches their number itself.
        findings.retain(|finding| !finding.is_of_the_layout);
        if findings != self.told {
            Finding::enforce(&findings)?;
            self.told = findings;
        }
        Ok(())
    }
}
