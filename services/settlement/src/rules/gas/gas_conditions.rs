//! E.ON 2.1.6 to 2.1.8, 2.2 and 2.4.1: the conditions on which a pricing or a reservation may be had.
//!
//! A customer changes from `capacity` to `single` on 1 March, and back on 1 September. That is six months of the
//! twelve, so the notice `pricing_changed_early` goes out. The first change was free.
//!
//! It moves no money: the contract is billed as it stands, and people judge the breach.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{changes, gas, gas_capacity};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::contract::{GasNetwork, GasPricing};

const PRICING_HOLDS_MONTHS: Constant<Count> =
    Constant::count("pricing_holds_months", "months", 0..=1200, "the least time between changes of pricing");

const RULE: Rule = Rule {
    name: "gas_conditions",
    formula: "signals a change of pricing within `pricing_holds_months` of the last, `single` with reservations, reservations with metering C, \
              and `band` on the high-pressure network",
    constants: &[PRICING_HOLDS_MONTHS.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(signal_breaches), contributes: Contributions::NONE };

fn signal_breaches(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let contract = scope.contract;
    let has_reservations = gas_capacity::reservations(scope, scope.days).next().is_some();
    let starts_contract = scope.days.from == contract.from;
    let mut notify = |code, message| output.notify(scope.notice(code, scope.days.from, message));

    if changes_pricing_early(scope)? {
        notify("pricing_changed_early", "The pricing changes again too soon");
    }
    if has_reservations && contract.pricing == Some(GasPricing::Single) {
        notify("single_with_reservations", "The single price cannot be combined with reservations");
    }
    if has_reservations && gas::is_read_monthly(contract) {
        notify("reservations_with_metering_c", "Reservations need metering A or B");
    }
    if starts_contract
        && contract.pricing == Some(GasPricing::Band)
        && contract.network == Some(GasNetwork::HighPressure)
    {
        notify("band_on_high_pressure", "Band prices are for the local network");
    }
    Ok(())
}

fn changes_pricing_early(scope: &Scope<'_>) -> Outcome<bool> {
    match changes::replaced_setting(scope, |contract| contract.pricing) {
        Some(old) if !old.was_the_first => {
            Ok(scope.contract.from < old.since.plus_months(scope.get(PRICING_HOLDS_MONTHS)?))
        }
        _ => Ok(false),
    }
}
