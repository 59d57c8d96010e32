//! A customer's year: who was supplied when, and under which figures. Every yearly rule goes by it, so none has to
//! take one stretch for the whole year.

use super::interface::{CustomerYear, HeldContract, Scope, Stretch, Tenancy, YearOf};
use crate::facts::{billing_month, have_a_customer_in_common};
use crate::missing::{Missing, Outcome};
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Month};

impl YearOf {
    /// The billing months that can have days of a year.
    pub fn months(self, year: i32) -> impl Iterator<Item = Month> {
        let january = Month::new(year, 1);
        let first = if self == Self::CalendarDays { -1 } else { 0 };
        (first..12).map(move |after| january + after)
    }

    /// The part of a stretch that lies in a year.
    pub fn part_of<'a>(self, stretch: Stretch<'a>, year: i32) -> Option<Stretch<'a>> {
        let days = stretch.days.within(self.days(stretch.contract, year))?;
        Some(Stretch { days, ..stretch })
    }

    fn days(self, contract: &Contract, year: i32) -> Days {
        match self {
            Self::CalendarDays => Days::year(year),
            Self::BillingMonths => {
                billing_month(contract, Month::new(year, 1)).hull(billing_month(contract, Month::new(year, 12)))
            }
        }
    }
}

impl<'a> Scope<'a> {
    /// A year of this stretch's customer, in which the stretch has days.
    pub fn customer_year(&self, number: i32, year_of: YearOf) -> CustomerYear<'a> {
        let mut stretches = Vec::new();
        let mut held = Vec::new();
        for month in year_of.months(number).filter(|month| self.site.looks_at(*month)) {
            for found in self.stretches_and_held_in(month) {
                match found {
                    Ok(stretch) => stretches.extend(year_of.part_of(stretch, number)),
                    Err(other) if other.days.within(year_of.days(other.contract, number)).is_some() => held.push(other),
                    Err(_) => {}
                }
            }
        }
        // Where the day on which months start changes, a month's stretches can lie on both sides of another's.
        stretches.sort_by_key(|stretch| stretch.days.from);

        let is_own = |stretch: &Stretch<'a>| stretch.has_same_customer_as(self, year_of.days(self.contract, number));
        let last = stretches.iter().copied().rfind(is_own).unwrap_or(self.stretch);
        let with_rule = stretches
            .into_iter()
            .filter_map(|stretch| Some(Scope::new(stretch, stretch.terms.rule(self.picked.rule.name)?)));
        let tenancies = tenancies(with_rule.collect());
        let own = (0..tenancies.len()).filter(|at| is_own(tenancies[*at].first())).collect();
        CustomerYear { number, year_of, tenancies, own, last, held }
    }
}

fn tenancies(stretches: Vec<Scope<'_>>) -> Vec<Tenancy<'_>> {
    let runs = stretches
        .chunk_by(|one, next| one.days.to == next.days.from && have_a_customer_in_common(one.contract, next.contract));
    runs.map(|run| Tenancy { stretches: run.to_vec() }).collect()
}

impl<'a> Tenancy<'a> {
    pub fn first(&self) -> &Scope<'a> {
        &self.stretches[0]
    }

    pub fn last(&self) -> &Scope<'a> {
        &self.stretches[self.stretches.len() - 1]
    }
}

impl<'a> CustomerYear<'a> {
    pub fn own_tenancies(&self) -> impl Iterator<Item = &Tenancy<'a>> {
        self.own.iter().map(|at| &self.tenancies[*at])
    }

    /// The customer's stretches, oldest first.
    pub fn stretches(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.own_tenancies().flat_map(|tenancy| &tenancy.stretches)
    }

    /// Those of them that a close has passed.
    pub fn closed_stretches(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.stretches().take_while(|stretch| self.is_closed(stretch))
    }

    /// A year that lacks some of the customer's days would pass for a shorter one.
    pub fn require_whole(&self) -> Outcome<()> {
        self.require_own_days_before(Date::MAX)
    }

    pub fn require_own_days_before(&self, day: Date) -> Outcome<()> {
        let is_own = |held: &HeldContract<'_>| {
            self.stretches().any(|stretch| have_a_customer_in_common(stretch.contract, held.contract))
        };
        require_none(self.held.iter().filter(|held| held.days.from < day && is_own(held)))
    }

    /// For a line that depends on who was supplied before a tenancy.
    pub fn require_all_before(&self, tenancy: &Tenancy<'_>) -> Outcome<()> {
        require_none(self.held.iter().filter(|held| held.days.from < tenancy.first().days.from))
    }

    /// Whether a stretch's month is closed, or the year that ends within that month.
    pub fn is_closed(&self, stretch: &Stretch<'_>) -> bool {
        stretch.site.is_closed(stretch.month_days.to.min(self.end_for(stretch)))
    }

    /// Whether the year is closed, or the month in which the customer left.
    pub fn is_over(&self) -> bool {
        self.is_closed(&self.last) && (self.reaches_the_end(&self.last) || self.last.is_last_before_leaving())
    }

    pub fn reaches_the_end(&self, stretch: &Stretch<'_>) -> bool {
        stretch.days.to >= self.end_for(stretch)
    }

    fn end_for(&self, stretch: &Stretch<'_>) -> Date {
        self.year_of.days(stretch.contract, self.number).to
    }

    /// The tenancy at a position, after all those that handed the supply on to it with no break and with figures that
    /// are `alike`. Together they must pay what one customer would.
    pub fn handed_down_to(&self, at: usize, alike: fn(&Contract, &Contract) -> bool) -> &[Tenancy<'a>] {
        let takes_over = |at: usize| {
            let leaver = self.tenancies[at - 1].last();
            let heir = self.tenancies[at].first();
            leaver.days.to == heir.days.from && alike(leaver.contract, heir.contract)
        };
        let mut first = at;
        while first > 0 && takes_over(first) {
            first -= 1;
        }
        &self.tenancies[first..=at]
    }
}

fn require_none<'h>(mut held: impl Iterator<Item = &'h HeldContract<'h>>) -> Outcome<()> {
    match held.next() {
        Some(held) => Err(held.missing.clone()),
        None => Ok(()),
    }
}

impl Stretch<'_> {
    /// Amounts in two currencies cannot be added into one line.
    pub fn require_currency_of(&self, other: &Self) -> Outcome<()> {
        if self.currency() == other.currency() {
            return Ok(());
        }
        Err(Missing(format!("one currency for the year, and not {} and {}", other.currency(), self.currency())))
    }
}
