//! What the fuzzer runs: a reader, and then the engine on whatever the reader accepted.
//! The tests run the same on `seeds/`, which holds each input that has found a fault.

use meterflow_codec::avro::built_ins;
use meterflow_codec::files::{self, IntervalStamp, Options, Source};
use meterflow_codec::{Decoder, Encoder, Encoding};
use meterflow_engine::{ApplyError, Engine, MemoryStore, Round};
use meterflow_model::{Date, Input, Time};
use std::ops::ControlFlow;
use std::sync::Arc;

pub type Target = fn(&[u8]);

/// Each with its name, which is also its folder in `seeds/`.
pub const ALL: [(&str, Target); 3] = [("avro", avro), ("json", json), ("csv", csv)];

/// 8 March 2017.
const NOW: Time = Time(1_489_000_000_000);
/// 1 March 2017.
const CLOSE_UNTIL: Date = Date(17_226);
/// Settling costs far more than reading, so only one input in so many is settled.
const SETTLE_ONE_IN: usize = 8;
const SINGLE_OBJECT_MAGIC: [u8; 2] = [0xc3, 0x01];

/// The first byte picks the schema, whose fingerprint the fuzzer could not guess.
fn avro(bytes: &[u8]) {
    let Some((choice, datum)) = bytes.split_first() else { return };
    let schema = &built_ins()[usize::from(*choice) % built_ins().len()];
    let mut harness = Harness::new();
    harness.read_record(&[&SINGLE_OBJECT_MAGIC, &schema.fingerprint[..], datum].concat());
    harness.read_record(bytes);
    harness.settle_sometimes(bytes);
}

fn json(bytes: &[u8]) {
    let mut harness = Harness::new();
    harness.read_record(bytes);
    harness.read_file(bytes, &Options::default());
    harness.settle_sometimes(bytes);
}

/// The first byte picks the flags.
fn csv(bytes: &[u8]) {
    let Some((choice, file)) = bytes.split_first() else { return };
    let mut harness = Harness::new();
    harness.read_file(file, &options_picked_by(*choice));
    harness.settle_sometimes(bytes);
}

fn options_picked_by(choice: u8) -> Options {
    const INTERVALS: u8 = 0b0011;
    const POINT: u8 = 0b0100;
    const IMPORT: u8 = 0b1000;
    if choice & IMPORT == 0 {
        return Options::default();
    }
    let intervals = IntervalStamp::ALL.get(usize::from(choice & INTERVALS)).copied();
    let point = if choice & POINT == 0 { None } else { Some("P".into()) };
    Options { importing: true, intervals, point, ..Options::default() }
}

/// A reader may refuse anything. What it accepts must be fit to send and to apply, and nothing may panic.
struct Harness {
    engine: Engine,
}

impl Harness {
    fn new() -> Self {
        Self { engine: Engine::open(Arc::new(MemoryStore::default()), Default::default(), NOW).unwrap() }
    }

    fn read_record(&mut self, bytes: &[u8]) {
        let mut decoder = Decoder::default();
        _ = decoder.json(bytes);
        _ = decoder.inputs(bytes, |parts| {
            for (part, _) in parts {
                if let Ok(input) = part {
                    self.apply(input);
                }
            }
        });
    }

    fn read_file(&mut self, bytes: &[u8], options: &Options) {
        _ = files::read(Source::Bytes(bytes.to_vec()), options, &(), &mut |_, row| {
            if let Ok(input) = row {
                self.apply(input);
            }
            ControlFlow::Continue(())
        });
    }

    fn apply(&mut self, input: &Input<'_>) {
        let mut record = Vec::new();
        Encoder::new(Encoding::Avro).input(input, &mut record).unwrap();
        let comes_back = Decoder::default().inputs(&record, |parts| parts.iter().all(|(input, _)| input.is_ok()));
        assert_eq!(comes_back, Ok(true), "what was accepted cannot be sent: {}", input.to_json());
        assert!(!matches!(self.engine.apply(input, NOW), Err(ApplyError::Store(_))));
    }

    /// The length of the fuzzer's input decides, so that a find is repeated.
    fn settle_sometimes(mut self, bytes: &[u8]) {
        if !bytes.len().is_multiple_of(SETTLE_ONE_IN) {
            return;
        }
        self.engine.begin_round(Round { caught_up_at: NOW, close_until: CLOSE_UNTIL, at_once: true });
        while self.engine.points_waiting() > 0 {
            self.engine.visit_next(NOW).unwrap();
        }
        self.engine.fold_all().unwrap();
    }
}
