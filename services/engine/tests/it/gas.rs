//! The proof of a gas day's peak.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::Fixed;
use meterflow_model::events::SignalKind;
use meterflow_model::time::{DAY, HOUR, MINUTE, QUARTER_HOUR};
use serde_json::{Value, json};

/// The closed first quarter of 2017 of a customer who has reserved 5,000 m³ a day.
///
/// The readings begin with the first gas day, at six. `values` gives those of each, by its number.
fn first_quarter(contract_fields: Value, interval_ms: i64, values: impl Fn(i64) -> Value) -> Driver {
    let gas_contract = json!({
        "type": "contract", "point": "P", "customer": "C", "from": "2017-01-01", "terms": "eon-gas-2011",
        "tariff": "eon-2011", "calorific_zone": "z", "network": "local", "metering": "A", "pricing": "capacity",
        "capacity_m3": 5000, "reading_interval_min": interval_ms / MINUTE,
    });
    let mut driver = Driver::new([with(gas_contract, contract_fields)]);
    let start = time("2017-01-01") + 6 * HOUR;
    let summer_time = time("2017-03-26") + 2 * HOUR;
    for number in 0..90 * DAY / interval_ms {
        let mut at = start + number * interval_ms;
        // A daily reading stays at six by the local clock.
        if interval_ms == DAY && at > summer_time {
            at = at - HOUR;
        }
        driver.send([reading(at, values(number))]);
    }
    driver.close("2017-04-01");
    driver
}

#[test]
fn a_coarse_step_is_taken_off_a_gas_day() {
    let one_day_of_6000 = |day: i64| json!({"volume": 500_000 + 4000 * day + if day > 15 { 2000 } else { 0 }});
    let excess = |fields: Value| first_quarter(fields, DAY, one_day_of_6000).last("capacity_overrun").quantity;
    assert_eq!(excess(json!({})), Some(Fixed::whole(1000)));
    assert_eq!(excess(json!({"register_step": {"volume": 500}})), Some(Fixed::whole(500)));
}

#[test]
fn a_new_gas_meter_on_another_scale_bills_no_overrun() {
    let driver = first_quarter(json!({}), DAY, |day| match day {
        ..20 => json!({"meter": "old", "volume": 500_000 + 2000 * day}),
        _ => json!({"meter": "new", "volume": 1 + 20_000 * (day - 20)}),
    });
    driver.assert_signal(SignalKind::SuspectReading, "scale");
    driver.assert_no_line("overrun");
}

#[test]
fn a_shift_that_burns_a_days_gas_is_no_other_scale_after_an_exchange() {
    const QUARTERS_A_DAY: i64 = 96;
    const IDLE_DAY: i64 = 7;
    const EXCHANGE: i64 = (IDLE_DAY + 1) * QUARTERS_A_DAY;
    let drawn_in = |quarter: i64| {
        let is_in_shift = quarter % QUARTERS_A_DAY < 32 && quarter / QUARTERS_A_DAY != IDLE_DAY;
        if is_in_shift { 130 } else { 2 }
    };
    let drawn_between = |first: i64, end: i64| (first..end).map(drawn_in).sum::<i64>();
    let driver = first_quarter(json!({}), QUARTER_HOUR, |quarter| match quarter {
        ..EXCHANGE => json!({"meter": "old", "volume": 500_000 + drawn_between(0, quarter)}),
        _ => json!({"meter": "new", "volume": 90_000 + drawn_between(EXCHANGE, quarter)}),
    });
    driver.assert_no_signal(SignalKind::SuspectReading);
}

#[test]
fn the_gas_day_of_23_hours_did_not_come_early() {
    let driver = first_quarter(json!({}), DAY, |day| json!({"volume": 500_000 + 5100 * day}));
    driver.assert_no_signal(SignalKind::PeakInDoubt);
    assert_eq!(driver.last("capacity_overrun").period.to_string(), "2017-03");
}
