//! Poland §32.1: the monthly instalment for the ordered capacity.
//!
//! 500 kW at 60,000 a MW for a year: 0.5 × 60,000 / 12 = 2,500.00.
//!
//! What else moves it: a part month goes by days, and each payer pays for its own capacity. A point with no meter pays
//! `unmetered` instead.

use crate::facts::contracted_kw;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{ordered_capacity, prices};
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::{Rule, lacking};
use meterflow_model::contract::{Contract, MeasuredOn};

const RULE: Rule = Rule {
    name: "capacity_instalment",
    codes: &["standing"],
    formula: "capacity in MW × `capacity_mw_year` / 12, or × `capacity_mw_month`",
    prices: &[prices::CAPACITY_MW],
    cases: &[ordered_capacity::GROUP],
    decisions: &[BY_DAYS],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn lacks(contract: &Contract) -> Vec<&'static str> {
    let is_metered = contract.measured_on != Some(MeasuredOn::Nothing);
    lacking([
        ("capacity_kw", is_metered && contracted_kw(contract).is_none()),
        ("payers.capacity_kw", contract.payers().iter().any(|payer| payer.capacity_kw.is_none())),
    ])
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    ordered_capacity::bill_instalments(scope, ordered_capacity::CAPACITY, output)
}
