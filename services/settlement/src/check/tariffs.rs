//! Each tariff beside the contracts that are on it. A cause is reported once, however many contracts it holds.

use super::contracts::covers_of;
use super::known::Known;
use super::prices::{self, Unfit};
use super::remark::Remark;
use crate::facts::Subject;
use crate::load::is_built_in;
use crate::rules::CATALOGUE;
use crate::settle::outdated_on;
use crate::site::Site;
use crate::terms::{PriceSpec, Terms};
use meterflow_model::contract::Contract;
use meterflow_model::fact::FactKey;
use meterflow_model::invalid::{nearest, quoted, unknown};
use meterflow_model::reference_facts::Tariff;
use meterflow_model::{Body, Date, Days, Invalid};
use std::collections::{BTreeMap, BTreeSet};

/// What the facts of all points ask of the tariffs.
#[derive(Default)]
pub(super) struct Uses<'a> {
    /// The sets of terms under which each tariff is used.
    terms: BTreeMap<&'a str, BTreeSet<&'a str>>,
    unfit: BTreeMap<Version<'a>, BTreeMap<Unfit, Affected<'a>>>,
    /// By the id of a built-in price list.
    outdated: BTreeMap<&'a str, Remark>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Version<'a> {
    id: &'a str,
    from: Date,
}

/// The contracts that one cause holds.
struct Affected<'a> {
    first: &'a Contract,
    first_key: &'a FactKey,
    points: BTreeSet<&'a str>,
}

impl<'a> Uses<'a> {
    pub fn add_terms(&mut self, tariff: &'a str, terms: &'a str) {
        self.terms.entry(tariff).or_default().insert(terms);
    }

    pub fn add_contract(&mut self, known: &Known, site: &Site<'_>, key: &'a FactKey, contract: &'a Contract) {
        self.add_terms(&contract.tariff, &contract.terms);
        for cover in covers_of(site, contract) {
            let Some(terms) = cover.terms else { continue };
            for days in cover.days.cut_at(site.dates_of(Subject::Tariff, &contract.tariff, cover.days)) {
                let Some(tariff) = known.reference.tariff(&contract.tariff, days.from) else { continue };
                self.note_if_outdated(tariff, days, key, contract);
                for cause in prices::causes(tariff, contract, terms) {
                    let of_version = self.unfit.entry(Version { id: &contract.tariff, from: tariff.from }).or_default();
                    let none_yet = Affected { first: contract, first_key: key, points: BTreeSet::new() };
                    of_version.entry(cause).or_insert(none_yet).points.insert(&contract.point);
                }
            }
        }
    }

    fn note_if_outdated(&mut self, tariff: &Tariff, days: Days, key: &FactKey, contract: &'a Contract) {
        // The facts do not say how long a contract with no end will be billed.
        let last_known_day = if days.to >= Date::MAX { days.from } else { days.last() };
        if let Some(cause) = outdated_on(tariff, last_known_day) {
            let warning = || Remark::warning(key, Invalid::field("tariff", cause));
            self.outdated.entry(&contract.tariff).or_insert_with(warning);
        }
    }

    /// Every version of the terms under which a tariff is used. It is `None` if the files do not tell them all.
    pub fn terms_on<'k>(&self, known: &'k Known, tariff: &str) -> Option<Vec<&'k Terms>> {
        let ids = self.terms.get(tariff)?;
        if !ids.iter().all(|id| known.has(Subject::Terms, id)) {
            return None;
        }
        Some(ids.iter().flat_map(|id| known.reference.terms_versions(id)).collect())
    }

    pub fn remarks(&self, known: &Known) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for fact in known.facts() {
            if let Some(Body::Tariff(tariff)) = &fact.body {
                remarks.extend(self.remarks_on(known, &fact.key, tariff));
            }
        }
        // A built-in price list has no line in the files, so its fault is that of a contract that names it.
        for (version, causes) in &self.unfit {
            if known.reference.tariff(version.id, version.from).is_some_and(is_built_in) {
                for (cause, affected) in causes {
                    let cause = format!("`{}` {}", version.id, describe(*cause, affected));
                    remarks.push(Remark::fault(affected.first_key, Invalid::field("tariff", cause)));
                }
            }
        }
        remarks.extend(self.outdated.values().cloned());
        remarks
    }

    fn remarks_on(&self, known: &Known, key: &FactKey, tariff: &Tariff) -> Vec<Remark> {
        let readable: BTreeSet<&str> = match self.terms_on(known, &tariff.id) {
            Some(versions) => versions.into_iter().flat_map(Terms::prices).flat_map(PriceSpec::names).collect(),
            None => CATALOGUE.iter().flat_map(|rule| rule.prices).flat_map(PriceSpec::names).collect(),
        };
        let given = || tariff.prices.keys().map(String::as_str);
        let mut unread: BTreeSet<&str> = given().filter(|name| !readable.contains(name)).collect();

        let mut remarks = Vec::new();
        for (cause, affected) in self.unfit.get(&Version { id: &tariff.id, from: tariff.from }).into_iter().flatten() {
            let mut text = format!("the tariff {}", describe(*cause, affected));
            if let Unfit::Missing { price, .. } = cause
                && let Some(slip) = nearest(price, unread.iter().copied())
            {
                text = format!("{text}; is {} meant to be it?", quoted(slip));
                unread.remove(slip);
            }
            let field = if *cause == Unfit::NoVat { "vat_percent" } else { "prices" };
            remarks.push(Remark::fault(key, Invalid::field(field, text)));
        }
        for name in unread {
            let cause = match nearest(name, readable.iter().copied()) {
                Some(meant) => format!("no rule reads the price {}; did you mean `{meant}`?", quoted(name)),
                None => format!("no rule reads the price {}", quoted(name)),
            };
            remarks.push(Remark::warning(key, Invalid::field("prices", cause)));
        }
        for name in tariff.price_owners.iter().flat_map(BTreeMap::keys) {
            if !tariff.prices.contains_key(name) {
                remarks.push(Remark::warning(key, Invalid::field("price_owners", unknown("price", name, given()))));
            }
        }
        remarks
    }
}

/// What follows the tariff in a sentence.
fn describe(cause: Unfit, affected: &Affected<'_>) -> String {
    let Contract { point, terms, .. } = affected.first;
    let whom = match affected.points.len() - 1 {
        0 => format!("{point} under `{terms}`"),
        others => format!("{point} under `{terms}`, and {others} more"),
    };
    match cause {
        Unfit::Missing { price, alternative: None } => format!("lacks `{price}`, which is needed for {whom}"),
        Unfit::Missing { price, alternative: Some(other) } => {
            format!("has neither `{price}` nor `{other}`, and one is needed for {whom}")
        }
        Unfit::InBands { price } => format!("has `{price}` in bands, but it must be one number for {whom}"),
        Unfit::BandsEndTooSoon { price } => format!("has no band of `{price}` that is high enough for {whom}"),
        Unfit::NoVat => format!("has no `vat_percent`, which is needed for the advances of {whom}"),
    }
}
