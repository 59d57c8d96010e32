//! Gathers each station's days from the rows, and makes a `weather` fact of each that has a mean.

use crate::files::error::FileError;
use crate::files::sink::{Listener, Sink, hand_over};
use meterflow_model::{Date, Fixed, Input, Invalid};
use serde_json::json;
use std::collections::BTreeMap;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct StationDay {
    pub station: String,
    pub date: Date,
}

/// What is known of one station's day.
#[derive(Default)]
pub struct Day {
    /// Of its last row.
    pub line: usize,
    pub mean: Option<Fixed>,
    pub heating: Option<bool>,
    pub at_7: Option<Fixed>,
    pub at_14: Option<Fixed>,
    pub at_21: Option<Fixed>,
    /// Whether it has rows for other times of day, so that the one at midnight is no mean.
    pub has_other_hours: bool,
}

pub type Days = BTreeMap<StationDay, Day>;

impl Day {
    /// The one that is given, or else the Czech mean of the three terms.
    fn mean_temperature(&self) -> Option<Fixed> {
        match self.mean {
            Some(mean) if !self.has_other_hours => Some(mean),
            _ => Some(Fixed((self.at_7?.0 + self.at_14?.0 + 2 * self.at_21?.0) / 4)),
        }
    }
}

pub fn hand_over_facts(days: Days, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let mut unmeasured = 0;
    for (StationDay { station, date }, day) in days {
        let Some(mean) = day.mean_temperature() else {
            unmeasured += 1;
            continue;
        };
        let fact =
            json!({"type": "weather", "station": station, "date": date, "mean_temp_c": mean, "heating": day.heating});
        hand_over(sink, day.line, Input::from_json(fact).as_ref().map_err(Invalid::clone))?;
    }
    if unmeasured > 0 {
        listener.note(&format!("{unmeasured} days are passed over, as their mean was not measured"));
    }
    Ok(())
}
