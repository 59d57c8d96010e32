//! Follows each line through its revisions: which month's statement carries one, and what it adds there.

use crate::bases::{Bases, Rate};
use crate::inferred::IssueTimes;
use meterflow_model::Month;
use meterflow_model::events::BillingEvent;
use std::collections::BTreeMap;

pub struct Revision<'a> {
    pub event: &'a BillingEvent,
    pub previous: Option<&'a BillingEvent>,
    /// The month whose statement carries it.
    pub month: Month,
    /// The month whose statement would have, had it come in time.
    pub own_month: Month,
    /// The new amount at the new rate, less the old amount at the old rate.
    pub change: Bases,
}

/// `events` are all of one customer's. The revisions come line by line, and each line's in order.
pub fn revisions<'a>(events: &[&'a BillingEvent]) -> Vec<Revision<'a>> {
    let issue_times = IssueTimes::of(events);
    let mut by_line: BTreeMap<&str, Vec<Revision<'a>>> = BTreeMap::new();
    for &event in events {
        let earlier = by_line.entry(&event.line).or_default();
        let revision = Revision {
            event,
            previous: earlier.last().map(|previous| previous.event),
            month: event.statement_month().unwrap_or_else(|| issue_times.month_carrying(event)),
            own_month: event.own_month(),
            change: Bases::default(),
        };
        take_along(earlier, &revision);
        earlier.push(revision);
    }
    for of_line in by_line.values_mut() {
        work_out_changes(of_line);
    }
    by_line.into_values().flatten().collect()
}

/// Moves the earlier revisions that were waiting for another month, if this one says so.
fn take_along(earlier: &mut [Revision<'_>], revision: &Revision<'_>) {
    let Some(moved_from) = revision.event.placement().and_then(|placement| placement.moved_from) else { return };
    for waiting in earlier.iter_mut().filter(|earlier| earlier.month == moved_from) {
        waiting.month = revision.month;
        waiting.own_month = revision.own_month;
    }
}

/// A revision that names no statement was billed as its delta alone, at the newest rate on its statement. That stays,
/// and the line's next revision makes up for it.
fn work_out_changes(of_line: &mut [Revision<'_>]) {
    let mut billed = Bases::default();
    for of_month in of_line.chunk_by_mut(|one, next| one.month == next.month) {
        let Some(newest_rate) = of_month.last().map(|newest| Rate::of(newest.event)) else { continue };
        for revision in of_month {
            let event = revision.event;
            // A caller may have left out the line's first revisions.
            if revision.previous.is_none() {
                billed = Bases::one(Rate::of(event), event.amount - event.delta);
            }
            revision.change = match event.placement() {
                Some(_) => Bases::one(Rate::of(event), event.amount).less(&billed),
                None => Bases::one(newest_rate, event.delta),
            };
            billed.add(&revision.change);
        }
    }
}
