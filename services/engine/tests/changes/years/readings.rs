//! The readings of a year's meters.
//!
//! A heat meter is read only where its pace changes or a fact needs it, which keeps the tests quick. The register is exact
//! in between, since a span's quantity spreads evenly over its time.

use super::year::{FLATS, Medium, Misreading, Terms, Year, metered_days};
use meterflow_model::time::HOUR;
use meterflow_model::{Date, Days, Fixed};
use serde_json::{Value, json};

/// Registers count in millionths, so that a percentage of an hour's rise is exact.
const DECIMALS: i32 = 6;
const FIRST_VALUE: i64 = 1_000_000_000;

#[derive(Clone)]
pub struct Channel {
    pub name: String,
    /// The first is the one that the channel is billed or shared by.
    pub registers: Vec<Register>,
}

#[derive(Clone, Copy)]
pub struct Register {
    pub field: &'static str,
    /// Hundredths of its unit for each GJ of the load.
    rate: i32,
}

pub struct Reading {
    /// It is taken as this day starts.
    pub day: Date,
    pub record: Value,
}

pub fn channels(year: &Year) -> Vec<Channel> {
    let channel = |name: &str, registers: &[(&'static str, i32)]| Channel {
        name: name.into(),
        registers: registers.iter().map(|&(field, rate)| Register { field, rate }).collect(),
    };
    let main: &[_] = match year.site.medium {
        _ if year.terms == Terms::Gas => &[("volume", 20_000)],
        Medium::NotMetered => &[("energy", 100)],
        Medium::Water => &[("energy", 100), ("volume", 800), ("return_volume", 780), ("makeup_volume", 5)],
        Medium::Steam => &[("energy", 100), ("volume", 40), ("return_volume", 35)],
        Medium::Condensate => &[("return_volume", 33)],
    };
    let mut channels = vec![channel("main", main)];
    if year.site.has_hot_water_meter {
        channels.push(channel("hot_water", &[("energy", 5)]));
    }
    if year.site.is_shared {
        for (number, flat) in FLATS.iter().enumerate() {
            if year.site.purpose != "hot_water" {
                channels.push(channel(&format!("heat_{number}"), &[("energy", flat.heat_percent)]));
            }
            if year.site.purpose == "hot_water" || year.site.has_hot_water_meter {
                channels.push(channel(&format!("water_{number}"), &[("volume", flat.water_percent)]));
            }
        }
    }
    channels
}

impl Register {
    /// What truly flows through it on some days of one load.
    pub fn quantity(self, year: &Year, span: Days) -> Fixed {
        Fixed::new(self.rise(year, span, 100).into(), DECIMALS)
    }

    /// When it counts `percent` of what flows.
    fn rise(self, year: &Year, span: Days, percent: i32) -> i64 {
        let hours = year.calendar().interval(span).length() / HOUR;
        hours * i64::from(year.load_on(span.from) * self.rate) * i64::from(percent)
    }
}

pub fn readings(year: &Year) -> Vec<Reading> {
    let days = days_of_reading(year);
    channels(year).iter().flat_map(|channel| readings_of(year, channel, &days)).collect()
}

fn days_of_reading(year: &Year) -> Vec<Date> {
    // A substitute for gas goes by single days.
    if year.terms == Terms::Gas {
        return metered_days().iter().collect();
    }
    let mut spans: Vec<Days> = metered_days().months().map(|month| year.billing_month(month)).collect();
    spans.extend(year.peaks.keys().copied().map(Days::one));
    spans.extend(year.events.iter().map(|event| event.days));
    spans.extend(year.misreading.iter().map(|misreading| misreading.days));
    let new_paces = metered_days().iter().skip(1).filter(|day| year.load[day] != year.load[&(*day - 1)]);
    spans.iter().flat_map(|span| [span.from, span.to]).chain(new_paces).collect()
}

fn readings_of(year: &Year, channel: &Channel, days: &[Date]) -> Vec<Reading> {
    let first = metered_days().from;
    let last = year.silences.get(&channel.name).copied().unwrap_or(metered_days().to);
    let mut values = vec![FIRST_VALUE; channel.registers.len()];
    let mut readings = vec![Reading { day: first, record: record(year, channel, first, &values) }];
    for span in Days::new(first, last).cut_at(days.iter().copied()) {
        for (register, value) in channel.registers.iter().zip(&mut values) {
            *value += register.rise(year, span, counted_percent(year, channel, register.field, span.from));
        }
        let mut record = record(year, channel, span.to, &values);
        if let Some(kw) = registered_peak(year, channel, span.from) {
            record["quarter_max_kw"] = json!(kw);
            record["quarter_max_time"] = json!(year.calendar().start(span.from) + 12 * HOUR);
        }
        readings.push(Reading { day: span.to, record });
    }
    readings
}

fn record(year: &Year, channel: &Channel, day: Date, values: &[i64]) -> Value {
    let mut record = json!({"point": "P", "channel": channel.name, "time": year.calendar().start(day)});
    for (register, &value) in channel.registers.iter().zip(values) {
        record[register.field] = json!(Fixed::new(value.into(), DECIMALS));
        match register.field {
            "energy" => record["energy_unit"] = json!("GJ"),
            "return_volume" => record["return_temp_c"] = json!("35"),
            _ => {}
        }
    }
    record
}

/// A reading this rare proves a quarter-hour only by the meter's own maximum.
fn registered_peak(year: &Year, channel: &Channel, day: Date) -> Option<Fixed> {
    let kw = *year.peaks.get(&day)?;
    let is_billed = ["main", "hot_water"].contains(&channel.name.as_str());
    let energy = channel.registers.iter().find(|register| register.field == "energy")?;
    let ten_thousandths = kw * energy.rate * counted_percent(year, channel, "energy", day);
    (is_billed && year.terms.is_czech_heat()).then(|| Fixed::new(ten_thousandths.into(), 4))
}

fn counted_percent(year: &Year, channel: &Channel, field: &str, day: Date) -> i32 {
    let Some(Misreading { channel: name, register, percent, days }) = &year.misreading else { return 100 };
    let is_wrong = *name == channel.name && register.is_none_or(|wrong| wrong == field) && days.contains(day);
    if is_wrong { 100 + percent } else { 100 }
}
