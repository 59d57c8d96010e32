//! Each folder of `tests/cases` is a test of its name, run on a `MemoryStore`.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "../it/calculator.rs"]
mod calculator;
mod case;
mod printed;

use case::{Case, Step, all_cases, net};
use libtest_mimic::{Arguments, Trial};
use meterflow_codec::files::{self, Source};
use meterflow_engine::{Engine, MemoryStore, Options, Output, Round, Store};
use meterflow_model::events::{BillingEvent, Signal, SignalKind};
use meterflow_model::{Fact, Time};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

fn main() {
    let trials = all_cases().into_iter().map(|case| {
        Trial::test(case.name.clone(), move || {
            check(&case);
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn check(case: &Case) {
    let store = Arc::new(MemoryStore::default());
    let story = format!("{}\n{}", case.about, case.working.join("\n"));
    let mut events = Vec::new();
    for step in &case.steps {
        let published = settle(&store, step);
        events.extend(published.events);
        assert_eq!(net(&events), step.expected_amounts(), "until {}: {story}", step.until);
        check_lines(step, &events);
        check_signals(step, &published.signals);
        assert_eq!(settle(&store, step).events, [], "the same input again");
    }
    for event in &events {
        calculator::recompute(event);
        printed::recompute(event);
    }
}

#[derive(Default)]
struct Published {
    events: Vec<BillingEvent>,
    signals: Vec<Signal>,
}

/// Each step has an engine of its own, so it knows only what the last one stored.
fn settle(store: &Arc<MemoryStore>, step: &Step) -> Published {
    let now: Time = "2026-01-01T00:00:00Z".parse().unwrap();
    let mut engine = Engine::open(store.clone(), Options::default(), now).unwrap();
    for path in &step.files {
        apply_file(&mut engine, path, now);
    }
    engine.apply_fact(&Fact::close(step.until.parse().unwrap()), now).unwrap();
    engine.begin_round(Round { caught_up_at: now, close_until: engine.close_requested(), at_once: true });

    let mut published = Published::default();
    loop {
        engine.visit_next(now).unwrap();
        let batch = engine.take_batch().unwrap();
        store.write(&batch.writes).unwrap();
        for output in batch.outputs {
            assert!(!output.reports_panic(), "{output:?}");
            match output {
                Output::Billing(event) => published.events.push(*event),
                Output::Signal(signal) => published.signals.push(*signal),
                Output::Measurement(_) => {}
            }
        }
        if engine.points_waiting() == 0 {
            return published;
        }
    }
}

fn apply_file(engine: &mut Engine, path: &Path, now: Time) {
    let source = Source::File(std::fs::File::open(path).unwrap());
    let read = files::read(source, &files::Options::default(), &(), &mut |line, row| {
        let input = row.unwrap_or_else(|invalid| panic!("{}:{line}: {invalid}", path.display()));
        engine.apply(input, now).unwrap_or_else(|fault| panic!("{}:{line}: {fault}", path.display()));
        ControlFlow::Continue(())
    });
    read.unwrap();
}

fn check_lines(step: &Step, events: &[BillingEvent]) {
    for (line, fields) in &step.lines {
        let newest = events.iter().rfind(|event| event.line == *line);
        let newest = serde_json::to_value(newest).unwrap();
        for (field, value) in fields {
            assert_eq!(&newest[field], value, "{field} of {line}");
        }
    }
}

fn check_signals(step: &Step, signals: &[Signal]) {
    for expected in &step.signals {
        let found = signals.iter().any(|signal| {
            signal.point == expected.point
                && signal.kind.name() == expected.kind
                && signal.message.contains(&expected.message)
        });
        assert!(found, "{expected:?} is not among {signals:#?}");
    }
    if let Some(expected) = &step.notices {
        let mut notices: Vec<String> = signals
            .iter()
            .filter(|signal| signal.kind == SignalKind::TermsNotice)
            .map(|signal| format!("{},{}", signal.point, signal.code.as_ref().unwrap()))
            .collect();
        notices.sort();
        assert_eq!(&notices, expected);
    }
}
