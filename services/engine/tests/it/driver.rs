//! A test bench around the engine.

use crate::calculator::recompute;
use meterflow_engine::{Applied, Engine, Fault, MemoryStore, Options, Output, Round, Store};
use meterflow_model::events::{BillingEvent, Measurement, Signal, SignalKind};
use meterflow_model::{Days, Input, Money, Time};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Bench {
    pub engine: Engine,
    store: Arc<MemoryStore>,
    options: Options,
    pub now: Time,
    pub events: Vec<BillingEvent>,
    pub signals: Vec<Signal>,
    /// The newest for each point, channel and period.
    pub measurements: BTreeMap<String, Measurement>,
}

pub fn time(text: &str) -> Time {
    text.parse().or_else(|_| text.parse().map(|date| meterflow_model::Calendar::default().start(date))).unwrap()
}

/// `base` with the fields of `more`. A null takes one away.
pub fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

pub fn tariff(prices: Value) -> Value {
    let usual = json!({"energy_gj": 300, "capacity_kw_year": 960, "quantity_gj": 140, "medium_t": 60});
    json!({"type": "tariff", "id": "T", "from": "2000-01-01", "currency": "CZK", "vat_percent": 15, "prices": with(usual, prices)})
}

pub fn contract(more: Value) -> Value {
    let usual = json!({
        "type": "contract", "point": "P", "customer": "C", "from": "2017-01-01", "terms": "veolia-2016", "tariff": "T",
        "weather_station": "town", "use": "hot_water", "standing": "capacity", "capacity_kw": 400, "hot_water_kw": 100,
    });
    with(usual, more)
}

pub fn fact(kind: &str, fields: Value) -> Value {
    with(json!({"type": kind, "id": "1", "point": "P"}), fields)
}

/// A reading at a time, or at the start of a day in Prague.
pub fn read(at: impl ToString, values: Value) -> Value {
    with(json!({"point": "P", "time": time(&at.to_string()), "energy_unit": "GJ"}), values)
}

pub fn energy(at: impl ToString, gigajoules: impl Into<Value>) -> Value {
    read(at, json!({"energy": gigajoules.into()}))
}

pub fn weather(from: &str, to: &str, celsius: i64) -> impl Iterator<Item = Value> {
    let days = Days::new(from.parse().unwrap(), to.parse().unwrap()).iter();
    days.map(move |date| json!({"type": "weather", "station": "town", "date": date, "mean_temp_c": celsius, "heating": celsius < 13}))
}

impl Bench {
    pub fn new(inputs: impl IntoIterator<Item = Value>) -> Self {
        let mut bench = Self::with_options(Options::default());
        bench.send(inputs);
        bench
    }

    pub fn with_options(options: Options) -> Self {
        let (store, now) = (Arc::new(MemoryStore::default()), time("2020-01-10"));
        let engine = Engine::open(store.clone(), options, now).unwrap();
        Self { engine, store, options, now, events: vec![], signals: vec![], measurements: BTreeMap::new() }
    }

    pub fn try_send(&mut self, input: Value) -> Result<Applied, Fault> {
        self.engine.apply(&Input::from_json(input)?, self.now)
    }

    pub fn send(&mut self, inputs: impl IntoIterator<Item = Value>) -> &mut Self {
        for input in inputs {
            self.try_send(input).unwrap();
        }
        self
    }

    pub fn close(&mut self, until: &str) -> &mut Self {
        self.send([json!({"type": "close", "until": until})]);
        self.engine.begin_round(Round {
            caught_up_at: self.now,
            close_until: self.engine.close_requested(),
            at_once: true,
        });
        while self.engine.points_waiting() > 0 {
            self.engine.work(self.now).unwrap();
        }
        self.commit()
    }

    /// Every event of every test is checked against its explanation on the way.
    pub fn commit(&mut self) -> &mut Self {
        let batch = self.engine.take_batch().unwrap();
        self.store.write(&batch.writes).unwrap();
        for output in batch.outputs {
            match output {
                Output::Billing(event) => {
                    recompute(&event);
                    let (revision, amount) = self
                        .events
                        .iter()
                        .rfind(|known| known.line == event.line)
                        .map(|known| (known.revision, known.amount))
                        .unwrap_or_default();
                    assert_eq!((event.revision, event.amount), (revision + 1, amount + event.delta), "{}", event.id);
                    self.events.push(*event);
                }
                Output::Signal(signal) => self.signals.push(*signal),
                Output::Measurement(day) => {
                    drop(self.measurements.insert(format!("{}/{}/{}", day.point, day.channel, day.period), *day))
                }
            }
        }
        self
    }

    /// Of the records of one kind.
    pub fn stored_bytes(&self, kind: u8) -> usize {
        let mut bytes = 0;
        let mut count = |_: &[u8], value: &[u8]| {
            bytes += value.len();
            true
        };
        self.store.scan(&[kind], &[kind + 1], meterflow_engine::Direction::Forward, &mut count).unwrap();
        bytes
    }

    pub fn restart(&mut self) {
        self.commit();
        self.engine = Engine::open(self.store.clone(), self.options, self.now).unwrap();
    }

    pub fn lines(&self) -> BTreeMap<&str, Money> {
        let mut lines: BTreeMap<_, _> = self.events.iter().map(|event| (event.line.as_str(), event.amount)).collect();
        lines.retain(|_, amount| !amount.is_zero());
        lines
    }

    /// The net amount of the lines whose id has all these `/`-separated parts.
    pub fn amount(&self, parts: &str) -> String {
        let lines = self
            .lines()
            .into_iter()
            .filter(|(line, _)| parts.split('/').all(|part| line.split('/').any(|own| own == part)));
        lines.map(|(_, amount)| amount).sum::<Money>().to_string()
    }

    pub fn last(&self, code: &str) -> &BillingEvent {
        self.events
            .iter()
            .rfind(|event| event.code == code)
            .unwrap_or_else(|| panic!("no {code} line; signals: {:#?}", self.signals))
    }

    #[track_caller]
    pub fn assert_signal(&self, kind: SignalKind, words: &str) {
        assert!(
            self.signals.iter().any(|signal| signal.kind == kind && signal.message.contains(words)),
            "{:#?}",
            self.signals
        );
    }
}
