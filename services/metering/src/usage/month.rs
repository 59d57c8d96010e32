//! One month of one point.

use super::channel::ChannelUsage;
use super::peak::Peak;
use super::register::RegisterUsage;
use meterflow_model::{Days, Exact, Field, Interval, Month, Time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// Lists by day, here and in its channels, hold the month's first day at position 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MonthUsage {
    pub month: Month,
    /// The start of each day, and the end of the last.
    pub edges: Vec<Time>,
    pub channels: BTreeMap<String, ChannelUsage>,
    /// Each day's highest chargeable quarter-hour of `main` and `hot_water` together. Empty with one meter.
    pub joint_quarters: Vec<Option<Vec<Peak>>>,
    /// Each day's highest clock hour, with a part for each billing channel. Empty unless the medium is steam.
    pub hours: Vec<Option<Vec<Peak>>>,
    /// Each day's GJ on channel `check` in the time that `main` left unmeasured, if it covers all of that time.
    pub checked: Vec<Option<Exact>>,
    /// The same for the parts of each day in which an outage starts or ends. Those that `check` does not cover are absent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checked_parts: Vec<(Interval, Exact)>,
    /// For each day of `joint_quarters`, the highest window above that one which is in doubt.
    #[serde(default)]
    pub joint_quarters_in_doubt: Vec<Option<Vec<Peak>>>,
    /// The same for `hours`.
    #[serde(default)]
    pub hours_in_doubt: Vec<Option<Vec<Peak>>>,
    /// The times of protocols that settle nothing, as no window is measured there.
    #[serde(default)]
    pub idle_protocols: Vec<Time>,
    /// False for a summary of format 1, which asked for no proof.
    #[serde(default)]
    pub is_examined: bool,
}

impl MonthUsage {
    /// The positions of those of `days` that lie in this month.
    pub fn positions(&self, days: Days) -> Range<usize> {
        let month = self.month.days();
        let Some(shared) = days.within(month) else { return 0..0 };
        (shared.from - month.from) as usize..(shared.to - month.from) as usize
    }

    /// The time of the days at some positions, which must lie in this month.
    pub fn interval(&self, positions: Range<usize>) -> Interval {
        let edge = |at: usize| self.edges.get(at).copied().unwrap_or_default();
        Interval::new(edge(positions.start), edge(positions.end))
    }

    pub fn register(&self, channel: &str, field: Field) -> Option<&RegisterUsage> {
        self.channels.get(channel)?.register(field)
    }
}
