//! Stretches as they are planned on one day. An advance is worked out from these, so that nothing which takes effect
//! later can change it.

use super::interface::{Plan, Scope, Stretch};
use crate::facts::{Subject, billing_month};
use meterflow_model::{Date, Days, Month};

impl<'a> Stretch<'a> {
    pub fn day_of_prices(&self) -> Date {
        self.priced_on.unwrap_or(self.days.from)
    }

    /// The last day on which the contract, the terms or the prices changed. Plans that agree in it are the same.
    pub fn figures_since(&self) -> Date {
        let so_far = Days::new(Date::MIN, self.day_of_prices() + 1);
        let indexed_on = self.site.dates_of(Subject::PriceIndex, &self.contract.tariff, so_far).last();
        let changes = [Some(self.terms.from), self.tariff.map(|tariff| tariff.from), indexed_on];
        changes.into_iter().flatten().fold(self.contract.from, Date::max)
    }

    /// Another month of the same plan. It is `None` before the customer's first day, and outside a plan.
    pub(super) fn planned_in(&self, month: Month) -> Option<Self> {
        let month_days = billing_month(self.contract, month);
        let days = month_days.within(Days::new(self.plan?.supplied_from, Date::MAX))?;
        Some(Self { month, month_days, days, ..*self })
    }
}

impl Scope<'_> {
    /// The rest of this month, as it is planned on this stretch's first day.
    pub fn as_planned(&self, supplied_from: Date) -> Self {
        let plan = Some(Plan { made_on: self.days.from, supplied_from });
        let days = Days::new(self.days.from, self.month_days.to);
        Self { stretch: Stretch { plan, priced_on: Some(self.days.from), days, ..self.stretch }, ..*self }
    }

    /// This stretch at the prices that its tariff has on another day.
    pub fn as_priced_on(&self, date: Date) -> Self {
        let tariff = self.site.tariff(&self.contract.tariff, date);
        Self { stretch: Stretch { priced_on: Some(date), tariff, ..self.stretch }, ..*self }
    }

    /// The months of this plan, from a month to the year's end.
    pub fn planned_months(&self, from: Month) -> Vec<Self> {
        let months = Days::year(self.month.year()).months().filter(|month| *month >= from);
        months.filter_map(|month| Some(Self { stretch: self.planned_in(month)?, ..*self })).collect()
    }
}
