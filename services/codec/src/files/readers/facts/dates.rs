//! A fact's dates, times and periods, and the end that a clerk's "until" means.

use super::heading::{Named, Naming};
use super::vocabulary::{self, LAST_DAY};
use crate::files::options::Options;
use crate::files::readers::local_times::LocalTimes;
use crate::files::sink::Listener;
use crate::files::values::date_order::{DateOrder, DateOrders};
use crate::files::values::written_time::{Moment, WrittenTime};
use chrono::{Datelike, NaiveDateTime, NaiveTime, TimeDelta, Timelike};
use meterflow_model::invalid::quoted;
use meterflow_model::{Date, Period, Time};

/// Databases write these years for "no end".
const ENDLESS_YEARS: [i32; 3] = [2999, 3000, 9999];

/// Why a cell gives no value.
pub enum CellFault {
    /// Its row is rejected.
    Wrong(String),
    /// A flag must say how to read the whole table.
    Unclear(String),
}

impl From<String> for CellFault {
    fn from(cause: String) -> Self {
        Self::Wrong(cause)
    }
}

pub struct Dates<'a> {
    given_order: Option<DateOrder>,
    table_orders: DateOrders,
    local_times: LocalTimes<'a>,
    listener: &'a dyn Listener,
    has_noted_month_end: bool,
}

impl<'a> Dates<'a> {
    /// `fitting_orders` are those that read all the table's dates.
    pub fn new(fitting_orders: DateOrders, options: &Options, listener: &'a dyn Listener) -> Self {
        Self {
            given_order: options.date_order,
            table_orders: if fitting_orders == DateOrders::NONE { DateOrders::ANY } else { fitting_orders },
            local_times: LocalTimes::new(options.zone, None, listener),
            listener,
            has_noted_month_end: false,
        }
    }

    fn moment(&self, text: &str) -> Result<Moment, CellFault> {
        let written = WrittenTime::parse(text).map(|written| written.with_given_order(self.given_order));
        match written.map(|written| written.meanings(self.table_orders)).as_deref() {
            Some([moment]) => Ok(*moment),
            None | Some([]) => Err(format!("{} is not a date such as 2017-01-31 or 31.1.2017", quoted(text)).into()),
            Some(_) => Err(CellFault::Unclear(format!(
                "{} can be read in more than one order, and the table does not tell; give --date-order dmy, mdy or ymd",
                quoted(text)
            ))),
        }
    }

    /// `None` for an end that is left open.
    fn bounded_moment(&self, text: &str, named: &Named) -> Result<Option<Moment>, CellFault> {
        let is_end = named.target.field() == "to";
        if is_end && vocabulary::names_an_open_end(text) {
            return Ok(None);
        }
        match self.moment(text)? {
            Moment::Local(local) if is_end && ENDLESS_YEARS.contains(&local.year()) => Ok(None),
            moment => Ok(Some(moment)),
        }
    }

    /// `runs_by_months` is for a fact that seldom ends but with a month, so that another end is suspect.
    pub fn date(&mut self, text: &str, named: &Named, runs_by_months: bool) -> Result<Option<Date>, CellFault> {
        let Some(moment) = self.bounded_moment(text, named)? else { return Ok(None) };
        let is_last_day = named.target.is_last_day;
        let date: Date = match moment {
            // 24:00 has already been read as the start of the next day.
            Moment::Local(local) if is_last_day && text.contains("24:00") => return Ok(Some(local.date().into())),
            Moment::Local(local) if local.time() == NaiveTime::MIN => local.date().into(),
            Moment::Local(local) if is_last_day && is_in_last_minute(local) => local.date().into(),
            _ => return Err(format!("{} has a time of day, and the field takes a date", quoted(text)).into()),
        };
        if runs_by_months && named.target.field() == "to" {
            self.check_end(date, named)?;
        }
        Ok(Some(if is_last_day { date + 1 } else { date }))
    }

    fn check_end(&mut self, date: Date, named: &Named) -> Result<(), String> {
        let starts_a_month = |date: Date| date.naive().day() == 1;
        if named.target.is_last_day && named.naming < Naming::Own && starts_a_month(date) {
            return Err(format!(
                "{date} could be the last day or the day after it; head the column `{LAST_DAY}` if that day is \
                 included, or `to` if it is not"
            ));
        }
        if !named.target.is_last_day && starts_a_month(date + 1) && !self.has_noted_month_end {
            self.has_noted_month_end = true;
            self.listener.note(&format!(
                "`to` is the day after the last, so {date} is not included; head the column `{LAST_DAY}` to include it"
            ));
        }
        Ok(())
    }

    pub fn time(&mut self, text: &str, named: &Named) -> Result<Option<Time>, CellFault> {
        let moment = match self.bounded_moment(text, named)? {
            None => return Ok(None),
            Some(Moment::Local(local)) if named.target.is_last_day && is_whole_day(text, local) => {
                Moment::Local(local + TimeDelta::days(1))
            }
            Some(moment) => moment,
        };
        let instants = self.local_times.instants(moment)?;
        if instants.earlier != instants.later {
            let cause = format!("{} comes twice as the clocks go back; add its offset, such as +02:00", quoted(text));
            return Err(cause.into());
        }
        Ok(Some(instants.earlier))
    }

    /// Such as `2017`, `2017-01`, `1/2017` or `leden 2017`. A spreadsheet makes the month's first day of those.
    pub fn period(&self, text: &str) -> Result<Period, CellFault> {
        let dashed = text.replace(['/', '.'], "-");
        let starts_with_year = dashed.split('-').next().is_some_and(|first| first.len() == "2017".len());
        if starts_with_year && let Ok(period) = dashed.parse() {
            return Ok(period);
        }
        let first_day = match self.moment(text) {
            Err(CellFault::Wrong(_)) => {
                let written = WrittenTime::parse(&format!("1.{text}"));
                written.and_then(|written| written.meanings(DateOrders::ANY).pop())
            }
            other => Some(other?),
        };
        match first_day {
            Some(Moment::Local(local)) if local.day() == 1 && local.time() == NaiveTime::MIN => {
                Ok(Period::Month(local.date().to_string().parse::<Date>()?.month()))
            }
            _ => Err(format!("{} is not a period such as 2017-01 or 2017", quoted(text)).into()),
        }
    }
}

fn is_in_last_minute(local: NaiveDateTime) -> bool {
    local.hour() == 23 && local.minute() == 59
}

fn is_whole_day(text: &str, local: NaiveDateTime) -> bool {
    local.time() == NaiveTime::MIN && !text.contains(':')
}
