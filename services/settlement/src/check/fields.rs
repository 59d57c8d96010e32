//! The fields of a contract that its terms never read.

use crate::terms::Terms;
use meterflow_model::Invalid;
use meterflow_model::contract::{Contract, StandingBasis};

const ADVANCE: &str = "advance";
const CZECH_STANDING: &[&str] = &["standing_seasonal", "standing_by_offtake", "standing_whole_months"];
const GAS: &[&str] = &["gas_distribution", "gas_standing", "gas_market_operator", "gas_overrun"];

/// The fields that a rule reads as one of its constants.
const CONSTANT_FIELDS: &[&str] = &[
    "indoor_temp_c",
    "heating_hours",
    "hot_water_hours",
    "return_share_percent",
    "bill_medium_losses",
    "cold_correction",
];

/// A field that only some rules read.
struct Special {
    name: &'static str,
    is_given: fn(&Contract) -> bool,
    rules: &'static [&'static str],
}

const fn special(name: &'static str, is_given: fn(&Contract) -> bool, rules: &'static [&'static str]) -> Special {
    Special { name, is_given, rules }
}

/// A field that merely describes the point, such as its `use` or its loads, is not listed.
const SPECIAL_FIELDS: &[Special] = &[
    special("standing", |it| it.standing.is_some_and(|basis| basis != StandingBasis::None), CZECH_STANDING),
    special("energy_price_factor", |it| it.energy_price_factor.is_some(), &["energy"]),
    special("left_without_notice", |it| it.left_without_notice == Some(true), &["left_without_notice"]),
    special("return_temp_limit_c", |it| it.return_temp_limit_c.is_some(), &["return_temp_surcharge"]),
    special("makeup_delta_k", |it| it.makeup_delta_k.is_some(), &["makeup_energy"]),
    special("agreed_condensate_t", |it| it.agreed_condensate_t.is_some(), &["unreturned_medium"]),
    special("use_check_meter", |it| it.use_check_meter == Some(true), &["substitute_check_meter"]),
    special("base_load_gj_day", |it| it.base_load_gj_day.is_some(), &["substitute_reference_month"]),
    special("design_delta_k", |it| it.design_delta_k.is_some(), &["deviation"]),
    special("into_network", |it| it.into_network == Some(true), &["curtailment_credit"]),
    special("regulation_table", |it| it.regulation_table.is_some(), &["overrun_mean_power"]),
    special("pricing", |it| it.pricing.is_some(), GAS),
    special("calorific_zone", |it| it.calorific_zone.is_some(), GAS),
    special("capacity_m3", |it| it.capacity_m3.is_some(), GAS),
    special("interruptible_m3", |it| it.interruptible_m3.is_some(), GAS),
];

/// `versions` are those of the contract's terms that are in force on any of its days.
pub(super) fn unread(contract: &Contract, versions: &[&Terms]) -> Vec<Invalid> {
    if versions.is_empty() {
        return Vec::new();
    }
    let has_any_rule = |rules: &[&str]| versions.iter().any(|terms| terms.has_any_rule(rules));
    let picked = || versions.iter().flat_map(|terms| &terms.rules);
    let mut names = Vec::new();
    for field in SPECIAL_FIELDS {
        if (field.is_given)(contract) && !has_any_rule(field.rules) {
            names.push(field.name);
        }
    }
    for &name in CONSTANT_FIELDS {
        // An override that the terms do not know is a fault.
        let is_override = contract.overrides.as_ref().is_some_and(|overrides| overrides.contains_key(name));
        let is_read = picked().any(|picked| picked.constants.contains_key(name));
        if contract.own_constant(name).is_some() && !is_override && !is_read {
            names.push(name);
        }
    }
    let lists_advances = !contract.agreed_advances().is_empty();
    if lists_advances && !picked().any(|picked| picked.rule.codes.contains(&ADVANCE)) {
        names.push("advances");
    }

    let terms = &contract.terms;
    let no_effect = |name| Invalid::field(name, format!("has no effect, as no rule of `{terms}` reads it"));
    let mut warnings: Vec<Invalid> = names.into_iter().map(no_effect).collect();
    if contract.advance.is_some() && !lists_advances && !has_any_rule(&[ADVANCE]) {
        let cause =
            format!("issues no advance, as `{terms}` has no formula for one; list the agreed ones in `advances`");
        warnings.push(Invalid::field(ADVANCE, cause));
    }
    warnings
}

#[test]
fn the_table_names_only_rules_of_the_catalogue() {
    for name in SPECIAL_FIELDS.iter().flat_map(|field| field.rules) {
        assert!(crate::rules::CATALOGUE.iter().any(|rule| rule.name == *name), "{name}");
    }
}
