//! Drives an engine as a shell would, and keeps what it publishes.

use crate::bills::Bills;
use meterflow_engine::{Engine, MemoryStore, Options, Output, Round, Store};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::time::DAY;
use meterflow_model::{Date, Input, Time};
use serde_json::{Value, json};
use std::sync::Arc;

pub struct BackOffice {
    engine: Engine,
    store: Arc<dyn Store>,
    now: Time,
    pub bills: Bills,
}

impl BackOffice {
    pub fn open() -> Self {
        let store = Arc::new(MemoryStore::default());
        let now = "2020-01-10T00:00:00Z".parse().unwrap();
        Self { engine: Engine::open(store.clone(), options(), now).unwrap(), store, now, bills: Bills::default() }
    }

    pub fn restart(&mut self) {
        self.engine = Engine::open(self.store.clone(), options(), self.now).unwrap();
    }

    /// Applies the records and a close a day after the last, and settles all that is stale.
    pub fn settle(&mut self, records: &[Value], until: Date) -> Result<(), String> {
        self.now = self.now + DAY;
        for record in records.iter().chain([&close(until)]) {
            let input = Input::from_json(record.clone()).map_err(|error| format!("{error}: {record}"))?;
            self.engine.apply(&input, self.now).map_err(|error| format!("{error}: {record}"))?;
        }
        let close_until = self.engine.close_requested();
        self.engine.begin_round(Round { caught_up_at: self.now, close_until, at_once: true });
        while self.engine.points_waiting() > 0 {
            self.engine.visit_next(self.now).unwrap();
        }
        self.commit()
    }

    fn commit(&mut self) -> Result<(), String> {
        let batch = self.engine.take_batch().unwrap();
        self.store.write(&batch.writes).unwrap();
        for output in batch.outputs {
            if output.reports_panic() {
                return Err(format!("the engine caught a panic: {output:?}"));
            }
            match output {
                Output::Billing(event) => self.bills.events.push(*event),
                Output::Signal(signal) if holds_a_customers_line(&signal) => self.bills.holds.push(*signal),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The meters also count before the contract starts and after it ends, and that heat is held for want of a customer.
fn holds_a_customers_line(signal: &Signal) -> bool {
    signal.kind == SignalKind::LineHeld && !signal.message.contains("lacks a contract for")
}

pub fn close(until: Date) -> Value {
    json!({"type": "close", "until": until})
}

fn options() -> Options {
    Options { live: false, ..Options::default() }
}
