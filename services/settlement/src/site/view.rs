//! One point as the rules see it. Every look at something that can change is noted, so the engine knows what to
//! settle again.

use super::dependencies::Dependencies;
use super::heating_days::Season;
use crate::facts::{DayWeather, Item, PointFacts, Reference, Subject, without_repeats};
use crate::terms::Terms;
use meterflow_metering::MonthUsage;
use meterflow_model::contract::Contract;
use meterflow_model::quantity::KilowattHoursPerCubicMetre;
use meterflow_model::reference_facts::{PriceIndex, Tariff};
use meterflow_model::{Calendar, Date, Days, Interval, Month};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The source of metered months.
pub trait Meters {
    /// A month, and the time within which a new reading could change it.
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval);
}

pub struct Site<'a> {
    pub point: &'a str,
    pub facts: &'a PointFacts,
    /// Each with the days on which it binds, oldest first. Those include the days of versions that repeat it.
    pub(crate) contracts: Vec<(&'a Contract, Days)>,
    pub(crate) calendar: Calendar,
    reference: &'a Reference,
    meters: &'a dyn Meters,
    closed_until: Date,
    dependencies: RefCell<Dependencies>,
    /// The heating seasons worked out so far, by station and first day.
    seasons: RefCell<BTreeMap<(String, Date), Season>>,
    what_if: Cell<Option<WhatIf>>,
}

/// How an overrun rule is run to price a peak in doubt, and not for a bill. A yearly rule then does not wait for its
/// year's close.
#[derive(Clone, Copy)]
pub(crate) struct WhatIf {
    /// The days whose peaks in doubt count.
    pub doubts_count_on: Option<Days>,
    /// The one month of the year to look at; otherwise, all that are closed.
    pub only_month: Option<Month>,
}

impl<'a> Site<'a> {
    pub fn new(
        point: &'a str,
        facts: &'a PointFacts,
        reference: &'a Reference,
        meters: &'a dyn Meters,
        closed_until: Date,
    ) -> Self {
        Self {
            point,
            facts,
            contracts: without_repeats(facts.contracts()),
            calendar: facts.calendar(reference),
            reference,
            meters,
            closed_until,
            dependencies: RefCell::default(),
            seasons: RefCell::default(),
            what_if: Cell::default(),
        }
    }

    /// All that was looked at since the last call.
    pub(crate) fn take_dependencies(&self) -> Dependencies {
        self.dependencies.take()
    }

    pub(crate) fn usage(&self, month: Month) -> Rc<MonthUsage> {
        let (usage, decisive_time) = self.meters.month(month);
        self.dependencies.borrow_mut().add_readings(decisive_time);
        usage
    }

    /// Whether everything before `end` is closed.
    pub(crate) fn is_closed(&self, end: Date) -> bool {
        let is_closed = end <= self.closed_until;
        if !is_closed {
            self.dependencies.borrow_mut().add_close(end);
        }
        is_closed
    }

    pub(crate) fn show(&self, interval: Interval) -> String {
        format!("{} to {}", self.calendar.show(interval.from), self.calendar.show(interval.to))
    }
}

/// Looks into the reference.
impl<'a> Site<'a> {
    pub(crate) fn terms(&self, id: &str, date: Date) -> Option<&'a Terms> {
        self.depend_on(Subject::Terms, id, Days::new(Date::MIN, date + 1));
        self.reference.terms(id, date)
    }

    pub(crate) fn tariff(&self, id: &str, date: Date) -> Option<&'a Tariff> {
        self.depend_on(Subject::Tariff, id, Days::new(Date::MIN, date + 1));
        self.reference.tariff(id, date)
    }

    /// Those of some days that have an entry, such as a new version of a tariff.
    pub(crate) fn dates_of(&self, subject: Subject, name: &str, days: Days) -> impl Iterator<Item = Date> + use<'a> {
        self.items(subject, name, days).map(|(date, _)| date)
    }

    pub(crate) fn price_indexes(&self, tariff: &str, days: Days) -> impl Iterator<Item = &'a PriceIndex> + use<'a> {
        self.items(Subject::PriceIndex, tariff, days).filter_map(|(_, item)| match item {
            Item::PriceIndex(index) => Some(&**index),
            _ => None,
        })
    }

    /// A month's value is dated on its first day.
    pub(crate) fn calorific_value(
        &self,
        subject: Subject,
        zone: &str,
        date: Date,
    ) -> Option<KilowattHoursPerCubicMetre> {
        match self.items(subject, zone, Days::one(date)).next()? {
            (_, Item::CalorificValue(value)) => Some(*value),
            _ => None,
        }
    }

    pub(crate) fn weather(&self, station: &str, date: Date) -> Option<DayWeather> {
        self.depend_on(Subject::Weather, station, Days::one(date));
        self.unnoted_weather(station, date)
    }

    /// Whether a day is a heating day by the decree. Where gaps in the weather leave that open, the error is the
    /// latest day that lacks it.
    pub(crate) fn is_heating_day(&self, station: &str, season: Days, date: Date) -> Result<bool, Date> {
        // The whole season is worked out at once, but only the days up to `date` bear on the answer.
        let first_decisive_day = season.from - Season::DAYS_LOOKED_BACK;
        self.depend_on(Subject::Weather, station, Days::new(first_decisive_day, date + 1));
        let weather = |day| self.unnoted_weather(station, day);
        let mut seasons = self.seasons.borrow_mut();
        let season = seasons.entry((station.to_owned(), season.from)).or_insert_with(|| Season::of(season, weather));
        season.is_heating_day(date).ok_or_else(|| {
            let lacking = Days::new(first_decisive_day, date).iter().rfind(|day| weather(*day).is_none());
            lacking.unwrap_or(date)
        })
    }

    fn unnoted_weather(&self, station: &str, date: Date) -> Option<DayWeather> {
        match self.reference.items(Subject::Weather, station, Days::one(date)).next()? {
            (_, Item::Weather(weather)) => Some(*weather),
            _ => None,
        }
    }

    fn items(&self, subject: Subject, name: &str, days: Days) -> impl Iterator<Item = (Date, &'a Item)> + use<'a> {
        self.depend_on(subject, name, days);
        self.reference.items(subject, name, days)
    }

    fn depend_on(&self, subject: Subject, name: &str, days: Days) {
        self.dependencies.borrow_mut().add_reference(subject, name, days);
    }
}

/// Runs that price a peak in doubt.
impl Site<'_> {
    pub(crate) fn supposing<T>(&self, what_if: WhatIf, run: impl FnOnce() -> T) -> T {
        self.what_if.set(Some(what_if));
        let result = run();
        self.what_if.set(None);
        result
    }

    pub(crate) fn is_pricing_a_doubt(&self) -> bool {
        self.what_if.get().is_some()
    }

    pub(crate) fn counts_doubts_on(&self, date: Date) -> bool {
        self.what_if.get().and_then(|what_if| what_if.doubts_count_on).is_some_and(|days| days.contains(date))
    }

    /// Whether a yearly rule looks at a month at all.
    pub(crate) fn looks_at(&self, month: Month) -> bool {
        self.what_if.get().and_then(|what_if| what_if.only_month).is_none_or(|only| only == month)
    }
}
