//! The days of the month that is metered.

use crate::input::{Limits, Setup};
use crate::math::pairs;
use meterflow_model::{Interval, Month, Time};

pub struct MonthDays<'a> {
    pub setup: &'a Setup,
    /// The start of each day, and the end of the last.
    pub edges: Vec<Time>,
    pub whole: Interval,
}

impl<'a> MonthDays<'a> {
    pub fn new(month: Month, setup: &'a Setup) -> Self {
        let dates = month.days();
        let edges = dates.iter().chain([dates.to]).map(|date| setup.calendar.start(date)).collect();
        let days = Self { setup, edges, whole: setup.calendar.interval(dates) };
        debug_assert_eq!(days.each().map(Interval::length).sum::<i64>(), days.whole.length(), "days make the month");
        days
    }

    pub fn each(&self) -> impl ExactSizeIterator<Item = Interval> {
        pairs(&self.edges).map(|(start, end)| Interval::new(*start, *end))
    }

    /// The position of the day that holds an instant, if the month does.
    pub fn position_of(&self, time: Time) -> Option<usize> {
        if !self.whole.contains(time) {
            return None;
        }
        Some(self.edges.partition_point(|edge| *edge <= time) - 1)
    }

    /// Whether the contract at any of the edges asks for something.
    pub fn on_any_day(&self, asks: fn(&Limits) -> bool) -> bool {
        self.edges.iter().any(|edge| asks(self.setup.limits_at(*edge)))
    }
}
