//! Gathers the input of one point: contracts, prices, what flowed, weather and other facts.

use super::bills::Bills;
use super::meters::Meters;
use super::{run, times};
use meterflow_model::reading::MAIN;
use meterflow_model::{Calendar, Date, Days};
use meterflow_settlement::Reference;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fmt::Display;

const POINT: &str = "P";
/// A day at or above this mean is no heating day.
const HEATING_BELOW_C: i32 = 13;

pub struct Story {
    calendar: Calendar,
    contracts: Vec<Value>,
    tariffs: Vec<Value>,
    meters: Meters,
    weather: BTreeMap<Date, Value>,
    other_facts: Vec<Value>,
}

/// What was agreed.
impl Story {
    /// Customer C at point P on tariff T, unless the contract says otherwise.
    pub(super) fn new(contract: Value) -> Self {
        let contract = merged(json!({"type": "contract", "point": POINT, "customer": "C", "tariff": "T"}), contract);
        let built_in = Reference::default();
        let terms = built_in.terms(contract["terms"].as_str().unwrap(), Date::MAX).unwrap();
        Self {
            calendar: terms.calendar,
            contracts: vec![contract],
            tariffs: Vec::new(),
            meters: Meters::default(),
            weather: BTreeMap::new(),
            other_facts: Vec::new(),
        }
    }

    /// Changes fields of the latest contract. A null takes one away.
    pub fn contract(mut self, fields: Value) -> Self {
        let latest = self.contracts.last_mut().unwrap();
        *latest = merged(latest.take(), fields);
        self
    }

    /// Adds an open-ended contract, like the latest but for these fields.
    pub fn next_contract(mut self, fields: Value) -> Self {
        self.contracts.push(self.contracts.last().unwrap().clone());
        self.contract(json!({"to": null})).contract(fields)
    }

    pub fn without_contract(mut self) -> Self {
        self.contracts.clear();
        self
    }

    /// Adds the first version of tariff T.
    pub fn tariff(mut self, fields: Value) -> Self {
        self.tariffs.push(merged(json!({"type": "tariff", "id": "T", "from": "2000-01-01"}), fields));
        self
    }

    /// Changes prices of the latest version of the tariff. A null takes one away.
    pub fn prices(mut self, prices: Value) -> Self {
        let latest = &mut self.tariffs.last_mut().unwrap()["prices"];
        *latest = merged(latest.take(), prices);
        self
    }

    /// Adds a version of the tariff, like the latest but for these prices.
    pub fn prices_from(mut self, day: &str, prices: Value) -> Self {
        self.tariffs.push(merged(self.tariffs.last().unwrap().clone(), json!({"from": day})));
        self.prices(prices)
    }
}

/// What the meters counted. A register is read at both ends of each span, and is silent outside its spans.
impl Story {
    pub fn heat(self, span: &str, gj: impl Display) -> Self {
        self.heat_on(MAIN, span, gj)
    }

    pub fn heat_on(self, channel: &'static str, span: &str, gj: impl Display) -> Self {
        self.count(channel, "energy", span, gj)
    }

    pub fn heat_each_day(self, span: &str, gj: impl Display) -> Self {
        self.count_each_day("energy", span, gj)
    }

    /// Of the water or steam supplied, or of gas.
    pub fn volume(self, span: &str, m3: impl Display) -> Self {
        self.volume_on(MAIN, span, m3)
    }

    pub fn volume_on(self, channel: &'static str, span: &str, m3: impl Display) -> Self {
        self.count(channel, "volume", span, m3)
    }

    pub fn volume_each_day(self, span: &str, m3: impl Display) -> Self {
        self.count_each_day("volume", span, m3)
    }

    pub fn returned(self, span: &str, m3: impl Display) -> Self {
        self.count(MAIN, "return_volume", span, m3)
    }

    pub fn makeup(self, span: &str, m3: impl Display) -> Self {
        self.count(MAIN, "makeup_volume", span, m3)
    }

