//! A point as the API shows it.

use meterflow_model::{Date, Fixed, Month, Period, Time};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

/// How a point is doing now.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = Standing)]
pub struct PointStatus {
    pub point: String,
    last_reading: Option<Time>,
    /// The higher of the last two quarter-hours, if they are of the past hour.
    load_kw: Option<Fixed>,
    contracted_kw: Option<Fixed>,
    near_capacity: bool,
    over_capacity: bool,
    /// How many channels are silent.
    open_gaps: usize,
    silent_since: Option<Time>,
    /// This month's, if it is above the tolerance.
    loss_percent: Option<Fixed>,
    held_lines: u32,
}

impl From<meterflow_engine::PointStatus<'_>> for PointStatus {
    fn from(status: meterflow_engine::PointStatus<'_>) -> Self {
        // This also rounds the load for people.
        let status = status.into_owned();
        Self {
            point: status.point.into_owned(),
            last_reading: status.last_reading,
            load_kw: status.load_kw,
            contracted_kw: status.contracted_kw,
            near_capacity: status.near_capacity,
            over_capacity: status.over_capacity,
            open_gaps: status.open_gaps,
            silent_since: status.silent_since,
            loss_percent: status.loss_percent,
            held_lines: status.held_lines,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = Point)]
pub struct PointDetails {
    #[serde(flatten)]
    pub status: PointStatus,
    /// An IANA name.
    pub time_zone: String,
    pub channels: Vec<String>,
    /// Those with readings or closed under a contract.
    pub months: Vec<Month>,
    /// Contracts and other facts, with their type and the fields of its Avro schema.
    #[schema(value_type = Vec<Object>)]
    pub facts: Vec<Value>,
    pub holds: Vec<Hold>,
    /// Periods that end by this day are closed. Null before the first close.
    pub closed_until: Option<Date>,
}

/// The one field of `PointDetails` that paging by month needs.
#[derive(Deserialize)]
pub struct PointMonths {
    pub months: Vec<Month>,
}

/// Lines that lack an input.
#[derive(Serialize, ToSchema)]
pub struct Hold {
    period: Period,
    /// Null for any.
    customer: Option<String>,
    /// Empty for all.
    codes: Vec<String>,
    missing: String,
}

impl From<meterflow_settlement::Hold> for Hold {
    fn from(hold: meterflow_settlement::Hold) -> Self {
        Self { period: hold.period, customer: hold.customer, codes: hold.codes, missing: hold.missing }
    }
}
