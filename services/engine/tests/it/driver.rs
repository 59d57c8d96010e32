//! Drives an engine as a shell would, keeps all that it publishes, and checks each output on the way.

use crate::calculator::recompute;
use crate::inputs::{contract, tariff, time, weather};
use meterflow_engine::{Applied, ApplyError, Direction, Engine, MemoryStore, Options, Output, Round, Store};
use meterflow_model::events::{BillingEvent, Measurement, Signal, SignalKind};
use meterflow_model::{Input, Money, Time};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Driver {
    pub engine: Engine,
    store: Arc<dyn Store>,
    options: Options,
    pub now: Time,
    /// Otherwise a panic that the engine caught, such as a failed assertion, fails the test.
    pub allows_panics: bool,
    pub events: Vec<BillingEvent>,
    pub signals: Vec<Signal>,
    /// The newest for each `point/channel/period`.
    pub measurements: BTreeMap<String, Measurement>,
}

impl Driver {
    pub fn new(inputs: impl IntoIterator<Item = Value>) -> Self {
        let mut driver = Self::with_options(Options::default());
        driver.send(inputs);
        driver
    }

    /// With the usual tariff, the usual contract with these fields, and then the readings.
    pub fn with_contract(fields: Value, readings: impl IntoIterator<Item = Value>) -> Self {
        let mut driver = Self::new([tariff(json!({})), contract(fields)]);
        driver.send(readings);
        driver
    }

    /// The same with the weather of 2017, which substitutes need.
    pub fn with_contract_and_weather(fields: Value, readings: impl IntoIterator<Item = Value>) -> Self {
        Self::with_contract(fields, weather("2017-01-01", "2018-01-01", 0).chain(readings))
    }

    pub fn with_options(options: Options) -> Self {
        Self::on_store(Arc::new(MemoryStore::default()), options)
    }

    pub fn on_store(store: Arc<dyn Store>, options: Options) -> Self {
        let now = time("2020-01-10");
        Self {
            engine: Engine::open(store.clone(), options, now).unwrap(),
            store,
            options,
            now,
            allows_panics: false,
            events: Vec::new(),
            signals: Vec::new(),
            measurements: BTreeMap::new(),
        }
    }

    // Driving.

    pub fn try_send(&mut self, input: Value) -> Result<Applied, ApplyError> {
        self.engine.apply(&Input::from_json(input)?, self.now)
    }

    pub fn send(&mut self, inputs: impl IntoIterator<Item = Value>) -> &mut Self {
        for input in inputs {
            self.try_send(input).unwrap();
        }
        self
    }

    /// Closes, and settles all that is stale at once. A repeated close does just the latter.
    pub fn close(&mut self, until: &str) -> &mut Self {
        self.send([json!({"type": "close", "until": until})]);
        self.run(Round { caught_up_at: self.now, close_until: self.engine.close_requested(), at_once: true });
        self
    }

    /// Lets time pass, and runs a round as a worker does, with its waits. Returns how many points it visited.
    pub fn round_after(&mut self, millis: i64) -> usize {
        self.now = self.now + millis;
        self.run(Round { caught_up_at: self.now, close_until: self.engine.close_requested(), at_once: false })
    }

    fn run(&mut self, round: Round) -> usize {
        self.engine.begin_round(round);
        let visits = self.engine.points_waiting();
        while self.engine.points_waiting() > 0 {
            self.engine.visit_next(self.now).unwrap();
        }
        self.commit();
        visits
    }

    pub fn restart(&mut self) {
        self.commit();
        self.engine = Engine::open(self.store.clone(), self.options, self.now).unwrap();
    }

    fn commit(&mut self) {
        let batch = self.engine.take_batch().unwrap();
        self.store.write(&batch.writes).unwrap();
        for output in batch.outputs {
            assert!(self.allows_panics || !output.reports_panic(), "the engine caught a panic: {output:?}");
            match output {
                Output::Billing(event) => self.take_event(*event),
                Output::Signal(signal) => self.signals.push(*signal),
                Output::Measurement(measurement) => {
                    let key = format!("{}/{}/{}", measurement.point, measurement.channel, measurement.period);
                    self.measurements.insert(key, *measurement);
                }
            }
        }
    }

    /// Every event of every test must match its explanation, and follow on from its line's last revision.
    fn take_event(&mut self, event: BillingEvent) {
        recompute(&event);
        let previous = self.events.iter().rfind(|known| known.line == event.line);
        let previous_revision = previous.map_or(0, |previous| previous.revision);
        let previous_amount = previous.map_or(Money::ZERO, |previous| previous.amount);
        assert_eq!(event.revision, previous_revision + 1, "{}", event.id);
        assert_eq!(event.amount, previous_amount + event.delta, "{}", event.id);
        self.events.push(event);
    }

    // What was published and stored.

    /// The newest revision of each line that has an amount, by the line's id.
    pub fn lines(&self) -> BTreeMap<&str, &BillingEvent> {
        let mut lines: BTreeMap<_, _> = self.events.iter().map(|event| (event.line.as_str(), event)).collect();
        lines.retain(|_, event| !event.amount.is_zero());
        lines
    }

    pub fn amounts(&self) -> BTreeMap<&str, Money> {
        self.lines().into_iter().map(|(line, event)| (line, event.amount)).collect()
    }

    /// The net amount of the lines whose id has all these `/`-separated parts.
    pub fn amount(&self, parts: &str) -> String {
        let has_all_parts = |line: &str| parts.split('/').all(|part| line.split('/').any(|own| own == part));
        let matching = self.amounts().into_iter().filter(|(line, _)| has_all_parts(line));
        matching.map(|(_, amount)| amount).sum::<Money>().to_string()
    }

    /// The last event with a code.
    pub fn last(&self, code: &str) -> &BillingEvent {
        let event = self.events.iter().rfind(|event| event.code == code);
        event.unwrap_or_else(|| panic!("no {code} line; signals: {:#?}", self.signals))
    }

    /// Whether the last event with a code has these words in a note.
    pub fn has_note(&self, code: &str, words: &str) -> bool {
        self.last(code).explanation.notes.iter().any(|note| note.contains(words))
    }

    pub fn signals_of(&self, kind: SignalKind) -> Vec<&Signal> {
        self.signals.iter().filter(|signal| signal.kind == kind).collect()
    }

    #[track_caller]
    pub fn assert_signal(&self, kind: SignalKind, words: &str) {
        let has_it = self.signals_of(kind).iter().any(|signal| signal.message.contains(words));
        assert!(has_it, "{:#?}", self.signals);
    }

    #[track_caller]
    pub fn assert_no_signal(&self, kind: SignalKind) {
        assert!(self.signals_of(kind).is_empty(), "{:#?}", self.signals_of(kind));
    }

    #[track_caller]
    pub fn assert_no_line(&self, words: &str) {
        assert!(self.amounts().keys().all(|line| !line.contains(words)), "{:?}", self.amounts());
    }

    /// The size of the stored readings.
    pub fn block_bytes(&self) -> usize {
        let mut bytes = 0;
        let mut count = |_: &[u8], block: &[u8]| {
            bytes += block.len();
            true
        };
        self.store.scan(b"r", b"s", Direction::Forward, &mut count).unwrap();
        bytes
    }
}
