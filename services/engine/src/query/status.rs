//! How a point is doing now. It is answered from memory alone, so it can be asked of a whole fleet.

use crate::fleet::Point;
use meterflow_metering::live::Level;
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Exact, Fixed, Time};
use serde::Serialize;
use std::borrow::Cow;

/// An older load is not shown.
const RECENT_LOAD_MS: i64 = HOUR;
/// After so long a silence, the last loss is no longer this month's.
const RECENT_LOSS_MS: i64 = 31 * DAY;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct PointStatus<'a> {
    pub point: Cow<'a, str>,
    pub last_reading: Option<Time>,
    /// The higher of the last two quarter-hours, if they are of the past hour.
    pub load_kw: Option<Fixed>,
    pub contracted_kw: Option<Fixed>,
    pub near_capacity: bool,
    pub over_capacity: bool,
    pub open_gaps: usize,
    /// Of the channel that has been silent longest. One that never sent a reading has none.
    pub silent_since: Option<Time>,
    /// This month's, if it is above the tolerance.
    pub loss_percent: Option<Fixed>,
    pub held_lines: u32,
}

impl<'a> PointStatus<'a> {
    pub(crate) fn of(point: &'a Point, now: Time) -> Self {
        let load = point.load().recent(now - RECENT_LOAD_MS);
        let level = load.map_or(Level::Normal, |(_, level)| level);
        let silent = point.channels().iter().filter(|channel| channel.has_open_gap());
        Self {
            point: point.id().into(),
            last_reading: point.newest_reading_time(),
            load_kw: load.map(|(kw, _)| kw),
            contracted_kw: Some(point.watch().capacity.contracted_kw).filter(|kw| *kw > Fixed::ZERO),
            near_capacity: level >= Level::Near,
            over_capacity: level == Level::Reached,
            open_gaps: silent.clone().count(),
            silent_since: silent.filter_map(|channel| channel.extent()).map(|extent| extent.to - 1).min(),
            loss_percent: recent_loss_percent(point, now),
            held_lines: point.settled().held_lines,
        }
    }

    /// The load in thousandths of the contracted capacity.
    pub fn load_share(&self) -> Option<i128> {
        // Multiplying the load by 1,000 could overflow, so the capacity is cut by three more digits instead.
        let load = self.load_kw?.0 / 1_000_000;
        let thousandth_of_capacity = self.contracted_kw?.0 / 1_000_000_000;
        load.checked_div(thousandth_of_capacity)
    }

    pub fn needs_attention(&self) -> bool {
        self.near_capacity || self.open_gaps > 0 || self.loss_percent.is_some() || self.held_lines > 0
    }

    /// It also rounds the load, which is too slow to do for every point and is needed only for those that are shown.
    pub fn into_owned(self) -> PointStatus<'static> {
        PointStatus {
            point: self.point.into_owned().into(),
            load_kw: self.load_kw.map(|kw| Exact::from(kw).round(3).shown()),
            ..self
        }
    }
}

fn recent_loss_percent(point: &Point, now: Time) -> Option<Fixed> {
    let loss = point.loss();
    if loss.is_tolerated() || point.extent()?.to + RECENT_LOSS_MS <= now {
        return None;
    }
    Some(loss.percent())
}
