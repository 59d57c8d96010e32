//! E.ON 2.1.2, 2.7.5, 2.8 and 2.9: CK, the yearly price of 1000 m³ a day. It falls as the capacity grows.
//!
//! 5,000 m³ a day on the local network: (301.2829 − 6.5753 × ln 5,000) × 1000 = 245,279.80.
//!
//! It has no lines of its own. It prices capacity for the standing charge, the single price, reservations, overruns
//! and the credit for interruptions. A producer pays a flat price instead (2.11, `common::gas_capacity`).

use crate::calc::Calc;
use crate::missing::Outcome;
use crate::rules::common::{gas, gas_capacity};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, PriceSpec, Rule};
use meterflow_model::contract::{Contract, GasPricing};

const LEAST_CAPACITY: Constant<Number> = Constant::amount("least_capacity_m3", "m³", "the least k");
const HISTORICAL_MAX_PERCENT: Constant<Number> =
    Constant::number("historical_max_percent", "%", 0..=1000, "the rise of a for a historical maximum");

const HISTORICAL_MAX: &str = "historical_max";
const SMALL_CAPACITY: &str = "small_capacity";

const UNROUNDED: &str = "Only a final price or payment is rounded, so CK is not rounded inside a payment.";

const RULE: Rule = Rule {
    name: "gas_capacity_price",
    formula: "CK(k) = max((`a_NETWORK` + `b` × ln max(k, `least_capacity_m3`)) × 1000, `least_capacity_price`), a year for each 1000 m³ a day. \
              For `historical_max`, a is raised by `historical_max_percent`. A producer pays `producer_capacity_price`",
    constants: &[LEAST_CAPACITY.spec, HISTORICAL_MAX_PERCENT.spec],
    prices: &[
        PriceSpec::needed("a_local", gas::pays_local_prices),
        PriceSpec::needed("a_high_pressure", gas::pays_high_pressure_prices),
        PriceSpec::needed("b", gas::pays_two_part_price),
        PriceSpec::needed("least_capacity_price", gas::pays_two_part_price),
        PriceSpec::needed("producer_capacity_price", pays_as_producer),
    ],
    cases: &[HISTORICAL_MAX, SMALL_CAPACITY],
    decisions: &[UNROUNDED],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { gas_capacity_price: Some(price_of), ..Contributions::NONE },
};

fn pays_as_producer(contract: &Contract) -> bool {
    let pays_monthly =
        matches!(contract.pricing, Some(GasPricing::Capacity | GasPricing::Trial | GasPricing::HistoricalMax));
    gas::is_producer(contract) && pays_monthly
}

fn price_of(scope: &Scope<'_>, capacity: &Calc) -> Outcome<Calc> {
    let mut intercept = gas::network_price(scope, "a", "")?;
    if gas::pricing(scope)? == GasPricing::HistoricalMax {
        intercept = intercept * (Calc::from(1) + scope.in_case(HISTORICAL_MAX).get(HISTORICAL_MAX_PERCENT)? / 100);
    }
    let slope = scope.price("b", "")?;
    let counted_capacity = capacity.at_least(scope.in_case(SMALL_CAPACITY).get(LEAST_CAPACITY)?);
    let on_the_curve = (intercept + slope * counted_capacity.ln()) * gas_capacity::M3_PER_PRICE;
    let price = on_the_curve.at_least(scope.price("least_capacity_price", gas_capacity::PRICE_UNIT)?);
    let unit = format!("{}/{}", scope.currency(), gas_capacity::PRICE_UNIT);
    Ok(price.decided(UNROUNDED).named("CK", unit, "the price of daily capacity"))
}
