//! Release 89ad7a5 checked no constant's range, so a state may hold terms that would be refused today.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::{Direction, MemoryStore, Options, Store, Writes};
use meterflow_model::events::SignalKind;
use serde_json::{Value, json};
use std::sync::Arc;

const VEOLIA: &str = include_str!("../../../settlement/terms/veolia-2016.toml");

fn own_terms(factor_cap: i32) -> Value {
    let toml = VEOLIA.replace("\"veolia-2016\"", "\"own\"");
    let toml = toml.replace("factor_cap = 3", &format!("factor_cap = {factor_cap}"));
    json!({"type": "terms", "id": "own", "from": "2016-01-01", "toml": toml})
}

fn replace_in_records(store: &MemoryStore, old: &str, new: &str) {
    let mut writes = Writes::new();
    let mut on_record = |key: &[u8], value: &[u8]| {
        if let Ok(text) = std::str::from_utf8(value)
            && text.contains(old)
        {
            writes.insert(key.to_vec(), Some(text.replace(old, new).into_bytes()));
        }
        true
    };
    store.scan(&[], &[u8::MAX], Direction::Forward, &mut on_record).unwrap();
    assert_eq!(writes.len(), 1);
    store.write(&writes).unwrap();
}

#[test]
fn stored_terms_out_of_range_open_and_hold_only_their_lines_until_they_are_corrected() {
    let store = Arc::new(MemoryStore::default());
    let mut before = Driver::on_store(store.clone(), Options::default());
    assert!(before.try_send(own_terms(-3)).is_err());
    before.send([own_terms(3), tariff(json!({})), contract(json!({"terms": "own", "from": "2017-12-01"}))]);
    // 0.45 GJ in a quarter-hour is 500 kW.
    before.send([
        energy("2017-12-01", 1000),
        energy("2017-12-10T08:00:00+01:00", 1100),
        energy("2017-12-10T08:15:00+01:00", "1100.45"),
        energy("2018-01-01", 1300),
    ]);
    before.restart();
    replace_in_records(&store, "factor_cap = 3", "factor_cap = -3");

    let mut after = Driver::on_store(store, Options::default());
    after.close("2018-01-01");
    assert_eq!(after.last("energy").amount.to_string(), "90000.00");
    assert!(after.events.iter().all(|event| event.code != "capacity_overrun"));
    after.assert_signal(SignalKind::LineHeld, "-3 is out of range");

    after.send([own_terms(3)]).close("2018-01-01");
    assert_eq!(after.last("capacity_overrun").amount.to_string(), "120000.00");
}
