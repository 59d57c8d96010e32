//! One point as the rules see it. Every look at something that can change is noted, so the engine knows what to
//! settle again.

use crate::doubt::Trial;
use crate::reference::{Item, Reference, Subject};
use crate::{PointFacts, Terms};
use meterflow_metering::MonthUsage;
use meterflow_model::contract::Contract;
use meterflow_model::reference_facts::Tariff;
use meterflow_model::{Calendar, Date, Days, Interval, Month};
use serde::{Deserialize, Serialize};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The source of metered months.
pub trait Meters {
    /// A month, and the time within which a new reading could change it.
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval);
}

/// What one settlement looked at, beside the point's own facts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Dependencies {
    pub readings: Option<Interval>,
    pub references: Vec<(Subject, String, Days)>,
    /// The earliest close that could give another result.
    pub next_close: Option<Date>,
}

/// For one station and season, whether each day is a heating day, where the weather tells.
pub(crate) type Seasons = BTreeMap<(String, i32), Vec<Option<bool>>>;

pub struct Site<'a> {
    pub point: &'a str,
    pub facts: &'a PointFacts,
    pub(crate) contracts: Vec<(&'a Contract, Days)>,
    pub(crate) calendar: Calendar,
    reference: &'a Reference,
    meters: &'a dyn Meters,
    closed_until: Date,
    pub(crate) dependencies: RefCell<Dependencies>,
    pub(crate) seasons: RefCell<Seasons>,
    pub(crate) trial: Cell<Option<Trial>>,
}

impl<'a> Site<'a> {
    pub fn new(
        point: &'a str,
        facts: &'a PointFacts,
        reference: &'a Reference,
        meters: &'a dyn Meters,
        closed_until: Date,
    ) -> Self {
        let (contracts, calendar) = (facts.contracts(), facts.calendar(reference));
        Self {
            point,
            facts,
            contracts,
            calendar,
            reference,
            meters,
            closed_until,
            dependencies: RefCell::default(),
            seasons: RefCell::default(),
            trial: Cell::default(),
        }
    }

    pub(crate) fn usage(&self, month: Month) -> Rc<MonthUsage> {
        let (usage, reach) = self.meters.month(month);
        let readings = &mut self.dependencies.borrow_mut().readings;
        *readings = Some(readings.map_or(reach, |known| known.hull(reach)));
        usage
    }

    /// Whether everything before `end` is closed.
    pub(crate) fn is_closed(&self, end: Date) -> bool {
        if end > self.closed_until {
            let next = &mut self.dependencies.borrow_mut().next_close;
            *next = Some(next.map_or(end, |known| known.min(end)));
        }
        end <= self.closed_until
    }

    pub(crate) fn depend_on(&self, subject: Subject, name: &str, days: Days) {
        let references = &mut self.dependencies.borrow_mut().references;
        match references.iter_mut().find(|known| known.0 == subject && known.1 == name) {
            Some(known) => known.2 = known.2.hull(days),
            None => references.push((subject, name.to_owned(), days)),
        }
    }

    pub(crate) fn items(
        &self,
        subject: Subject,
        name: &'a str,
        days: Days,
    ) -> impl DoubleEndedIterator<Item = (Date, &'a Item)> + use<'a> {
        self.depend_on(subject, name, days);
        self.reference.items(subject, name, days)
    }

    pub(crate) fn terms(&self, id: &str, date: Date) -> Option<&'a Terms> {
        self.depend_on(Subject::Terms, id, Days::new(Date::MIN, date + 1));
        self.reference.terms(id, date)
    }

    pub(crate) fn tariff(&self, id: &str, date: Date) -> Option<&'a Tariff> {
        self.depend_on(Subject::Tariff, id, Days::new(Date::MIN, date + 1));
        self.reference.tariff(id, date)
    }
}
