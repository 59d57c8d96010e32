//! A date with its time of day, in any spelling, and the moments that it can mean.

use super::date_order::{DateOrder, DateOrders};
use super::number::parse_ungrouped;
use super::spelled_date::SpelledDate;
use super::time_of_day::{TimeOfDay, days_to_seconds};
use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use meterflow_model::time::{DAY, SECOND};
use meterflow_model::{Fixed, Time};

const MAX_TEXT_BYTES: usize = 80;
/// A smaller number is not taken for Unix time.
const LEAST_UNIX_TIME: i64 = 100_000_000;
/// A spreadsheet numbers the days from the end of 1899. Those of the years 1954 to 2064 are taken for dates.
const SPREADSHEET_DAYS: std::ops::Range<i64> = 20_000..60_000;
const SPREADSHEET_DAY_DIGITS: usize = 5;
const SPREADSHEET_DAY_OF_1970: i64 = 25_569;

/// What a written time means, once the order of its date is known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Moment {
    Instant(Time),
    /// It has no offset, so it takes a zone to make an instant of it.
    Local(NaiveDateTime),
}

#[derive(Debug, Clone, Copy)]
pub struct WrittenTime {
    pub date: SpelledDate,
    time: TimeOfDay,
}

impl WrittenTime {
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_TEXT_BYTES {
            return None;
        }
        let (digits, rest) = text.split_at(count_leading_digits(text));
        if digits.len() == SPREADSHEET_DAY_DIGITS
            && let Some(time) = rest.strip_prefix(' ')
            && time.contains(':')
        {
            return Some(Self { date: Self::parse(digits)?.date, time: TimeOfDay::parse(time)? });
        }
        if matches!(digits.len(), 8 | 12 | 14) && (digits.starts_with("19") || digits.starts_with("20")) {
            return Self::of_compact(text);
        }
        match parse_ungrouped(text) {
            Some(number) => Self::of_number(number),
            None => Self::of_spelled(text),
        }
    }

    /// `201707251430` or `20170725T143000Z`, read by putting its separators in.
    fn of_compact(text: &str) -> Option<Self> {
        let time = text[8..].trim_start_matches(['T', ' ', '_']);
        let pair_count = count_leading_digits(time) / 2;
        let pairs: Vec<&str> = (0..pair_count).map(|index| &time[2 * index..2 * index + 2]).collect();
        let rest = &time[2 * pair_count..];
        Self::of_spelled(&format!("{}-{}-{} {}{rest}", &text[..4], &text[4..6], &text[6..8], pairs.join(":")))
    }

    /// Unix time, or a spreadsheet's day number.
    fn of_number(number: Fixed) -> Option<Self> {
        if number >= Fixed::whole(LEAST_UNIX_TIME) {
            return Some(Self::of_clock(Time::from_epoch(number).ok()?, Some(0)));
        }
        if (Fixed::whole(SPREADSHEET_DAYS.start)..Fixed::whole(SPREADSHEET_DAYS.end)).contains(&number) {
            let millis = days_to_seconds(number) * SECOND - SPREADSHEET_DAY_OF_1970 * DAY;
            return Some(Self::of_clock(Time(millis), None));
        }
        None
    }

    /// `shown` is what the clock showed, counted as if that were UTC.
    fn of_clock(shown: Time, offset_millis: Option<i64>) -> Self {
        let shown = shown.utc();
        let time = TimeOfDay { millis: shown.timestamp_millis().rem_euclid(DAY), offset_millis };
        Self { date: SpelledDate::of(shown.date_naive()), time }
    }

    fn of_spelled(text: &str) -> Option<Self> {
        let (date, mut rest) = SpelledDate::parse_start(text)?;
        // "Year" and "o'clock", in Polish, German and Czech.
        for word in ["r.", "godz."] {
            rest = rest.trim_start_matches([' ', ',']).trim_start_matches(word);
        }
        for word in ["Uhr", "hod.", "hod"] {
            rest = rest.trim_end_matches(word);
        }
        let time = TimeOfDay::parse(rest.trim_start_matches(['.', ',', 'T', 't', '_', ' ', '\u{a0}']))?;
        Some(Self { date, time })
    }

    /// With the order that `--date-order` gives, if its spelling allows that.
    pub fn with_given_order(mut self, order: Option<DateOrder>) -> Self {
        if let Some(order) = order {
            self.date.assume_order(order);
        }
        self
    }

    /// Each meaning that it has. `column_orders` count only where its own spelling leaves the order open.
    pub fn meanings(&self, column_orders: DateOrders) -> Vec<Moment> {
        let orders = if self.date.has_open_order() { column_orders } else { DateOrders::ANY };
        let mut meanings = Vec::new();
        for &order in DateOrder::ALL {
            if orders.contains(order)
                && let Some(date) = self.date.in_order(order)
            {
                meanings.push(self.moment_on(date));
            }
        }
        meanings.dedup();
        meanings
    }

    fn moment_on(&self, date: NaiveDate) -> Moment {
        let local = date.and_time(NaiveTime::MIN) + TimeDelta::milliseconds(self.time.millis);
        match self.time.offset_millis {
            Some(offset) => Moment::Instant(Time(local.and_utc().timestamp_millis() - offset)),
            None => Moment::Local(local),
        }
    }
}

pub fn is_time(text: &str) -> bool {
    WrittenTime::parse(text).is_some()
}

fn count_leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meanings(text: &str) -> Vec<Moment> {
        WrittenTime::parse(text).map_or(Vec::new(), |written| written.meanings(DateOrders::ANY))
    }

    #[test]
    fn one_local_time_has_many_spellings() {
        for text in [
            "2017-07-25 14:30",
            "25.7.2017 14:30:00",
            "25. 07. 17 14.30",
            "25/07/2017 2:30 PM",
            "7/25/17 14:30",
            "25-Jul-17 14:30",
            "Tue, July 25th, 2017 14:30",
            "25. července 2017 14:30",
            "25 lipca 2017 14:30",
            "201707251430",
            "20170725T143000",
            "42941,604166667",
            "2017/07/25T14:30:00.000",
        ] {
            assert_eq!(meanings(text), [Moment::Local("2017-07-25T14:30:00".parse().unwrap())], "{text}");
        }
    }

    #[test]
    fn one_instant_has_many_spellings() {
        for text in [
            "1500985800",
            "1500985800000",
            "2017-07-25T14:30+02",
            "25.07.2017 14:30 SELČ",
            "2017-07-25 12:30:00 UTC",
            "2017-07-25T14:30:00+0200",
            "20170725T123000Z",
        ] {
            assert_eq!(meanings(text), [Moment::Instant(Time(1_500_985_800_000))], "{text}");
        }
    }

    #[test]
    fn a_day_ends_where_the_next_starts() {
        assert_eq!(meanings("31.12.2017 24:00"), meanings("2018-01-01"));
    }

    #[test]
    fn a_text_may_have_two_meanings_or_none() {
        for (text, count) in
            [("03/04/2017", 2), ("04/04/2017", 1), ("30.02.2017", 0), ("2017-01-01 25:00", 0), ("total", 0)]
        {
            assert_eq!(meanings(text).len(), count, "{text}");
        }
    }
}
