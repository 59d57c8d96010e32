//! Poland §32.4: the monthly instalment for carrying the ordered capacity.
//!
//! 500 kW at 24,000 a MW for a year: 0.5 × 24,000 / 12 = 1,000.00.
//!
//! What else moves it: a part month goes by days, and each payer pays for its own capacity. It is nothing where the
//! tariff has no such price, or the point has no meter.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{ordered_capacity, prices};
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::Rule;

const RULE: Rule = Rule {
    name: "transmission_fixed",
    codes: &["transmission_fixed"],
    formula: "capacity in MW × `transmission_mw_year` / 12, or × `transmission_mw_month`, where the tariff has either",
    prices: &[prices::TRANSMISSION_MW],
    cases: &[ordered_capacity::GROUP],
    decisions: &[BY_DAYS],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    ordered_capacity::bill_instalments(scope, ordered_capacity::TRANSMISSION, output)
}
