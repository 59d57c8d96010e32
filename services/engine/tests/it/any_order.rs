//! Seeded properties of the whole engine. A failure names its seed.

use crate::bench::*;
use meterflow_engine::{Applied, Fault, Options};
use meterflow_model::time::{DAY, HOUR, MINUTE};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

/// Four months of a meter that misbehaves in every way, with facts that are corrected and withdrawn.
fn story(random: &mut ChaCha8Rng) -> Vec<Value> {
    let purpose = ["heating", "mixed", "hot_water"][random.random_range(0..3)];
    let mut inputs = vec![
        tariff(json!({})),
        with(tariff(json!({"energy_gj": 333.33})), json!({"from": format!("2017-11-{}", random.random_range(10..28))})),
        contract(
            json!({"from": "2017-09-01", "use": purpose, "heating_kw": 300, "return_temp_limit_c": 50, "customer": "wrong"}),
        ),
        contract(
            json!({"from": "2017-09-01", "use": purpose, "heating_kw": 300, "return_temp_limit_c": 50, "revision": 1}),
        ),
        fact("incident", json!({"time": time("2017-10-05"), "kind": "access_denied"})),
        fact("incident", json!({"id": "2", "time": time("2017-10-06"), "kind": "meter_damaged"})),
        fact("incident", json!({"id": "2", "revision": 1, "void": true})),
        fact(
            "meter_fault",
            json!({"from": time("2017-11-20") + random.random_range(0..9 * DAY), "to": time("2017-12-02")}),
        ),
    ];
    inputs.extend(weather("2017-09-01", "2018-01-01", random.random_range(-10..12)));
    let (mut at, mut megajoules, mut meter, mut strays) = (time("2017-08-30"), 5_000_000i64, 1, (0, 0));
    while at < time("2018-01-03") {
        let step = if random.random_bool(0.93) {
            random.random_range(5..20) * MINUTE
        } else {
            random.random_range(1..120) * HOUR
        };
        (at, megajoules) =
            (at + step, megajoules + step / 1000 * random.random_range(0..if step < HOUR { 520 } else { 200 }) / 1000);
        match random.random_range(0..200) {
            0 => meter += 1,
            1 => megajoules /= 2,
            2..5 => strays = (random.random_range(1..40), 0),
            5..10 => strays = (random.random_range(1..15), megajoules + random.random_range(-9000..90_000)),
            _ => strays.0 -= 1,
        }
        let reading = read(
            at,
            json!({
                "energy": if strays.0 > 0 { strays.1 } else { megajoules }, "energy_unit": "MJ", "meter": meter, "power_kw": random.random_range(0..3),
                "return_temp_c": random.random_range(40..55), "status": if random.random_bool(0.005) { "error" } else { "ok" },
            }),
        );
        match random.random_range(0..60) {
            0 => inputs.push(with(reading.clone(), json!({"revision": 1, "void": true}))),
            1 => inputs.push(with(reading.clone(), json!({"revision": 2, "energy": megajoules + 1}))),
            _ => {}
        }
        inputs.push(reading);
    }
    inputs
}

#[test]
fn any_order_gives_the_same_money_and_nothing_vanishes() {
    for seed in 0..40 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let inputs = story(random);
        let mut in_order = Bench::new(inputs.clone());
        in_order.close("2018-01-01");
        assert!(in_order.lines().len() > 8, "seed {seed}");

        let mut jumbled: Vec<Value> =
            inputs.iter().chain(inputs.iter().filter(|_| random.random_bool(0.1))).cloned().collect();
        jumbled.extend([energy("2031-01-01", 1), json!({"point": "P", "energy": 1})]);
        match seed % 3 {
            0 => jumbled.shuffle(random),
            1 => jumbled.reverse(),
            _ => jumbled.chunks_mut(9).for_each(|near| near.shuffle(random)),
        }
        let (mut bench, mut fates) = (Bench::with_options(Options { tail_bytes: 2000, ..Options::default() }), [0; 3]);
        for input in &jumbled {
            match bench.try_send(input.clone()) {
                Ok(applied) => fates[usize::from(applied == Applied::Duplicate)] += 1,
                Err(Fault::Invalid(_)) => fates[2] += 1,
                Err(fault) => panic!("seed {seed}: {fault}"),
            }
            match random.random_range(0..100) {
                0 => bench.restart(),
                1 | 2 => _ = bench.close(["2017-10-01", "2017-12-01", "2018-01-01"][random.random_range(0..3)]),
                3..9 => _ = bench.engine.tidy(false).unwrap(),
                _ => {}
            }
        }
        bench.close("2018-01-01");
        assert_eq!(bench.lines(), in_order.lines(), "seed {seed}");
        assert!(
            fates[0] <= inputs.len() && fates[1] >= jumbled.len() - inputs.len() - 2 && fates[2] == 2,
            "seed {seed}: {fates:?}"
        );
        assert!(
            inputs.iter().all(|input| bench.try_send(input.clone()).unwrap() == Applied::Duplicate),
            "seed {seed}: an input was lost"
        );
        for (period, measured) in &in_order.measurements {
            let other = bench.measurements.get(period).map(|day| (day.energy_gj, day.quarter_max_kw, day.coverage));
            assert!(
                other.map_or(measured.coverage == Default::default(), |other| other
                    == (measured.energy_gj, measured.quarter_max_kw, measured.coverage)),
                "seed {seed}: {period}"
            );
        }
    }
}
