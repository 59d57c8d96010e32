//! Poland §37.2 and §37.3: how far a day's mean flow moves the capacity of its month, and for whom.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::missing::Outcome;
use crate::rules::common::deviating_day::DeviatingDay;
use crate::rules::common::{fact_days, ordered_capacity};
use crate::scope::Scope;
use meterflow_model::point_facts::{Deviation, DeviationKind};
use meterflow_model::{Date, Days, Exact};
use std::cmp::Reverse;

/// A change of the capacity that is billed.
pub struct Change<'a> {
    pub fact: &'a Deviation,
    /// `None` if it is that of all the contract's customers.
    pub customer: Option<&'a str>,
    pub megawatts: Calc,
}

/// How far one day of a fact was from the design flow.
struct Departure<'a> {
    fact: &'a Deviation,
    date: Date,
    /// Of the design flow. It is 0 where the flow went the other way.
    share: Calc,
}

/// Each customer's, by the most deviating day of the month on which they were supplied. The earliest on a tie.
pub fn changes<'a>(scope: &Scope<'a>, kind: DeviationKind) -> Outcome<Vec<Change<'a>>> {
    let mut days = Vec::new();
    for fact in of_type!(scope.site.facts, Deviation).filter(|fact| fact.kind == kind) {
        days.extend(departures(scope, fact)?);
    }
    days.sort_by_cached_key(|day| (Reverse(day.share.value().abs()), day.date));
    let Some(largest) = days.first() else { return Ok(Vec::new()) };

    let bears_on = |day: &Departure<'_>, customer: &str| fact_days::was_supplied(scope, customer, Days::one(day.date));
    if scope.contract.customers().all(|customer| bears_on(largest, customer)) {
        let megawatts = ordered_capacity::in_megawatts(scope.capacity()?) * &largest.share;
        return Ok(vec![Change { fact: largest.fact, customer: None, megawatts }]);
    }
    let mut changes = Vec::new();
    for party in ordered_capacity::parties(scope)? {
        if let Some(day) = days.iter().find(|day| bears_on(day, party.customer)) {
            let megawatts = party.megawatts * &day.share;
            changes.push(Change { fact: day.fact, customer: Some(party.customer), megawatts });
        }
    }
    Ok(changes)
}

fn departures<'a>(scope: &Scope<'a>, fact: &'a Deviation) -> Outcome<Vec<Departure<'a>>> {
    let mut days = days_with_means(scope, fact);
    // The mean of a few hours is at the mercy of the times that an outage states, and it would price a whole month.
    let is_mostly_supplied = |day: &DeviatingDay<'_>| day.share_in_supply() >= Exact::ratio(1, 2);
    if days.iter().any(is_mostly_supplied) {
        days.retain(is_mostly_supplied);
    }
    let mut departures = Vec::new();
    for day in days {
        let off = day.flow_ratio(fact)? - 1;
        let share = if fact.kind == DeviationKind::SupplierLoweredFlow { off.at_most(0) } else { off.at_least(0) };
        departures.push(Departure { fact, date: day.date(), share });
    }
    Ok(departures)
}

/// Those of a fact in the customer's month.
pub fn days_with_means<'a>(scope: &Scope<'a>, fact: &Deviation) -> Vec<DeviatingDay<'a>> {
    let mut days = Vec::new();
    if fact.days().within(scope.month_days).is_none() {
        return days;
    }
    for stretch in scope.customer_month(scope.month) {
        let Some(own) = fact.days().within(stretch.days) else { continue };
        let stretch = stretch.in_case(fact.kind.name());
        days.extend(own.iter().map(|date| DeviatingDay::new(&stretch, date)).filter(DeviatingDay::has_means));
    }
    days
}
