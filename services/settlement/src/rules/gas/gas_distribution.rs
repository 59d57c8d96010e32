//! E.ON 1, 2.1.1, 2.1.2, 2.1.7 and 2.12: the charge for each MWh of gas that is distributed.
//!
//! 100,000 m³ at 10.55 kWh/m³ are 1,055 MWh. At the local network's commodity price: 1,055 × 75.82 = 79,990.10.
//!
//! What else moves it:
//! - The contract's `pricing` picks the rate. `single` includes the capacity, at `gas_capacity_price`.
//! - A gas day's own calorific value overrides its month's. With neither, the line is held.
//! - `meter_error` corrects the m³. Unmeasured time is left to `gas_substitute`, at this same rate.
//! - A producer pays nothing.

use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{gas, gas_capacity};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, PriceSpec, Rule, lacking};
use meterflow_model::contract::{Contract, GasPricing};

const CNG_BANDS_UP_TO: Constant<Number> =
    Constant::amount("cng_bands_up_to_mwh", "MWh", "the largest filling station that pays its band's rate");
const SINGLE_DAYS: Constant<Number> =
    Constant::positive("single_days", "d", ..=366, "the days of full use that the single price assumes");
const SINGLE_KWH_M3: Constant<Number> =
    Constant::number("single_kwh_m3", "kWh/m³", 1..=50, "the calorific value that it assumes");

const RULE: Rule = Rule {
    name: "gas_distribution",
    codes: &["distribution"],
    formula: "MWh × the rate: the band's `band_mwh` for `band`, and for `cng` up to `cng_bands_up_to_mwh`; `cng_NETWORK` above that; \
              round(CK(base) / (`single_days` × `single_kwh_m3`) + `commodity_NETWORK`, 2) for `single`; otherwise `commodity_NETWORK`. \
              MWh = Σ m³ × the gas day's calorific value / 1000",
    constants: &[CNG_BANDS_UP_TO.spec, SINGLE_DAYS.spec, SINGLE_KWH_M3.spec],
    prices: &[
        PriceSpec::needed("commodity_local", gas::pays_local_prices),
        PriceSpec::needed("commodity_high_pressure", gas::pays_high_pressure_prices),
        // Whether a filling station pays one of these or its band's rate depends on a constant of the terms.
        PriceSpec::optional("cng_local"),
        PriceSpec::optional("cng_high_pressure"),
        PriceSpec::needed("band_mwh", pays_by_band).in_bands(),
    ],
    cases: &["capacity", "band", "single", "trial", "historical_max", "cng"],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { gas_rate: Some(|scope| rate(scope).map(Some)), ..Contributions::NONE },
};

fn lacks(contract: &Contract) -> Vec<&'static str> {
    lacking([("calorific_zone", contract.calorific_zone.is_none() && !gas::is_producer(contract))])
}

fn pays_by_band(contract: &Contract) -> bool {
    contract.pricing == Some(GasPricing::Band) && !gas::is_producer(contract)
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if gas::is_producer(scope.contract) {
        return Ok(());
    }
    let energy = gas::measured_energy(scope)?;
    if let Some(line) = under_its_pricing(scope).priced_line(&energy, || rate(scope))? {
        output.add(line);
    }
    Ok(())
}

fn under_its_pricing<'a>(scope: &Scope<'a>) -> Scope<'a> {
    scope.contract.pricing.map_or(*scope, |pricing| scope.in_case(pricing.name()))
}

fn rate(scope: &Scope<'_>) -> Outcome<Calc> {
    let scope = &under_its_pricing(scope);
    let annual_mwh = || scope.agreed("annual_mwh", scope.contract.annual_mwh);
    match gas::pricing(scope)? {
        GasPricing::Cng if annual_mwh()?.value() > scope.get(CNG_BANDS_UP_TO)?.value() => {
            gas::network_price(scope, "cng", "MWh")
        }
        GasPricing::Band | GasPricing::Cng => scope.banded_price("band_mwh", "MWh", &annual_mwh()?),
        GasPricing::Single => single_price(scope),
        GasPricing::Capacity | GasPricing::Trial | GasPricing::HistoricalMax => commodity_price(scope),
    }
}

fn single_price(scope: &Scope<'_>) -> Outcome<Calc> {
    let capacity_price = gas_capacity::price(scope, &gas_capacity::base(scope)?)?;
    let assumed_mwh = scope.get(SINGLE_DAYS)? * scope.get(SINGLE_KWH_M3)?;
    let price = (capacity_price / assumed_mwh + commodity_price(scope)?).round(2);
    Ok(price.named("single_price", format!("{}/MWh", scope.currency()), "capacity included"))
}

fn commodity_price(scope: &Scope<'_>) -> Outcome<Calc> {
    gas::network_price(scope, "commodity", "MWh")
}
