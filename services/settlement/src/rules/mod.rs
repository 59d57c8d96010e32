//! The catalogue. No rule asks which supplier it serves: all that differs between suppliers is a constant.

mod advance;
pub(crate) mod condensate;
mod credits;
mod deviation;
mod diagram;
mod diagram_excess;
mod dispute;
mod energy;
mod flat_charges;
mod gas_capacity;
mod gas_energy;
pub(crate) mod gas_reservations;
mod hot_water_volume;
pub(crate) mod indexing;
mod instalments;
mod makeup;
pub(crate) mod meter_error;
pub(crate) mod no_contract;
mod overrun_annual;
pub(crate) mod overrun_mean_power;
mod overrun_monthly;
mod overrun_running;
pub(crate) mod penalty;
mod return_temp;
pub(crate) mod shared_meter;
mod spoiled_network;
mod standing;
mod standing_monthly;
mod standing_offtake;
mod substitute;
mod substitute_check_meter;
mod substitute_heating_days;
mod substitute_reference_month;
mod transmission;
mod unauthorised;
pub(crate) mod unreturned_medium;
mod worst;

pub use unreturned_medium::loss_tolerance_percent;

pub const CATALOGUE: &[&crate::Rule] = &[
    &energy::RULE,
    &standing::SEASONAL,
    &standing_offtake::RULE,
    &standing_monthly::RULE,
    &standing_monthly::LEFT_WITHOUT_NOTICE,
    &substitute_heating_days::RULE,
    &substitute_check_meter::RULE,
    &substitute_reference_month::RULE,
    &overrun_annual::RULE,
    &overrun_monthly::RULE,
    &overrun_running::RULE,
    &overrun_mean_power::RULE,
    &diagram_excess::RULE,
    &diagram_excess::REVIEW,
    &unreturned_medium::RULE,
    &condensate::CREDIT,
    &condensate::STEAM_FROM_CONDENSATE,
    &spoiled_network::RULE,
    &makeup::WATER,
    &makeup::ENERGY,
    &hot_water_volume::RULE,
    &return_temp::RULE,
    &penalty::RULE,
    &advance::RULE,
    &advance::DUTY,
    &dispute::RULE,
    &meter_error::RULE,
    &indexing::RULE,
    &shared_meter::RULE,
    &unauthorised::DAMAGES,
    &unauthorised::MULTIPLE,
    &instalments::STANDING,
    &instalments::TRANSMISSION_FIXED,
    &instalments::CUSTOMER_SERVICE,
    &instalments::CAPACITY_TERM,
    &transmission::VARIABLE,
    &transmission::GROUP_HOT_WATER,
    &transmission::BREACH,
    &credits::DELAY,
    &credits::CURTAILMENT,
    &deviation::RULE,
    &flat_charges::UNMETERED,
    &flat_charges::CONNECTION,
    &gas_capacity::PRICE,
    &gas_capacity::STANDING,
    &gas_energy::DISTRIBUTION,
    &gas_energy::MARKET_OPERATOR,
    &gas_energy::SUBSTITUTE,
    &gas_reservations::MONTHLY,
    &gas_reservations::SLIDING,
    &gas_reservations::OVERRUN,
    &gas_reservations::CREDIT,
    &gas_reservations::CONDITIONS,
];

/// What nearly every rule uses.
mod prelude {
    pub(crate) use super::worst::Worst;
    pub(crate) use crate::calc::Calc;
    pub(crate) use crate::facts::of_type;
    pub(crate) use crate::line::{Line, Sheet};
    pub(crate) use crate::peaks::Drawn;
    pub(crate) use crate::quantities::Counting;
    pub(crate) use crate::rule::{ConstantSpec as Spec, Rule, Run, lacking};
    pub(crate) use crate::scope::{Scope, Stretch};
    pub(crate) use crate::shares::Basis;
    pub(crate) use crate::{Missing, Outcome};
    pub(crate) use meterflow_model::contract::*;
    pub(crate) use meterflow_model::events::Kind;
    pub(crate) use meterflow_model::quantity::Measure;
    pub(crate) use meterflow_model::reading::{HOT_WATER, MAIN};
    pub(crate) use meterflow_model::{Date, Days, Exact, Field, Month};
}
