//! A small invoicing program, with the names of release 89ad7a5.

use meterflow_codec::{Decoder, Gateway};
use meterflow_engine::{Engine, MemoryStore, Options, Output, Round, Standing, Store};
use meterflow_model::{Fact, Time};
use meterflow_settlement::statement::Statement;
use meterflow_worker::api::Query;
use meterflow_worker::topics::home;
use std::sync::Arc;

const RECORDS: [&str; 4] = [
    r#"{"type": "tariff", "id": "T", "from": "2017-01-01", "currency": "CZK", "vat_percent": 15,
        "prices": {"energy_gj": 300, "capacity_kw_year": 960}}"#,
    r#"{"type": "contract", "point": "P", "customer": "C", "from": "2017-01-01", "terms": "veolia-2016", "tariff": "T",
        "use": "heating", "standing": "capacity", "capacity_kw": 400, "weather_station": "town"}"#,
    r#"{"point": "P", "time": "2017-01-01T00:00:00+01:00", "energy": 1000, "energy_unit": "GJ"}"#,
    r#"{"point": "P", "time": "2017-02-01T00:00:00+01:00", "energy": 1500, "energy_unit": "GJ"}"#,
];

#[test]
fn a_program_of_the_first_release_bills_a_month() {
    let now: Time = "2017-02-04T00:00:00Z".parse().unwrap();
    let store = Arc::new(MemoryStore::default());
    let mut engine = Engine::open(store.clone(), Options::default(), now).unwrap();
    let mut decoder = Decoder::new(Gateway::default(), None);
    for record in RECORDS {
        let applied = decoder.inputs(record.as_bytes(), |parts| engine.apply(parts[0].0.as_ref().unwrap(), now));
        applied.unwrap().unwrap();
    }
    engine.apply_fact(&Fact::close("2017-02-01".parse().unwrap()), now).unwrap();
    engine.begin_round(Round { caught_up_at: now, close_until: engine.close_requested(), at_once: true });
    while engine.points_waiting() > 0 {
        engine.work(now).unwrap();
    }
    engine.tidy(true).unwrap();
    let batch = engine.take_batch().unwrap();
    store.write(&batch.writes).unwrap();

    let mut events = Vec::new();
    for output in batch.outputs {
        if let Output::Billing(event) = output {
            events.push(*event);
        }
    }
    // 500 GJ × 300, and an eighth of 400 kW × 960, with 15 % VAT.
    let statement = Statement::new("C", "2017-01".parse().unwrap(), &events);
    assert_eq!(statement.totals[0].gross.to_string(), "227700.00");

    let standing: Standing<'_> = engine.standing("P", now).unwrap();
    assert_eq!(standing.point, "P");
    assert_eq!(engine.points_of("C", true).unwrap(), ["P"]);
    assert_eq!(Query::Point { point: "P".into() }.answer(&engine, now).unwrap()["closed_until"], "2017-02-01");
    assert_eq!(home("abc", 1_000_003), 479_470_107 % 1_000_003);
}
