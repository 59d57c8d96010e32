//! Short ways to write inputs as JSON. Unless a test says otherwise, they are of the point `P` and the customer `C`.

use meterflow_model::{Calendar, Days, Time};
use serde_json::{Value, json};

/// An instant, or the start of a day in Prague.
pub fn time(text: &str) -> Time {
    text.parse().unwrap_or_else(|_| Calendar::default().start(text.parse().unwrap()))
}

/// `base` with the fields of `more`. A null takes one away.
pub fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

pub fn tariff(prices: Value) -> Value {
    let usual = json!({"energy_gj": 300, "capacity_kw_year": 960, "quantity_gj": 140, "medium_t": 60});
    json!({
        "type": "tariff", "id": "T", "from": "2000-01-01", "currency": "CZK", "vat_percent": 15,
        "prices": with(usual, prices),
    })
}

pub fn contract(more: Value) -> Value {
    let usual = json!({
        "type": "contract", "point": "P", "customer": "C", "from": "2017-01-01", "terms": "veolia-2016", "tariff": "T",
        "weather_station": "town", "use": "hot_water", "standing": "capacity", "capacity_kw": 400, "hot_water_kw": 100,
    });
    with(usual, more)
}

pub fn fact(kind: &str, fields: Value) -> Value {
    with(json!({"type": kind, "id": "1", "point": "P"}), fields)
}

pub fn resettle() -> Value {
    json!({"type": "resettle", "id": "1"})
}

/// `at` is a `Time`, or text as for [`time`].
pub fn reading(at: impl ToString, values: Value) -> Value {
    with(json!({"point": "P", "time": time(&at.to_string()), "energy_unit": "GJ"}), values)
}

pub fn energy(at: impl ToString, gigajoules: impl Into<Value>) -> Value {
    reading(at, json!({"energy": gigajoules.into()}))
}

/// The same mean temperature on each day.
pub fn weather(from: &str, to: &str, celsius: i64) -> impl Iterator<Item = Value> {
    let days = Days::new(from.parse().unwrap(), to.parse().unwrap());
    days.iter().map(move |date| {
        json!({"type": "weather", "station": "town", "date": date, "mean_temp_c": celsius, "heating": celsius < 13})
    })
}
