//! Poland §44.2: heat taken against the contract costs a multiple of the usual prices. The usual lines stay, and this
//! one adds the rest, for each month that a `contract_breach` fact touches.
//!
//! 500 kW at monthly rates of 7,000 a MW, and 400 GJ at 40 with transmission:
//! (2 − 1) × (3,500 + 16,000) = 19,500.00.
//!
//! What else moves it:
//! - The GJ include substitutes, and are corrected by `meter_error`. A part month's capacity goes by days.
//! - The customer that the fact names pays, or else those who were supplied on its days. A payer pays for its own
//!   meter, or for its capacity's share of a common one.
//! - Make-up water, customer service and the rates of a point with no meter are multiplied too, on lines of their own.
//! - It carries no VAT.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{fact_days, meters, ordered_capacity, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::ContractBreach;

const BREACH_MULTIPLE: Constant<Number> =
    Constant::number("breach_multiple", "", 1..=1000, "the multiple of the usual prices");

const RULE: Rule = Rule {
    name: "contract_breach",
    codes: &["breach_surcharge"],
    kind: LineKind::Penalty,
    formula: "(`breach_multiple` − 1) × the charges at the tariff's prices of each month that a `contract_breach` touches, for the customer that it names, or else for those of its days",
    constants: &[BREACH_MULTIPLE.spec],
    prices: &[prices::CAPACITY_MW, prices::TRANSMISSION_MW, prices::ENERGY, prices::TRANSMISSION_GJ],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if !scope.contract.customers().any(|customer| is_in_breach(scope, customer)) {
        return Ok(());
    }
    if prices::is_metered(scope.contract) {
        bill_capacity_and_heat(scope, output)?;
    }
    for (its_scope, bill_usual) in scope.contributions(|rule| rule.multiplied_in_breach) {
        let mut usual = RuleOutput::default();
        bill_usual(&its_scope, &mut usual)?;
        output.missing.append(&mut usual.missing);
        for line in &usual.lines {
            bill_once_more(scope, line, output)?;
        }
    }
    Ok(())
}

fn is_in_breach(scope: &Scope<'_>, customer: &str) -> bool {
    let bears_on_them = |breach: &ContractBreach| {
        let Some(days) = breach.days().within(scope.month_days) else { return false };
        match breach.customer.as_deref() {
            Some(named) => named == customer,
            None => fact_days::was_supplied(scope, customer, days),
        }
    };
    of_type!(scope.site.facts, ContractBreach).any(bears_on_them)
}

fn bill_capacity_and_heat(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let parties = ordered_capacity::parties(scope)?;
    for meters::Delivery { payer, heat } in meters::deliveries(scope)? {
        let on_meter: Vec<_> =
            parties.iter().filter(|party| payer.is_none_or(|payer| payer == party.customer)).collect();
        let all_megawatts = Calc::sum(on_meter.iter().map(|party| party.megawatts.clone()));
        if on_meter.iter().all(|party| is_in_breach(scope, party.customer)) {
            output.add(surcharge(scope, &all_megawatts, heat)?.billed_to_any(payer));
            continue;
        }
        let all_megawatts = all_megawatts.named("all_capacity", "MW", "of all payers");
        for party in on_meter.iter().filter(|party| is_in_breach(scope, party.customer)) {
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

/// The surcharge on another rule's line, or on the shares of it that payers in breach have.
fn bill_once_more(scope: &Scope<'_>, usual: &Line, output: &mut RuleOutput) -> Outcome<()> {
    let charge = usual.calc.named(usual.code, usual.currency.clone(), "at the usual price");
    let surcharge = (scope.get(BREACH_MULTIPLE)? - 1) * charge;
    let mut add = |customer: &str, amount: Calc| {
        if is_in_breach(scope, customer) {
            output.add(scope.line(amount).with_id_part(usual.code).billed_to(customer));
        }
    };
    if !usual.customer.is_empty() {
        add(&usual.customer, surcharge);
    } else if !surcharge.is_zero() {
        let weights = scope.payer_weights(usual.shared_by)?;
        let all_weights = Calc::sum(weights.iter().cloned()).named("all_shares", "", "the shares together");
        for (payer, weight) in scope.contract.payers().iter().zip(weights) {
            add(&payer.customer, &surcharge * weight / &all_weights);
        }
    }
    Ok(())
}
