//! The catalogue. No rule asks which supplier it serves: all that differs between suppliers is a constant.

mod charges;
mod common;
mod gas;
mod medium;
mod overruns;
mod payments;
mod penalties;
mod substitutes;

pub(crate) use charges::energy;
pub(crate) use charges::price_indexing as indexing;
pub(crate) use charges::standing_by_offtake as standing_offtake;
pub(crate) use charges::standing_seasonal as standing;
pub(crate) use common::advance;
pub(crate) use common::condensate;
pub(crate) use common::credits;
pub(crate) use common::diagram;
pub(crate) use common::diagram_excess;
pub(crate) use common::flat_charges;
pub(crate) use common::gas_capacity;
pub(crate) use common::gas_energy;
pub(crate) use common::gas_reservations;
pub(crate) use common::instalments;
pub(crate) use common::makeup;
pub(crate) use common::no_contract;
pub(crate) use common::standing_monthly;
pub(crate) use common::substitute;
pub(crate) use common::transmission;
pub(crate) use common::unauthorised;
pub(crate) use common::worst;
pub(crate) use medium::deviation;
pub(crate) use medium::hot_water_volume;
pub(crate) use medium::return_temp_surcharge as return_temp;
pub(crate) use medium::spoiled_network;
pub(crate) use medium::unreturned_medium;
pub(crate) use overruns::overrun_annual;
pub(crate) use overruns::overrun_mean_power;
pub(crate) use overruns::overrun_monthly;
pub(crate) use overruns::overrun_running;
pub(crate) use payments::dispute;
pub(crate) use payments::shared_meter;
pub(crate) use penalties::penalty;
pub(crate) use substitutes::meter_error;
pub(crate) use substitutes::substitute_check_meter;
pub(crate) use substitutes::substitute_heating_days;
pub(crate) use substitutes::substitute_reference_month;

pub use unreturned_medium::loss_tolerance_percent;

pub const CATALOGUE: &[&crate::Rule] = &[
    &charges::energy::RULE,
    &charges::standing_seasonal::RULE,
    &charges::standing_by_offtake::RULE,
    &charges::standing_whole_months::RULE,
    &charges::left_without_notice::RULE,
    &substitutes::substitute_heating_days::RULE,
    &substitutes::substitute_check_meter::RULE,
    &substitutes::substitute_reference_month::RULE,
    &overruns::overrun_annual::RULE,
    &overruns::overrun_monthly::RULE,
    &overruns::overrun_running::RULE,
    &overruns::overrun_mean_power::RULE,
    &overruns::diagram_excess::RULE,
    &overruns::diagram_review::RULE,
    &medium::unreturned_medium::RULE,
    &medium::condensate_credit::RULE,
    &medium::steam_from_condensate::RULE,
    &medium::spoiled_network::RULE,
    &medium::makeup_water::RULE,
    &medium::makeup_energy::RULE,
    &medium::hot_water_volume::RULE,
    &medium::return_temp_surcharge::RULE,
    &penalties::penalty::RULE,
    &payments::advance::RULE,
    &payments::advance_duty::RULE,
    &payments::dispute::RULE,
    &substitutes::meter_error::RULE,
    &charges::price_indexing::RULE,
    &payments::shared_meter::RULE,
    &penalties::unauthorised_offtake::RULE,
    &penalties::offtake_without_contract::RULE,
    &charges::capacity_instalment::RULE,
    &charges::transmission_fixed::RULE,
    &charges::customer_service::RULE,
    &charges::capacity_term::RULE,
    &charges::transmission_variable::RULE,
    &charges::group_hot_water::RULE,
    &penalties::contract_breach::RULE,
    &penalties::delay_credit::RULE,
    &penalties::curtailment_credit::RULE,
    &medium::deviation::RULE,
    &charges::unmetered::RULE,
    &charges::connection::RULE,
    &gas::gas_capacity_price::RULE,
    &gas::gas_standing::RULE,
    &gas::gas_distribution::RULE,
    &gas::gas_market_operator::RULE,
    &gas::gas_substitute::RULE,
    &gas::gas_monthly_capacity::RULE,
    &gas::gas_sliding_capacity::RULE,
    &gas::gas_overrun::RULE,
    &gas::gas_curtailment_credit::RULE,
    &gas::gas_conditions::RULE,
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
