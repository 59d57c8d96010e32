//! Czech primary X.22: a customer who is expected to pay enough must agree advances.
//!
//! 400 kW at 960, and a diagram of 2,000 GJ at 300: (384,000 + 600,000) / 12 = 82,000 a month, which is above 20,000.
//!
//! It moves no money. `meterflow check` adds up the plans of a customer's points, and reports a contract with no
//! `advance`. The prices are those of the contract's first day, without VAT.

use crate::missing::Outcome;
use crate::rules::common::{diagram, prices, standing};
use crate::scope::{Billing, Contributions, Definition, MonthlyPlan, Scope};
use crate::terms::{Constant, Number, Rule};

const LIMIT: Constant<Number> =
    Constant::amount("advance_duty_above", "", "the planned monthly payment above which advances are due");

const RULE: Rule = Rule {
    name: "advance_duty",
    formula: "a customer whose points together plan more than `advance_duty_above` a month must agree advances; `meterflow check` reports one who has not",
    constants: &[LIMIT.spec],
    prices: &[prices::ENERGY, prices::CAPACITY_KW, prices::QUANTITY_GJ],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { monthly_plan: Some(monthly_plan), ..Contributions::NONE },
};

fn monthly_plan(scope: &Scope<'_>) -> Outcome<MonthlyPlan> {
    let standing_charge = standing::yearly(scope)?.map_or(0.into(), |yearly| yearly.amount());
    // With no diagram, no heat is planned.
    let heat = diagram::total(scope).unwrap_or(0.into());
    let payment = (standing_charge + heat * scope.energy_price()?) / 12;
    Ok(MonthlyPlan { payment: payment.value().clone(), limit: scope.get(LIMIT)?.value().clone() })
}
