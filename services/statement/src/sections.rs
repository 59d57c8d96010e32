//! Which month's statement carries a revision, and in which of its sections.

use meterflow_model::events::{BillingEvent, LineKind};
use meterflow_model::{Month, Period, Time};
use std::collections::BTreeMap;

/// The revisions that one statement shows, each in the order in which they were given.
#[derive(Default)]
pub struct Sections<'a> {
    /// Of this period's lines, and carried by its statement.
    pub lines: Vec<&'a BillingEvent>,
    /// Of earlier periods' lines, but carried by this statement.
    pub corrections: Vec<&'a BillingEvent>,
    /// Of this period's lines, but carried by a later statement.
    pub later_corrections: Vec<&'a BillingEvent>,
    /// Of the advances that this statement sets off.
    pub advances: Vec<&'a BillingEvent>,
    /// Of the advances for a period that starts as this one ends. They are only announced.
    pub next_advances: Vec<&'a BillingEvent>,
}

impl<'a> Sections<'a> {
    /// `events` are all of one customer's.
    pub fn of(period: Period, events: &[&'a BillingEvent]) -> Self {
        let days = period.days();
        let months = days.from.month()..=own_month(period);
        let issues = IssueTimes::of(events);

        let mut sections = Self::default();
        for &event in events {
            let is_carried = months.contains(&issues.month_carrying(event));
            let is_own = months.contains(&own_month(event.period));
            if event.kind == LineKind::Advance {
                if is_carried {
                    sections.advances.push(event);
                } else if event.period.days().from == days.to {
                    sections.next_advances.push(event);
                }
            } else if is_carried && is_own {
                sections.lines.push(event);
            } else if is_carried {
                sections.corrections.push(event);
            } else if is_own {
                sections.later_corrections.push(event);
            }
        }
        sections
    }
}

/// The month whose statement has a period's lines, unless they are late. A year's lines, and an annual advance, go
/// with December.
pub fn own_month(period: Period) -> Month {
    period.days().last().month()
}

/// When each month's statement was issued, for each point: that is when its first line other than an advance was.
struct IssueTimes<'a> {
    by_point: BTreeMap<&'a str, BTreeMap<Month, Time>>,
}

impl<'a> IssueTimes<'a> {
    fn of(events: &[&'a BillingEvent]) -> Self {
        let mut by_point: BTreeMap<&str, BTreeMap<Month, Time>> = BTreeMap::new();
        for event in events {
            if event.kind != LineKind::Advance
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
    fn month_carrying(&self, event: &BillingEvent) -> Month {
        let own = own_month(event.period);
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
