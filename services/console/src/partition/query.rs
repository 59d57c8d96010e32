//! What the API asks of one partition.

use super::answer::Answer;
use super::lookup;
use meterflow_engine::{Engine, StoreError};
use meterflow_model::{Month, Period, Time};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// It travels as JSON between workers, which may be of different versions, so its names must not change.
///
/// A list has the first `limit` items whose key comes after `after`.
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
    HeldLinesOf { customer: String },
}

impl Query {
    /// The answer as it travels between workers. It is null for a point that is unknown.
    pub fn answer(&self, engine: &Engine, now: Time) -> Result<Value, StoreError> {
        Ok(match self {
            Self::Points { search, attention, after, limit } => {
                let filter = lookup::PointFilter { search, only_needing_attention: *attention, after };
                Answer::Found(lookup::statuses(engine, &filter, *limit, now)?).into_json()
            }
            Self::Point { point } => lookup::details(engine, point, now)?.into_json(),
            Self::Measurements { point, month } => lookup::measurements(engine, point, *month)?.into_json(),
            Self::Gaps { point, month } => lookup::gaps(engine, point, *month, now)?.into_json(),
            Self::Curve { point, channel, month } => lookup::curve(engine, point, channel, *month, now)?.into_json(),
            Self::Lines { point, period, after, limit } => {
                let filter = lookup::LineFilter { period: *period, after };
                lookup::lines(engine, point, &filter, *limit, now)?.into_json()
            }
            Self::EventsOf { customer } => Answer::Found(lookup::events_of(engine, customer)?).into_json(),
            Self::HeldLinesOf { customer } => Answer::Found(lookup::held_lines_of(engine, customer)?).into_json(),
        })
    }
}
