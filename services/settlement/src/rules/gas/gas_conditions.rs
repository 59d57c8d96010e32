//! E.ON 2.1.6 to 2.1.8, 2.2 and 2.4.1: the conditions on which a pricing or a reservation may be had.
//!
//! A customer changes from `capacity` to `single` on 1 March, and back on 1 September. That is six months of the
//! twelve, so the notice `pricing_changed_early` goes out. The first change was free, and so is one to or from
//! a trial, a historical maximum or the price of a filling station.
//!
//! It moves no money: the contract is billed as it stands, and people judge the breach.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{changes, gas, gas_capacity};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::contract::{Contract, GasNetwork, GasPricing};
use meterflow_model::point_facts::ReservationKind;

const PRICING_HOLDS_MONTHS: Constant<Count> =
    Constant::count("pricing_holds_months", "months", 0..=1200, "the least time between changes of pricing");

const SINGLE: &str = "single";
const MONTHLY_RESERVATION: &str = "monthly_reservation";
const SLIDING_RESERVATION: &str = "sliding_reservation";
const BAND: &str = "band";

const RULE: Rule = Rule {
    name: "gas_conditions",
    formula: "signals a change of pricing within `pricing_holds_months` of the last, `single` with reservations, reservations with metering C, \
              and `band` on the high-pressure network",
    constants: &[PRICING_HOLDS_MONTHS.spec],
    cases: &[SINGLE, MONTHLY_RESERVATION, SLIDING_RESERVATION, BAND],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(signal_breaches), contributes: Contributions::NONE };

fn signal_breaches(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let contract = scope.contract;
    let mut notify = |cited: Scope<'_>, code, message| output.notify(cited.notice(code, scope.days.from, message));

    if changes_pricing_early(scope)? {
        notify(*scope, "pricing_changed_early", "The pricing changes again too soon");
    }
    if let Some(reservation) = gas_capacity::reservations(scope, scope.days).next() {
        if contract.pricing == Some(GasPricing::Single) {
            let message = "The single price cannot be combined with reservations";
            notify(scope.in_case(SINGLE), "single_with_reservations", message);
        }
        if gas::is_read_monthly(contract) {
            let case = match reservation.kind {
                ReservationKind::Monthly => MONTHLY_RESERVATION,
                ReservationKind::Sliding => SLIDING_RESERVATION,
            };
            notify(scope.in_case(case), "reservations_with_metering_c", "Reservations need metering A or B");
        }
    }
    if starts_band_on_high_pressure(scope) {
        notify(scope.in_case(BAND), "band_on_high_pressure", "Band prices are for the local network");
    }
    Ok(())
}

fn changes_pricing_early(scope: &Scope<'_>) -> Outcome<bool> {
    let their_pricing = |contract: &Contract| if is_theirs(scope, contract) { contract.pricing } else { None };
    let Some(old) = changes::replaced_setting(scope, their_pricing) else { return Ok(false) };
    if old.was_the_first || !is_limited(old.value) || !is_limited(gas::pricing(scope)?) {
        return Ok(false);
    }
    Ok(scope.days.from < old.since.plus_months(scope.get(PRICING_HOLDS_MONTHS)?))
}

/// The pricings of 2.1.5 to 2.1.7, to which a customer may change only so often.
fn is_limited(pricing: GasPricing) -> bool {
    matches!(pricing, GasPricing::Capacity | GasPricing::Band | GasPricing::Single)
}

fn starts_band_on_high_pressure(scope: &Scope<'_>) -> bool {
    let breaks_it = |contract: &Contract| {
        let is_band = contract.pricing == Some(GasPricing::Band);
        is_band && contract.network == Some(GasNetwork::HighPressure) && is_theirs(scope, contract)
    };
    breaks_it(scope.contract) && changes::since(scope, breaks_it) == scope.days.from
}

fn is_theirs(scope: &Scope<'_>, contract: &Contract) -> bool {
    contract.customer == scope.contract.customer
}
