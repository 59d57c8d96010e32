//! Poland §38: what the supplier owes for each started day of a `supply_delay`.
//!
//! 50 hours are three started days. With a monthly capacity charge of 2,500: 2,500 / 30 × 3 gives −250.00.
//!
//! What else moves it:
//! - Each payer is credited by its own capacity, and the fact may name the payers whom it concerns.
//! - If the point changes hands meanwhile, each 24 hours go to the customer under whom they start.
//! - Delays that overlap count as one, under the id of the first.
//! - The price and the capacity are those of the customer's first day of it. A delay with no end yet holds the line.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::RuleOutput;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{fact_days, ordered_capacity, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::contract::Contract;
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::Outage;
use meterflow_model::time::DAY;
use meterflow_model::{Days, Interval, Time};

const DELAY_DIVISOR: Constant<Number> =
    Constant::positive("delay_divisor", "d", ..=1000, "a day of delay is worth one part in so many");

const RULE: Rule = Rule {
    name: "delay_credit",
    codes: &["delay_credit"],
    kind: LineKind::Credit,
    formula: "−the monthly capacity charge / `delay_divisor` for each started 24 hours of a `supply_delay`, in the month in which it began",
    constants: &[DELAY_DIVISOR.spec],
    prices: &[prices::CAPACITY_MW],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

/// A delay, prolonged by those that overlap it.
struct Delay<'a> {
    id: &'a str,
    time: Interval,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let calendar = scope.site.calendar;
    if !of_type!(scope.site.facts, SupplyDelay).any(|delay| delay.interval().overlaps(calendar.interval(scope.days))) {
        return Ok(());
    }
    for party in ordered_capacity::parties(scope)? {
        let is_theirs = |contract: &Contract| contract.has_customer(party.customer);
        for delay in delays_of(scope, party.customer) {
            let Some(their_days) = fact_days::part_starting_in(scope, calendar.days(delay.time), is_theirs) else {
                continue;
            };
            let days = started_days(scope, &delay, their_days)?;
            let rate = ordered_capacity::monthly_rate(scope, ordered_capacity::CAPACITY)?;
            let credit = &party.megawatts * rate / scope.get(DELAY_DIVISOR)? * &days;
            output.add(scope.line(-credit).with_quantity(&days).with_id_part(delay.id).billed_to(party.customer));
        }
    }
    Ok(())
}

fn delays_of<'a>(scope: &Scope<'a>, customer: &str) -> Vec<Delay<'a>> {
    let mut facts: Vec<&Outage> =
        of_type!(scope.site.facts, SupplyDelay).filter(|delay| concerns(delay, customer)).collect();
    facts.sort_by_key(|fact| fact.from);
    let mut delays: Vec<Delay<'a>> = Vec::new();
    for fact in facts {
        match delays.last_mut() {
            Some(earlier) if earlier.time.overlaps(fact.interval()) => {
                earlier.time = earlier.time.hull(fact.interval())
            }
            _ => delays.push(Delay { id: &fact.id, time: fact.interval() }),
        }
    }
    delays
}

/// How many of the delay's periods of 24 hours start on some of its days.
fn started_days(scope: &Scope<'_>, delay: &Delay<'_>, days: Days) -> Outcome<Calc> {
    if delay.time.to == Time::MAX {
        return Err(Missing(format!("the end of supply delay {}", delay.id)));
    }
    let whole_days = scope.site.calendar.interval(days);
    let time = Interval::new(whole_days.from.max(delay.time.from), whole_days.to.min(delay.time.to));
    let started_before = |time: Time| (time - delay.time.from + DAY - 1) / DAY;
    let started = started_before(time.to) - started_before(time.from);
    Ok(Calc::given("started_days", started, "d", scope.site.show(time)))
}

fn concerns(delay: &Outage, customer: &str) -> bool {
    delay.payers.as_ref().is_none_or(|payers| payers.iter().any(|payer| **payer == *customer))
}
