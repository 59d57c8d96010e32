//! What becomes of readings that misbehave.

use crate::bench::*;
use meterflow_model::events::SignalKind;
use meterflow_model::time::QUARTER_HOUR;
use serde_json::{Value, json};

/// Megajoules each quarter-hour from the start of 5 January. 90 MJ is 100 kW.
pub fn quarters(megajoules: &[i64]) -> Vec<Value> {
    let each = megajoules.iter().zip(0..);
    each.map(|(value, at)| read(time("2017-01-05") + at * QUARTER_HOUR, json!({"energy": value, "energy_unit": "MJ"})))
        .collect()
}

/// The day's GJ, its highest kW, and its measured quarter-hours.
pub fn day(terms: Value, readings: Vec<Value>) -> (String, String, i128) {
    let mut bench = Bench::new([contract(terms)].into_iter().chain(readings));
    let day = &bench.close("2017-01-01").measurements["P/main/2017-01-05"];
    let shown = |value: Option<meterflow_model::Fixed>| value.map_or("none".into(), |value| value.to_string());
    (
        shown(day.energy_gj),
        shown(day.quarter_max_kw),
        (meterflow_model::Exact::from(day.coverage) * 96.into()).scaled(0).unwrap(),
    )
}

#[track_caller]
pub fn assert_day(readings: Vec<Value>, (energy, peak, measured): (&str, &str, i128)) {
    assert_eq!(day(json!({}), readings), (energy.into(), peak.into(), measured));
}

#[test]
fn zeros_are_bridged_once_the_track_is_back() {
    assert_day(quarters(&[1000, 1090, 0, 0, 0, 1450]), ("0.45", "100", 5));
    assert_day(quarters(&[1000, 1090, 0, 0, 0]), ("0.09", "100", 1));
}

#[test]
fn a_frozen_link_catching_up_is_no_peak() {
    let powered = |power: i64| {
        quarters(&[1000, 1090, 1090, 1090, 1360])
            .into_iter()
            .map(move |reading| with(reading, json!({"power_kw": power})))
    };
    assert_day(powered(100).collect(), ("0.36", "100", 4));
    assert_day(powered(0).collect(), ("0.36", "100", 4));
}

#[test]
fn a_sentinel_costs_only_its_own_field() {
    let sentinels = json!({"return_temp_c": 3276.7, "peak_kw": "3.4e38", "supply_temp_c": -39.9});
    let readings = quarters(&[1000, 1090, 1180]).into_iter().map(|reading| with(reading, sentinels.clone()));
    let mut bench =
        Bench::new([tariff(json!({})), contract(json!({"return_temp_limit_c": 50}))].into_iter().chain(readings));
    bench.close("2017-02-01").assert_signal(SignalKind::SuspectReading, "3 × return_temp_c");
    assert_eq!((bench.amount("energy"), bench.amount("return_temp_surcharge")), ("54.00".into(), "0.00".into()));
}

#[test]
fn an_error_status_leaves_both_its_spans_unmeasured() {
    let mut readings = quarters(&[1000, 1090, 1180, 1270]);
    readings[2]["status"] = "error".into();
    assert_day(readings, ("0.09", "100", 1));
}

#[test]
fn a_span_spreads_over_days_of_23_and_25_hours() {
    let mut bench = Bench::new([
        energy("2017-03-25", 100),
        energy("2017-03-28", 171),
        energy("2017-10-28", 1000),
        energy("2017-10-31", 1073),
    ]);
    bench.close("2017-01-01");
    let of = |date: &str| bench.measurements[&format!("P/main/{date}")].energy_gj.unwrap().to_string();
    assert_eq!([of("2017-03-25"), of("2017-03-26"), of("2017-10-29")], ["24", "23", "25"]);
}

#[test]
fn an_excess_within_one_step_of_the_register_says_so() {
    let mut bench = Bench::new([tariff(json!({})), contract(json!({}))].into_iter().chain(quarters(&[1000, 1361])));
    let notes = &bench.close("2018-01-01").last("capacity_overrun").explanation.notes;
    assert!(notes.iter().all(|note| !note.contains("step")), "{notes:?}");
    let mut bench = Bench::new(
        [tariff(json!({})), contract(json!({}))]
            .into_iter()
            .chain([energy("2017-01-05", "1.0"), energy("2017-01-05T00:15:00+01:00", "1.4")]),
    );
    let notes = &bench.close("2018-01-01").last("capacity_overrun").explanation.notes;
    assert!(notes.iter().any(|note| note.contains("smaller than one step")), "{notes:?}");
}

#[test]
fn the_parts_of_a_reading_join_in_any_order() {
    let part = |fields: Value| read("2017-01-05T00:15:00+01:00", with(json!({"partial": true}), fields));
    let mut parts = vec![
        part(json!({"energy": 1090, "energy_unit": "MJ"})),
        part(json!({"volume": 7})),
        part(json!({"volume": 7})),
    ];
    for _ in 0..parts.len() {
        parts.rotate_left(1);
        let mut bench =
            Bench::new([read("2017-01-05", json!({"energy": 1, "volume": 5}))].into_iter().chain(parts.clone()));
        let day = &bench.close("2017-01-01").measurements["P/main/2017-01-05"];
        assert_eq!([day.energy_gj, day.volume_m3].map(|value| value.unwrap().to_string()), ["0.09", "2"]);
        assert!(bench.signals.iter().all(|signal| signal.kind != SignalKind::SuspectReading));
    }
}

#[test]
fn a_reading_that_later_ones_reject_is_signalled_explained_and_unbilled() {
    let mut readings = quarters(&[1000, 1090, 2000, 1270, 1360]);
    let later = readings.split_off(3);
    let mut bench = Bench::new([tariff(json!({})), contract(json!({}))].into_iter().chain(readings));
    assert_ne!(bench.close("2018-01-01").amount("capacity_overrun"), "0.00");
    assert_eq!(bench.send(later).close("2018-01-01").amount("capacity_overrun"), "0.00");
    bench.assert_signal(SignalKind::SuspectReading, "left its track");
    assert!(bench.last("energy").explanation.notes.iter().any(|note| note.contains("left its track")));
}

#[test]
fn a_registered_maximum_counts_between_errors_and_not_within_one() {
    let registering = |quarter: i64| {
        let mut readings = quarters(&(0..12).map(|at| 1000 + 90 * at).collect::<Vec<_>>());
        for at in [1, 5, 9] {
            readings[at]["status"] = "error".into();
        }
        readings[11]["quarter_max_kw"] = 500.into();
        readings[11]["quarter_max_time"] = (time("2017-01-05") + quarter * QUARTER_HOUR).to_string().into();
        day(json!({}), readings).1
    };
    assert_eq!([4, 5, 6, 7, 9].map(registering), ["500", "100", "100", "500", "100"]);
}
