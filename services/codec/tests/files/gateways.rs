//! What SCADA gateways send.

use crate::support::*;
use meterflow_codec::files::Options;
use serde_json::{Value, json};

fn mapped(mapping: Value) -> Options {
    Options { gateway: serde_json::from_value(mapping).unwrap(), ..plain() }
}

#[test]
fn telegraf_is_read_alone_or_in_a_batch() {
    let metric = json!({
        "name": "heat", "tags": {"point": "A", "type": "holding_register"},
        "fields": {"energy_mwh": 12, "rssi": 3}, "timestamp": 1_500_000_000,
    });
    let fields = "point time energy energy_unit partial";
    let meant = "A 2017-07-14T02:40:00Z 12 MWh true";
    assert_eq!(values(metric.to_string(), &plain(), fields), [meant]);
    assert_eq!(values(json!({"metrics": [metric, metric]}).to_string(), &plain(), fields), [meant, meant]);
}

#[test]
fn telegrafs_own_names_are_mapped() {
    let metric =
        r#"{"name": "modbus", "tags": {"slave": "7"}, "fields": {"E1": 5, "T2": 40.5}, "timestamp": 1500000000}"#;
    let points = json!({"7": {"point": "A", "channel": "hot_water"}});
    assert_rejected(metric, &plain(), &["field `point`"]);
    assert_rejected(metric, &mapped(json!({"points": points})), &["[gateway.fields]"]);
    let options = mapped(json!({"points": points, "fields": {"modbus.E1": "energy GJ", "T2": "return_temp_c"}}));
    assert_eq!(values(metric, &options, "point channel energy energy_unit return_temp_c"), ["A hot_water 5 GJ 40.5"]);
    assert_rejected(metric.replace("\"T2\"", "\"Quality\": \"StatusBad\", \"T2\""), &options, &["does not vouch"]);
}

fn telegram(status: &str) -> String {
    let telegram = json!({
        "name": "A", "id": "00123", "meter": "sharky", "target_kwh": 1, "total_energy_consumption_kwh": 9,
        "total_volume_m3": 4, "status": status, "timestamp": "2017-01-01T00:00:00Z",
    });
    telegram.to_string()
}

#[test]
fn wmbusmeters_gives_its_totals() {
    assert_eq!(values(telegram("OK"), &plain(), "point meter energy energy_unit volume"), ["A 00123 9 kWh 4"]);
    assert_eq!(values(telegram("OK"), &mapped(json!({"points": {"00123": "B"}})), "point"), ["B"]);
}

#[test]
fn a_flag_of_wmbusmeters_is_harmless_or_tampering_or_an_error() {
    for (status, meant) in [("OK", ""), ("LOW_BATTERY", ""), ("TAMPER", "true"), ("POWER_LOW AIR_IN_PIPE", "error")] {
        assert_eq!(values(telegram(status), &plain(), "status tamper"), [meant], "{status}");
    }
    assert_eq!(values(telegram("AIR_IN_PIPE"), &mapped(json!({"harmless_flags": ["air_in_pipe"]})), "status"), [""]);
}

/// A telegram with a volume, and these fields too.
fn telegram_with(fields: Value) -> String {
    let mut telegram = json!({"media": "heat", "id": "1", "total_volume_m3": 4, "timestamp": "2017-01-01T00:00:00Z"});
    telegram.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    telegram.to_string()
}

fn metric(tags: Value, fields: Value) -> String {
    let mut metric = json!({"name": "heat", "tags": tags, "fields": fields, "timestamp": 1_500_000_000});
    metric["tags"]["point"] = "A".into();
    metric.to_string()
}

#[test]
fn flags_count_wherever_a_driver_has_them() {
    for (flags, meant) in [
        (json!({"current_status": "SENSOR_T1_ABOVE_MEASURING_RANGE", "status": "OK"}), "error"),
        (json!({"current_status": "", "error_flags": "0000"}), ""),
        (json!({"error_flags": 4}), "error"),
        (json!({"current_status": "TAMPER"}), "true"),
    ] {
        assert_eq!(values(telegram_with(flags.clone()), &plain(), "status tamper"), [meant], "{flags}");
    }
    let options = mapped(json!({"fields": {"current_status": "", "alarms": "status"}}));
    assert_eq!(values(telegram_with(json!({"current_status": "DRY"})), &options, "status"), [""]);
    assert_eq!(values(telegram_with(json!({"alarms": "DRY"})), &options, "status"), ["error"]);
}

