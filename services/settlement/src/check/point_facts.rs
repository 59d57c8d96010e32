//! A fact of a point beside its contracts and their terms.

use super::known::Known;
use super::remark::Remark;
use crate::facts::Subject;
use crate::rules::{OFFTAKE_CODE, fault_of_incident};
use crate::settle::{When, covers, mismatch_in_facts};
use crate::site::Site;
use meterflow_model::fact::FactKey;
use meterflow_model::point_facts::{Incident, UnauthorisedOfftake};
use meterflow_model::{Body, Days, Invalid};

/// A word that the terms do not know is a fault. Whatever else matches nothing may be explained by other files.
pub(super) fn remark(known: &Known, site: &Site<'_>, key: &FactKey, body: &Body) -> Option<Remark> {
    if let Body::Incident(incident) = body
        && let Some(fault) = unbillable(site, incident)
    {
        return Some(Remark::fault(key, fault));
    }
    if !known.was_given_any("contract") {
        return None;
    }
    let mismatch = mismatch_in_facts(site, body)?;
    if mismatch.field.as_deref() == Some("code") {
        return Some(Remark::fault(key, mismatch));
    }
    Some(Remark::warning(key, mismatch))
}

fn unbillable(site: &Site<'_>, incident: &Incident) -> Option<Invalid> {
    let day = Days::one(site.calendar.date(incident.time));
    let cover = covers(site, When::Days(day)).into_iter().next()?;
    fault_of_incident(incident, cover.terms?, cover.contract)
}

pub(super) fn unknown_names(known: &Known, key: &FactKey, offtake: &UnauthorisedOfftake) -> Vec<Remark> {
    let mut faults = Vec::new();
    match known.reference.terms(&offtake.terms, offtake.discovered) {
        None => faults.push(known.not_in_force("terms", Subject::Terms, &offtake.terms, offtake.discovered)),
        Some(terms) if !terms.rules.iter().any(|picked| picked.rule.codes.contains(&OFFTAKE_CODE)) => {
            faults.push(Invalid::field("terms", format!("`{}` has no rule for unauthorised offtake", terms.id)));
        }
        Some(_) => {}
    }
    faults.extend(known.lacking_tariff(&offtake.tariff, offtake.discovered));
    faults.into_iter().map(|fault| Remark::fault(key, fault)).collect()
}
