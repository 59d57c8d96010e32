//! No misbehaviour of a meter makes an overrun appear or grow.

use crate::bench::*;
use meterflow_engine::Fault;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Fixed, Money};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

const MODULUS: i64 = 10_000_000;

#[derive(Clone)]
struct Row {
    /// 360 MJ in a quarter-hour is the contracted 400 kW.
    megajoules: i64,
    more: Value,
}

/// Spoils rows from the first of a slice on. The number is the length of a short run.
type Injection = fn(&mut [Row], usize, &mut ChaCha8Rng);

fn shift(rows: &mut [Row], by: i64) {
    rows.iter_mut().for_each(|row| row.megajoules += by);
}

fn set(rows: &mut [Row], fields: Value) {
    rows.iter_mut().for_each(|row| row.more = with(row.more.clone(), fields.clone()));
}

const FAULTS: &[(&str, Injection)] = &[
    ("a spike", |rows, _, random| shift(&mut rows[..1], random.random_range(500..50_000))),
    ("a dip", |rows, _, random| shift(&mut rows[..1], -random.random_range(500..50_000))),
    ("a run above the track", |rows, run, random| shift(&mut rows[..run], random.random_range(6000..900_000))),
    ("a run below the track", |rows, run, random| shift(&mut rows[..run], -random.random_range(6000..900_000))),
    ("noise", |rows, run, random| {
        rows[..run].iter_mut().for_each(|row| row.megajoules = random.random_range(0..MODULUS / 4))
    }),
    ("zeros", |rows, run, _| set(&mut rows[..5 * run], json!({"energy": 0}))),
    ("a frozen link", |rows, run, _| {
        let last_sound = rows[0].clone();
        rows[1..=3 * run].fill(last_sound);
    }),
    ("a wrap", |rows, _, _| shift(rows, -MODULUS / 2)),
    ("an exchange", |rows, _, random| {
        shift(rows, random.random_range(-4000..4000));
        set(rows, json!({"meter": "new"}));
    }),
    ("a reset", |rows, _, _| shift(rows, -rows[0].megajoules)),
    ("a lasting jump", |rows, _, random| shift(rows, random.random_range(7300..900_000))),
    ("a change of unit", |rows, _, _| {
        for row in rows {
            row.more =
                with(row.more.clone(), json!({"energy": Fixed::new(row.megajoules.into(), 3), "energy_unit": "GJ"}));
        }
    }),
    ("a wrong unit for a while", |rows, run, _| set(&mut rows[..run], json!({"energy_unit": "kWh"}))),
    ("a wrong unit for good", |rows, _, _| set(rows, json!({"energy_unit": "MWh"}))),
    ("future times", |rows, run, _| set(&mut rows[..run], json!({"time": "2037-01-01T00:00:00Z"}))),
    ("sentinels", |rows, run, _| {
        set(&mut rows[..run], json!({"power_kw": 8000001.4, "peak_kw": 8000001.4, "return_temp_c": -39.9}))
    }),
    ("an error status", |rows, run, _| {
        shift(&mut rows[..run], 300);
        set(&mut rows[..run], json!({"status": "error"}));
    }),
    ("a silence", |rows, run, _| set(&mut rows[..run], json!({"energy": null}))),
];

fn overrun(terms: &str, rows: &[Row], random: &mut ChaCha8Rng) -> Money {
    let reading = |(row, at): (&Row, i64)| {
        let plain = read(
            time("2017-01-09") + at * QUARTER_HOUR,
            json!({"energy": row.megajoules, "energy_unit": "MJ", "meter": "old"}),
        );
        with(plain, row.more.clone())
    };
    let mut readings: Vec<Value> = rows.iter().zip(0..).map(reading).collect();
    readings.shuffle(random);
    let mut bench = Bench::new([
        tariff(json!({})),
        contract(json!({"terms": terms, "rollover": {"energy": MODULUS / 2 + 60_000}})),
    ]);
    bench.send(weather("2017-01-01", "2017-02-01", 0));
    for (count, reading) in readings.into_iter().enumerate() {
        assert!(!matches!(bench.try_send(reading), Err(Fault::Store(_))));
        if count == 100 {
            bench.close("2018-01-01");
        }
    }
    bench.close("2018-01-01").amount("capacity_overrun").parse().unwrap()
}

#[test]
fn no_fault_makes_an_overrun_appear_or_grow() {
    let mut charged = 0;
    for seed in 0..12 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (terms, mut megajoules) = (["veolia-2016", "pt-2008", "cz-primary"][seed as usize % 3], MODULUS / 2);
        let row = |_| {
            let rise = random.random_range(150..if seed % 2 == 0 { 360 } else { 400 });
            megajoules += rise;
            Row { megajoules, more: json!({"power_kw": rise * 10 / 9 + 1}) }
        };
        let clean: Vec<Row> = (0..200).map(row).collect();
        let owed = overrun(terms, &clean, random);
        charged += u32::from(!owed.is_zero());
        for (name, inject) in FAULTS {
            let (mut rows, at, run) = (clean.clone(), random.random_range(30..100), random.random_range(1..=12));
            inject(&mut rows[at..], run, random);
            let billed = overrun(terms, &rows, random);
            assert!(billed <= owed, "seed {seed}, {name} at {at} for {run}: {billed}, not {owed}");
        }
    }
    assert_eq!(charged, 6);
}
