//! What one rule has to hand: a stretch of a month under one contract and one tariff, and the rule's own constants.

use crate::calc::Calc;
use crate::reference::Subject;
use crate::rules::indexing;
use crate::setup::contracted_kw;
use crate::{Missing, Outcome, RuleUse, Site, Terms};
use meterflow_model::contract::{Constant, Contract, Use};
use meterflow_model::quantity::Measure;
use meterflow_model::reference_facts::Tariff;
use meterflow_model::{Days, Month};
use std::ops::Deref;

pub const BY_DAYS: &str =
    "The terms are silent on part months; a fixed charge goes by the stretch's share of the month's days.";

#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub site: &'a Site<'a>,
    pub contract: &'a Contract,
    pub terms: &'a Terms,
    pub tariff: Option<&'a Tariff>,
    pub month: Month,
    /// The whole billing month.
    pub month_days: Days,
    pub days: Days,
}

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub stretch: Stretch<'a>,
    pub picked: &'a RuleUse,
}

impl<'a> Deref for Scope<'a> {
    type Target = Stretch<'a>;
    fn deref(&self) -> &Stretch<'a> {
        &self.stretch
    }
}

/// The days of a contract's month, which need not start on the 1st.
pub fn billing_month(contract: &Contract, month: Month) -> Days {
    let (days, shift) = (month.days(), contract.month_starts_on.map_or(0, |day| day.0 - 1));
    Days::new(days.from + shift, days.to + shift)
}

impl<'a> Site<'a> {
    /// The stretches of a month, or for a contract whose terms are unknown, that contract.
    pub(crate) fn stretches(&'a self, month: Month) -> Vec<Result<Stretch<'a>, (&'a Contract, Missing)>> {
        let mut stretches = Vec::new();
        for (index, &(contract, bound)) in self.contracts.iter().enumerate() {
            let month_days = billing_month(contract, month);
            let Some(days) = month_days.within(self.with_stay(index, bound)) else { continue };
            let versions = [
                (Subject::Tariff, &contract.tariff),
                (Subject::PriceIndex, &contract.tariff),
                (Subject::Terms, &contract.terms),
            ];
            let changes =
                versions.into_iter().flat_map(|(subject, name)| self.items(subject, name, days).map(|(date, _)| date));
            stretches.extend(days.cut_at(changes).into_iter().map(|days| {
                let terms = self.terms(&contract.terms, days.from);
                let terms = terms
                    .ok_or_else(|| (contract, Missing(format!("the terms `{}` for {}", contract.terms, days.from))))?;
                if let Some(fault) = terms.faults_of_overrides(contract).next() {
                    return Err((contract, Missing(format!("a sound contract: {fault}"))));
                }
                Ok(Stretch {
                    site: self,
                    contract,
                    terms,
                    tariff: self.tariff(&contract.tariff, days.from),
                    month,
                    month_days,
                    days,
                })
            }));
        }
        stretches
    }

    /// Under some terms, a customer who left without notice answers for the point until the next one comes.
    fn with_stay(&self, index: usize, bound: Days) -> Days {
        let contract = self.contracts[index].0;
        let stays = contract.left_without_notice == Some(true)
            && self
                .terms(&contract.terms, bound.last())
                .is_some_and(|terms| terms.rule("left_without_notice").is_some());
        let next = self.contracts.get(index + 1).map_or(meterflow_model::Date::MAX, |(next, _)| next.from);
        if stays { Days::new(bound.from, next) } else { bound }
    }
}

impl<'a> Stretch<'a> {
    pub fn is_with_customer_of(&self, other: &Self) -> bool {
        self.contract.terms == other.contract.terms && self.contract.customers().eq(other.contract.customers())
    }

    /// The same stretch as another rule of its terms sees it.
    pub fn under(&self, picked: Option<&'a RuleUse>) -> Option<Scope<'a>> {
        picked.map(|picked| Scope { stretch: *self, picked })
    }

    pub fn need<T>(&self, field: &str, value: Option<T>) -> Outcome<T> {
        value.ok_or_else(|| Missing(format!("`{field}` in the contract from {}", self.contract.from)))
    }

    /// A number of the contract, as an input under its own name.
    pub fn agreed<M: Measure>(&self, field: &'static str, value: Option<M>) -> Outcome<Calc> {
        self.need(field, value).map(|value| Calc::measure(field, value, "from the contract"))
    }

    pub fn capacity(&self) -> Outcome<Calc> {
        self.agreed("capacity_kw", contracted_kw(self.contract))
    }

    pub fn purpose(&self) -> Outcome<Use> {
        self.need("use", self.contract.purpose)
    }

    pub fn tariff(&self) -> Outcome<&'a Tariff> {
        self.tariff.ok_or_else(|| Missing(format!("the tariff `{}` for {}", self.contract.tariff, self.days.from)))
    }

    pub fn currency(&self) -> &'a str {
        self.tariff.map_or(&self.terms.currency, |tariff| &tariff.currency)
    }

    pub fn has_price(&self, name: &str) -> Outcome<bool> {
        Ok(self.tariff()?.prices.contains_key(name))
    }

    /// A price, in the tariff's currency `per` something.
    pub fn price(&self, name: &str, per: &str) -> Outcome<Calc> {
        self.price_by(name, per, None)
    }

    /// The first of two prices that the tariff has.
    pub fn price_or(&self, name: &str, otherwise: &str, per: &str) -> Outcome<Calc> {
        self.price(if self.has_price(name)? { name } else { otherwise }, per)
    }

