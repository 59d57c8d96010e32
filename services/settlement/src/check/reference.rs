//! Price indexes that move no price, and calorific values in the wrong unit.

use super::known::Known;
use super::remark::Remark;
use super::tariffs::Uses;
use crate::settle::in_megajoules;
use meterflow_model::reference_facts::PriceIndex;
use meterflow_model::{Body, Invalid};
use std::collections::BTreeSet;

pub(super) fn remarks(known: &Known, uses: &Uses<'_>) -> Vec<Remark> {
    let mut remarks = Vec::new();
    // A year of daily values in the wrong unit is one slip.
    let mut zones_remarked = BTreeSet::new();
    for fact in known.facts() {
        match &fact.body {
            Some(Body::PriceIndex(index)) => {
                remarks.extend(idle_index(known, uses, index).map(|idle| Remark::warning(&fact.key, idle)));
            }
            Some(Body::CalorificValue(value)) => {
                if let Some(cause) = in_megajoules(value.kwh_m3)
                    && zones_remarked.insert(&value.zone)
                {
                    let cause = format!("{cause}. Look at the other values of `{}` too", value.zone);
                    remarks.push(Remark::warning(&fact.key, Invalid::field("kwh_m3", cause)));
                }
            }
            _ => {}
        }
    }
    remarks
}

fn idle_index(known: &Known, uses: &Uses<'_>, index: &PriceIndex) -> Option<Invalid> {
    if let Some(lacking) = known.lacking_tariff(&index.id, index.date) {
        return Some(Invalid::field("id", lacking.cause));
    }
    if uses.terms_on(known, &index.id)?.iter().any(|terms| terms.has_any_rule(&["price_indexing"])) {
        return None;
    }
    Some(Invalid::field("id", format!("has no effect, as no contract on `{}` has terms that index prices", index.id)))
}
