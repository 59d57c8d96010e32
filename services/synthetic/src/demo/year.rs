//! The demo's inputs: a point under each set of terms, with a year of quarter-hourly readings.

use crate::facts::{STATION, fact, temperature, weather};
use crate::meter::Meter;
use anyhow::{Result, anyhow};
use meterflow_model::contract::Contract;
use meterflow_model::time::{HOUR, QUARTER_HOUR};
use meterflow_model::toml_text::Document;
use meterflow_model::{Body, Calendar, Days, Fact, Field, Fixed, Month, Reading, Sample, Time};
use serde_json::json;

pub const YEAR: i32 = 2017;
/// The point whose story is told.
pub const SCHOOL: &str = "school";
const SEED: u64 = 7;
/// In thousandths of the capacity.
const PEAK_LOAD: i64 = 1130;
/// A gas contract names no capacity in kW.
const GAS_BOILER_KW: i64 = 1000;
const GAS_M3_PER_GJ: i128 = 26;
const GAS_DAY_STARTS_AT: i64 = 6;

/// A local time in the demo's year. The hours may run on into later days.
pub fn at(month: u32, day: i32, hour: i64) -> Time {
    let date = Month::new(YEAR, month).first_day() + (day - 1);
    Calendar::default().start(date) + hour * HOUR
}

pub fn facts() -> Result<Vec<Fact>> {
    let document = Document::parse(include_str!("facts.toml"))
        .map_err(|(line, invalid)| anyhow!("facts.toml:{line}: {invalid}"))?;
    let mut facts = Vec::new();
    for (_, fields) in document.facts() {
        facts.push(Fact::from_json(fields?)?);
    }
    // Whether a day is a heating day depends on the days of its season before it.
    let from_last_summer = Days::new(Month::new(YEAR - 1, 8).first_day(), Days::year(YEAR).to);
    for date in from_last_summer.iter() {
        facts.push(weather(SEED, date)?);
    }
    for month in Days::year(YEAR).months() {
        facts.push(fact(json!({"type": "calorific_value", "zone": STATION, "month": month, "kwh_m3": "10.55"}))?);
    }
    Ok(facts)
}

/// The year of each point that has a contract among the facts.
pub fn readings(facts: &[Fact]) -> Vec<Reading<'static>> {
    let mut readings = Vec::new();
    for (fact, seed) in facts.iter().zip(SEED..) {
        let Some(Body::Contract(contract)) = &fact.body else { continue };
        let heat = heat_readings(contract, seed);
        if contract.pricing.is_some() {
            readings.extend(as_gas(heat));
        } else if &*contract.point == SCHOOL {
            readings.extend(with_frozen_link(heat));
        } else {
            readings.extend(heat);
        }
    }
    readings
}

/// The usual load, but for one true peak in December.
fn heat_readings(contract: &Contract, seed: u64) -> Vec<Reading<'static>> {
    let capacity_kw = contract.capacity_kw.map_or(GAS_BOILER_KW, |kw| (kw.fixed().0 / Fixed::ONE.0) as i64);
    let start = at(1, 1, 0);
    let last_gas_day_ends = at(12, 31, 24 + GAS_DAY_STARTS_AT);
    let peak = at(12, 18, 6) + 2 * QUARTER_HOUR;
    let mut meter = Meter::new(contract.point.to_string(), capacity_kw, seed, start);
    let times = (start.0..=last_gas_day_ends.0).step_by(QUARTER_HOUR as usize).map(Time);
    let read = |time| {
        let outside = temperature(SEED, Calendar::default().date(time - 1));
        let load = if time == peak { PEAK_LOAD } else { meter.usual_load(time, outside) };
        meter.read(time, load).into_owned()
    };
    times.map(read).collect()
}

fn as_gas(mut readings: Vec<Reading<'static>>) -> Vec<Reading<'static>> {
    let first_gas_day_starts = at(1, 1, GAS_DAY_STARTS_AT);
    readings.retain(|reading| reading.sample.time >= first_gas_day_starts);
    for reading in &mut readings {
        let heat = std::mem::take(&mut reading.sample);
        reading.sample.time = heat.time;
        if let Some(energy) = heat.get(Field::Energy) {
            reading.sample.set(Field::Volume, Fixed(energy.0 * GAS_M3_PER_GJ));
        }
    }
    readings
}

/// For three hours the link repeats its last values, and then catches up.
fn with_frozen_link(mut readings: Vec<Reading<'static>>) -> Vec<Reading<'static>> {
    let frozen = at(2, 9, 4)..at(2, 9, 7);
    let mut last = Sample::default();
    for reading in &mut readings {
        if frozen.contains(&reading.sample.time) {
            last.time = reading.sample.time;
            reading.sample = last;
        }
        last = reading.sample;
    }
    readings
}
