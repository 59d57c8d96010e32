//! Puts a reference fact into the reference.

use super::terms_file::{self, Ranges};
use crate::facts::{DayWeather, Entry, Item, Reference, Subject};
use meterflow_model::fact::FactKey;
use meterflow_model::{Body, Fact, Invalid};
use std::sync::Arc;

impl Reference {
    /// Takes a new fact in the place of any with its key.
    pub fn insert(&mut self, fact: &Fact, version: i64) -> Result<(), Invalid> {
        self.take(fact, version, Ranges::Checked)
    }

    /// Takes a fact that was accepted earlier and has been stored since.
    ///
    /// A release that checked no ranges may have stored terms with a constant out of range. Refusing them would stop
    /// every point, and dropping them would bill under an older version. So they are kept, and each line that uses
    /// that constant is held until the terms are corrected.
    pub fn insert_stored(&mut self, fact: &Fact, version: i64) -> Result<(), Invalid> {
        self.take(fact, version, Ranges::CheckedOnUse)
    }

    fn take(&mut self, fact: &Fact, version: i64, ranges: Ranges) -> Result<(), Invalid> {
        let (Some(subject), Some(name), Some(date)) = (subject_of(&fact.key), &fact.key.name, fact.key.date) else {
            return Err(Invalid::field("type", format!("`{}` is not a reference fact", fact.key.kind)));
        };
        let item = match &fact.body {
            Some(Body::Tariff(tariff)) => Some(Item::Tariff(Arc::new(tariff.clone()))),
            Some(Body::PriceIndex(index)) => Some(Item::PriceIndex(Arc::new(index.clone()))),
            Some(Body::Terms(text)) => Some(Item::Terms(Arc::new(terms_file::from_fact(text, ranges)?))),
            Some(Body::Weather(day)) => {
                Some(Item::Weather(DayWeather { mean: day.mean_temp_c, is_heating_day: day.heating }))
            }
            Some(Body::CalorificValue(value)) => Some(Item::CalorificValue(value.kwh_m3)),
            // The fact is withdrawn.
            None => None,
            Some(_) => {
                return Err(Invalid::field("type", format!("the reference has no item for `{}`", fact.key.kind)));
            }
        };
        self.put(subject, name, date, Entry { version, item });
        Ok(())
    }
}

fn subject_of(key: &FactKey) -> Option<Subject> {
    if key.whole_month { Some(Subject::MonthlyCalorificValue) } else { key.kind.parse().ok() }
}
