//! Poland §44.2: heat taken against the contract costs a multiple of the usual prices. The usual lines stay, and this
//! one adds the rest, for each month that a `contract_breach` fact touches.
//!
//! 500 kW at monthly rates of 7,000 a MW, and 400 GJ at 40 with transmission:
//! (2 − 1) × (3,500 + 16,000) = 19,500.00.
//!
//! What else moves it:
//! - The GJ include substitutes, and are corrected by `meter_error`. A part month's capacity goes by days.
//! - If the fact names a payer, only that one pays: for its own meter, or for its capacity's share of a common one.
//! - It carries no VAT.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{meters, ordered_capacity, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::events::LineKind;

const BREACH_MULTIPLE: Constant<Number> =
    Constant::number("breach_multiple", "", 1..=1000, "the multiple of the usual prices");

const RULE: Rule = Rule {
    name: "contract_breach",
    codes: &["breach_surcharge"],
    kind: LineKind::Penalty,
    formula: "(`breach_multiple` − 1) × the capacity, heat and transmission charges of each month that a `contract_breach` touches, for the customer that it names, or else for all",
    constants: &[BREACH_MULTIPLE.spec],
    prices: &[prices::CAPACITY_MW, prices::TRANSMISSION_MW, prices::ENERGY, prices::TRANSMISSION_GJ],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let breaches: Vec<_> = of_type!(scope.site.facts, ContractBreach)
        .filter(|breach| breach.days().within(scope.month_days).is_some())
        .collect();
    if breaches.is_empty() {
        return Ok(());
    }
    let is_in_breach =
        |customer: &str| breaches.iter().any(|breach| breach.customer.as_deref().is_none_or(|named| named == customer));
    let parties = ordered_capacity::parties(scope)?;
    for meters::Delivery { payer, heat } in meters::deliveries(scope)? {
        let on_meter: Vec<_> =
            parties.iter().filter(|party| payer.is_none_or(|payer| payer == party.customer)).collect();
        let all_megawatts = Calc::sum(on_meter.iter().map(|party| party.megawatts.clone()));
        if on_meter.iter().all(|party| is_in_breach(party.customer)) {
            output.add(surcharge(scope, &all_megawatts, heat)?.billed_to_any(payer));
            continue;
        }
        let all_megawatts = all_megawatts.named("all_capacity", "MW", "of all payers");
        for party in on_meter.iter().filter(|party| is_in_breach(party.customer)) {
            let its_heat = &heat * &party.megawatts / &all_megawatts;
            output.add(surcharge(scope, &party.megawatts, its_heat)?.billed_to(party.customer));
        }
    }
    Ok(())
}

fn surcharge(scope: &Scope<'_>, megawatts: &Calc, heat: Calc) -> Outcome<Line> {
    let for_capacity = scope.by_days(megawatts * ordered_capacity::fixed_rates(scope)?);
    let for_heat = heat * ordered_capacity::heat_rates(scope)?;
    Ok(scope.line((scope.get(BREACH_MULTIPLE)? - 1) * (for_capacity + for_heat)))
}
