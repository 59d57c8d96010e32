//! The back-office facts of one point.

use super::meaning::{billing_month, is_gas, month_shift_days};
use super::reference::Reference;
use meterflow_model::contract::Contract;
use meterflow_model::events::BillingEvent;
use meterflow_model::point_facts::{RegisterScale, Waiver};
use meterflow_model::{Body, Calendar, Date, Days, Fact, Field, Interval, Period, Time};

/// In order of key, so that the order of arrival leaves no trace. Withdrawn facts stay, to outrank older revisions.
#[derive(Debug, Clone, Default)]
pub struct PointFacts(Vec<Fact>);

/// The facts of one type that are not withdrawn, in order of key: `of_type!(facts, Incident)`.
macro_rules! of_type {
    ($facts:expr, $($variant:ident)|+) => {
        $facts.bodies().filter_map(|body| match body {
            $(meterflow_model::Body::$variant(fact))|+ => Some(fact),
            _ => None,
        })
    };
}
pub(crate) use of_type;

impl PointFacts {
    pub fn all(&self) -> &[Fact] {
        &self.0
    }

    pub fn with_key_of(&self, fact: &Fact) -> Option<&Fact> {
        self.0.binary_search_by(|known| known.key.cmp(&fact.key)).ok().map(|at| &self.0[at])
    }

    /// Takes a fact in the place of any with its key.
    pub fn insert(&mut self, fact: Fact) {
        match self.0.binary_search_by(|known| known.key.cmp(&fact.key)) {
            Ok(at) => self.0[at] = fact,
            Err(at) => self.0.insert(at, fact),
        }
    }

    pub fn bodies(&self) -> impl DoubleEndedIterator<Item = &Body> + Clone {
        self.0.iter().filter_map(|fact| fact.body.as_ref())
    }

    /// Each contract with the days on which it binds, oldest first. A later one ends the one before it, so that no
    /// day is billed twice.
    pub fn contracts(&self) -> Vec<(&Contract, Days)> {
        let mut contracts = Vec::new();
        let mut next_start = Date::MAX;
        for contract in of_type!(self, Contract).rev() {
            let end = contract.days().to.min(next_start);
            contracts.push((&**contract, Days::new(contract.from, end)));
            next_start = contract.from;
        }
        contracts.reverse();
        contracts
    }

    /// The contract in force at a time, if any, and for how long that answer holds.
    pub fn contract_at(&self, time: Time, calendar: Calendar) -> (Option<&Contract>, Interval) {
        let date = calendar.date(time);
        let contracts = self.contracts();
        let changes = || contracts.iter().flat_map(|(_, days)| [days.from, days.to]);
        let last_change = changes().filter(|change| *change <= date).max().unwrap_or(Date::MIN);
        let next_change = changes().filter(|change| *change > date).min().unwrap_or(Date::MAX);
        let in_force = contracts.iter().find(|(_, days)| days.contains(date)).map(|(contract, _)| *contract);
        (in_force, calendar.interval(Days::new(last_change, next_change)))
    }

    /// A point has one calendar: that of its first contract whose terms are known.
    pub fn calendar(&self, reference: &Reference) -> Calendar {
        let terms = of_type!(self, Contract).find_map(|contract| reference.first_terms_of(contract));
        terms.map_or_else(Calendar::default, |terms| terms.calendar)
    }

    /// The waiver of all a customer's lines of a period and code.
    pub fn waiver(&self, period: Period, code: &str, customer: &str) -> Option<&Waiver> {
        self.waivers(period, code, customer).find(|waiver| waiver.line.is_none())
    }

    /// The waiver of a line that was published.
    pub fn waiver_of(&self, event: &BillingEvent) -> Option<&Waiver> {
        let mut waivers = self.waivers(event.period, &event.code, &event.customer);
        waivers.find(|waiver| waiver.extends_to(&event.line, &event.currency))
    }

    /// Those of a period, code and customer, whether or not they name one line.
    pub(crate) fn waivers(&self, period: Period, code: &str, customer: &str) -> impl Iterator<Item = &Waiver> {
        of_type!(self, Waiver).filter(move |waiver| waiver.concerns(period, code, customer))
    }

    /// The first billing month under a contract that ends after a close.
    pub fn next_month_to_close(&self, closed_until: Date) -> Option<Days> {
        let mut months = Vec::new();
        for (contract, days) in self.contracts() {
            let end = if contract.left_without_notice == Some(true) { Date::MAX } else { days.to };
            let day = closed_until.max(days.from).min(end - 1);
            months.push(billing_month(contract, (day - month_shift_days(contract)).month()));
        }
        months.into_iter().filter(|month| month.to > closed_until).min_by_key(|month| month.to)
    }

    /// Unless the fact names one, it is the register that is billed.
    pub(crate) fn scaled_register(&self, scale: &RegisterScale) -> Field {
        match scale.register {
            Some(register) => register,
            None if of_type!(self, Contract).any(|contract| is_gas(contract)) => Field::Volume,
            None => Field::Energy,
        }
    }
}
