//! Each day's highest instantaneous power, which the meter gives as `peak_kw`.
//!
//! It belongs to the time since the previous reading, so one that is read at midnight counts for the day before.

use super::days::MonthDays;
use super::tracked::TrackedChannel;
use crate::screen::sensor_value;
use crate::usage::CitedValue;
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::{Field, Interval};

pub fn highest_instants(tracked: &TrackedChannel<'_>, days: &MonthDays<'_>) -> Vec<Option<CitedValue>> {
    let setup = tracked.setup;
    let faults = setup.faults_of(tracked.name());
    let mut highest: Vec<Option<CitedValue>> = vec![None; days.each().len()];
    for (index, row) in tracked.trusted_rows(Field::Peak) {
        let just_before = row.time - 1;
        let previous_time = tracked.screened.rows()[..index].last().map_or(just_before, |previous| previous.time);
        let since_previous = Interval::new(previous_time, row.time);
        let is_struck = setup.protocol_for(since_previous) == Some(ProtocolVerdict::Struck);
        if is_struck || faults.iter().any(|fault| fault.overlaps(since_previous)) {
            continue;
        }
        if let Some(kw) = sensor_value(row, Field::Peak, setup.limits_at(just_before))
            && let Some(day) = days.position_of(just_before)
            && highest[day].is_none_or(|known| kw > known.value)
        {
            highest[day] = Some(CitedValue::of(row, Field::Peak));
        }
    }
    highest
}