    /// A price that may have bands, for a customer of this size.
    pub fn price_by(&self, name: &str, per: &str, size: Option<&Calc>) -> Outcome<Calc> {
        let tariff = self.tariff()?;
        let source = format!("tariff {} from {}", tariff.id, tariff.from);
        let bands = tariff.prices.get(name).ok_or_else(|| Missing(format!("the price `{name}` in {source}")))?;
        let band = size.map_or(bands.flat(), |size| bands.band(size.value()));
        let band = band.ok_or_else(|| Missing(format!("a band of `{name}` in {source} that applies")))?;
        let about = match size.filter(|_| bands.flat().is_none()) {
            Some(size) => {
                format!("{source}, the band for {} {}", size.value().shown(), size.unit().unwrap_or_default())
            }
            None => source,
        };
        let unit = if per.is_empty() { String::new() } else { format!("{}/{per}", tariff.currency) };
        let price = Calc::given(name.to_owned(), band.price.exact(), unit, about);
        let owner = tariff.price_owners.as_ref().and_then(|owners| owners.get(name)).or(tariff.owner.as_ref());
        let price =
            owner.map_or(price.clone(), |owner| price.noted(format!("`{name}` comes from the tariff of {owner}.")));
        Ok(if name == indexing::INDEXED_PRICE { indexing::indexed(self, tariff, price) } else { price })
    }

    /// A price with the contract's factor for supply at other parameters.
    pub fn with_price_factor(&self, price: Calc, name: &'static str) -> Calc {
        let Some(factor) = self.contract.energy_price_factor else { return price };
        let unit = price.unit().unwrap_or_default().to_owned();
        (price * Calc::measure("energy_price_factor", factor, "from the contract")).named(
            name,
            unit,
            "with the contract's factor",
        )
    }

    pub fn energy_price(&self) -> Outcome<Calc> {
        Ok(self.with_price_factor(self.price("energy_gj", "GJ")?, "energy_price"))
    }

    /// This stretch's share of a month's fixed charge.
    pub fn by_days(&self, monthly: Calc) -> Calc {
        if self.days == self.month_days {
            return monthly;
        }
        let days = Calc::given("days", self.days.count(), "d", self.days.to_string());
        (monthly * days / Calc::given("days_of_month", self.month_days.count(), "d", self.month.to_string()))
            .decided(BY_DAYS)
    }
}

impl<'a> Scope<'a> {
    /// The stretches of a month that are this customer's, each under its own version of this rule.
    pub fn in_month(&self, month: Month) -> Vec<Self> {
        let stretches =
            self.site.stretches(month).into_iter().flatten().filter(|stretch| stretch.is_with_customer_of(self));
        stretches.filter_map(|stretch| stretch.under(stretch.terms.rule(self.picked.rule.name))).collect()
    }

    pub fn in_year(&self) -> Vec<Self> {
        let months = Days::year(self.month.year()).months().filter(|month| self.site.looks_at(*month));
        months.flat_map(|month| self.in_month(month)).collect()
    }

    /// The months of this year that the customer's contracts touch.
    pub fn months_of_year(&self) -> Vec<Month> {
        Days::year(self.month.year()).months().filter(|month| !self.in_month(*month).is_empty()).collect()
    }

    pub fn year_is_closed(&self) -> bool {
        self.site.is_closed(billing_month(self.contract, Month::new(self.month.year(), 12)).to)
    }

    pub fn raw(&self, name: &str) -> Option<Constant> {
        match (self.contract.own(name), self.picked.constants.get(name).cloned()) {
            // Agreeing one fine otherwise leaves the others as they are.
            (Some(Constant::Table(own)), Some(Constant::Table(all))) => {
                Some(Constant::Table(all.into_iter().chain(own).collect()))
            }
            (own, given) => own.or(given),
        }
    }

    pub fn constant(&self, name: &'static str) -> Calc {
        self.number(name, self.raw(name).as_ref())
    }

    /// The entry of a twelve-month list.
    pub fn constant_for(&self, name: &'static str, month: Month) -> Calc {
        let Some(Constant::List(months)) = self.raw(name) else { return self.number(name, None) };
        self.number(name, months.get(month.number() as usize - 1))
    }

    pub fn number(&self, name: &'static str, value: Option<&Constant>) -> Calc {
        // Terms and overrides are checked before any rule runs. Should a rule ask amiss, its line is held.
        let (Some(Constant::Number(number)), Some(spec)) =
            (value, self.picked.rule.constants.iter().find(|spec| spec.name == name))
        else {
            return Calc::from(0) / 0;
        };
        let source = if self.contract.own(name).is_some() { "the contract" } else { &self.picked.clause };
        Calc::given(name, number.exact(), spec.unit, format!("{} ({source})", spec.about))
    }

    pub fn word_is(&self, name: &str, word: &str) -> bool {
        matches!(self.raw(name), Some(Constant::Word(given)) if given == word)
    }

    pub fn lists(&self, name: &str, item: impl ToString) -> bool {
        let item = item.to_string();
        matches!(self.raw(name), Some(Constant::List(items)) if items.iter().any(|listed| listed.to_string() == item))
    }

    pub fn length_of(&self, name: &str) -> i64 {
        if let Some(Constant::List(items)) = self.raw(name) { items.len() as i64 } else { 0 }
    }
}
