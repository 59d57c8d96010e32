//! Plays a story's records through the engine. Input that is not taken as it was meant fails the story.

use super::bills::Bills;
use meterflow_engine::{Applied, Engine, MemoryStore, Options, Output, Round, Store};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Date, Input, Time};
use meterflow_settlement::{Checker, Remark, Severity};
use serde_json::{Value, json};
use std::sync::Arc;

/// After the end of every story.
const NOW: &str = "2020-01-01T00:00:00Z";

#[track_caller]
pub fn settle(point: &str, mut records: Vec<Value>, until: Date) -> Bills {
    let now: Time = NOW.parse().unwrap();
    let store = Arc::new(MemoryStore::default());
    let mut engine = Engine::open(store.clone(), Options::default(), now).unwrap();
    records.push(json!({"type": "close", "until": until}));
    for record in &records {
        let applied = engine.apply(&parse(record), now).unwrap_or_else(|fault| panic!("rejected: {fault}\n{record}"));
        assert_eq!(applied, Applied::Changed, "sent twice: {record}");
    }

    engine.begin_round(Round { caught_up_at: now, close_until: engine.close_requested(), at_once: true });
    while engine.points_waiting() > 0 {
        engine.visit_next(now).unwrap();
    }
    let batch = engine.take_batch().unwrap();
    store.write(&batch.writes).unwrap();

    let mut signals = Vec::new();
    for output in batch.outputs {
        if let Output::Signal(signal) = output {
            signals.push(*signal);
        }
    }
    let lines = engine.billing_events(point).unwrap();
    let holds = engine.holds(point).unwrap();
    assert_eq!(engine.closed_until(), Some(until), "the close did not take effect");
    assert!(!lines.is_empty() || !holds.is_empty(), "the point was not settled: nothing is billed or held");
    assert!(lines.iter().all(|line| line.revision == 1), "one close gives each line once");
    if let Some(signal) = signals.iter().find(|signal| distrusts_readings(signal)) {
        panic!("the readings were not taken at their word: {}", signal.message);
    }
    Bills { lines, holds, signals, closed_until: until }
}

/// A peak that metering drops must not pass for one that the rule lets off. An idle month is signalled too, but counts.
fn distrusts_readings(signal: &Signal) -> bool {
    match signal.kind {
        SignalKind::SuspectReading => !signal.code.as_deref().unwrap().starts_with("standstill"),
        SignalKind::PeakInDoubt => true,
        _ => false,
    }
}

pub fn check(facts: Vec<Value>) -> Vec<String> {
    checker_of(facts).findings().into_iter().map(|(_, fault)| fault.field.unwrap().to_string()).collect()
}

pub fn remarks(facts: Vec<Value>) -> Vec<String> {
    let describe = |remark: Remark| match remark.severity {
        Severity::Fault => format!("fault: {}", remark.invalid),
        Severity::Warning => format!("warning: {}", remark.invalid),
    };
    checker_of(facts).remarks().into_iter().map(describe).collect()
}

/// There is one message for each of `starts`, in their order.
#[track_caller]
pub fn assert_says(messages: Vec<String>, starts: &[&str]) {
    let all_fit = messages.iter().zip(starts).all(|(message, start)| message.starts_with(start));
    assert!(messages.len() == starts.len() && all_fit, "{messages:#?} are not {starts:#?}");
}

fn checker_of(facts: Vec<Value>) -> Checker {
    let mut checker = Checker::default();
    for record in &facts {
        let Input::Fact(fact) = parse(record) else { panic!("not a fact: {record}") };
        checker.add(&fact).unwrap();
    }
    checker
}

fn parse(record: &Value) -> Input<'static> {
    Input::from_json(record.clone()).unwrap_or_else(|invalid| panic!("rejected: {invalid}\n{record}"))
}
