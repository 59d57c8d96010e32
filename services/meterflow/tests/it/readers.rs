//! The readers as commands: the fuzzer's seeds and finds, gateways on the readings topic, and mending.

#[path = "../../../../load-tests/fuzz/targets.rs"]
mod targets;

use crate::support::*;
use serde_json::json;

#[test]
fn no_seed_or_find_of_the_fuzzer_panics_whole_or_cut_short() {
    for (name, target) in targets::ALL {
        let seeds: Vec<_> = std::fs::read_dir(root().join("load-tests/fuzz/seeds").join(name)).unwrap().collect();
        assert!(seeds.len() >= 2, "{name}");
        for bytes in seeds.into_iter().map(|seed| std::fs::read(seed.unwrap().path()).unwrap()) {
            for sixteenths in 0..=16 {
                target(&bytes[..bytes.len() * sixteenths / 16]);
            }
        }
    }
}

#[test]
fn gateways_are_billed_and_what_was_rejected_is_corrected_and_sent_again() {
    let installation = Installation::new(3);
    let config = installation.folder.path().join("meterflow.toml");
    std::fs::write(&config, "[gateway]\npoints = { plc-7 = \"A\" }\nfields = { Q = \"energy GJ\" }\n").unwrap();
    let _worker = installation.worker("state", &["--config", config.to_str().unwrap()]);
    let metric =
        |fields, time| json!({"name": "modbus", "tags": {"name": "plc-7"}, "fields": fields, "timestamp": time});
    let first = 1_483_225_200;
    let last = 1_485_903_600;
    let batch = json!({"metrics": [metric(json!({"Q": 10.5}), first), metric(json!({"volume": 3}), first), metric(json!({"cpu": 1}), first)]});
    let telegram = json!({"id": "0042", "name": "B", "media": "heat", "total_energy_consumption_kwh": 1000, "status": "OK", "timestamp": "2016-12-31T23:00:00Z"});
    let unitless = json!({"point": "B", "time": "2017-01-31T23:00:00Z", "energy": 2000});
    let records = [batch, metric(json!({"Q": 20.5}), last), telegram, unitless].map(|record| record.to_string());
    installation.produce("readings", &records.join("\n"), &[]);
    // The contracts come after their readings.
    installation.publish([TARIFF.into(), contract("A", ""), contract("B", "")].join("\n"));
    installation.close("2017-02-01");
    assert_eq!(net(&installation.billing())["A,C,2017-01,energy"].to_string(), "3000.00");

    let mut rejected = installation.events("rejected");
    rejected.sort_by_key(|event| event["cause"].to_string());
    assert!(rejected.len() == 2 && rejected[1]["cause"].to_string().contains("none of `cpu`"), "{rejected:?}");
    let corrected = rejected[0].to_string().replace("2000", r#"2000,\"energy_unit\":\"kWh\""#);
    succeeded(feed(&mut installation.command(&["resend", "-"]), corrected));
    installation.close("2017-02-01");
    assert_eq!(net(&installation.billing())["B,C,2017-01,energy"].to_string(), "1080.00");
    assert_eq!(installation.command(&["resend"]).output().unwrap().status.code(), Some(3));
}
