//! E.ON 2.2 and 2.3.1.2: capacity that a `gas_reservation` adds for whole months.
//!
//! 1,000 m³ a day on top of 5,000, in January. `gas_capacity_price` for 6,000 is 244,080.98, and January's F is 0.4:
//! 244,080.98 × 0.4 × 1,000 / 1000 = 97,632.39.
//!
//! What else moves it: the month's other monthly reservations lower the price, and sliding ones do not. A part month
//! goes by days.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::gas_capacity;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::Rule;

const RULE: Rule = Rule {
    name: "gas_monthly_capacity",
    codes: &["monthly_capacity"],
    formula: "CK(base + the monthly reservations in force) × F × its m³ / 1000, for each month of a `monthly` reservation",
    constants: &[gas_capacity::MONTH_FACTOR.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for reservation in gas_capacity::monthly_reservations(scope) {
        let capacity = gas_capacity::of_reservation(reservation);
        let price = gas_capacity::price(scope, &gas_capacity::with_monthly_reservations(scope)?)?;
        let factor = scope.get(gas_capacity::MONTH_FACTOR)?.of(scope.month);
        let amount = scope.by_days(&price * factor * &capacity / gas_capacity::M3_PER_PRICE);
        output.add(scope.itemised_line(amount, &capacity, &price).with_id_part(&reservation.id));
    }
    Ok(())
}
