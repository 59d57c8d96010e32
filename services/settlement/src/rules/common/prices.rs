//! The prices that several rules read, as those rules declare them.

use crate::scope::ENERGY_PRICE;
use crate::terms::PriceSpec;
use meterflow_model::contract::{Contract, MeasuredOn, StandingBasis};

pub const ENERGY: PriceSpec = PriceSpec::optional(ENERGY_PRICE);
pub const MEDIUM: PriceSpec = PriceSpec::optional("medium_t");
pub const CONDENSATE: PriceSpec = PriceSpec::optional("condensate_t");

pub const CAPACITY_KW: PriceSpec =
    PriceSpec::needed("capacity_kw_year", |contract| contract.standing == Some(StandingBasis::Capacity)).in_bands();
pub const QUANTITY_GJ: PriceSpec =
    PriceSpec::needed("quantity_gj", |contract| contract.standing == Some(StandingBasis::Quantity)).in_bands();

pub const CAPACITY_MW: PriceSpec = PriceSpec::needed("capacity_mw_year", is_metered).or("capacity_mw_month");
pub const TRANSMISSION_MW: PriceSpec = PriceSpec::optional("transmission_mw_year").or("transmission_mw_month");
pub const TRANSMISSION_GJ: PriceSpec = PriceSpec::optional("transmission_gj");

pub fn is_metered(contract: &Contract) -> bool {
    contract.measured_on != Some(MeasuredOn::Nothing)
}
