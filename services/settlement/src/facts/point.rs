//! The back-office facts of one point.

use super::meaning::is_gas;
use super::reference::Reference;
use meterflow_model::contract::Contract;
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

    pub fn waiver(&self, period: Period, code: &str, customer: &str) -> Option<&Waiver> {
        of_type!(self, Waiver).find(|waiver| {
            waiver.period == period
                && *waiver.code == *code
                && waiver.customer.as_deref().is_none_or(|only| only == customer)
        })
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