    /// The meter's own maximum, in the quarter-hour that ends at `time`.
    pub fn peak(self, time: &str, kw: impl Display) -> Self {
        self.peak_on(MAIN, time, kw)
    }

    pub fn peak_on(mut self, channel: &'static str, time: &str, kw: impl Display) -> Self {
        let time = times::time(time, self.calendar);
        self.meters.add_fields(channel, time, json!({"quarter_max_kw": kw.to_string(), "quarter_max_time": time}));
        self
    }

    /// Other fields of the reading at `time`. A temperature holds for the span that the reading ends.
    pub fn reading(mut self, time: &str, fields: Value) -> Self {
        self.meters.add_fields(MAIN, times::time(time, self.calendar), fields);
        self
    }

    fn count(mut self, channel: &'static str, register: &'static str, span: &str, quantity: impl Display) -> Self {
        let interval = times::interval(span, self.calendar);
        self.meters.count(channel, register, interval, quantity.to_string().parse().unwrap());
        self
    }

    fn count_each_day(mut self, register: &'static str, span: &str, quantity: impl Display) -> Self {
        let quantity = quantity.to_string().parse().unwrap();
        for day in times::days(span).iter() {
            self.meters.count(MAIN, register, self.calendar.interval(Days::one(day)), quantity);
        }
        self
    }
}

/// What else happened.
impl Story {
    /// Each day's mean, and that it is a heating day if that is below 13 °C. The last word on a day holds.
    pub fn weather(self, span: &str, celsius: i32) -> Self {
        self.daily_weather(span, json!({"mean_temp_c": celsius, "heating": celsius < HEATING_BELOW_C}))
    }

    /// Each day's mean alone, which leaves the heating days to the decree.
    pub fn temperatures(self, span: &str, celsius: i32) -> Self {
        self.daily_weather(span, json!({"mean_temp_c": celsius}))
    }

    fn daily_weather(mut self, span: &str, fields: Value) -> Self {
        for day in times::days(span).iter() {
            self.weather
                .insert(day, merged(json!({"type": "weather", "station": "town", "date": day}), fields.clone()));
        }
        self
    }

    /// A fact about the point. Unless it has an `id`, it is given one of its own.
    pub fn fact(self, kind: &str, fields: Value) -> Self {
        let id = format!("fact-{}", self.other_facts.len());
        self.record(merged(json!({"type": kind, "point": POINT, "id": id}), fields))
    }

    /// Puts the contract under made-up terms that have just these `[[rule]]` tables.
    pub fn own_terms(self, rules: &str) -> Self {
        let toml = format!(
            "id = 'own'\ntitle = 'Made up'\ncurrency = 'CZK'\ntime_zone = 'Europe/Prague'\nplausible_multiple = 20\n{rules}"
        );
        let terms = json!({"type": "terms", "id": "own", "from": "2000-01-01", "toml": toml});
        self.record(terms).contract(json!({"terms": "own"}))
    }

    /// Any other record, as it is sent.
    pub fn record(mut self, record: Value) -> Self {
        self.other_facts.push(record);
        self
    }
}

/// How a story ends.
impl Story {
    /// Closes the periods that end by `until`, and settles them.
    #[track_caller]
    pub fn close(self, until: &str) -> Bills {
        let mut records = self.facts();
        records.extend(self.meters.readings(POINT));
        run::settle(POINT, records, until.parse().unwrap())
    }

    /// The fields that `meterflow check` finds fault with.
    pub fn faulty_fields(self) -> Vec<String> {
        run::check(self.facts())
    }

    /// All that `meterflow check` says, each after `fault: ` or `warning: `.
    pub fn remarks(self) -> Vec<String> {
        run::remarks(self.facts())
    }

    fn facts(&self) -> Vec<Value> {
        self.tariffs
            .iter()
            .chain(&self.contracts)
            .chain(self.weather.values())
            .chain(&self.other_facts)
            .cloned()
            .collect()
    }
}

/// `base` with the fields of `changes`, less those that are null.
pub fn merged(mut base: Value, changes: Value) -> Value {
    let fields = base.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    base
}
