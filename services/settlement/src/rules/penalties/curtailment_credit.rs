//! Poland §42, §43 and §41.3: what the supplier owes for delivering less power than was due. A `curtailment` fact
//! gives both powers and the days.
//!
//! 400 of 500 kW for three days, at 60,000 a MW for a year and 30 a GJ:
//! 0.25 × 0.1 × 60,000 × 3 / 365 + 0.4 × 0.1 × 3.6 × 24 × 3 × 30 = 12.33 + 311.04, which gives −323.37.
//!
//! What else moves it: a shortfall above `severe_percent` earns `severe_multiple` times as much. One within the
//! tolerance is credited too, with a notice. The energy price has the contract's factor. Payers share it by capacity.
//! Each day goes by its own prices and customers. A day that two facts name counts once, for the larger shortfall.

use crate::calc::Calc;
use crate::facts::{medium, of_type};
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{ordered_capacity, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule, Table};
use meterflow_model::events::{LineKind, Signal};
use meterflow_model::point_facts::Curtailment;
use meterflow_model::quantity::Measure;
use meterflow_model::{Date, Exact};

const CAPACITY_SHARE: Constant<Number> = Constant::number("capacity_share", "", 0..=10, "of the capacity price");
const ENERGY_SHARE: Constant<Number> =
    Constant::number("energy_share", "", 0..=10, "of the heat that was not delivered");
const SEVERE_PERCENT: Constant<Number> =
    Constant::number("severe_percent", "%", 0..=100, "the shortfall up to which the single credit applies");
const SEVERE_MULTIPLE: Constant<Number> =
    Constant::number("severe_multiple", "", 1..=1000, "of the credit, above that");
const TOLERANCE_PERCENT: Constant<Table> = Constant::table(
    "power_tolerance_percent",
    &["water", "steam", "water_into_network", "steam_into_network"],
    0..=100,
    "the shortfall that is tolerated, by medium and for supply into a network",
);

const SEVERE: &str = "severe";
const TOLERATED: &str = "tolerated";

const RULE: Rule = Rule {
    name: "curtailment_credit",
    codes: &["curtailment_credit"],
    kind: LineKind::Credit,
    formula: "−(`capacity_share` × S × the yearly capacity price × h / 365 + `energy_share` × S × 3.6 × 24 × h × `energy_gj`), for a shortfall of S MW over h days; \
              × `severe_multiple` when S is above `severe_percent` of the power due",
    constants: &[
        CAPACITY_SHARE.spec,
        ENERGY_SHARE.spec,
        SEVERE_PERCENT.spec,
        SEVERE_MULTIPLE.spec,
        TOLERANCE_PERCENT.spec,
    ],
    prices: &[prices::CAPACITY_MW, prices::ENERGY],
    cases: &[SEVERE, TOLERATED, ordered_capacity::GROUP],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, Curtailment) {
        let Some(days) = credited_days(scope, fact) else { continue };
        let due_kw = Calc::measure("due_kw", fact.due_kw, format!("from {}", fact.id));
        let delivered_kw = Calc::measure("delivered_kw", fact.delivered_kw, format!("from {}", fact.id));
        let shortfall = ((&due_kw - delivered_kw) / physics::KW_PER_MW).named("S", "MW", "the shortfall");
        let percent = &shortfall * physics::KW_PER_MW * 100 / due_kw;

        let is_severe = percent.value() > scope.get(SEVERE_PERCENT)?.value();
        let scope = &if is_severe { scope.in_case(SEVERE) } else { *scope };
        let mut credit = single_credit(scope, &shortfall, days)?;
        if is_severe {
            credit = credit * scope.get(SEVERE_MULTIPLE)?;
        }
        if let Some(notice) = notice_if_tolerated(&scope.in_case(TOLERATED), fact, percent.value())? {
            output.notify(notice);
        }
        output.add(
            ordered_capacity::alone_or_in_group(scope).line(-credit).with_quantity(&shortfall).with_id_part(&fact.id),
        );
    }
    Ok(())
}

/// The fact's days in the stretch on which no other gives a larger shortfall. The first by id on a tie.
fn credited_days(scope: &Scope<'_>, fact: &Curtailment) -> Option<Calc> {
    let days = fact.days().within(scope.days)?;
    let is_largest_on = |date: &Date| {
        let of_day = of_type!(scope.site.facts, Curtailment).filter(|other| other.days().contains(*date));
        let largest = of_day.rev().max_by_key(|other| other.due_kw.exact() - other.delivered_kw.exact());
        largest.is_some_and(|largest| largest.id == fact.id)
    };
    let count = days.iter().filter(is_largest_on).count() as i64;
    if count == 0 {
        return None;
    }
    let left_out = if count < days.count() { ", less those credited under another curtailment" } else { "" };
    Some(Calc::given("h", count, "d", format!("{days}{left_out}")))
}

fn single_credit(scope: &Scope<'_>, shortfall: &Calc, days: Calc) -> Outcome<Calc> {
    let monthly_rate = ordered_capacity::monthly_rate(scope, ordered_capacity::CAPACITY)?;
    let for_capacity = scope.get(CAPACITY_SHARE)? * shortfall * monthly_rate * 12 * &days / 365;
    let for_heat = scope.get(ENERGY_SHARE)? * shortfall * physics::gj_per_mwh() * 24 * days * scope.energy_price()?;
    Ok(for_capacity + for_heat)
}

/// The fact stands for a signed protocol, so it is credited all the same.
fn notice_if_tolerated(scope: &Scope<'_>, fact: &Curtailment, percent: &Exact) -> Outcome<Option<Signal>> {
    let suffix = if scope.contract.into_network == Some(true) { "_into_network" } else { "" };
    let key = format!("{}{suffix}", medium(scope.contract));
    let Some(tolerance) = scope.get(TOLERANCE_PERCENT)?.get(&key) else { return Ok(None) };
    if *percent > tolerance.exact() {
        return Ok(None);
    }
    let message = format!(
        "Curtailment {} is credited, though its {} % is within the tolerance of {tolerance} %",
        fact.id,
        percent.round(1).shown()
    );
    Ok(Some(scope.notice(&format!("within_tolerance:{}", fact.id), fact.from, &message)))
}
