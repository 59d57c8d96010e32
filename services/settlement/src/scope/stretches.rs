//! Cuts a month into stretches, and finds those of one customer in a month or a year.

use super::interface::{Catalogue, Scope, Stretch};
use crate::facts::{Subject, billing_month};
use crate::missing::Missing;
use crate::site::Site;
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Month};

/// A contract that cannot be settled on some days: its terms are unknown, or its overrides are faulty.
pub(crate) struct HeldContract<'a> {
    pub contract: &'a Contract,
    pub missing: Missing,
}

impl Catalogue {
    /// A month of a point, cut wherever the contract, its prices or its terms change.
    pub fn stretches<'a>(self, site: &'a Site<'a>, month: Month) -> Vec<Result<Stretch<'a>, HeldContract<'a>>> {
        let mut stretches = Vec::new();
        for (index, &(contract, _)) in site.contracts.iter().enumerate() {
            let Some(days) = billing_month(contract, month).within(self.billed_days(site, index)) else { continue };
            let new_tariffs = site.dates_of(Subject::Tariff, &contract.tariff, days);
            let new_indexes = site.dates_of(Subject::PriceIndex, &contract.tariff, days);
            let new_terms = site.dates_of(Subject::Terms, &contract.terms, days);
            for days in days.cut_at(new_tariffs.chain(new_indexes).chain(new_terms)) {
                let stretch = self.stretch(site, contract, month, days);
                stretches.push(stretch.map_err(|missing| HeldContract { contract, missing }));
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
        Ok(Stretch { site, catalogue: self, contract, terms, tariff, month, month_days, days })
    }

    /// The days for which the point's contract at `index` is billed. Under some terms, a customer who left without
    /// notice answers for the point until the next one comes.
    fn billed_days(self, site: &Site<'_>, index: usize) -> Days {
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

impl<'a> Stretch<'a> {
    /// The point's stretches in a month, whoever the customer is.
    pub fn all_in_month(&self, month: Month) -> impl Iterator<Item = Stretch<'a>> + use<'a> {
        self.catalogue.usable_stretches(self.site, month)
    }

    /// Under the same set of terms, too.
    pub fn has_same_customer_as(&self, other: &Self) -> bool {
        self.contract.terms == other.contract.terms && self.contract.customers().eq(other.contract.customers())
    }

    /// Whether the whole billing month is closed.
    pub fn month_is_closed(&self) -> bool {
        self.site.is_closed(self.month_days.to)
    }

    pub fn year_is_closed(&self) -> bool {
        let december = Month::new(self.month.year(), 12);
        self.site.is_closed(billing_month(self.contract, december).to)
    }
}

impl Scope<'_> {
    /// This customer's stretches in a month, each under its own version of this rule.
    pub fn customer_month(&self, month: Month) -> Vec<Self> {
        let mut scopes = Vec::new();
        for stretch in self.all_in_month(month) {
            if stretch.has_same_customer_as(self)
                && let Some(picked) = stretch.terms.rule(self.picked.rule.name)
            {
                scopes.push(Scope::new(stretch, picked));
            }
        }
        scopes
    }

    /// The same for the whole of this year.
    pub fn customer_year(&self) -> Vec<Self> {
        let months = Days::year(self.month.year()).months().filter(|month| self.site.looks_at(*month));
        months.flat_map(|month| self.customer_month(month)).collect()
    }

    /// The months of this year that the customer's contracts touch.
    pub fn contracted_months(&self) -> Vec<Month> {
        Days::year(self.month.year()).months().filter(|month| !self.customer_month(*month).is_empty()).collect()
    }
}
