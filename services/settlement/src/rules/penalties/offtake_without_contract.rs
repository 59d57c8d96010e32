//! Poland §44.1 and §44.3: heat taken with no contract costs a multiple of the usual charges, in the month of its
//! discovery.
//!
//! 50 kW for a proven 6 hours on the assumed 365 days are 394.2 GJ. With monthly rates of 7,000 a MW, and 40 a GJ with
//! transmission: 5 × (0.05 × 7,000 × 12 + 394.2 × 40) = 99,840.00.
//!
//! What else moves it: the fact's `metered_gj`, `hours_per_day` and `from` override what is assumed
//! (`common::offtake`). The fixed rates go by days, as 365ths of a year. The fact names the customer and the tariff. It
//! carries no VAT.

use crate::calc::Calc;
use crate::lines::Line;
use crate::missing::Outcome;
use crate::rules::common::{offtake, ordered_capacity, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::UnauthorisedOfftake;

const MULTIPLE: Constant<Number> =
    Constant::number("without_contract_multiple", "", 0..=1000, "the multiple of the usual charges");

const FULL_INPUT: &str =
    "Where nothing was metered, the heat is the installation's full input for the assumed hours of each day.";

const RULE: Rule = Rule {
    name: "offtake_without_contract",
    codes: &[offtake::CODE],
    kind: LineKind::Penalty,
    formula: "`without_contract_multiple` × (the capacity and fixed transmission charges for `input_kw` + the heat and variable transmission charges), \
              for the proven period or else `assumed_days`",
    constants: &[MULTIPLE.spec, offtake::ASSUMED_HOURS.spec, offtake::ASSUMED_DAYS.spec],
    prices: &[prices::CAPACITY_MW, prices::TRANSMISSION_MW, prices::ENERGY, prices::TRANSMISSION_GJ],
    decisions: &[FULL_INPUT],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachOfftake(line), contributes: Contributions::NONE };

fn line(scope: &Scope<'_>, fact: &UnauthorisedOfftake) -> Outcome<Line> {
    let period = offtake::period(scope, fact)?;
    let days = Calc::given("days", period.count(), "d", format!("of offtake, {period}"));
    let heat = offtake::heat(scope, fact, &days)?.decided_if(fact.metered_gj.is_none(), FULL_INPUT);
    let megawatts = offtake::input(fact)? / physics::KW_PER_MW;
    let for_capacity = megawatts * ordered_capacity::fixed_rates(scope)? * 12 * days / 365;
    let for_heat = &heat * ordered_capacity::heat_rates(scope)?;
    Ok(scope.line(scope.get(MULTIPLE)? * (for_capacity + for_heat)).with_quantity(&heat))
}
