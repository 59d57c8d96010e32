//! What there is to show of a point: its channels, its months and its facts.

use crate::rounds::MeteredMonths;
use meterflow_model::{Date, Days, Interval, Month};
use meterflow_settlement::PointFacts;
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Profile {
    pub time_zone: String,
    pub channels: Vec<String>,
    /// Those with readings or under a contract, up to the newest reading or close.
    pub months: Vec<Month>,
    /// Those that are not withdrawn.
    pub facts: Vec<serde_json::Value>,
}

impl Profile {
    pub(super) fn of(months: &MeteredMonths<'_>, facts: &PointFacts, closed_until: Date) -> Self {
        let closed = Days::new(Date::MIN, closed_until);
        let billed_days = facts.contracts().into_iter().filter_map(|(_, days)| days.within(closed));
        let all_days = billed_days.chain(days_read(months)).reduce(Days::hull);
        let in_force = facts.all().iter().filter(|fact| fact.body.is_some());
        Self {
            time_zone: months.calendar().zone.to_string(),
            channels: months.point().channels().iter().map(|channel| channel.name().into()).collect(),
            months: all_days.map_or_else(Vec::new, |days| days.months().collect()),
            // Each was parsed from this JSON, so none is lost here.
            facts: in_force.filter_map(|fact| fact.json.parse().ok()).collect(),
        }
    }
}

/// A last reading at the stroke of midnight ends a day, and begins none.
fn days_read(months: &MeteredMonths<'_>) -> Option<Days> {
    let Interval { from, to } = months.point().extent()?;
    let newest = to - 1;
    Some(months.calendar().days(Interval::new(from, newest.max(from + 1))))
}
