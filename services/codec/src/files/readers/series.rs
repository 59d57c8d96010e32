//! A series: the readings of one meter, among the rows of a file that may hold many.

use meterflow_model::{Field, Reading};

pub struct NumberedReading {
    pub line: usize,
    pub reading: Reading<'static>,
}

/// What a series' readings have in common. Partial readings with other registers, or other fields and none, are another series.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct SeriesKey(String);

impl SeriesKey {
    pub fn of(reading: &Reading<'_>) -> Self {
        Self::new(reading, &reading.meter)
    }

    /// Of the meters that follow each other on its channel.
    pub fn of_any_meter(reading: &Reading<'_>) -> Self {
        Self::new(reading, "")
    }

    fn new(reading: &Reading<'_>, meter: &str) -> Self {
        let register_bits: u16 = Field::REGISTERS.iter().map(|field| field.bit()).sum();
        let partial_fields = match reading.sample.present() {
            _ if !reading.partial => 0,
            fields if fields & register_bits != 0 => fields & register_bits,
            fields => fields,
        };
        // One string costs one allocation, and no name has a NUL in it.
        Self(format!("{}\0{}\0{meter}\0{partial_fields}", reading.point, reading.channel))
    }
}
