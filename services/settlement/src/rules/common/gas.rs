//! What the gas rules share: the contract's pricing and network, and m³ as MWh.

use crate::calc::Calc;
use crate::facts::Subject;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use meterflow_model::contract::{Contract, GasMetering, GasNetwork, GasPricing, GasRole};
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Field, Month};

pub const KWH_PER_MWH: i64 = 1000;

pub fn pricing(stretch: &Stretch<'_>) -> Outcome<GasPricing> {
    stretch.need("pricing", stretch.contract.pricing)
}

pub fn is_producer(contract: &Contract) -> bool {
    contract.role == Some(GasRole::Producer)
}

/// Whether a contract's price goes by its annual consumption, and not by the capacity that it states.
pub fn goes_by_band(contract: &Contract) -> bool {
    matches!(contract.pricing, Some(GasPricing::Band | GasPricing::Cng))
}

/// Whether a contract pays the commodity price and the CK of its network, apart or as one price.
pub fn pays_two_part_price(contract: &Contract) -> bool {
    !is_producer(contract) && contract.pricing.is_some() && !goes_by_band(contract)
}

pub fn pays_local_prices(contract: &Contract) -> bool {
    pays_two_part_price(contract) && contract.network == Some(GasNetwork::Local)
}

pub fn pays_high_pressure_prices(contract: &Contract) -> bool {
    pays_two_part_price(contract) && contract.network == Some(GasNetwork::HighPressure)
}

/// Metering A and B are read every day.
pub fn is_read_monthly(contract: &Contract) -> bool {
    contract.metering == Some(GasMetering::C)
}

/// A price that differs by network, such as `commodity_local`.
pub fn network_price(stretch: &Stretch<'_>, stem: &str, per: &str) -> Outcome<Calc> {
    let network = stretch.need("network", stretch.contract.network)?;
    stretch.price(&format!("{stem}_{network}"), per)
}

/// The measured m³ × the calorific value of their gas days, in MWh.
pub fn measured_energy(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let zone = zone(stretch)?;
    stretch.site.require_one_meter(MAIN, Field::Volume, stretch.days)?;
    let days_with_own_value = stretch.site.dates_of(Subject::DailyCalorificValue, zone, stretch.days);
    let month_starts = stretch.days.months().map(Month::first_day);
    let changes_of_value = days_with_own_value.flat_map(|date| [date, date + 1]).chain(month_starts);
    let mut kilowatt_hours = Vec::new();
    for days in stretch.days.cut_at(changes_of_value) {
        let volume = stretch.measured(MAIN, Field::Volume, days);
        if !volume.is_zero() {
            kilowatt_hours.push(volume * calorific_value(stretch, days.from)?);
        }
    }
    Ok((Calc::sum(kilowatt_hours) / KWH_PER_MWH).named("energy", "MWh", "of the measured gas"))
}

/// The day's own value, else its month's.
pub fn calorific_value(stretch: &Stretch<'_>, date: Date) -> Outcome<Calc> {
    let zone = zone(stretch)?;
    if let Some(value) = stretch.site.calorific_value(Subject::DailyCalorificValue, zone, date) {
        return Ok(Calc::measure("kwh_m3", value, format!("zone {zone}, {date}")));
    }
    let month = date.month();
    match stretch.site.calorific_value(Subject::MonthlyCalorificValue, zone, month.first_day()) {
        Some(value) => Ok(Calc::measure("kwh_m3", value, format!("zone {zone}, {month}"))),
        None => Err(Missing(format!("the calorific value of `{zone}` for {date}"))),
    }
}

fn zone<'a>(stretch: &Stretch<'a>) -> Outcome<&'a str> {
    stretch.need("calorific_zone", stretch.contract.calorific_zone.as_deref())
}
