//! The catalogue. No rule asks which supplier it serves: all that differs between suppliers is a constant.
//!
//! Each rule has one file, named as a file of terms names the rule. It opens with the clauses that the rule serves, a
//! worked sum, and whatever else moves its money. Then come its constants, its description (`RULE`), when it runs and
//! what it contributes to other rules (`DEFINITION`), and its code. No rule imports another.
//!
//! | The openings say | For the built-in terms |
//! |---|---|
//! | Veolia | `veolia-2016` |
//! | PT | `pt-2008` |
//! | Czech primary | `cz-primary` |
//! | Poland | `pl-2004` |
//! | E.ON | `eon-gas-2011` |
//!
//! Some things happen to every rule's lines, and so no opening repeats them (`settle`):
//!
//! - A month is cut into stretches wherever its contract, prices or terms change.
//! - A contract's `overrides` replace constants, and a `waiver` takes a line away.
//! - A line is split among the contract's payers and by its `residential_percent`, and is rounded once, to 0.01.
//! - An amount is without VAT, and its line carries the tariff's rate. A penalty has none, and an advance includes it.
//!   Terms may set another `vat` for a rule.
//! - A line that lacks an input is held, with the cause.

mod charges;
mod common;
mod gas;
mod medium;
mod overruns;
mod payments;
mod penalties;
mod substitutes;

use crate::scope::Catalogue;
use crate::terms::Rule;

pub(crate) use charges::energy::CODE as ENERGY_CODE;
pub(crate) use common::advances::CODE as ADVANCE_CODE;
pub(crate) use common::offtake::CODE as OFFTAKE_CODE;
pub(crate) use common::vat::needs_tariffs_vat;
pub use medium::unreturned_medium::loss_tolerance_percent;
pub(crate) use penalties::penalty::{CODE as PENALTY_CODE, fault_of_incident};

/// In the order in which `meterflow terms --rules` lists them, and in which contributions of one kind apply.
pub(crate) const DEFINITIONS: Catalogue = Catalogue(&[
    &charges::energy::DEFINITION,
    &charges::standing_seasonal::DEFINITION,
    &charges::standing_by_offtake::DEFINITION,
    &charges::standing_whole_months::DEFINITION,
    &charges::left_without_notice::DEFINITION,
    &substitutes::substitute_heating_days::DEFINITION,
    &substitutes::substitute_check_meter::DEFINITION,
    &substitutes::substitute_reference_month::DEFINITION,
    &overruns::overrun_annual::DEFINITION,
    &overruns::overrun_monthly::DEFINITION,
    &overruns::overrun_running::DEFINITION,
    &overruns::overrun_mean_power::DEFINITION,
    &overruns::diagram_excess::DEFINITION,
    &overruns::diagram_review::DEFINITION,
    &medium::unreturned_medium::DEFINITION,
    &medium::condensate_credit::DEFINITION,
    &medium::steam_from_condensate::DEFINITION,
    &medium::spoiled_network::DEFINITION,
    &medium::makeup_water::DEFINITION,
    &medium::makeup_energy::DEFINITION,
    &medium::hot_water_volume::DEFINITION,
    &medium::return_temp_surcharge::DEFINITION,
    &penalties::penalty::DEFINITION,
    &payments::advance::DEFINITION,
    &payments::agreed_advance::DEFINITION,
    &payments::advance_duty::DEFINITION,
    &payments::dispute::DEFINITION,
    &substitutes::meter_error::DEFINITION,
    &charges::price_indexing::DEFINITION,
    &payments::shared_meter::DEFINITION,
    &penalties::unauthorised_offtake::DEFINITION,
    &penalties::offtake_without_contract::DEFINITION,
    &charges::capacity_instalment::DEFINITION,
    &charges::transmission_fixed::DEFINITION,
    &charges::customer_service::DEFINITION,
    &charges::capacity_term::DEFINITION,
    &charges::transmission_variable::DEFINITION,
    &charges::group_hot_water::DEFINITION,
    &penalties::contract_breach::DEFINITION,
    &penalties::delay_credit::DEFINITION,
    &penalties::curtailment_credit::DEFINITION,
    &medium::deviation::DEFINITION,
    &charges::unmetered::DEFINITION,
    &charges::connection::DEFINITION,
    &gas::gas_capacity_price::DEFINITION,
    &gas::gas_standing::DEFINITION,
    &gas::gas_distribution::DEFINITION,
    &gas::gas_market_operator::DEFINITION,
    &gas::gas_substitute::DEFINITION,
    &gas::gas_monthly_capacity::DEFINITION,
    &gas::gas_sliding_capacity::DEFINITION,
    &gas::gas_overrun::DEFINITION,
    &gas::gas_curtailment_credit::DEFINITION,
    &gas::gas_conditions::DEFINITION,
]);

/// The description of each rule.
pub const CATALOGUE: &[&Rule] = &{
    let mut rules = [&Rule::BASE; DEFINITIONS.0.len()];
    let mut at = 0;
    while at < rules.len() {
        rules[at] = DEFINITIONS.0[at].rule;
        at += 1;
    }
    rules
};
