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
