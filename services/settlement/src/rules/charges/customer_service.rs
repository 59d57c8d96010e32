//! Poland §32.6: the monthly instalment for serving the customer, by its ordered capacity.
//!
//! 500 kW at 1,200 a MW for a year: 0.5 × 1,200 / 12 = 50.00.
//!
//! What else moves it: a part month goes by days, and each payer pays for its own capacity. It is nothing where the
//! tariff has no such price, or the point has no meter.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::ordered_capacity;
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::{PriceSpec, Rule};

const RULE: Rule = Rule {
    name: "customer_service",
    codes: &["customer_service"],
    formula: "capacity in MW × `service_mw_year` / 12, or × `service_mw_month`, where the tariff has either",
    prices: &[PriceSpec::optional("service_mw_year").or("service_mw_month")],
    cases: &[ordered_capacity::GROUP],
    decisions: &[BY_DAYS],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { multiplied_in_breach: Some(bill), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    ordered_capacity::bill_instalments(scope, ordered_capacity::SERVICE, output)
}
