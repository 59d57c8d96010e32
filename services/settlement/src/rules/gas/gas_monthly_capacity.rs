//! E.ON 2.2 and 2.3.1.2: capacity that a `gas_reservation` adds for whole months.
//!
//! 1,000 m³ a day on top of 5,000, in January. `gas_capacity_price` for 6,000 is 244,080.98, and January's F is 0.4:
//! 244,080.98 × 0.4 × 1,000 / 1000 = 97,632.39.
//!
//! What else moves it:
//! - Other monthly reservations lower the price on their days, and sliding ones do not.
//! - Each month that it touches costs a whole month's price, which is spread over its days in that month. So each
//!   customer pays for their own, and a billing month that starts on the 15th has two values of F.

use crate::calc::Calc;
use crate::facts::billing_month;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::gas_capacity;
use crate::scope::{Billing, Contributions, Definition, Scope, Stretch};
use crate::terms::Rule;
use meterflow_model::point_facts::GasReservation;
use meterflow_model::{Date, Days, Month};

const INTERRUPTIBLE: &str = "interruptible";

const OVER_ITS_DAYS: &str = "A monthly reservation costs a whole month's price for each month that it touches, spread over its days in that month.";

const RULE: Rule = Rule {
    name: "gas_monthly_capacity",
    codes: &["monthly_capacity"],
    formula: "CK(base + the monthly reservations in force) × F × its m³ / 1000, for each month of a `monthly` reservation",
    constants: &[gas_capacity::MONTH_FACTOR.spec],
    cases: &[INTERRUPTIBLE],
    decisions: &[OVER_ITS_DAYS],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for reservation in gas_capacity::monthly_reservations(scope) {
        let scope = if reservation.interruptible == Some(true) { scope.in_case(INTERRUPTIBLE) } else { *scope };
        output.add(line(&scope, reservation)?);
    }
    Ok(())
}

fn line(scope: &Scope<'_>, reservation: &GasReservation) -> Outcome<Line> {
    let capacity = gas_capacity::of_reservation(reservation);
    let mut amounts = Vec::new();
    let mut prices = Vec::new();
    for days in days_of_one_price(scope).into_iter().filter(|days| reservation.days().contains(days.from)) {
        let reserved = gas_capacity::with_monthly_reservations(&Stretch { days, ..scope.stretch })?;
        let price = gas_capacity::price(scope, &reserved)?;
        let factor = scope.get(gas_capacity::MONTH_FACTOR)?.of(days.from.month());
        let monthly = &price * factor * &capacity / gas_capacity::M3_PER_PRICE;
        amounts.push(share_of_month(monthly, days, reserved_month(scope, reservation, days.from)));
        prices.push(price);
    }
    let line = scope.line(Calc::sum(amounts)).with_quantity(&capacity).with_id_part(&reservation.id);
    prices.dedup_by(|one, other| one.value() == other.value());
    Ok(match prices.as_slice() {
        [only] => line.with_unit_price(only),
        _ => line,
    })
}

/// The stretch, cut wherever F or the monthly reservations change.
fn days_of_one_price(scope: &Scope<'_>) -> Vec<Days> {
    let edges = gas_capacity::monthly_reservations(scope).flat_map(|reservation| [reservation.from, reservation.to]);
    scope.days.cut_at(edges.chain(scope.days.months().map(Month::first_day)))
}

/// A reservation's days in the month of `date`. Its months are the calendar's, unless it starts with a billing month.
fn reserved_month(scope: &Scope<'_>, reservation: &GasReservation, date: Date) -> Days {
    let follows_contract = billing_month(scope.contract, reservation.from.month()).from == reservation.from;
    let month = if follows_contract { scope.month_days } else { date.month().days() };
    Days::new(month.from.max(reservation.from), month.to.min(reservation.to))
}

fn share_of_month(monthly: Calc, days: Days, month: Days) -> Calc {
    if days == month {
        return monthly;
    }
    let own = Calc::given("days", days.count(), "d", days.to_string());
    let all = Calc::given("reserved_days", month.count(), "d", month.to_string());
    (monthly * own / all).decided(OVER_ITS_DAYS)
}
