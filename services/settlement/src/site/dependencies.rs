//! What a settlement looked at. The engine stores it, and settles the period again when any of it changes.

use crate::facts::Subject;
use meterflow_model::{Date, Days, Interval};
use serde::{Deserialize, Serialize};

/// What one settlement looked at, beside the point's own facts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Dependencies {
    pub readings: Option<Interval>,
    /// For each subject and name, the days whose entries were looked up.
    pub references: Vec<(Subject, String, Days)>,
    /// The earliest close that could give another result.
    pub next_close: Option<Date>,
}

impl Dependencies {
    pub(super) fn add_readings(&mut self, time: Interval) {
        self.readings = Some(self.readings.map_or(time, |known| known.hull(time)));
    }

    pub(super) fn add_close(&mut self, until: Date) {
        self.next_close = Some(self.next_close.map_or(until, |known| known.min(until)));
    }

    pub(super) fn add_reference(&mut self, subject: Subject, name: &str, days: Days) {
        for (known_subject, known_name, known_days) in &mut self.references {
            if *known_subject == subject && known_name == name {
                *known_days = known_days.hull(days);
                return;
            }
        }
        self.references.push((subject, name.to_owned(), days));
    }
}
