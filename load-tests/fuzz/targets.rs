//! What the fuzzer runs: a reader, and then the engine on whatever the reader accepted.
//! The tests run the same on `seeds/`, which holds each input that has found a fault.

use meterflow_codec::avro::built_ins;
use meterflow_codec::files::{self, IntervalStamp, Options, Repeats, Source};
use meterflow_codec::{Decoder, Encoder, Encoding};
use meterflow_engine::{ApplyError, Engine, MemoryStore, Round};
use meterflow_model::{Date, Field, Input, Time};
use std::ops::ControlFlow;
use std::sync::Arc;

pub type Target = fn(&[u8]);

/// Each with its name, which is also its folder in `seeds/`.
pub const ALL: [(&str, Target); 7] = [
    ("avro", avro),
    ("json", json),
    ("csv", csv),
    ("facts", plain_file),
    ("elvaco", plain_file),
    ("parquet", parquet),
    ("zip", plain_file),
];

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

/// Its seeds make it a file of one form. Its length picks the flags.
fn plain_file(bytes: &[u8]) {
    const FLAGS: [u8; 4] = [0, IMPORT | NO_INTERVALS, IMPORT | POINT | NO_INTERVALS, IMPORT | POINT];
    let mut harness = Harness::new();
    harness.read_file(bytes, &options_picked_by(FLAGS[bytes.len() % FLAGS.len()]));
    harness.settle_sometimes(bytes);
}

/// Without its marks at both ends, a file would only exercise the reader of text.
fn parquet(bytes: &[u8]) {
    const MARK: &[u8] = b"PAR1";
    if bytes.starts_with(MARK) && bytes.ends_with(MARK) {
        plain_file(bytes);
    }
}

const INTERVALS: u8 = 0b0000_0011;
const NO_INTERVALS: u8 = INTERVALS;
const POINT: u8 = 0b0000_0100;
const IMPORT: u8 = 0b0000_1000;
const POINT_COLUMNS: u8 = 0b0001_0000;
const GAS_DAYS: u8 = 0b0010_0000;
const TRUST_COLUMNS: u8 = 0b0100_0000;
const UNITS_AND_REPEATS: u8 = 0b1000_0000;

fn options_picked_by(choice: u8) -> Options {
    if choice & IMPORT == 0 {
        return Options::default();
    }
    let has = |flag: u8| choice & flag != 0;
    let intervals = IntervalStamp::ALL.get(usize::from(choice & INTERVALS)).copied();
    Options {
        importing: true,
        intervals,
        point: has(POINT).then(|| "P".into()),
        point_columns: has(POINT_COLUMNS).then_some(Field::Energy),
        gas_days: has(GAS_DAYS),
        trusts_columns: has(TRUST_COLUMNS),
        converted_energy_unit: "10 therms".parse().ok().filter(|_| has(UNITS_AND_REPEATS)),
        repeats: intervals.filter(|_| has(UNITS_AND_REPEATS)).map(|_| Repeats::Last),
        ..Options::default()
    }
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
