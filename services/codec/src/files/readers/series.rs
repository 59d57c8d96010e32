//! A series: the readings of one meter, among the rows of a file that may hold many.

use meterflow_model::Reading;

pub struct NumberedReading {
    pub line: usize,
    pub reading: Reading<'static>,
}

/// What a series' readings have in common. Partial readings with other fields are another series.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct SeriesKey(String);

impl SeriesKey {
    pub fn of(reading: &Reading<'_>) -> Self {
        let partial_fields = if reading.partial { reading.sample.present() } else { 0 };
        // One string costs one allocation, and no name has a NUL in it.
        Self(format!("{}\0{}\0{}\0{partial_fields}", reading.point, reading.channel, reading.meter))
    }
}
