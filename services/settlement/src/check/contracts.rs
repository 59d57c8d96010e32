//! A contract beside its terms, the names that it uses, and the next contract at its point.

use super::fields;
use super::known::Known;
use super::remark::Remark;
use crate::facts::{PointFacts, Subject, of_type};
use crate::settle::{Cover, When, covers};
use crate::site::Site;
use crate::terms::Terms;
use meterflow_model::Invalid;
use meterflow_model::contract::Contract;
use meterflow_model::fact::FactKey;
use meterflow_model::invalid::unknown;

pub(super) fn remarks(known: &Known, site: &Site<'_>, key: &FactKey, contract: &Contract) -> Vec<Remark> {
    let versions: Vec<&Terms> = covers_of(site, contract).iter().filter_map(|cover| cover.terms).collect();
    let mut faults = Vec::from_iter(overlap(contract, site.facts));
    for fault in versions.iter().flat_map(|terms| terms.faults_of(contract)) {
        if !faults.contains(&fault) {
            faults.push(fault);
        }
    }
    faults.extend(unknown_names(known, contract));

    let mut warnings = fields::unread(contract, &versions);
    warnings.extend(unknown_zone(known, contract));
    warnings.extend(advance_without_contract(site, contract));
    let faults = faults.into_iter().map(|fault| Remark::fault(key, fault));
    faults.chain(warnings.into_iter().map(|warning| Remark::warning(key, warning))).collect()
}

/// The contract's days under each version of its terms.
pub(super) fn covers_of<'a>(site: &Site<'a>, contract: &Contract) -> Vec<Cover<'a>> {
    let mut covers = covers(site, When::ALWAYS);
    covers.retain(|cover| cover.contract.from == contract.from);
    covers
}

fn unknown_names(known: &Known, contract: &Contract) -> Vec<Invalid> {
    let mut faults = Vec::new();
    if known.reference.terms(&contract.terms, contract.from).is_none() {
        faults.push(known.not_in_force("terms", Subject::Terms, &contract.terms, contract.from));
    }
    faults.extend(known.lacking_tariff(&contract.tariff, contract.from));
    if let Some(station) = &contract.weather_station
        && !known.has(Subject::Weather, station)
        && known.was_given_any("weather")
    {
        faults.push(known.not_in_force("weather_station", Subject::Weather, station, contract.from));
    }
    faults
}

fn unknown_zone(known: &Known, contract: &Contract) -> Option<Invalid> {
    let zone = contract.calorific_zone.as_deref()?;
    let subjects = [Subject::DailyCalorificValue, Subject::MonthlyCalorificValue];
    if !known.was_given_any("calorific_value") || subjects.iter().any(|subject| known.has(*subject, zone)) {
        return None;
    }
    let zones = subjects.into_iter().flat_map(|subject| known.reference.names(subject));
    Some(Invalid::field("calorific_zone", unknown("zone", zone, zones)))
}

fn advance_without_contract(site: &Site<'_>, contract: &Contract) -> Option<Invalid> {
    let mut periods = contract.agreed_advances().iter().map(|agreed| agreed.period);
    let period = periods.find(|period| covers(site, When::Period(*period)).is_empty())?;
    Some(Invalid::field(
        "advances",
        format!("the one for {period} has no effect, as no contract covers the point then"),
    ))
}

fn overlap(contract: &Contract, facts: &PointFacts) -> Option<Invalid> {
    let next = of_type!(facts, Contract).find(|other| other.from > contract.from)?;
    let overlaps = match contract.to {
        Some(to) => to > next.from,
        // A contract with no end is meant to be ended by its next version, but not by another customer's.
        None => next.customer != contract.customer,
    };
    if !overlaps {
        return None;
    }
    let cause = format!("the contract overlaps the one from {0}, which would end it; set `to` to {0}", next.from);
    Some(Invalid::field("to", cause))
}
