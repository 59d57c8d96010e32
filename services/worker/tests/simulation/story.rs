//! What is sent in one run, and the money that it must come to.

use crate::checks::{Amounts, Booked};
use meterflow_engine::{Engine, MemoryStore, Output, Round};
use meterflow_model::time::DAY;
use meterflow_model::{Input, Time};
use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use std::sync::Arc;

/// 10 March 2017: a worker that closes by the clock has closed February.
pub const NOW: Time = Time(1_489_100_000_000);
const FIRST_OF_JANUARY: Time = Time(1_483_225_200_000);
const POINTS: [&str; 4] = ["A", "B", "C", "D"];
const READINGS_OF_A_POINT: i64 = 6;

pub fn input(json: &Value) -> Input<'static> {
    Input::from_json(json.clone()).unwrap()
}

/// In any order: late data, repeats, corrections, withdrawals and closes.
pub fn inputs(random: &mut ChaCha8Rng) -> Vec<Value> {
    let mut inputs = vec![tariff(0, 300, 21), tariff(1, 310, 21), tariff(2, 310, 15), close("2017-02-01")];
    for point in &POINTS[..random.random_range(1..=POINTS.len())] {
        inputs.push(contract(point));
        for revision in 0..random.random_range(0..3) {
            inputs.push(incident(point, revision));
        }
        for number in 0..READINGS_OF_A_POINT {
            let is_sent = random.random_bool(0.9);
            let is_repeated = random.random_bool(0.1);
            let is_corrected = random.random_bool(0.2);
            if is_sent {
                inputs.push(reading(point, number, 0));
            }
            if is_repeated {
                inputs.push(reading(point, number, 0));
            }
            if is_corrected {
                inputs.push(reading(point, number, 1));
            }
        }
    }
    inputs.shuffle(random);
    inputs
}

pub fn close(until: &str) -> Value {
    json!({"type": "close", "until": until})
}

fn tariff(revision: i32, price: i32, vat_percent: i32) -> Value {
    json!({
        "type": "tariff", "id": "T", "from": "2017-01-01", "currency": "CZK", "revision": revision,
        "vat_percent": vat_percent, "prices": {"energy_gj": price, "capacity_kw_year": 960},
    })
}

fn contract(point: &str) -> Value {
    json!({
        "type": "contract", "point": point, "customer": "C", "from": "2017-01-01", "terms": "veolia-2016",
        "tariff": "T", "use": "hot_water", "standing": "capacity", "capacity_kw": 400, "hot_water_kw": 100,
    })
}

/// It is fined, and its revision 1 withdraws it.
fn incident(point: &str, revision: i32) -> Value {
    json!({
        "type": "incident", "id": "1", "point": point, "time": FIRST_OF_JANUARY + DAY, "kind": "access_denied",
        "revision": revision, "void": revision == 1,
    })
}

/// One every twelve days. A revision changes its value a little.
fn reading(point: &str, number: i64, revision: i64) -> Value {
    json!({
        "point": point, "time": FIRST_OF_JANUARY + number * 12 * DAY,
        "energy": 100 + 50 * number + revision, "energy_unit": "GJ", "revision": revision,
    })
}

/// One engine, with no failure, gives the right amounts.
pub fn right_amounts(inputs: &[Value]) -> Amounts {
    let mut engine = Engine::open(Arc::new(MemoryStore::default()), Default::default(), NOW).unwrap();
    for json in inputs {
        engine.apply(&input(json), NOW).unwrap();
    }
    engine.begin_round(Round { caught_up_at: NOW, close_until: engine.close_requested(), at_once: true });
    while engine.points_waiting() > 0 {
        engine.visit_next(NOW).unwrap();
    }
    let mut amounts = Amounts::new();
    for output in engine.take_outputs() {
        if let Output::Billing(event) = output {
            amounts.insert(event.line.clone(), Booked::of(&event));
        }
    }
    amounts
}
