//! Old readings are dropped, and their months are still settled exactly.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::Options;
use meterflow_model::events::SignalKind;
use meterflow_model::time::HOUR;
use serde_json::json;

/// Two closed years of a heated building, read every six hours.
fn two_years(keep_days: Option<i64>) -> Driver {
    let mut driver = Driver::with_options(Options { keep_days, ..Options::default() });
    driver.now = time("2019-01-10");
    driver.send([tariff(json!({})), contract(json!({"use": "heating", "heating_kw": 300}))]);
    driver.send(weather("2016-08-01", "2019-01-01", 3));
    driver.send((0..2950).map(|step| energy(time("2017-01-01") + step * 6 * HOUR, 100 + 3 * step + step % 2)));
    driver.close("2018-01-01").close("2019-01-01").restart();
    driver
}

#[test]
fn a_sealed_month_is_settled_again_as_if_its_readings_were_there() {
    let mut whole = two_years(None);
    let mut pruned = two_years(Some(100));
    assert!(3 * pruned.block_bytes() < whole.block_bytes());

    let march_before = whole.amount("2017-03/energy");
    let corrections = [
        with(tariff(json!({"energy_gj": 333})), json!({"from": "2017-03-11"})),
        fact("meter_fault", json!({"from": time("2018-12-05"), "to": time("2018-12-09")})),
        with(energy("2018-11-01", 8118), json!({"revision": 1})),
    ];
    for driver in [&mut whole, &mut pruned] {
        driver.send(corrections.clone()).close("2019-01-01");
    }
    assert_eq!(pruned.amounts(), whole.amounts());
    assert_ne!(pruned.amount("2017-03/energy"), march_before);
    assert_ne!(pruned.amount("2018-12/substitute"), "0.00");
}

#[test]
fn what_would_meter_a_sealed_month_otherwise_is_refused_or_held() {
    let mut driver = two_years(Some(100));
    let old_reading = energy("2017-05-05", 7);
    let old_fault = fact("meter_fault", json!({"from": time("2017-05-05"), "to": time("2017-05-09")}));
    for input in [old_reading, old_fault] {
        let refusal = driver.try_send(input).unwrap_err();
        assert!(refusal.to_string().contains("too old to be settled exactly"));
    }

    let march_before = driver.amount("2017-03");
    let built_in = include_str!("../../../settlement/terms/veolia-2016.toml");
    let stricter = built_in.replace("plausible_multiple = 20", "plausible_multiple = 2");
    driver.send([json!({"type": "terms", "id": "veolia-2016", "from": "2016-01-01", "toml": stricter})]);
    driver.close("2019-01-01").assert_signal(SignalKind::LineHeld, "its raw readings");
    assert_eq!(driver.amount("2017-03"), march_before);
}