#[test]
fn other_units_are_converted() {
    let fields = "energy energy_unit volume return_temp_c";
    let gcal = telegram_with(json!({"total_energy_consumption_gcal": 10, "return_temperature_f": 104}));
    assert_eq!(values(gcal, &plain(), fields), ["41.868 GJ 4 40"]);
    let both = telegram_with(json!({"total_gcal": 1, "total_kwh": 1163}));
    assert_eq!(values(both, &plain(), fields), ["1163 kWh 4"]);
    assert_eq!(values(metric(json!({}), json!({"energy_wh": 1500})), &plain(), fields), ["1.5 kWh"]);
    assert_eq!(values(metric(json!({"energy_unit": "Gcal"}), json!({"energy": 1})), &plain(), fields), ["4.1868 GJ"]);
    let options = mapped(json!({"fields": {"Q": "energy Gcal", "V": "volume l"}}));
    assert_eq!(values(metric(json!({}), json!({"Q": 1, "V": 250})), &options, fields), ["4.1868 GJ 0.25"]);
}

#[test]
fn a_record_is_not_accepted_for_its_volume_if_its_energy_is_unread() {
    for (name, value) in [
        ("total_energy_consumption_quads", json!(5)),
        ("total_energy_consumption_kwh", json!(null)),
        ("forward_heat_kwh", json!(5)),
        ("heat_total", json!("5")),
    ] {
        assert_rejected(telegram_with(json!({name: value})), &plain(), &[name]);
        assert_rejected(metric(json!({}), json!({"volume": 4, name: value})), &plain(), &[name]);
        let left_out = mapped(json!({"fields": {name: ""}}));
        assert_eq!(values(telegram_with(json!({name: value})), &left_out, "energy volume"), ["4"]);
    }
    assert_rejected(telegram_with(json!({"total_kwh": "NaN"})), &plain(), &["`NaN` is no number"]);
    assert_rejected(metric(json!({}), json!({"volume": 4, "energy_gj": null})), &plain(), &["`null` is no number"]);
}

#[test]
fn other_values_of_energy_do_not_stand_in_the_way_of_a_volume() {
    let others =
        json!({"target_kwh": 1, "total_cooling_kwh": 2, "forward_energy_m3c": 3, "total_date_time": "2017-01-01"});
    assert_eq!(values(telegram_with(others), &plain(), "energy volume"), ["4"]);
}

#[test]
fn an_alarm_outlives_an_unread_energy() {
    let telegram = telegram_with(json!({"total_kwh": null, "status": "TAMPER"}));
    assert_eq!(values(telegram, &plain(), "status tamper"), ["error true"]);
}

#[test]
fn the_status_of_opc_ua_decides_and_its_description_does_not() {
    let in_either_place = |quality: &Value| {
        [
            metric(json!({}), json!({"volume": 4, "Quality": quality})),
            metric(json!({"Quality": quality}), json!({"volume": 4})),
        ]
    };
    let good = json!(["OK (0x0)", "Nothing is Bad. StatusGood (0x0)", "StatusGoodClamped (0x300000)", "Good", 0, "0"]);
    for metric in good.as_array().unwrap().iter().flat_map(in_either_place) {
        assert_eq!(values(&metric, &plain(), "volume"), ["4"], "{metric}");
    }
    let not_good = json!([
        "Too few sources are Good. StatusUncertainSubNormal (0x40950000)",
        "Good ones are few. StatusUncertainSubNormal",
        "UncertainSubNormal",
        "0x80340000",
        0x4095_0000,
        i32::MIN,
        "unheard of",
        false,
    ]);
    for metric in not_good.as_array().unwrap().iter().flat_map(in_either_place) {
        assert_rejected(metric, &plain(), &["does not vouch"]);
    }
    assert_rejected(metric(json!({}), json!({"volume": 4, "quality": "BadTimeout"})), &plain(), &["does not vouch"]);
    assert_eq!(values(metric(json!({}), json!({"volume": 4, "quality": -70})), &plain(), "volume"), ["4"]);
}

#[test]
fn the_flags_rename_a_stream_of_one_point() {
    let options = Options { channel: Some("hot_water".into()), ..import_point() };
    assert_eq!(values(telegram("OK"), &options, "point channel"), ["P hot_water"]);
    let two_points = format!("{}\n{}", telegram("OK"), telegram("OK").replace("\"A\"", "\"B\""));
    assert_refused(two_points, &options, "--point would merge `A` and `B`");
}

#[test]
fn electricity_and_cooling_are_not_heat_unless_they_are_mapped() {
    let of = |medium: &str| telegram("OK").replacen('{', &format!("{{\"media\":\"{medium}\","), 1);
    for medium in ["electricity", "cooling load volume at outlet"] {
        assert_rejected(of(medium), &plain(), &["field `media`"]);
        let options = mapped(json!({"fields": {"total_energy_consumption_kwh": "energy kWh"}}));
        assert_eq!(values(of(medium), &options, "energy"), ["9"]);
    }
    for medium in ["heat/cooling load", "warm water"] {
        assert_eq!(values(of(medium), &plain(), "energy volume"), ["9 4"]);
    }
}
