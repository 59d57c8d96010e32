//! What holds for all points: tariffs, terms, weather and calorific values. `load` fills it.

use crate::terms::Terms;
use meterflow_model::contract::Contract;
use meterflow_model::quantity::{AirCelsius, KilowattHoursPerCubicMetre};
use meterflow_model::reference_facts::{PriceIndex, Tariff};
use meterflow_model::{Date, Days, words};
use std::collections::BTreeMap;
use std::sync::Arc;

words! {
    Subject {
        Tariff = "tariff",
        PriceIndex = "price_index",
        Terms = "terms",
        Weather = "weather",
        DailyCalorificValue = "calorific_value",
        MonthlyCalorificValue = "monthly_calorific_value",
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Item {
    Tariff(Arc<Tariff>),
    PriceIndex(Arc<PriceIndex>),
    Terms(Arc<Terms>),
    Weather(DayWeather),
    CalorificValue(KilowattHoursPerCubicMetre),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DayWeather {
    pub mean: AirCelsius,
    /// Only where the sender states it. Otherwise it follows from the temperatures.
    pub is_heating_day: Option<bool>,
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The version of the reference at which the entry last changed.
    pub version: i64,
    /// `None` once it is withdrawn.
    pub item: Option<Item>,
}

/// The entries of one subject, by name and date.
type Entries = BTreeMap<String, BTreeMap<Date, Entry>>;

#[derive(Debug, Clone)]
pub struct Reference {
    subjects: [Entries; Subject::ALL.len()],
}

impl Reference {
    pub(crate) fn empty() -> Self {
        Self { subjects: Default::default() }
    }

    pub(crate) fn put(&mut self, subject: Subject, name: &str, date: Date, entry: Entry) {
        self.subjects[subject as usize].entry(name.to_owned()).or_default().insert(date, entry);
    }

    fn entries<'a>(
        &'a self,
        subject: Subject,
        name: &str,
        days: Days,
    ) -> impl DoubleEndedIterator<Item = (&'a Date, &'a Entry)> + use<'a> {
        // A range that runs backwards would panic.
        let dates = days.from..days.to.max(days.from);
        let by_date = self.subjects[subject as usize].get(name);
        by_date.into_iter().flat_map(move |entries| entries.range(dates.clone()))
    }

    /// The items that are dated within some days and not withdrawn, oldest first.
    pub(crate) fn items<'a>(
        &'a self,
        subject: Subject,
        name: &str,
        days: Days,
    ) -> impl DoubleEndedIterator<Item = (Date, &'a Item)> + use<'a> {
        self.entries(subject, name, days).filter_map(|(date, entry)| Some((*date, entry.item.as_ref()?)))
    }

    pub fn changed_since(&self, version: i64, subject: Subject, name: &str, days: Days) -> bool {
        self.entries(subject, name, days).any(|(_, entry)| entry.version > version)
    }

    pub fn names(&self, subject: Subject) -> impl Iterator<Item = &str> {
        self.subjects[subject as usize].keys().map(String::as_str)
    }

    /// Every version of a set of terms, oldest first.
    pub fn terms_versions(&self, id: &str) -> impl DoubleEndedIterator<Item = &Terms> {
        self.items(Subject::Terms, id, Days::new(Date::MIN, Date::MAX + 1)).filter_map(|(_, item)| match item {
            Item::Terms(terms) => Some(&**terms),
            _ => None,
        })
    }

    /// The version in force on a day.
    pub fn terms(&self, id: &str, date: Date) -> Option<&Terms> {
        self.terms_versions(id).rfind(|terms| terms.from <= date)
    }

    /// The version in force when a contract starts, or else the first that follows.
    pub(crate) fn first_terms_of(&self, contract: &Contract) -> Option<&Terms> {
        self.terms(&contract.terms, contract.from).or_else(|| self.terms_versions(&contract.terms).next())
    }

    /// The version in force on a day.
    pub fn tariff(&self, id: &str, date: Date) -> Option<&Tariff> {
        match self.items(Subject::Tariff, id, Days::new(Date::MIN, date + 1)).next_back()? {
            (_, Item::Tariff(tariff)) => Some(tariff),
            _ => None,
        }
    }
}
