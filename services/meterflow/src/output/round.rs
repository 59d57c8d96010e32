//! Prints one kind of what a round on files publishes, and sums up the signals that it leaves out.

use super::columns;
use super::printer::{Format, Printer};
use super::terminal::note;
use meterflow_engine::Output;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::words;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{ErrorKind, Result};

words! { EventKind { Billing = "billing", Signals = "signals", Measurements = "measurements" } }

const SIGNALS_NOTED: usize = 5;
/// A held line is money that is not billed, so more of those are noted.
const HELD_LINES_NOTED: usize = 20;

pub struct RoundPrinter {
    kind: EventKind,
    printer: Printer,
    other_signals: BTreeMap<SignalKind, SignalsOfAKind>,
    points_with_new_holds: BTreeSet<String>,
}

#[derive(Default)]
struct SignalsOfAKind {
    first: Vec<Signal>,
    more: usize,
}

impl RoundPrinter {
    pub fn new(kind: EventKind, format: Format) -> Result<Self> {
        let columns = match kind {
            EventKind::Billing => columns::BILLING,
            EventKind::Signals => columns::SIGNALS,
            EventKind::Measurements => columns::MEASUREMENTS,
        };
        Ok(Self {
            kind,
            printer: Printer::new(format, &columns)?,
            other_signals: BTreeMap::new(),
            points_with_new_holds: BTreeSet::new(),
        })
    }

    pub fn take(&mut self, output: Output) -> Result<()> {
        if let Output::Signal(signal) = &output
            && signal.kind == SignalKind::LineHeld
        {
            self.points_with_new_holds.insert(signal.point.clone());
        }
        let printed = match (output, self.kind) {
            (Output::Billing(event), EventKind::Billing) => self.printer.print(&event),
            (Output::Measurement(event), EventKind::Measurements) => self.printer.print(&event),
            (Output::Signal(signal), EventKind::Signals) => self.printer.print(&signal),
            (Output::Signal(signal), _) => {
                self.set_aside(*signal);
                Ok(())
            }
            _ => Ok(()),
        };
        unless_closed(printed)
    }

    pub fn flush(&mut self) -> Result<()> {
        unless_closed(self.printer.flush())
    }

    pub fn printed(&self) -> usize {
        self.printer.count()
    }

    pub fn points_with_new_holds(&self) -> &BTreeSet<String> {
        &self.points_with_new_holds
    }

    fn set_aside(&mut self, signal: Signal) {
        let most = if signal.kind == SignalKind::LineHeld { HELD_LINES_NOTED } else { SIGNALS_NOTED };
        let signals = self.other_signals.entry(signal.kind).or_default();
        if signals.first.len() < most {
            signals.first.push(signal);
        } else {
            signals.more += 1;
        }
    }

    /// The first few of each kind, and how many more there were.
    pub fn note_other_signals(&self) {
        for (kind, signals) in &self.other_signals {
            for signal in &signals.first {
                note(format_args!("{kind}: {}: {}", signal.point, signal.message));
            }
            if signals.more > 0 {
                note(format_args!("{kind}: {} more; --events signals prints them all", signals.more));
            }
        }
    }
}

/// What a reader chose not to read is still billed, and `explain` and `statement` find it in the state.
fn unless_closed(printed: Result<()>) -> Result<()> {
    match printed {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}
