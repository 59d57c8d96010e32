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
    let mut passed_over = 0;
    let mut named = Vec::new();
    for DayMean { line, station, date, mean, heating } in days {
        let Some(mean) = mean else {
            passed_over += 1;
            if named.len() < MOST_DAYS_NAMED {
                named.push(date.to_string());
            }
            continue;
        };
        let date = Date::from(date);
        let fact =
            json!({"type": "weather", "station": station, "date": date, "mean_temp_c": mean, "heating": heating});
        hand_over(sink, line, Input::from_json(fact).as_ref().map_err(Invalid::clone))?;
    }
    if passed_over > 0 {
        let more = if passed_over > named.len() { ", …" } else { "" };
        listener.note(&format!("{passed_over} days are passed over, as {why_no_mean}: {}{more}", named.join(", ")));
    }
    Ok(())
}
