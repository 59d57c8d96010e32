//! What the API asks of one partition, and the partition's answer. Both travel between workers as JSON.

use meterflow_engine::{Engine, StoreError};
use meterflow_model::events::BillingEvent;
use meterflow_model::{Month, Period, Time};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Query {
    Points { search: String, attention: bool, after: String, limit: usize },
    Point { point: String },
    Measurements { point: String, month: Month },
    Gaps { point: String, month: Month },
    Curve { point: String, channel: String, month: Month },
    Lines { point: String, period: Option<Period>, after: String, limit: usize },
    EventsOf { customer: String },
}

impl Query {
    /// Null for a point that is unknown.
    pub fn answer(&self, engine: &Engine, now: Time) -> Result<Value, StoreError> {
        Ok(match self {
            Self::Points { search, attention, after, limit } => {
                let theirs = BTreeSet::from_iter(if search.is_empty() {
                    Vec::new()
                } else {
                    engine.points_of(search, false)?
                });
                let (search, mut first) = (search.to_lowercase(), BTreeMap::new());
                for standing in engine
                    .standings(now)
                    .filter(|standing| *standing.point > **after && (!attention || standing.needs_attention()))
                {
                    if search.is_empty()
                        || standing.point.to_lowercase().contains(&search)
                        || theirs.contains(&*standing.point)
                    {
                        first.insert(standing.point.clone(), standing);
                        if first.len() > *limit {
                            first.pop_last();
                        }
                    }
                }
                json!(first.into_values().map(|standing| standing.into_owned()).collect::<Vec<_>>())
            }
            Self::Point { point } => {
                let (Some(standing), Some(profile)) = (engine.standing(point, now), engine.profile(point)?) else {
                    return Ok(Value::Null);
                };
                let parts = [
                    json!(standing.into_owned()),
                    json!(profile),
                    json!({"holds": engine.holds(point)?, "closed_until": engine.closed_until()}),
                ];
                Value::Object(parts.iter().filter_map(Value::as_object).flat_map(Clone::clone).collect())
            }
            Self::Measurements { point, month } => json!(engine.measurements(point, *month)?),
            Self::Gaps { point, month } => json!(engine.gaps(point, *month, now)?),
            Self::Curve { point, channel, month } => json!(engine.curve(point, channel, *month, now)?),
            Self::Lines { point, .. } if engine.standing(point, now).is_none() => Value::Null,
            Self::Lines { point, period, after, limit } => {
                let mut lines: BTreeMap<String, Vec<BillingEvent>> = BTreeMap::new();
                let touches = |event: &BillingEvent| {
                    period.is_none_or(|period| period.days().within(event.period.days()).is_some())
                };
                for event in
                    engine.billing_events(point)?.into_iter().filter(|event| event.line > *after && touches(event))
                {
                    lines.entry(event.line.clone()).or_default().push(event);
                }
                let line = |(line, revisions): (String, Vec<BillingEvent>)| json!({"line": line, "amount": revisions.last().map(|newest| newest.amount), "revisions": revisions});
                lines.into_iter().take(*limit).map(line).collect()
            }
            Self::EventsOf { customer } => {
                let events = engine
                    .points_of(customer, true)?
                    .into_iter()
                    .map(|point| engine.billing_events(&point))
                    .collect::<Result<Vec<_>, _>>()?;
                json!(events.into_iter().flatten().filter(|event| event.customer == *customer).collect::<Vec<_>>())
            }
        })
    }
}
