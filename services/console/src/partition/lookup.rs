//! Finds in one partition's engine what each query asks for.

use super::answer::Answer;
use crate::shapes::curve::{Curve, Stretch};
use crate::shapes::line::Line;
use crate::shapes::point::{Hold, PointDetails, PointStatus};
use meterflow_engine::{Engine, StoreError};
use meterflow_model::events::{BillingEvent, Measurement};
use meterflow_model::{Month, Period, Time};
use meterflow_statement::HeldLine;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

pub struct PointFilter<'a> {
    /// Part of a point's name in any case, or the start of a billed customer's name. Empty for any point.
    pub search: &'a str,
    pub only_needing_attention: bool,
    pub after: &'a str,
}

/// The first `limit` points by name that pass the filter.
pub fn statuses(
    engine: &Engine,
    filter: &PointFilter<'_>,
    limit: usize,
    now: Time,
) -> Result<Vec<PointStatus>, StoreError> {
    let search = Search::new(engine, filter.search)?;
    // The points come in no order, and may be millions. So only the first so far are kept.
    let mut first = BTreeMap::new();
    for status in engine.point_statuses(now) {
        let passes = *status.point > *filter.after
            && (!filter.only_needing_attention || status.needs_attention())
            && search.finds(&status.point);
        if passes {
            first.insert(status.point.clone(), status);
        }
        if first.len() > limit {
            first.pop_last();
        }
    }
    Ok(first.into_values().map(PointStatus::from).collect())
}

enum Search {
    Everything,
    Text { in_lower_case: String, customers_points: BTreeSet<String> },
}

impl Search {
    fn new(engine: &Engine, text: &str) -> Result<Self, StoreError> {
        if text.is_empty() {
            return Ok(Self::Everything);
        }
        let customers_points = engine.points_of_customers_starting_with(text)?.into_iter().collect();
        Ok(Self::Text { in_lower_case: text.to_lowercase(), customers_points })
    }

    fn finds(&self, point: &str) -> bool {
        match self {
            Self::Everything => true,
            Self::Text { in_lower_case, customers_points } => {
                point.to_lowercase().contains(in_lower_case) || customers_points.contains(point)
            }
        }
    }
}

pub fn details(engine: &Engine, point: &str, now: Time) -> Result<Answer<PointDetails>, StoreError> {
    let Some(status) = engine.point_status(point, now) else { return Ok(Answer::UnknownPoint) };
    let Some(profile) = engine.profile(point)? else { return Ok(Answer::UnknownPoint) };
    Ok(Answer::Found(PointDetails {
        status: status.into(),
        time_zone: profile.time_zone,
        channels: profile.channels,
        months: profile.months,
        facts: profile.facts,
        holds: engine.holds(point)?.into_iter().map(Hold::from).collect(),
        closed_until: engine.closed_until(),
    }))
}

pub fn measurements(engine: &Engine, point: &str, month: Month) -> Result<Answer<Vec<Measurement>>, StoreError> {
    let Some(measurements) = engine.measurements(point, month)? else { return Ok(Answer::UnknownPoint) };
    Ok(Answer::Found(measurements))
}

pub fn gaps(engine: &Engine, point: &str, month: Month, now: Time) -> Result<Answer<Vec<Stretch>>, StoreError> {
    let Some(gaps) = engine.gaps(point, month, now)? else { return Ok(Answer::UnknownPoint) };
    Ok(Answer::Found(gaps.into_iter().map(Stretch::from).collect()))
}

pub fn curve(
    engine: &Engine,
    point: &str,
    channel: &str,
    month: Month,
    now: Time,
) -> Result<Answer<Curve>, StoreError> {
    let Some(curve) = engine.curve(point, channel, month, now)? else { return Ok(Answer::UnknownPoint) };
    Ok(Answer::Found(curve.into()))
}

pub struct LineFilter<'a> {
    /// Only lines whose period overlaps this one.
    pub period: Option<Period>,
    pub after: &'a str,
}

impl LineFilter<'_> {
    fn passes(&self, event: &BillingEvent) -> bool {
        let overlaps = |period: Period| period.days().within(event.period.days()).is_some();
        *event.line > *self.after && self.period.is_none_or(overlaps)
    }
}

/// The point's first `limit` lines by id that pass the filter.
pub fn lines(
    engine: &Engine,
    point: &str,
    filter: &LineFilter<'_>,
    limit: usize,
    now: Time,
) -> Result<Answer<Vec<Line>>, StoreError> {
    if engine.point_status(point, now).is_none() {
        return Ok(Answer::UnknownPoint);
    }
    let mut lines = BTreeMap::new();
    for event in engine.billing_events(point)? {
        if !filter.passes(&event) {
            continue;
        }
        match lines.entry(event.line.clone()) {
            Entry::Vacant(place) => {
                place.insert(Line::new(event));
            }
            Entry::Occupied(line) => line.into_mut().revise(event),
        }
    }
    Ok(Answer::Found(lines.into_values().take(limit).collect()))
}

/// Every revision that was billed to the customer, at any point of this partition.
pub fn events_of(engine: &Engine, customer: &str) -> Result<Vec<BillingEvent>, StoreError> {
    let mut events = Vec::new();
    for point in engine.points_of_customer(customer)? {
        let at_point = engine.billing_events(&point)?;
        events.extend(at_point.into_iter().filter(|event| event.customer == customer));
    }
    Ok(events)
}

/// What the customer's statements lack, at any point of this partition.
pub fn held_lines_of(engine: &Engine, customer: &str) -> Result<Vec<HeldLine>, StoreError> {
    let mut held = Vec::new();
    for point in engine.points_of_customer(customer)? {
        held.extend(engine.held_lines(&point, customer)?);
    }
    Ok(held)
}
