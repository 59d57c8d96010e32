//! A supply contract. `schemas/contract.avsc` describes each field.

use super::constant::ConstantValue;
use super::contract_choices::*;
use crate::calendar::{Date, Days, Period};
use crate::numbers::quantity::*;
use crate::text::id::Id;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contract {
    // Any supply.
    pub point: Id,
    pub from: Date,
    pub to: Option<Date>,
    pub customer: Option<Id>,
    pub terms: Id,
    pub tariff: Id,
    pub reading_interval_min: Option<Minutes>,
    pub rollover: Option<Rollover>,
    pub register_step: Option<RegisterStep>,
    pub max_plausible_kw: Option<Kilowatts>,
    pub max_plausible_m3_day: Option<CubicMetres>,
    pub month_starts_on: Option<Whole>,
    pub payment_days: Option<Whole>,
    pub advances: Option<Vec<AgreedAdvance>>,
    /// Constants of the terms that the parties agreed otherwise.
    pub overrides: Option<BTreeMap<String, ConstantValue>>,

    // Heat.
    #[serde(rename = "use")]
    pub purpose: Option<HeatUse>,
    pub medium: Option<Medium>,
    pub standing: Option<StandingBasis>,
    pub capacity_kw: Option<Kilowatts>,
    pub heating_kw: Option<Kilowatts>,
    pub hot_water_kw: Option<Kilowatts>,
    pub weather_station: Option<Id>,
    pub hot_water_meter: Option<bool>,
    pub energy_price_factor: Option<Factor>,
    pub indoor_temp_c: Option<AirCelsius>,
    pub heating_hours: Option<HoursPerDay>,
    pub hot_water_hours: Option<HoursPerDay>,
    pub volumes: Option<Volumes>,
    pub bill_medium_losses: Option<LossesBilled>,
    pub makeup_delta_k: Option<Kelvins>,
    pub return_temp_limit_c: Option<Celsius>,
    pub cold_correction: Option<ColdCorrection>,
    pub diagram: Option<Diagram>,
    pub advance: Option<AdvanceSchedule>,
    pub use_check_meter: Option<bool>,
    pub measured_on: Option<MeasuredOn>,
    pub return_share_percent: Option<Percent>,
    pub steam_enthalpy_gj_t: Option<GigajoulesPerTonne>,
    pub return_pipe: Option<bool>,
    pub agreed_condensate_t: Option<Tonnes>,
    pub residential_percent: Option<Percent>,
    pub left_without_notice: Option<bool>,

    // Heat that is shared, unmetered or regulated by the network.
    pub payers: Option<Vec<Payer>>,
    pub billed_whole: Option<bool>,
    pub base_load_gj_day: Option<Gigajoules>,
    pub floor_area_m2: Option<SquareMetres>,
    pub design_delta_k: Option<Kelvins>,
    pub into_network: Option<bool>,
    pub regulation_table: Option<Vec<RegulationStep>>,

    // Gas.
    pub pricing: Option<GasPricing>,
    pub network: Option<GasNetwork>,
    pub metering: Option<GasMetering>,
    pub role: Option<GasRole>,
    pub calorific_zone: Option<Id>,
    pub capacity_m3: Option<CubicMetres>,
    pub interruptible_m3: Option<CubicMetres>,
    pub annual_mwh: Option<MegawattHours>,
    pub annual_m3: Option<CubicMetres>,
}

/// An advance that the parties agreed, with VAT. It overrides the formula of the terms.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AgreedAdvance {
    pub period: Period,
    pub amount: Factor,
    pub due: Option<Date>,
}

/// The value at which each register starts again from zero, in the readings' unit.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rollover {
    pub energy: Option<Factor>,
    pub volume: Option<Factor>,
    pub return_volume: Option<Factor>,
    pub makeup_volume: Option<Factor>,
}

/// The least by which a register moves, in the readings' unit.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegisterStep {
    pub energy: Option<Factor>,
    pub volume: Option<Factor>,
}

/// The consumption diagram. Each list has twelve months.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Diagram {
    pub agreed_gj: Option<Vec<Gigajoules>>,
    pub proposed_gj: Option<Vec<Gigajoules>>,
    pub reference_year: Option<Whole>,
    pub fixed_term: Option<bool>,
}

/// One of several customers behind one meter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Payer {
    pub customer: Id,
    pub capacity_kw: Option<Kilowatts>,
    pub heating_kw: Option<Kilowatts>,
    pub floor_area_m2: Option<SquareMetres>,
    pub heat_channel: Option<Id>,
    pub water_channel: Option<Id>,
}

/// One row of the network's regulation table. Between rows, the share is interpolated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegulationStep {
    pub outdoor_c: AirCelsius,
    pub share: Factor,
}

impl Contract {
    pub fn days(&self) -> Days {
        Days::new(self.from, self.to.unwrap_or(Date::MAX))
    }

    pub fn payers(&self) -> &[Payer] {
        self.payers.as_deref().unwrap_or_default()
    }

    pub fn agreed_advances(&self) -> &[AgreedAdvance] {
        self.advances.as_deref().unwrap_or_default()
    }

    /// Everyone who pays under this contract.
    pub fn customers(&self) -> impl Iterator<Item = &Id> {
        self.customer.iter().chain(self.payers().iter().map(|payer| &payer.customer))
    }

    pub fn has_customer(&self, name: &str) -> bool {
        self.customers().any(|customer| **customer == *name)
    }

    pub fn is_steam(&self) -> bool {
        self.medium == Some(Medium::Steam)
    }

    pub fn has_hot_water_meter(&self) -> bool {
        self.hot_water_meter == Some(true)
    }

    /// The contract's own value for a constant of its terms: from the field of that name, or else from `overrides`.
    pub fn own_constant(&self, name: &str) -> Option<ConstantValue> {
        let number = |decimal| ConstantValue::Number(Number(decimal));
        let word = |word: &str| ConstantValue::Word(word.to_owned());
        let field = match name {
            "indoor_temp_c" => self.indoor_temp_c.map(|value| number(value.0)),
            "heating_hours" => self.heating_hours.map(|value| number(value.0)),
            "hot_water_hours" => self.hot_water_hours.map(|value| number(value.0)),
            "return_share_percent" => self.return_share_percent.map(|value| number(value.0)),
            "bill_medium_losses" => self.bill_medium_losses.map(|value| word(value.name())),
            "cold_correction" => self.cold_correction.map(|value| word(value.name())),
            _ => None,
        };
        field.or_else(|| self.overrides.as_ref()?.get(name).cloned())
    }
}
