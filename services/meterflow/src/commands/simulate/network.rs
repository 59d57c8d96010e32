//! Delivers the feed, with some readings late or twice.

use super::sink::Sink;
use anyhow::Result;
use meterflow_model::{Fact, Input, Reading};
use std::collections::BTreeMap;

/// In ticks, each of which is one reading of every point.
#[derive(Clone, Copy)]
pub struct Delays {
    pub late_by: Option<i64>,
    pub repeated_after: Option<i64>,
}

pub struct Network {
    sink: Sink,
    /// Readings that are on their way, by the tick at which they arrive.
    delayed: BTreeMap<i64, Vec<Reading<'static>>>,
    readings_sent: u64,
}

impl Network {
    pub fn new(sink: Sink) -> Self {
        Self { sink, delayed: BTreeMap::new(), readings_sent: 0 }
    }

    pub fn readings_sent(&self) -> u64 {
        self.readings_sent
    }

    pub fn send_fact(&mut self, fact: Fact) -> Result<()> {
        self.sink.send(&Input::Fact(Box::new(fact)))
    }

    #[inline]
    pub fn post(&mut self, reading: Reading<'_>, tick: i64, delays: Delays) -> Result<()> {
        for delay in [delays.late_by, delays.repeated_after].into_iter().flatten() {
            self.delayed.entry(tick + delay).or_default().push(reading.clone().into_owned());
        }
        if delays.late_by.is_none() {
            self.send_reading(reading)?;
        }
        Ok(())
    }

    /// Sends the delayed readings that arrive by this tick.
    pub fn deliver_until(&mut self, tick: i64) -> Result<()> {
        while let Some(due) = self.delayed.first_entry().filter(|due| *due.key() <= tick) {
            for reading in due.remove() {
                self.send_reading(reading)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn send_reading(&mut self, reading: Reading<'_>) -> Result<()> {
        self.readings_sent += 1;
        self.sink.send(&Input::Reading(reading))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.sink.flush()
    }
}
