//! No misbehaviour of a meter makes an overrun appear or grow.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::ApplyError;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Fixed, Money};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

/// The register starts at this many megajoules, and wraps a little above it.
const START_MJ: i64 = 5_000_000;
const ROLLOVER_MJ: i64 = START_MJ + 60_000;

#[derive(Clone)]
struct Row {
    /// 360 MJ in a quarter-hour is the contracted 400 kW.
    megajoules: i64,
    /// Further fields of its reading, which override the usual ones.
    fields: Value,
}

/// Spoils rows from the first of a slice on. The number is the length of a short run.
type Injection = fn(&mut [Row], usize, &mut ChaCha8Rng);

fn shift(rows: &mut [Row], by_mj: i64) {
    for row in rows {
        row.megajoules += by_mj;
    }
}

fn set(rows: &mut [Row], fields: Value) {
    for row in rows {
        row.fields = with(row.fields.take(), fields.clone());
    }
}

const FAULTS: &[(&str, Injection)] = &[
    ("a spike", |rows, _, random| shift(&mut rows[..1], random.random_range(500..50_000))),
    ("a dip", |rows, _, random| shift(&mut rows[..1], -random.random_range(500..50_000))),
    ("a run above the track", |rows, run, random| shift(&mut rows[..run], random.random_range(6000..900_000))),
    ("a run below the track", |rows, run, random| shift(&mut rows[..run], -random.random_range(6000..900_000))),
    ("noise", |rows, run, random| {
        for row in &mut rows[..run] {
            row.megajoules = random.random_range(0..START_MJ / 2);
        }
    }),
    ("zeros", |rows, run, _| set(&mut rows[..5 * run], json!({"energy": 0}))),
    ("a frozen link", |rows, run, _| {
        let last_sound = rows[0].clone();
        rows[1..=3 * run].fill(last_sound);
    }),
    ("a wrap", |rows, _, _| shift(rows, -START_MJ)),
    ("an exchange", |rows, _, random| {
        shift(rows, random.random_range(-4000..4000));
        set(rows, json!({"meter": "new"}));
    }),
    ("a reset", |rows, _, _| shift(rows, -rows[0].megajoules)),
    ("a lasting jump", |rows, _, random| shift(rows, random.random_range(7300..900_000))),
    ("a change of unit", |rows, _, _| {
        for row in rows {
            let in_gigajoules = json!({"energy": Fixed::new(row.megajoules.into(), 3), "energy_unit": "GJ"});
            row.fields = with(row.fields.take(), in_gigajoules);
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

/// 200 quarter-hours of a sound meter, each with a rise below `highest_rise_mj`.
fn sound_rows(highest_rise_mj: i64, random: &mut ChaCha8Rng) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut megajoules = START_MJ;
    for _ in 0..200 {
        let rise_mj = random.random_range(150..highest_rise_mj);
        megajoules += rise_mj;
        rows.push(Row { megajoules, fields: json!({"power_kw": rise_mj * 10 / 9 + 1}) });
    }
    rows
}

/// What is billed when the rows come in any order, with a close in their midst.
fn billed_overrun(terms: &str, rows: &[Row], random: &mut ChaCha8Rng) -> Money {
    let mut readings = Vec::new();
    for (quarter, row) in (0..).zip(rows) {
        let usual = json!({"energy": row.megajoules, "energy_unit": "MJ", "meter": "old"});
        readings.push(reading(time("2017-01-09") + quarter * QUARTER_HOUR, with(usual, row.fields.clone())));
    }
    readings.shuffle(random);

    let contract_fields = json!({"terms": terms, "rollover": {"energy": ROLLOVER_MJ}});
    let mut driver = Driver::with_contract(contract_fields, []);
    driver.send(weather("2017-01-01", "2017-02-01", 0));
    for (count, reading) in readings.into_iter().enumerate() {
        // Some faults make a reading invalid.
        assert!(!matches!(driver.try_send(reading), Err(ApplyError::Store(_))));
        if count == 100 {
            driver.close("2018-01-01");
        }
    }
    driver.close("2018-01-01").amount("capacity_overrun").parse().unwrap()
}

#[test]
fn no_fault_makes_an_overrun_appear_or_grow() {
    for seed in 0..12 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let terms = ["veolia-2016", "pt-2008", "cz-primary"][seed as usize % 3];
        let has_true_overrun = seed % 2 == 1;
        let sound = sound_rows(if has_true_overrun { 400 } else { 360 }, random);
        let owed = billed_overrun(terms, &sound, random);
        assert_eq!(!owed.is_zero(), has_true_overrun, "seed {seed}");

        for (name, inject) in FAULTS {
            let first = random.random_range(30..100);
            let run = random.random_range(1..=12);
            let mut rows = sound.clone();
            inject(&mut rows[first..], run, random);
            let billed = billed_overrun(terms, &rows, random);
            assert!(billed <= owed, "seed {seed}, {name} at {first} for {run}: {billed}, not {owed}");
        }
    }
}
