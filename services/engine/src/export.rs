//! The facts and readings that a state holds, as the inputs that give another engine the same.

use crate::facts::read_reference;
use crate::store::StoreError;
use crate::{Engine, keys, series};
use meterflow_model::{Input, Reading, Time};

impl Engine {
    /// Closes are left out, and so are the readings that were dropped.
    pub fn each_input<E: From<StoreError>>(&self, mut visit: impl FnMut(&Input<'_>) -> Result<(), E>) -> Result<(), E> {
        let mut reference = Vec::new();
        self.state.each(&[keys::REFERENCE], |_, stored| read_reference(stored).map(|known| reference.push(known)))?;
        reference.sort_by_key(|(version, _)| *version);
        for (_, fact) in reference {
            visit(&Input::Fact(Box::new(fact)))?;
        }
        for (at, point) in self.points.iter().enumerate() {
            for fact in self.facts_of(at)?.all() {
                visit(&Input::Fact(Box::new(fact.clone())))?;
            }
            for channel in &point.channels {
                let series = series::load_all(&self.state, &point.id, channel)?;
                for row in &series.rows {
                    visit(&Input::Reading(Reading {
                        point: (*point.id).into(),
                        channel: channel.name().into(),
                        meter: series.serial(row).into(),
                        sample: row.with_meter(()),
                        partial: false,
                    }))?;
                }
            }
        }
        Ok(())
    }

    /// The points that keep some months as summaries only.
    pub fn points_with_dropped_readings(&self) -> impl Iterator<Item = &str> {
        self.points.iter().filter(|point| point.sealed_until > Time::MIN).map(|point| &*point.id)
    }
}
