//! Makes a `weather` fact of each day that has a mean, and counts the others.

use crate::files::error::FileError;
use crate::files::sink::{Listener, Sink, hand_over};
use chrono::NaiveDate;
use meterflow_model::{Date, Fixed, Input, Invalid};
use serde_json::json;

const MOST_DAYS_NAMED: usize = 5;

pub struct DayMean<'a> {
    pub line: usize,
    pub station: &'a str,
    pub date: NaiveDate,
    pub mean: Option<Fixed>,
    pub heating: Option<bool>,
}

/// `why_no_mean` ends the note on the days that are passed over.
pub fn hand_over_days<'a>(
    days: impl Iterator<Item = DayMean<'a>>,
    why_no_mean: &str,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let mut passed_over = Vec::new();
    for DayMean { line, station, date, mean, heating } in days {
        let Some(mean) = mean else {
            passed_over.push(date);
            continue;
        };
        let date = Date::from(date);
        let fact =
            json!({"type": "weather", "station": station, "date": date, "mean_temp_c": mean, "heating": heating});
        hand_over(sink, line, Input::from_json(fact).as_ref().map_err(Invalid::clone))?;
    }
    note_days(&passed_over, &format!("are passed over, as {why_no_mean}"), listener);
    Ok(())
}

/// Counts the days, if there are any, and names the first.
pub fn note_days(days: &[NaiveDate], what: &str, listener: &dyn Listener) {
    if days.is_empty() {
        return;
    }
    let named: Vec<String> = days.iter().take(MOST_DAYS_NAMED).map(NaiveDate::to_string).collect();
    let more = if days.len() > named.len() { ", …" } else { "" };
    listener.note(&format!("{} days {what}: {}{more}", days.len(), named.join(", ")));
}
