//! The order of the inputs, repeats, restarts and closes on the way do not change what is billed in the end.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::{Activity, Applied, ApplyError, Options};
use meterflow_model::Fixed;
use meterflow_model::time::{DAY, HOUR, MINUTE, SECOND};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const CLOSES: [&str; 3] = ["2017-10-01", "2017-12-01", "2018-01-01"];
const LAST_CLOSE: &str = CLOSES[2];

/// The fields of an event that tell how its line came to be, and not what it is.
const FIELDS_OF_HISTORY: [&str; 5] = ["id", "revision", "delta", "issued_at", "reason"];

fn supply_contract(random: &mut ChaCha8Rng) -> Value {
    let purpose = ["heating", "mixed", "hot_water"][random.random_range(0..3)];
    contract(json!({"from": "2017-09-01", "use": purpose, "heating_kw": 300, "return_temp_limit_c": 50}))
}

/// Facts of which some are corrected and withdrawn.
fn facts(supply: &Value, random: &mut ChaCha8Rng) -> Vec<Value> {
    let price_change = format!("2017-11-{}", random.random_range(10..28));
    let fault_start = time("2017-11-20") + random.random_range(0..9 * DAY);
    let mut facts = vec![
        tariff(json!({})),
        with(tariff(json!({"energy_gj": 333.33})), json!({"from": price_change})),
        with(supply.clone(), json!({"customer": "wrong"})),
        with(supply.clone(), json!({"revision": 1})),
        fact("incident", json!({"time": time("2017-10-05"), "kind": "access_denied"})),
        fact("incident", json!({"id": "2", "time": time("2017-10-06"), "kind": "meter_damaged"})),
        fact("incident", json!({"id": "2", "revision": 1, "void": true})),
        fact("meter_fault", json!({"from": fault_start, "to": time("2017-12-02")})),
    ];
    facts.extend(weather("2017-09-01", "2018-01-01", random.random_range(-10..12)));
    facts
}

/// A register that shows a wrong value for some readings.
struct Stuck {
    readings_left: i32,
    megajoules: i64,
}

/// Four months of a meter that misbehaves in every way.
fn readings(random: &mut ChaCha8Rng) -> Vec<Value> {
    let mut readings = Vec::new();
    let mut at = time("2017-08-30");
    let mut megajoules = 5_000_000;
    let mut meter = 1;
    let mut stuck = Stuck { readings_left: 0, megajoules: 0 };
    while at < time("2018-01-03") {
        let is_on_time = random.random_bool(0.93);
        let step_ms = if is_on_time { random.random_range(5..20) * MINUTE } else { random.random_range(1..120) * HOUR };
        let kilowatts = random.random_range(0..if is_on_time { 520 } else { 200 });
        at = at + step_ms;
        megajoules += step_ms / SECOND * kilowatts / 1000;

        match random.random_range(0..200) {
            0 => meter += 1,
            1 => megajoules /= 2,
            2..5 => stuck = Stuck { readings_left: random.random_range(1..40), megajoules: 0 },
            5..10 => {
                stuck.readings_left = random.random_range(1..15);
                stuck.megajoules = megajoules + random.random_range(-9000..90_000);
            }
            _ => stuck.readings_left -= 1,
        }

        let shown = if stuck.readings_left > 0 { stuck.megajoules } else { megajoules };
        let values = json!({
            "energy": shown, "energy_unit": "MJ", "meter": meter,
            "power_kw": random.random_range(0..3),
            "return_temp_c": random.random_range(40..55),
            "status": if random.random_bool(0.005) { "error" } else { "ok" },
        });
        let first = reading(at, values);
        match random.random_range(0..60) {
            0 => readings.push(with(first.clone(), json!({"revision": 1, "void": true}))),
            1 => readings.push(with(first.clone(), json!({"revision": 2, "energy": megajoules + 1}))),
            _ => {}
        }
        readings.push(first);
    }
    readings
}

fn invalid_inputs() -> [Value; 2] {
    [energy("2031-01-01", 1), json!({"point": "P", "energy": 1})]
}

/// The inputs with a tenth of them repeated and the invalid ones added: shuffled, reversed, or shuffled locally.
fn jumble(inputs: &[Value], seed: u64, random: &mut ChaCha8Rng) -> Vec<Value> {
    let mut jumbled = inputs.to_vec();
    for input in inputs {
        let comes_twice = random.random_bool(0.1);
        if comes_twice {
            jumbled.push(input.clone());
        }
    }
    jumbled.extend(invalid_inputs());
    match seed % 3 {
        0 => jumbled.shuffle(random),
        1 => jumbled.reverse(),
        _ => {
            for neighbours in jumbled.chunks_mut(9) {
                neighbours.shuffle(random);
            }
        }
    }
    jumbled
}

