//! Times the engine's hand-written paths against a crate or their plain form.
//!
//! Run it with `cargo bench -p meterflow-engine --bench fast_paths`. A ratio above 1 means that ours is quicker.

// These modules are private to the engine, so their files are compiled in here.
#[allow(dead_code, unused_imports)]
#[path = "../src/storage/bytes.rs"]
mod bytes;
#[allow(dead_code)]
#[path = "../src/storage/series.rs"]
mod series;

use integer_encoding::VarInt;
use meterflow_metering::Row;
use meterflow_model::Time;
use meterflow_model::time::QUARTER_HOUR;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Many short rounds, of which the best counts, give a steady figure on a busy machine too.
const ROUNDS: usize = 500;
const NUMBERS: usize = 30_000;

/// A reading's integers: its shape, and the lengths of its point's and its channel's name.
const INTEGERS_OF_A_READING: [u64; 3] = [627, 8, 0];
/// The lengths in bytes of a heat meter's values: two registers, two temperatures and the power.
const VALUE_LENGTHS: [usize; 5] = [4, 4, 3, 3, 3];

fn main() {
    let integers: Vec<u64> = INTEGERS_OF_A_READING.into_iter().cycle().take(NUMBERS).collect();
    write_integers(&integers);
    read_integers(&integers);
    write_values();
    sort_late_rows("a day's rows, 2 % late, against `sort_by`", 96);
    sort_late_rows("a month's rows, 2 % late, against `sort_by`", 31 * 96);
}

fn write_integers(integers: &[u64]) {
    let ours = |out: &mut Vec<u8>| {
        for integer in integers {
            bytes::put_unsigned(out, (*integer).into());
        }
    };
    let with_crate = |out: &mut Vec<u8>| {
        for integer in integers {
            let mut encoded = [0; 10];
            let length = integer.encode_var(&mut encoded);
            out.extend_from_slice(&encoded[..length]);
        }
    };
    compare("writing integers, against `integer-encoding`", integers.len(), &Vec::new(), ours, with_crate);
}

fn read_integers(integers: &[u64]) {
    let encoded: Vec<u8> = integers.iter().flat_map(|integer| integer.encode_var_vec()).collect();
    let ours = |sum: &mut u128| {
        let mut cursor = bytes::Cursor::new(&encoded);
        while let Some(integer) = cursor.unsigned() {
            *sum += integer;
        }
    };
    let with_crate = |sum: &mut u128| {
        let mut rest = &encoded[..];
        while let Some((integer, length)) = u64::decode_var(rest) {
            *sum += u128::from(integer);
            rest = &rest[length..];
        }
    };
    compare("reading integers, against `integer-encoding`", integers.len(), &0, ours, with_crate);
}

fn write_values() {
    let values: Vec<(u64, usize)> = (1_000_000..).zip(VALUE_LENGTHS.into_iter().cycle()).take(NUMBERS).collect();
    let ours = |out: &mut Vec<u8>| {
        for &(word, length) in &values {
            bytes::put_low_bytes(out, word, length);
        }
    };
    let plain = |out: &mut Vec<u8>| {
        for &(word, length) in &values {
            out.extend_from_slice(&word.to_le_bytes()[..length]);
        }
    };
    compare("writing values, against a copy of their length", values.len(), &Vec::new(), ours, plain);
}

fn sort_late_rows(name: &str, count: usize) {
    let mut rows = vec![Row::default(); count];
    for (quarter, row) in (0..).zip(&mut rows) {
        row.time = Time(quarter * QUARTER_HOUR);
    }
    // One row in fifty comes an hour late.
    for fifty in rows.chunks_mut(50) {
        fifty[10..15].rotate_left(1);
    }
    let by_time = |one: &Row, other: &Row| one.time.cmp(&other.time);
    compare(name, count, &rows, |rows| series::sort_nearly_sorted(rows, by_time), |rows| rows.sort_by(by_time));
}

/// Runs two ways of doing one job in turns, each on a fresh copy of `start`, and prints their times for one item.
fn compare<T: Clone + PartialEq>(name: &str, items: usize, start: &T, ours: impl Fn(&mut T), other: impl Fn(&mut T)) {
    let mut our_result = start.clone();
    let mut other_result = start.clone();
    let mut our_best = Duration::MAX;
    let mut other_best = Duration::MAX;
    for _ in 0..ROUNDS {
        our_best = our_best.min(time(&ours, start, &mut our_result));
        other_best = other_best.min(time(&other, start, &mut other_result));
    }
    assert!(our_result == other_result, "{name}: the two ways give different results");

    let nanos_each = |best: Duration| best.as_nanos() as f64 / items as f64;
    let ratio = other_best.div_duration_f64(our_best);
    println!(
        "{name:<48} {:>6.2} ns against {:>6.2} ns, ratio {ratio:.2}",
        nanos_each(our_best),
        nanos_each(other_best)
    );
}

fn time<T: Clone>(job: impl Fn(&mut T), start: &T, result: &mut T) -> Duration {
    result.clone_from(start);
    let began = Instant::now();
    job(black_box(result));
    began.elapsed()
}
