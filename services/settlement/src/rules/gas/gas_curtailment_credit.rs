//! E.ON 2.3.2: the credit for the days on which interruptible capacity was interrupted, when the year closes. A
//! `gas_curtailment` fact gives each day.
//!
//! 1,000 of 5,000 m³ a day are interruptible, and were interrupted on ten days. With a `gas_capacity_price` of
//! 245,279.80: 6 × 10 / 365 × 245,279.80 × 1,000 / 1000 gives −40,319.97.
//!
//! What else moves it: it is at most a year's price of that capacity. The capacity and its price are those of the last
//! day of interruption. Each interruptible reservation has a line of its own, for the interruptions on its days.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::gas_capacity;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::GasReservation;
use meterflow_model::{Date, Days};

const CREDIT_MULTIPLE: Constant<Number> =
    Constant::number("credit_multiple", "", 0..=365, "what a day of interruption counts for");

const RULE: Rule = Rule {
    name: "gas_curtailment_credit",
    codes: &["curtailment_credit"],
    kind: LineKind::Credit,
    formula: "−min(`credit_multiple` × days with a `gas_curtailment` / 365, 1) × CK × the interruptible m³ / 1000, when the year closes; \
              likewise for an interruptible monthly reservation, over its own days",
    constants: &[CREDIT_MULTIPLE.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachYear(bill), contributes: Contributions::NONE };

/// A day of interruption, and its stretch.
struct Interruption<'a> {
    scope: Scope<'a>,
    date: Date,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let dates: Vec<Date> = of_type!(scope.site.facts, GasCurtailment).map(|fact| fact.date).collect();
    if dates.is_empty() || !scope.year_is_closed() {
        return Ok(());
    }
    let mut interruptions = Vec::new();
    for stretch in scope.customer_year() {
        for &date in dates.iter().filter(|date| stretch.days.contains(**date)) {
            interruptions.push(Interruption { scope: stretch, date });
        }
    }
    if let Some(line) = for_open_ended_capacity(&interruptions)? {
        output.add(line);
    }
    for reservation in gas_capacity::reservations(scope, Days::year(scope.month.year())) {
        if reservation.interruptible == Some(true)
            && let Some(line) = for_reservation(&interruptions, reservation)?
        {
            output.add(line);
        }
    }
    Ok(())
}

fn for_open_ended_capacity(interruptions: &[Interruption<'_>]) -> Outcome<Option<Line>> {
    let suffered: Vec<_> = interruptions.iter().filter(|day| day.scope.contract.interruptible_m3.is_some()).collect();
    let Some(Interruption { scope, .. }) = suffered.last() else { return Ok(None) };
    let capacity = scope.agreed("interruptible_m3", scope.contract.interruptible_m3)?;
    let price = gas_capacity::price(scope, &gas_capacity::base(scope)?)?;
    credit(scope, suffered.len(), &capacity, &price).map(Some)
}

fn for_reservation(interruptions: &[Interruption<'_>], reservation: &GasReservation) -> Outcome<Option<Line>> {
    let suffered: Vec<_> = interruptions.iter().filter(|day| reservation.days().contains(day.date)).collect();
    let Some(Interruption { scope, .. }) = suffered.last() else { return Ok(None) };
    let capacity = gas_capacity::of_reservation(reservation);
    let price = gas_capacity::price(scope, &gas_capacity::with_monthly_reservations(scope)?)?;
    Ok(Some(credit(scope, suffered.len(), &capacity, &price)?.with_id_part(&reservation.id)))
}

fn credit(scope: &Scope<'_>, days: usize, capacity: &Calc, price: &Calc) -> Outcome<Line> {
    let days = Calc::given("days", days as i64, "d", "gas days with an interruption");
    let share_of_year = (scope.get(CREDIT_MULTIPLE)? * days / 365).at_most(1);
    let credit = share_of_year * price * capacity / gas_capacity::M3_PER_PRICE;
    Ok(scope.itemised_line(-credit, capacity, price).for_whole_year())
}
