//! E.ON 2.1.6 to 2.1.8, 2.2, 2.3.1 and 2.4.1: the conditions on which a pricing, a reservation or interruptible
//! capacity may be had.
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
const INTERRUPTIBLE: &str = "interruptible";

const RULE: Rule = Rule {
    name: "gas_conditions",
    formula: "signals a change of pricing within `pricing_holds_months` of the last, `single` with reservations, reservations with metering C, `band` or `cng`, \
              interruptible capacity with any of those four, a sliding reservation that is marked interruptible, and `band` on the high-pressure network",
    constants: &[PRICING_HOLDS_MONTHS.spec],
    cases: &[SINGLE, MONTHLY_RESERVATION, SLIDING_RESERVATION, BAND, INTERRUPTIBLE],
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
        let case = match reservation.kind {
            ReservationKind::Monthly => MONTHLY_RESERVATION,
            ReservationKind::Sliding => SLIDING_RESERVATION,
        };
        if gas::is_read_monthly(contract) {
            notify(scope.in_case(case), "reservations_with_metering_c", "Reservations need metering A or B");
        }
        if gas::goes_by_band(contract) {
            notify(scope.in_case(case), "reservations_with_band", "Band and CNG prices allow no reservations");
        }
    }
    if starts_breach(scope, has_band_on_high_pressure) {
        notify(scope.in_case(BAND), "band_on_high_pressure", "Band prices are for the local network");
    }
    if starts_breach(scope, |it| is_interruptible(it) && it.pricing == Some(GasPricing::Single)) {
        let message = "The single price cannot be combined with interruptible capacity";
        notify(scope.in_case(SINGLE), "interruptible_with_single", message);
    }
    if starts_breach(scope, |it| is_interruptible(it) && gas::goes_by_band(it)) {
        let message = "Band and CNG prices have no interruptible capacity, so it costs nothing and earns no credit";
        notify(scope.in_case(INTERRUPTIBLE), "interruptible_with_band", message);
    }
    if starts_breach(scope, |it| is_interruptible(it) && gas::is_read_monthly(it)) {
        let message = "Interruptible capacity needs metering A or B";
        notify(scope.in_case(INTERRUPTIBLE), "interruptible_with_metering_c", message);
    }
    signal_interruptible_sliding(&scope.in_case(SLIDING_RESERVATION), output);
    Ok(())
}

fn signal_interruptible_sliding(scope: &Scope<'_>, output: &mut RuleOutput) {
    for reservation in gas_capacity::reservations(scope, scope.days) {
        if reservation.kind == ReservationKind::Sliding && reservation.interruptible == Some(true) {
            let id = &reservation.id;
            let message = format!("Reservation {id} is sliding, so it is firm and earns no credit for interruptions");
            output.notify(scope.notice(&format!("interruptible_sliding:{id}"), reservation.from, &message));
        }
    }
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

/// Whether this stretch starts a customer's run of contracts that break a condition.
fn starts_breach(scope: &Scope<'_>, breaks_it: impl Fn(&Contract) -> bool) -> bool {
    let goes_on = |contract: &Contract| breaks_it(contract) && is_theirs(scope, contract);
    breaks_it(scope.contract) && changes::since(scope, goes_on) == scope.days.from
}

fn has_band_on_high_pressure(contract: &Contract) -> bool {
    contract.pricing == Some(GasPricing::Band) && contract.network == Some(GasNetwork::HighPressure)
}

fn is_interruptible(contract: &Contract) -> bool {
    contract.interruptible_m3.is_some_and(|m3| !m3.0.is_zero())
}

fn is_theirs(scope: &Scope<'_>, contract: &Contract) -> bool {
    contract.customer == scope.contract.customer
}