#[derive(Debug, Default)]
struct Outcomes {
    changed: usize,
    duplicate: usize,
    invalid: usize,
}

/// Sends the inputs with restarts, closes and checkpoints between them.
fn send_disturbed(driver: &mut Driver, inputs: &[Value], random: &mut ChaCha8Rng) -> Outcomes {
    let mut outcomes = Outcomes::default();
    for input in inputs {
        match driver.try_send(input.clone()) {
            Ok(Applied::Changed) => outcomes.changed += 1,
            Ok(Applied::Duplicate) => outcomes.duplicate += 1,
            Err(ApplyError::Invalid(_)) => outcomes.invalid += 1,
            Err(ApplyError::Store(error)) => panic!("{error}"),
        }
        match random.random_range(0..100) {
            0 => driver.restart(),
            1 | 2 => _ = driver.close(CLOSES.choose(random).unwrap()),
            3..9 => _ = driver.engine.checkpoint(Activity::Busy).unwrap(),
            _ => {}
        }
    }
    outcomes
}

/// The newest revision of each line, whole but for its history.
fn whole_lines(driver: &Driver) -> BTreeMap<&str, Value> {
    let mut lines = BTreeMap::new();
    for (id, event) in driver.lines() {
        let mut line = json!(event);
        for field in FIELDS_OF_HISTORY {
            line.as_object_mut().unwrap().shift_remove(field).unwrap();
        }
        // The last note names the statement that carries the revision, which depends on when it came.
        line["explanation"]["notes"].as_array_mut().unwrap().pop();
        lines.insert(id, line);
    }
    lines
}

/// A line is revised only when what is booked changes. So its explanation is that of the settlement which first reached
/// the amount, and may cite readings or a tariff that later inputs have overtaken.
fn lines_without_explanations(driver: &Driver) -> BTreeMap<&str, Value> {
    let mut lines = whole_lines(driver);
    for line in lines.values_mut() {
        line["explanation"] = Value::Null;
    }
    lines
}

/// Withdraws the contract and restores it, so that every line is explained from all the inputs.
fn publish_all_again(driver: &mut Driver, supply: &Value) {
    driver.send([with(supply.clone(), json!({"revision": 2, "void": true}))]).close(LAST_CLOSE);
    driver.send([with(supply.clone(), json!({"revision": 3}))]).close(LAST_CLOSE);
}

fn assert_same_measurements(jumbled: &Driver, in_order: &Driver, seed: u64) {
    for (period, expected) in &in_order.measurements {
        let Some(found) = jumbled.measurements.get(period) else {
            assert_eq!(expected.coverage, Fixed::ZERO, "seed {seed}: {period} was never published");
            continue;
        };
        assert_eq!(found.energy_gj, expected.energy_gj, "seed {seed}: {period}");
        assert_eq!(found.quarter_max_kw, expected.quarter_max_kw, "seed {seed}: {period}");
        assert_eq!(found.coverage, expected.coverage, "seed {seed}: {period}");
    }
}

#[test]
fn any_order_gives_the_same_lines_and_nothing_vanishes() {
    for seed in 0..40 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let supply = supply_contract(random);
        let inputs = [facts(&supply, random), readings(random)].concat();
        let mut in_order = Driver::new(inputs.clone());
        in_order.close(LAST_CLOSE);
        assert!(in_order.lines().len() > 8, "seed {seed}");

        let jumbled_inputs = jumble(&inputs, seed, random);
        let mut jumbled = Driver::with_options(Options { tail_bytes: 2000, ..Options::default() });
        let outcomes = send_disturbed(&mut jumbled, &jumbled_inputs, random);
        jumbled.close(LAST_CLOSE);

        assert_eq!(jumbled.amounts(), in_order.amounts(), "seed {seed}");
        assert_eq!(lines_without_explanations(&jumbled), lines_without_explanations(&in_order), "seed {seed}");
        assert_same_measurements(&jumbled, &in_order, seed);

        let repeats = jumbled_inputs.len() - inputs.len() - invalid_inputs().len();
        assert!(outcomes.changed <= inputs.len(), "seed {seed}: {outcomes:?}");
        assert!(outcomes.duplicate >= repeats, "seed {seed}: {outcomes:?}");
        assert_eq!(outcomes.invalid, invalid_inputs().len(), "seed {seed}");
        for input in inputs {
            assert_eq!(jumbled.try_send(input).unwrap(), Applied::Duplicate, "seed {seed}: an input was lost");
        }

        publish_all_again(&mut jumbled, &supply);
        publish_all_again(&mut in_order, &supply);
        assert_eq!(whole_lines(&jumbled), whole_lines(&in_order), "seed {seed}");
    }
}
