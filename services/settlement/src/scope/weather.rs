//! The weather at the contract's station: daily mean temperatures, and heating days (`site::heating_days`).

use super::interface::Stretch;
use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use meterflow_model::quantity::Measure;
use meterflow_model::{Date, Days, Exact, Month};

const JUNE: u32 = 6;
const SEPTEMBER: u32 = 9;

/// A day, and how much of it counts.
pub(crate) struct DayShare {
    pub date: Date,
    pub share: Exact,
}

/// Which days a climate is taken over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Over {
    AllDays,
    HeatingDays,
}

/// A number of days, and their mean temperature. With no days, the mean is 0.
pub(crate) struct Climate {
    pub days: Exact,
    pub mean_c: Exact,
}

impl<'a> Stretch<'a> {
    pub fn temperature_on(&self, date: Date) -> Outcome<Calc> {
        Ok(Calc::given("T", self.mean_c(date)?, "°C", format!("the mean outdoor temperature on {date}")))
    }

    /// Each day weighs as much as its share.
    pub fn climate(&self, shares: &[DayShare], over: Over) -> Outcome<Climate> {
        let mut days = Exact::ZERO;
        let mut weighted_c = Exact::ZERO;
        for day in shares {
            if over == Over::AllDays || self.is_heating_day(day.date)? {
                weighted_c = weighted_c + &self.mean_c(day.date)? * &day.share;
                days = &days + &day.share;
            }
        }
        Ok(Climate { mean_c: weighted_c.checked_div(&days).unwrap_or(Exact::ZERO), days })
    }

    /// The same over the time in which a channel had supply.
    pub fn climate_in_supply(&self, channel: &str, month: Month, over: Over) -> Outcome<Climate> {
        self.climate(&self.days_of_supply(channel, month.days()), over)
    }

    fn station(&self) -> Outcome<&'a str> {
        self.need("weather_station", self.contract.weather_station.as_deref())
    }

    fn mean_c(&self, date: Date) -> Outcome<Exact> {
        let station = self.station()?;
        let weather = self.site.weather(station, date).ok_or_else(|| no_weather(station, date))?;
        Ok(weather.mean.exact())
    }

    fn is_heating_day(&self, date: Date) -> Outcome<bool> {
        if let Some(station) = &self.contract.weather_station
            && let Some(stated) = self.site.weather(station, date).and_then(|weather| weather.is_heating_day)
        {
            return Ok(stated);
        }
        let Some(season) = heating_season(date) else { return Ok(false) };
        let station = self.station()?;
        self.site.is_heating_day(station, season, date).map_err(|lacking| no_weather(station, lacking))
    }
}

/// From 1 September to 31 May. A day in summer is in none.
fn heating_season(date: Date) -> Option<Days> {
    let first_year = match date.month().number() {
        ..JUNE => date.year() - 1,
        JUNE..SEPTEMBER => return None,
        SEPTEMBER.. => date.year(),
    };
    Some(Days::new(Month::new(first_year, SEPTEMBER).first_day(), Month::new(first_year + 1, JUNE).first_day()))
}

fn no_weather(station: &str, date: Date) -> Missing {
    Missing(format!("the weather of `{station}` for {date}"))
}
