//! Whether one version of a tariff can price one contract under one version of its terms.

use crate::facts::contracted_kw;
use crate::rules::needs_tariffs_vat;
use crate::terms::{PriceSpec, Terms};
use meterflow_model::Exact;
use meterflow_model::contract::{ConstantValue, Contract, GasNetwork, GasPricing, GasRole};
use meterflow_model::quantity::Measure;
use meterflow_model::reference_facts::Tariff;

/// The constants that say up to how many MWh a year a gas customer is priced by bands. A `PriceSpec` cannot see them.
const FEE_LIMIT: &str = "fee_bands_up_to_mwh";
const CNG_LIMIT: &str = "cng_bands_up_to_mwh";

/// Why a tariff cannot price a contract. Contracts that share a cause give equal values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unfit {
    Missing { price: &'static str, alternative: Option<&'static str> },
    InBands { price: &'static str },
    BandsEndTooSoon { price: &'static str },
    NoVat,
}

pub(super) fn causes(tariff: &Tariff, contract: &Contract, terms: &Terms) -> Vec<Unfit> {
    let mut causes: Vec<Unfit> = terms.prices().filter_map(|spec| cause(tariff, spec, contract, terms)).collect();
    if tariff.vat_percent.is_none() && adds_vat_to_advances(contract, terms) {
        causes.push(Unfit::NoVat);
    }
    causes.sort();
    causes.dedup();
    causes
}

fn cause(tariff: &Tariff, spec: &PriceSpec, contract: &Contract, terms: &Terms) -> Option<Unfit> {
    let size = band_size(spec, contract, terms);
    let given = spec.names().find_map(|name| Some((name, tariff.prices.get(name)?)));
    let Some((price, bands)) = given else {
        let is_needed = (spec.is_needed_by)(contract) || size.is_some() || is_above_bands(spec, contract, terms);
        return is_needed.then_some(Unfit::Missing { price: spec.name, alternative: spec.alternative });
    };
    if !spec.may_have_bands && bands.flat().is_none() {
        return Some(Unfit::InBands { price });
    }
    if bands.band(&size?).is_none() { Some(Unfit::BandsEndTooSoon { price }) } else { None }
}

/// The contract's size among the bands of a price, if it is certain to be billed by one.
fn band_size(spec: &PriceSpec, contract: &Contract, terms: &Terms) -> Option<Exact> {
    let annual_mwh = || contract.annual_mwh.map(|mwh| mwh.exact());
    let annual_mwh_up_to = |limit: &str| {
        let limit = number_agreed(limit, contract, terms)?;
        annual_mwh().filter(|mwh| *mwh <= limit)
    };
    let is_needed = (spec.is_needed_by)(contract);
    match (spec.name, consumer_pricing(contract)) {
        ("capacity_kw_year", _) if is_needed => Some(contracted_kw(contract)?.exact()),
        ("quantity_gj", _) if is_needed => diagram_total(contract),
        ("band_mwh", Some(GasPricing::Band)) => annual_mwh(),
        ("band_mwh", Some(GasPricing::Cng)) => annual_mwh_up_to(CNG_LIMIT),
        ("band_month", Some(GasPricing::Band)) => annual_mwh_up_to(FEE_LIMIT),
        _ => None,
    }
}

/// Whether this is the price that a gas customer pays for being too large for the bands.
fn is_above_bands(spec: &PriceSpec, contract: &Contract, terms: &Terms) -> bool {
    let limit = match (spec.name, consumer_pricing(contract), contract.network) {
        ("band_capacity_price", Some(GasPricing::Band), _) => FEE_LIMIT,
        ("cng_local", Some(GasPricing::Cng), Some(GasNetwork::Local))
        | ("cng_high_pressure", Some(GasPricing::Cng), Some(GasNetwork::HighPressure)) => CNG_LIMIT,
        _ => return false,
    };
    let Some(limit) = number_agreed(limit, contract, terms) else { return false };
    contract.annual_mwh.is_some_and(|mwh| mwh.exact() > limit)
}

fn consumer_pricing(contract: &Contract) -> Option<GasPricing> {
    if contract.role == Some(GasRole::Producer) { None } else { contract.pricing }
}

/// A fixed-term diagram follows from the readings.
fn diagram_total(contract: &Contract) -> Option<Exact> {
    let diagram = contract.diagram.as_ref().filter(|diagram| diagram.fixed_term != Some(true))?;
    let months = [&diagram.agreed_gj, &diagram.proposed_gj].into_iter().flatten().find(|months| !months.is_empty())?;
    Some(months.iter().map(|month| month.exact()).sum())
}

fn number_agreed(constant: &str, contract: &Contract, terms: &Terms) -> Option<Exact> {
    let of_terms = || terms.rules.iter().find_map(|picked| picked.constants.get(constant)).cloned();
    match contract.own_constant(constant).or_else(of_terms)? {
        ConstantValue::Number(number) => Some(number.exact()),
        _ => None,
    }
}

/// Agreed advances include their VAT, and may leave the formula no month to work out.
fn adds_vat_to_advances(contract: &Contract, terms: &Terms) -> bool {
    let Some(formula) = terms.rule("advance") else { return false };
    contract.advance.is_some() && contract.agreed_advances().is_empty() && needs_tariffs_vat(terms, formula)
}
