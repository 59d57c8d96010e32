//! Poland §38: what the supplier owes for each started day of a `supply_delay`.
//!
//! 50 hours are three started days. With a monthly capacity charge of 2,500: 2,500 / 30 × 3 gives −250.00.
//!
//! What else moves it: each payer is credited by its own capacity, and the fact may name the payers whom it concerns.
//! A delay with no end yet holds the line.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::RuleOutput;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{ordered_capacity, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::Outage;
use meterflow_model::time::DAY;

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

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for delay in of_type!(scope.site.facts, SupplyDelay) {
        if !scope.days.contains(scope.site.calendar.date(delay.from)) {
            continue;
        }
        let days = started_days(scope, delay)?;
        let rate = ordered_capacity::monthly_rate(scope, ordered_capacity::CAPACITY)?;
        for party in ordered_capacity::parties(scope)? {
            if concerns(delay, party.customer) {
                let credit = party.megawatts * &rate / scope.get(DELAY_DIVISOR)? * &days;
                output.add(scope.line(-credit).with_quantity(&days).with_id_part(&delay.id).billed_to(party.customer));
            }
        }
    }
    Ok(())
}

fn started_days(scope: &Scope<'_>, delay: &Outage) -> Outcome<Calc> {
    if delay.to.is_none() {
        return Err(Missing(format!("the end of supply delay {}", delay.id)));
    }
    let time = delay.interval();
    let rounded_up = (time.length() + DAY - 1) / DAY;
    Ok(Calc::given("started_days", rounded_up, "d", scope.site.show(time)))
}

fn concerns(delay: &Outage, customer: &str) -> bool {
    delay.payers.as_ref().is_none_or(|payers| payers.iter().any(|payer| **payer == *customer))
}
