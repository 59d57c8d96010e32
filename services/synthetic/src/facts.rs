//! The made-up town's weather, and other facts written as JSON.

use crate::dice::dice;
use meterflow_model::{Date, Fact, Fixed, Invalid};
use serde_json::json;

pub const STATION: &str = "town";

/// The mean of a central European day, in tenths of a degree: −2.5 °C in mid-January and 20 °C in mid-July, give or
/// take 5 K.
pub fn temperature(seed: u64, date: Date) -> i64 {
    let day = i64::from(date.0);
    // In hundredths of a day, so that leap years do not move the seasons.
    let since_midwinter = (day * 100 - 1500).rem_euclid(36_525) / 100;
    let from_midwinter = since_midwinter.min(365 - since_midwinter);
    let seasonal = -25 + 225 * from_midwinter / 182;
    let four_day_spell = dice(seed, day / 4, 70);
    let daily = dice(seed ^ 1, day, 30);
    seasonal + four_day_spell + daily - 50
}

pub fn fact(json: serde_json::Value) -> Result<Fact, Invalid> {
    Fact::parse(&json.to_string())
}

pub fn weather(seed: u64, date: Date) -> Result<Fact, Invalid> {
    let mean = Fixed::new(temperature(seed, date).into(), 1);
    fact(json!({"type": "weather", "station": STATION, "date": date, "mean_temp_c": mean}))
}
