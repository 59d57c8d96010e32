//! What is gathered for each station's day, within a limit.

use crate::files::error::FileError;
use chrono::NaiveDate;
use std::collections::BTreeMap;

const MOST_DAYS: usize = 2_000_000;

#[derive(Default)]
pub struct ByDay<T> {
    stations: BTreeMap<String, BTreeMap<NaiveDate, T>>,
    count: usize,
}

impl<T: Default> ByDay<T> {
    pub fn entry(&mut self, line: usize, station: &str, date: NaiveDate) -> Result<&mut T, FileError> {
        let days = self.stations.entry(station.to_owned()).or_default();
        if !days.contains_key(&date) {
            self.count += 1;
        }
        if self.count > MOST_DAYS {
            let cause = format!("its stations have over {MOST_DAYS} days together; pick one with --station");
            return Err(FileError::at_line(line, cause));
        }
        Ok(days.entry(date).or_default())
    }

    /// By station, and then by date.
    pub fn iter(&self) -> impl Iterator<Item = (&str, NaiveDate, &T)> {
        self.stations
            .iter()
            .flat_map(|(station, days)| days.iter().map(move |(date, day)| (station.as_str(), *date, day)))
    }
}
