//! What becomes of readings that misbehave.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::Exact;
use meterflow_model::events::SignalKind;
use meterflow_model::time::QUARTER_HOUR;
use serde_json::{Value, json};

/// The register in megajoules, each quarter-hour from the start of 5 January. A rise of 90 MJ is 100 kW.
fn quarters(megajoules: &[i64]) -> Vec<Value> {
    let mut readings = Vec::new();
    for (quarter, value) in (0..).zip(megajoules) {
        let at = time("2017-01-05") + quarter * QUARTER_HOUR;
        readings.push(reading(at, json!({"energy": value, "energy_unit": "MJ"})));
    }
    readings
}

fn each_with(readings: Vec<Value>, fields: Value) -> Vec<Value> {
    readings.into_iter().map(|reading| with(reading, fields.clone())).collect()
}

/// What is published for 5 January.
#[derive(Debug, PartialEq)]
struct Day {
    megajoules: i128,
    peak_kw: i128,
    measured_quarters: i128,
}

fn measure_day(readings: Vec<Value>) -> Day {
    let mut driver = Driver::new([contract(json!({}))]);
    driver.send(readings).close("2017-01-01");
    let day = &driver.measurements["P/main/2017-01-05"];
    let whole = |value: Exact| {
        assert_eq!(value, value.round(0));
        value.scaled(0).unwrap()
    };
    Day {
        megajoules: whole(Exact::from(day.energy_gj.unwrap()) * 1000.into()),
        peak_kw: whole(day.quarter_max_kw.unwrap().into()),
        // The coverage is a rounded share of the day.
        measured_quarters: (Exact::from(day.coverage) * 96.into()).scaled(0).unwrap(),
    }
}

#[test]
fn zeros_are_bridged_once_the_track_is_back() {
    let back_on_track = measure_day(quarters(&[1000, 1090, 0, 0, 0, 1450]));
    assert_eq!(back_on_track, Day { megajoules: 450, peak_kw: 100, measured_quarters: 5 });
    let still_at_zero = measure_day(quarters(&[1000, 1090, 0, 0, 0]));
    assert_eq!(still_at_zero, Day { megajoules: 90, peak_kw: 100, measured_quarters: 1 });
}

#[test]
fn a_frozen_link_catching_up_is_no_peak() {
    for power_kw in [100, 0] {
        let readings = each_with(quarters(&[1000, 1090, 1090, 1090, 1360]), json!({"power_kw": power_kw}));
        assert_eq!(measure_day(readings), Day { megajoules: 360, peak_kw: 100, measured_quarters: 4 });
    }
}

#[test]
fn a_sentinel_costs_only_its_own_field() {
    let sentinels = json!({"return_temp_c": 3276.7, "peak_kw": "3.4e38", "supply_temp_c": -39.9});
    let readings = each_with(quarters(&[1000, 1090, 1180]), sentinels);
    let mut driver = Driver::with_contract(json!({"return_temp_limit_c": 50}), readings);
    driver.close("2017-02-01").assert_signal(SignalKind::SuspectReading, "3 × return_temp_c");
    assert_eq!(driver.amount("energy"), "54.00");
    assert_eq!(driver.amount("return_temp_surcharge"), "0.00");
}

#[test]
fn an_error_status_leaves_both_its_spans_unmeasured() {
    let mut readings = quarters(&[1000, 1090, 1180, 1270]);
    readings[2]["status"] = "error".into();
    assert_eq!(measure_day(readings), Day { megajoules: 90, peak_kw: 100, measured_quarters: 1 });
}

#[test]
fn a_span_spreads_over_days_of_23_and_25_hours() {
    let mut driver = Driver::new([energy("2017-03-25", 100), energy("2017-03-28", 171)]);
    driver.send([energy("2017-10-28", 1000), energy("2017-10-31", 1073)]).close("2017-01-01");
    let gigajoules = |date: &str| driver.measurements[&format!("P/main/{date}")].energy_gj.unwrap().to_string();
    assert_eq!(gigajoules("2017-03-25"), "24");
    assert_eq!(gigajoules("2017-03-26"), "23");
    assert_eq!(gigajoules("2017-10-29"), "25");
}

#[test]
fn an_excess_within_one_step_of_the_register_says_so() {
    let mut fine_steps = Driver::with_contract(json!({}), quarters(&[1000, 1361]));
    assert!(!fine_steps.close("2018-01-01").has_note("capacity_overrun", "step"));

    let readings = [energy("2017-01-05", "1.0"), energy("2017-01-05T00:15:00+01:00", "1.4")];
    let mut coarse_steps = Driver::with_contract(json!({}), readings);
    assert!(coarse_steps.close("2018-01-01").has_note("capacity_overrun", "smaller than one step"));
}

#[test]
fn the_parts_of_a_reading_join_in_any_order() {
    let part = |fields: Value| reading("2017-01-05T00:15:00+01:00", with(json!({"partial": true}), fields));
    let mut parts = vec![
        part(json!({"energy": 1090, "energy_unit": "MJ"})),
        part(json!({"volume": 7})),
        part(json!({"volume": 7})),
    ];
    for _ in 0..parts.len() {
        parts.rotate_left(1);
        let mut driver = Driver::new([reading("2017-01-05", json!({"energy": 1, "volume": 5}))]);
        driver.send(parts.clone()).close("2017-01-01");
        let day = &driver.measurements["P/main/2017-01-05"];
        assert_eq!(day.energy_gj.unwrap().to_string(), "0.09");
        assert_eq!(day.volume_m3.unwrap().to_string(), "2");
        driver.assert_no_signal(SignalKind::SuspectReading);
    }
}

#[test]
fn a_reading_that_later_ones_reject_is_signalled_explained_and_unbilled() {
    let mut readings = quarters(&[1000, 1090, 2000, 1270, 1360]);
    let later = readings.split_off(3);
    let mut driver = Driver::with_contract(json!({}), readings);
    assert_ne!(driver.close("2018-01-01").amount("capacity_overrun"), "0.00");

    driver.send(later).close("2018-01-01");
    assert_eq!(driver.amount("capacity_overrun"), "0.00");
    driver.assert_signal(SignalKind::SuspectReading, "left its track");
    assert!(driver.has_note("energy", "left its track"));
}

#[test]
fn a_registered_maximum_counts_between_errors_and_not_within_one() {
    let peak_if_registered_at = |quarter: i64| {
        let steady: Vec<i64> = (0..12).map(|quarter| 1000 + 90 * quarter).collect();
        let mut readings = quarters(&steady);
        for in_error in [1, 5, 9] {
            readings[in_error]["status"] = "error".into();
        }
        readings[11]["quarter_max_kw"] = 500.into();
        readings[11]["quarter_max_time"] = json!(time("2017-01-05") + quarter * QUARTER_HOUR);
        measure_day(readings).peak_kw
    };
    assert_eq!([4, 5, 6, 7, 9].map(peak_if_registered_at), [500, 100, 100, 500, 100]);
}
