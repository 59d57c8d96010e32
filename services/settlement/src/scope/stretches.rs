//! Cuts a month into stretches.

use super::interface::{Catalogue, HeldContract, Stretch};
use crate::facts::{Subject, billing_month, is_same_tariff, is_same_terms};
use crate::missing::Missing;
use crate::site::Site;
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Month};

impl Catalogue {
    /// A month of a point, cut wherever the contract, its prices or its terms change.
    pub fn stretches<'a>(self, site: &'a Site<'a>, month: Month) -> Vec<Result<Stretch<'a>, HeldContract<'a>>> {
        let mut stretches = Vec::new();
        for (index, &(contract, _)) in site.contracts.iter().enumerate() {
            let Some(days) = billing_month(contract, month).within(self.billed_days(site, index)) else { continue };
            for days in days.cut_at(changes(site, contract, days)) {
                let stretch = self.stretch(site, contract, month, days);
                stretches.push(stretch.map_err(|missing| HeldContract { contract, days, missing }));
            }
        }
        stretches
    }

    /// The same without the contracts that are held.
    pub fn usable_stretches<'a>(self, site: &'a Site<'a>, month: Month) -> impl Iterator<Item = Stretch<'a>> {
        self.stretches(site, month).into_iter().flatten()
    }

    fn stretch<'a>(
        self,
        site: &'a Site<'a>,
        contract: &'a Contract,
        month: Month,
        days: Days,
    ) -> Result<Stretch<'a>, Missing> {
        let Some(terms) = site.terms(&contract.terms, days.from) else {
            return Err(Missing(format!("the terms `{}` for {}", contract.terms, days.from)));
        };
        if let Some(fault) = terms.faults_of_overrides(contract).first() {
            return Err(Missing(format!("a sound contract: {fault}")));
        }
        let tariff = site.tariff(&contract.tariff, days.from);
        let month_days = billing_month(contract, month);
        Ok(Stretch {
            site,
            catalogue: self,
            contract,
            terms,
            tariff,
            month,
            month_days,
            days,
            priced_on: None,
            plan: None,
        })
    }

    /// The days for which the point's contract at `index` is billed. Under some terms, a customer who left without
    /// notice answers for the point until the next one comes.
    pub fn billed_days(self, site: &Site<'_>, index: usize) -> Days {
        let (contract, days) = site.contracts[index];
        if contract.left_without_notice == Some(true)
            && let Some(terms) = site.terms(&contract.terms, days.last())
            && self.any_rule(terms, |rule| rule.bills_after_leaving)
        {
            let next_start = site.contracts.get(index + 1).map_or(Date::MAX, |(next, _)| next.from);
            return Days::new(days.from, next_start);
        }
        days
    }
}

/// The days on which a contract's prices or terms change.
fn changes(site: &Site<'_>, contract: &Contract, days: Days) -> Vec<Date> {
    let mut dates: Vec<Date> = site.dates_of(Subject::PriceIndex, &contract.tariff, days).collect();
    for date in site.dates_of(Subject::Tariff, &contract.tariff, days) {
        let versions = site.tariff(&contract.tariff, date - 1).zip(site.tariff(&contract.tariff, date));
        if versions.is_none_or(|(old, new)| !is_same_tariff(old, new)) {
            dates.push(date);
        }
    }
    for date in site.dates_of(Subject::Terms, &contract.terms, days) {
        let versions = site.terms(&contract.terms, date - 1).zip(site.terms(&contract.terms, date));
        if versions.is_none_or(|(old, new)| !is_same_terms(old, new)) {
            dates.push(date);
        }
    }
    dates
}

impl<'a> Stretch<'a> {
    /// The point's stretches in a month, whoever the customer is. In a plan, they are the planned ones.
    pub fn all_in_month(&self, month: Month) -> impl Iterator<Item = Stretch<'a>> + use<'a> {
        self.stretches_and_held_in(month).into_iter().flatten()
    }

    pub(super) fn stretches_and_held_in(&self, month: Month) -> Vec<Result<Stretch<'a>, HeldContract<'a>>> {
        match self.plan {
            Some(_) => self.planned_in(month).into_iter().map(Ok).collect(),
            None => self.catalogue.stretches(self.site, month),
        }
    }

    /// The point's stretch that has a day, whoever the customer is.
    pub fn on_day(&self, date: Date) -> Option<Stretch<'a>> {
        if self.days.contains(date) {
            return Some(*self);
        }
        // A billing month may start late in the calendar's, and so reach into the next.
        let months = [date.month(), date.month() - 1];
        let mut stretches = months.into_iter().flat_map(|month| self.catalogue.usable_stretches(self.site, month));
        stretches.find(|stretch| stretch.days.contains(date))
    }

    /// Whether the whole billing month is closed.
    pub fn month_is_closed(&self) -> bool {
        self.site.is_closed(self.month_days.to)
    }
}
