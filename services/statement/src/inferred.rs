//! The statement of a revision that names none, as an earlier release published it. It follows from the times of issue.

use meterflow_model::events::{BillingEvent, LineKind};
use meterflow_model::{Month, Period, Time};
use std::collections::BTreeMap;

/// When each month's statement was issued, for each point: that is when its first line other than an advance was.
pub struct IssueTimes<'a> {
    by_point: BTreeMap<&'a str, BTreeMap<Month, Time>>,
}

impl<'a> IssueTimes<'a> {
    /// Events that name their statement are left out, so that none of them can move an older one.
    pub fn of(events: &[&'a BillingEvent]) -> Self {
        let mut by_point: BTreeMap<&str, BTreeMap<Month, Time>> = BTreeMap::new();
        for event in events {
            if event.kind != LineKind::Advance
                && event.placement().is_none()
                && let Period::Month(month) = event.period
            {
                let months = by_point.entry(&event.point).or_default();
                let issued_at = months.entry(month).or_insert(event.issued_at);
                *issued_at = event.issued_at.min(*issued_at);
            }
        }
        Self { by_point }
    }

    /// The first month, from the revision's own on, whose statement had not gone out before the revision did.
    pub fn month_carrying(&self, event: &BillingEvent) -> Month {
        let own = event.period.last_month();
        let Some(issued_months) = self.by_point.get(event.point.as_str()) else { return own };
        let mut next_to_be_issued = own;
        for (&month, &issued_at) in issued_months.range(own..) {
            if issued_at >= event.issued_at {
                return month;
            }
            next_to_be_issued = month + 1;
        }
        next_to_be_issued
    }
}
