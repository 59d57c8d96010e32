//! What has been billed at a point: its settled periods, their events, and its customers.

use super::keys::{Key, Prefix, point_of_key};
use super::state::State;
use super::store::StoreError;
use meterflow_model::Period;
use meterflow_model::events::BillingEvent;
use meterflow_settlement::{Dependencies, Hold};
use serde::{Deserialize, Serialize};

/// A point's settled months and years. Their events are stored one by one beside this record.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct SettledPeriods {
    /// The version of the reference as of which every period is right.
    pub reference_version: i64,
    #[serde(rename = "pages")]
    pub periods: Vec<SettledPeriod>,
}

impl SettledPeriods {
    pub fn into_holds(self) -> Vec<Hold> {
        self.periods.into_iter().flat_map(|period| period.holds).collect()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SettledPeriod {
    #[serde(rename = "unit")]
    pub period: Period,
    pub dependencies: Dependencies,
    /// How many events it has published, which is also the number of the next.
    #[serde(rename = "events")]
    pub event_count: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<Hold>,
    /// The notices of its last settlement, which are not raised again.
    #[serde(rename = "notices", default, skip_serializing_if = "Vec::is_empty")]
    pub notice_ids: Vec<String>,
}

impl SettledPeriod {
    /// A period before its first settlement.
    pub fn new(period: Period) -> Self {
        Self {
            period,
            dependencies: Dependencies::default(),
            event_count: 0,
            holds: Vec::new(),
            notice_ids: Vec::new(),
        }
    }
}

/// `None` for a point that has never been settled.
pub(crate) fn settled_periods(state: &State, point: &str) -> Result<Option<SettledPeriods>, StoreError> {
    state.get_json(Key::SettledPeriods { point })
}

/// Each line's revisions come in order.
pub(crate) fn events_of_point(state: &State, point: &str) -> Result<Vec<BillingEvent>, StoreError> {
    events_under(state, Prefix::EventsOfPoint { point })
}

/// In the order in which they were published.
pub(crate) fn events_of_period(state: &State, point: &str, period: Period) -> Result<Vec<BillingEvent>, StoreError> {
    events_under(state, Prefix::EventsOfPeriod { point, period })
}

fn events_under(state: &State, prefix: Prefix<'_>) -> Result<Vec<BillingEvent>, StoreError> {
    state.read_all(prefix, |_, json| serde_json::from_slice(json).ok())
}

pub(crate) fn points_of_customer(state: &State, customer: &str) -> Result<Vec<String>, StoreError> {
    points_under(state, Prefix::Customer { customer })
}

pub(crate) fn points_of_customers_starting_with(state: &State, start: &str) -> Result<Vec<String>, StoreError> {
    points_under(state, Prefix::CustomersStartingWith { start })
}

fn points_under(state: &State, prefix: Prefix<'_>) -> Result<Vec<String>, StoreError> {
    state.read_all(prefix, |key, _| point_of_key(key).map(str::to_owned))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_names_stay() {
        let stored = concat!(
            r#"{"reference_version":3,"pages":[{"unit":"2017-01","#,
            r#""dependencies":{"readings":[1,2],"references":[],"next_close":"2018-01-01"},"events":2,"#,
            r#""holds":[{"period":"2017-01","customer":null,"codes":[],"missing":"a contract"}],"notices":["n"]}]}"#
        );
        let settled: SettledPeriods = serde_json::from_str(stored).unwrap();
        assert_eq!(serde_json::to_string(&settled).unwrap(), stored);
    }
}
