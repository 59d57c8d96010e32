//! E.ON 2.4: capacity that a `gas_reservation` adds from any day, and not by the calendar's months.
//!
//! 1,000 m³ a day on top of 5,000, for five days of February and five of March. `gas_capacity_price` for 6,000 is
//! 244,080.98, and the mean of F = 0.4 and 0.2 is 0.3. February has the higher Fs: 244,080.98 × 0.3 × 1.8 × 1,000 /
//! 1000 = 131,803.73.
//!
//! What else moves it: every reservation of its first day lowers the price. It is billed whole in its first month.
//! If the point changes hands meanwhile, each customer pays for their own days, in the month of the first of them.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{fact_days, gas_capacity};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{ByMonth, Constant, Rule};
use meterflow_model::contract::Contract;
use meterflow_model::point_facts::{GasReservation, ReservationKind};
use meterflow_model::{Days, Month};

const SLIDING_FACTOR: Constant<ByMonth> = Constant::by_month("Fs", 0..=100, "the month's factor for sliding capacity");

const AT_ITS_START: &str = "A sliding reservation is billed whole, in the month in which it starts. A customer who takes over pays for their own days of it.";

const RULE: Rule = Rule {
    name: "gas_sliding_capacity",
    codes: &["sliding_capacity"],
    formula: "CK(all that is reserved on its first day) × the mean of F over its days × the highest Fs over its days × its m³ / 1000",
    constants: &[gas_capacity::MONTH_FACTOR.spec, SLIDING_FACTOR.spec],
    decisions: &[AT_ITS_START],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let is_theirs = |contract: &Contract| contract.customer == scope.contract.customer;
    for reservation in gas_capacity::reservations(scope, scope.days) {
        if reservation.kind == ReservationKind::Sliding
            && let Some(their_days) = fact_days::part_starting_in(scope, reservation.days(), is_theirs)
        {
            output.add(line(scope, reservation, their_days)?);
        }
    }
    Ok(())
}

fn line(scope: &Scope<'_>, reservation: &GasReservation, their_days: Days) -> Outcome<Line> {
    let capacity = gas_capacity::of_reservation(reservation);
    let price = gas_capacity::price(scope, &gas_capacity::all_on(scope, reservation.from)?)?;
    let mean = mean_month_factor(scope, reservation.days())?;
    let highest = highest_sliding_factor(scope, reservation.days())?;
    let mut amount = &price * mean * highest * &capacity / gas_capacity::M3_PER_PRICE;
    if their_days != reservation.days() {
        let own = Calc::given("days", their_days.count(), "d", their_days.to_string());
        let all = Calc::given("reserved_days", reservation.days().count(), "d", reservation.days().to_string());
        amount = amount * own / all;
    }
    Ok(scope.itemised_line(amount.decided(AT_ITS_START), &capacity, &price).with_id_part(&reservation.id))
}

fn mean_month_factor(scope: &Scope<'_>, days: Days) -> Outcome<Calc> {
    let factors = scope.get(gas_capacity::MONTH_FACTOR)?;
    let days_in = |month: Month| days.within(month.days()).map_or(0, Days::count);
    let weighted = Calc::sum(days.months().map(|month| factors.of(month) * days_in(month)));
    Ok((weighted / days.count()).named("Fa", "", format!("the mean of F over {days}")))
}

fn highest_sliding_factor(scope: &Scope<'_>, days: Days) -> Outcome<Calc> {
    let factors = scope.get(SLIDING_FACTOR)?;
    let mut highest = factors.of(days.from.month());
    for factor in days.months().map(|month| factors.of(month)) {
        if factor.value() > highest.value() {
            highest = factor;
        }
    }
    Ok(highest)
}
