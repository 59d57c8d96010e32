//! Parses files on one thread while another takes their rows.

use super::faults::Faults;
use super::files::{RowCounts, open, read_reporting_to};
use super::location::{Location, Origin};
use anyhow::{Result, anyhow};
use meterflow_codec::files::Options;
use meterflow_model::reading::MAIN;
use meterflow_model::{Fact, Input, Invalid, Reading, Sample};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};

const ROWS_IN_A_BATCH: usize = 1024;
const BATCHES_AHEAD: usize = 8;

/// As `read_all`.
pub fn read_ahead(
    paths: &[PathBuf],
    options: &Options,
    mut take: impl FnMut(&Input<'_>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    let (send_full, full) = sync_channel(BATCHES_AHEAD);
    let (send_empty, empty) = channel();
    let faults = &Faults::default();
    let counts = std::thread::scope(|scope| {
        let parser = scope.spawn(move || parse(paths, options, faults, &send_full, &empty));
        let mut refused = 0;
        for mut batch in full {
            batch.drain(|input, location| {
                if let Err(invalid) = take(input)? {
                    refused += 1;
                    faults.report(location, invalid);
                }
                Ok(())
            })?;
            // A parser that has ended needs no more batches.
            drop(send_empty.send(batch));
        }
        let parsed = parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(RowCounts { taken: parsed.taken - refused, rejected: parsed.rejected + refused })
    });
    faults.sum_up();
    counts
}

fn parse(
    paths: &[PathBuf],
    options: &Options,
    faults: &Faults,
    full: &SyncSender<Batch>,
    empty: &Receiver<Batch>,
) -> Result<RowCounts> {
    let send = |batch| full.send(batch).map_err(|_| anyhow!("the rows are not taken"));
    let mut batch = Batch::new();
    let counts = read_reporting_to(faults, paths, options, open, |input, location| {
        batch.push(input, location);
        if batch.count == ROWS_IN_A_BATCH {
            let next = empty.try_recv().unwrap_or_else(|_| Batch::new());
            send(std::mem::replace(&mut batch, next))?;
        }
        Ok(Ok(()))
    })?;
    send(batch)?;
    Ok(counts)
}

#[derive(Default)]
struct Row {
    /// If there is one, the row is this fact and no reading.
    fact: Option<Box<Fact>>,
    sample: Sample,
    /// How many bytes of the batch's `names` each takes. The main channel takes none.
    point_bytes: u16,
    channel_bytes: u16,
    meter_bytes: u16,
    partial: bool,
    /// An index into the batch's `origins`.
    origin: usize,
    line: usize,
}

/// Its rows are overwritten where they lie, as they are too large to move for nothing.
struct Batch {
    rows: Vec<Row>,
    /// How many of the rows are in use.
    count: usize,
    /// Each reading's point, channel and meter, one after another.
    names: String,
    /// What its rows are from. Nearly always there is one.
    origins: Vec<Arc<Origin>>,
}

impl Batch {
    fn new() -> Self {
        let rows = std::iter::repeat_with(Row::default).take(ROWS_IN_A_BATCH).collect();
        Self { rows, count: 0, names: String::new(), origins: Vec::new() }
    }

    #[inline(always)]
    fn push(&mut self, input: &Input<'_>, location: Location<'_>) {
        if !self.origins.last().is_some_and(|last| Arc::ptr_eq(last, location.origin)) {
            self.origins.push(location.origin.clone());
        }
        let row = &mut self.rows[self.count];
        self.count += 1;
        row.origin = self.origins.len() - 1;
        row.line = location.line;
        match input {
            Input::Fact(fact) => row.fact = Some(fact.clone()),
            Input::Reading(reading) => {
                let channel = if reading.channel == MAIN { "" } else { &reading.channel };
                row.point_bytes = push_name(&mut self.names, &reading.point);
                row.channel_bytes = push_name(&mut self.names, channel);
                row.meter_bytes = push_name(&mut self.names, &reading.meter);
                row.partial = reading.partial;
                row.sample = reading.sample;
            }
        }
    }

    #[inline]
    fn drain(&mut self, mut take: impl FnMut(&Input<'_>, Location<'_>) -> Result<()>) -> Result<()> {
        let mut names = self.names.as_str();
        let mut input = Input::Reading(Reading::blank());
        let count = std::mem::take(&mut self.count);
        for row in &mut self.rows[..count] {
            let Input::Reading(reading) = &mut input else { continue };
            let location = Location { origin: &self.origins[row.origin], line: row.line };
            if let Some(fact) = row.fact.take() {
                take(&Input::Fact(fact), location)?;
                continue;
            }
            reading.point = pop_name(&mut names, row.point_bytes).into();
            let channel = pop_name(&mut names, row.channel_bytes);
            reading.channel = if channel.is_empty() { MAIN } else { channel }.into();
            reading.meter = pop_name(&mut names, row.meter_bytes).into();
            reading.partial = row.partial;
            reading.sample = row.sample;
            take(&input, location)?;
        }
        debug_assert!(names.is_empty());
        drop(input);
        self.names.clear();
        self.origins.clear();
        Ok(())
    }
}

#[inline(always)]
fn push_name(names: &mut String, name: &str) -> u16 {
    debug_assert!(u16::try_from(name.len()).is_ok(), "the readers refuse long names");
    if !name.is_empty() {
        names.push_str(name);
    }
    name.len() as u16
}

#[inline(always)]
fn pop_name<'a>(names: &mut &'a str, bytes: u16) -> &'a str {
    let (name, rest) = names.split_at(bytes.into());
    *names = rest;
    name
}
