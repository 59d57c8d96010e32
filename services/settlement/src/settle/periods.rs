//! Which periods of a point there are to settle.

use super::no_contract;
use crate::facts::month_shift_days;
use crate::site::Site;
use meterflow_model::{Date, Days, Month, Period};

impl Site<'_> {
    /// Every period that can have lines, given the days that have readings and the close, in the order in which they
    /// end. A year is settled as one, for its overruns and its advances, even those for single months.
    pub fn periods_to_settle(&self, read: Option<Days>, closed_until: Date) -> Vec<Period> {
        let mut months: Vec<Month> = no_contract::dates_of_facts(self).map(Date::month).collect();
        let mut add_months_of = |days: Days| {
            if let Some(so_far) = days.within(Days::new(Date::MIN, closed_until + 1)) {
                months.extend(so_far.months());
            }
        };
        let mut periods = Vec::new();
        for (contract, days) in &self.contracts {
            let start = days.from - month_shift_days(contract);
            let end = if contract.left_without_notice == Some(true) { Date::MAX } else { days.to };
            add_months_of(Days::new(start, end));
            let last_year = (end - 1).min(closed_until).year();
            periods.extend((start.year()..=last_year).map(Period::Year));
        }
        if let Some(read) = read {
            add_months_of(read);
        }
        let closed_months = months.into_iter().filter(|month| month.days().to <= closed_until);
        periods.extend(closed_months.map(Period::Month));
        periods.sort_by_key(|period| (period.days().to, *period));
        periods.dedup();
        periods
    }
}
