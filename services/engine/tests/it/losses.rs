//! Water that goes out and does not come back, and what only looks like it.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::Fixed;
use meterflow_model::events::SignalKind;
use meterflow_model::time::DAY;
use serde_json::{Value, json};

/// The reading of a day, counted from 1 January, of a substation to which 100 m³ go out each day.
fn substation_reading(day: i64, returned_m3_a_day: &str) -> Value {
    let returned: Fixed = returned_m3_a_day.parse().unwrap();
    let return_volume = Fixed(Fixed::whole(900).0 + returned.0 * i128::from(day));
    let registers = json!({"energy": 100 + day, "volume": 1000 + 100 * day, "return_volume": return_volume});
    reading(time("2017-01-01") + day * DAY, registers)
}

/// January at that substation, with no temperatures.
fn january(contract_fields: Value, returned_m3_a_day: &str) -> Driver {
    let readings = (0..=31).map(|day| substation_reading(day, returned_m3_a_day));
    Driver::with_contract_and_weather(contract_fields, readings)
}

/// The same where the water goes out at 90 °C and comes back at 50 °C, so that it shrinks by 2.3 %.
fn january_with_temperatures(contract_fields: Value, returned_m3_a_day: &str) -> Driver {
    let temperatures = json!({"supply_temp_c": 90, "return_temp_c": 50});
    let readings = (0..=31).map(|day| with(substation_reading(day, returned_m3_a_day), temperatures.clone()));
    Driver::with_contract_and_weather(contract_fields, readings)
}

/// Closes January.
fn billed_loss(driver: &mut Driver) -> String {
    driver.close("2017-02-01").amount("unreturned_medium")
}

#[test]
fn a_loss_is_weighed_and_can_be_repeated_by_hand() {
    let as_metered = || json!({"volumes": "as_metered"});
    // 3,100 × 0.966002 − 2,945 × 0.988698 = 82.89059 t, at 60 each.
    assert_eq!(billed_loss(&mut january_with_temperatures(as_metered(), "95")), "4973.44");
    assert_eq!(billed_loss(&mut january_with_temperatures(json!({"volumes": "mass"}), "97.7")), "4278.00");
    january(as_metered(), "95").close("2017-02-01").assert_signal(SignalKind::LineHeld, "temp_c");
}

#[test]
fn with_no_word_on_volumes_only_a_loss_like_shrinking_is_held() {
    january_with_temperatures(json!({}), "97.7").close("2017-02-01").assert_signal(SignalKind::LineHeld, "`volumes`");
    assert_eq!(billed_loss(&mut january_with_temperatures(json!({}), "95")), "9300.00");
    assert_eq!(billed_loss(&mut january(json!({}), "97.7")), "4278.00");
}

#[test]
fn under_a_meter_fault_the_loss_of_the_measured_part_is_billed() {
    let mut driver = january(json!({}), "95");
    driver.send([fact("meter_fault", json!({"from": time("2017-01-11"), "to": time("2017-01-22")}))]);
    assert_eq!(billed_loss(&mut driver), "6000.00");
    assert!(driver.has_note("unreturned_medium", "measured part"));
}

#[test]
fn a_dead_return_register_is_no_loss() {
    let mut driver = january(json!({}), "100");
    let stuck = json!({"revision": 1, "return_volume": 1900});
    driver.send((10..=31).map(|day| with(substation_reading(day, "100"), stuck.clone())));
    assert_eq!(billed_loss(&mut driver), "0.00");
    driver.assert_signal(SignalKind::LineHeld, "`return_volume`");
}

#[test]
fn days_with_temperatures_tell_of_shrinking_for_those_without() {
    let mut driver = january_with_temperatures(json!({}), "97.7");
    let without_temperatures = (10..20).map(|day| with(substation_reading(day, "97.7"), json!({"revision": 1})));
    driver.send(without_temperatures).close("2017-02-01").assert_signal(SignalKind::LineHeld, "`volumes`");
}

#[test]
fn a_return_register_that_repeats_itself_as_the_month_ends_is_no_loss() {
    let readings = (0..40).map(|day| {
        let days_returned = if day == 31 { 30 } else { day };
        let return_volume = 9000 + 100 * days_returned;
        let registers = json!({"energy": 1000 + 17 * day, "volume": 9000 + 100 * day, "return_volume": return_volume});
        reading(time("2017-01-01") + day * DAY, registers)
    });
    let mut driver = Driver::with_contract_and_weather(json!({"volumes": "mass"}), readings);
    driver.close("2017-02-01").assert_signal(SignalKind::SuspectReading, "caught up");
    driver.assert_no_line("unreturned");
}
