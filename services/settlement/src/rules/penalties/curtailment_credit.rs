//! Poland §42, §43 and §41.3: what the supplier owes for delivering less power than was due. A `curtailment` fact
//! gives both powers and the days.
//!
//! 400 of 500 kW for three days, at 60,000 a MW for a year and 30 a GJ:
//! 0.25 × 0.1 × 60,000 × 3 / 365 + 0.4 × 0.1 × 3.6 × 24 × 3 × 30 = 12.33 + 311.04, which gives −323.37.
//!
//! What else moves it: a shortfall above `severe_percent` earns `severe_multiple` times as much. One within the
//! tolerance is credited too, with a notice. The energy price has the contract's factor. Payers share it by capacity.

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
use meterflow_model::{Days, Exact};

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
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, Curtailment) {
        let Some(days) = fact.days().within(scope.days) else { continue };
        let due_kw = Calc::measure("due_kw", fact.due_kw, format!("from {}", fact.id));
        let delivered_kw = Calc::measure("delivered_kw", fact.delivered_kw, format!("from {}", fact.id));
        let shortfall = ((&due_kw - delivered_kw) / physics::KW_PER_MW).named("S", "MW", "the shortfall");
        let percent = &shortfall * physics::KW_PER_MW * 100 / due_kw;

        let mut credit = single_credit(scope, &shortfall, days)?;
        if percent.value() > scope.get(SEVERE_PERCENT)?.value() {
            credit = credit * scope.get(SEVERE_MULTIPLE)?;
        }
        if let Some(notice) = notice_if_tolerated(scope, fact, percent.value())? {
            output.notify(notice);
        }
        output.add(scope.line(-credit).with_quantity(&shortfall).with_id_part(&fact.id));
    }
    Ok(())
}

fn single_credit(scope: &Scope<'_>, shortfall: &Calc, days: Days) -> Outcome<Calc> {
    let days = Calc::given("h", days.count(), "d", days.to_string());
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
