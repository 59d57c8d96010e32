//! Held lines, and what each kind of correction does to lines that are published.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::events::SignalKind;
use serde_json::json;

/// 100 GJ at 300 each.
fn billed_january() -> Driver {
    let mut driver = Driver::with_contract(json!({}), [energy("2017-01-01", 10), energy("2017-02-01", 110)]);
    assert_eq!(driver.close("2017-02-01").amount("energy"), "30000.00");
    driver
}

#[test]
fn a_line_waits_for_its_contract_and_then_for_its_price() {
    let mut driver = Driver::new([energy("2017-01-01", 10), energy("2017-01-15", 50), energy("2017-02-01", 110)]);
    driver.close("2017-02-01").assert_signal(SignalKind::LineHeld, "a contract for 2017-01-01");

    let without_energy_price = with(tariff(json!({})), json!({"prices": {"capacity_kw_year": 960}}));
    driver.send([contract(json!({})), without_energy_price]).close("2017-02-01");
    driver.assert_signal(SignalKind::LineHeld, "the price `energy_gj`");
    assert_eq!(driver.amount("energy"), "0.00");
    assert_eq!(driver.amount("standing"), "32000.00");

    driver.send([tariff(json!({}))]).close("2017-02-01");
    driver.assert_signal(SignalKind::LineReleased, "energy_gj");
    assert_eq!(driver.amount("energy"), "30000.00");
    assert_eq!(driver.last("energy").reason, "new or corrected tariff `T`");
}

#[test]
fn a_line_that_loses_its_tariff_keeps_its_amount() {
    let mut driver = billed_january();
    driver.send([json!({"type": "tariff", "id": "T", "from": "2000-01-01", "void": true})]).close("2017-02-01");
    assert_eq!(driver.events.len(), 2);
    assert_eq!(driver.engine.point_status("P", driver.now).unwrap().held_lines, 2);
}

#[test]
fn a_point_that_cannot_be_settled_is_held_and_the_others_go_on() {
    let absurd_tariff = with(tariff(json!({"energy_gj": "999999999999999"})), json!({"id": "absurd"}));
    let mut driver = Driver::with_contract(json!({}), []);
    driver.send([absurd_tariff, contract(json!({"point": "Q", "tariff": "absurd"}))]);
    for point in ["P", "Q"] {
        let readings = [energy("2017-01-01", 1), energy("2017-02-01", 1001)];
        driver.send(readings.map(|reading| with(reading, json!({"point": point}))));
    }
    driver.close("2017-02-01").assert_signal(SignalKind::LineHeld, "absurdly large");
    assert_eq!(driver.amount("P/energy"), "300000.00");
    assert_eq!(driver.amount("Q/energy"), "0.00");
}

#[test]
fn a_withdrawn_contract_takes_its_lines_with_it() {
    let mut driver = billed_january();
    driver.send([contract(json!({"void": true}))]).close("2017-02-01");
    assert!(driver.lines().is_empty());
}

#[test]
fn a_waiver_gives_its_reason_and_can_be_taken_back() {
    let mut driver = billed_january();
    let waiver = fact("waiver", json!({"period": "2017-01", "code": "standing", "reason": "goodwill"}));
    driver.send([waiver.clone()]).close("2017-02-01");
    assert_eq!(driver.last("standing").reason, "waived: goodwill");

    driver.send([with(waiver, json!({"void": true}))]).close("2017-02-01");
    assert_eq!(driver.last("standing").revision, 3);
    assert_eq!(driver.last("standing").delta.to_string(), "32000.00");
}

#[test]
fn of_two_values_with_one_key_the_later_stands_and_is_signalled() {
    let mut driver = billed_january();
    driver.send([energy("2017-02-01", 120)]).close("2017-02-01");
    driver.assert_signal(SignalKind::SuspectReading, "the later one stands");
    assert_eq!(driver.amount("energy"), "33000.00");
    assert_eq!(driver.last("energy").reason, "corrected readings");
}

#[test]
fn another_currency_is_another_line() {
    let mut driver = billed_january();
    driver.send([with(tariff(json!({"energy_gj": 12})), json!({"currency": "EUR"}))]).close("2017-02-01");
    assert_eq!(driver.amount("energy"), "1200.00");
    assert_eq!(driver.amount("energy/EUR"), "1200.00");
}

#[test]
fn missing_weather_holds_a_line_only_if_it_could_change_it() {
    let cold_day = |date: &str| json!({"type": "weather", "station": "town", "date": date, "mean_temp_c": 4});
    let heated_for_a_day = json!({"use": "heating", "heating_kw": 100, "from": "2017-01-31", "to": "2017-02-01"});
    let mut driver = Driver::with_contract(heated_for_a_day, []);
    driver.send([cold_day("2017-01-31"), cold_day("2017-01-30")]).close("2017-02-01");
    driver.assert_signal(SignalKind::LineHeld, "the weather of `town` for 2017-01-29");

    // After two cold days heating is on, whatever the autumn was: 0.1 MW × 16/32 × 3.6 × 16 h × 0.8 × 300.
    driver.send([cold_day("2017-01-29")]).close("2017-02-01");
    assert_eq!(driver.amount("substitute"), "691.20");
}

#[test]
fn a_line_is_due_after_the_days_of_its_terms_or_of_its_contract() {
    for (agreed, due) in [(json!({}), "2020-01-25"), (json!({"payment_days": 30}), "2020-02-09")] {
        let mut driver = Driver::with_contract(agreed, [energy("2017-01-01", 1), energy("2017-02-01", 2)]);
        assert_eq!(driver.close("2017-02-01").last("energy").due.unwrap().to_string(), due);
    }
}

#[test]
fn a_price_that_is_passed_on_says_whose_tariff_it_is() {
    let prices = json!({"capacity_mw_year": 1, "transmission_mw_year": 1, "transmission_gj": 10});
    let owners = json!({"currency": "PLN", "owner": "The Trader", "price_owners": {"energy_gj": "The Plant"}});
    let mut driver = Driver::new([with(tariff(prices), owners), contract(json!({"terms": "pl-2004"}))]);
    driver.send([energy("2017-01-01", 1), energy("2017-02-01", 2)]).close("2017-02-01");
    let explained = serde_json::to_string(&driver.last("energy").explanation).unwrap();
    assert!(explained.contains("The Plant"), "{explained}");
}
