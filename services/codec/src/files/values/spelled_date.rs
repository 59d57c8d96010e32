//! A date in three parts, such as `25. 7. 2017` or `Tue, July 25th, 2017`, whose order may be open.

use super::date_order::{DateOrder, DateOrders};
use super::folding::folded;
use super::number::starts_with_digit;
use chrono::{Datelike, NaiveDate};

const SEPARATORS: [char; 6] = ['.', '/', '-', ',', ' ', '\u{a0}'];

/// How the name of each month starts, in English, Czech, Polish and German.
const MONTH_STARTS: [&str; 12] = [
    "jan led sty",
    "feb uno lut",
    "mar bre mrz",
    "apr dub kwi",
    "may kve maj mai",
    "jun cerv cze",
    "jul cervenc cervenec lip",
    "aug srp sie",
    "sep zar wrz",
    "oct rij paz okt",
    "nov lis",
    "dec pro gru dez",
];

#[derive(Debug, Clone, Copy)]
pub struct SpelledDate {
    /// In the order of writing.
    numbers: [u32; 3],
    /// The orders that its spelling is taken to allow.
    usual_orders: DateOrders,
    /// The orders that it can have if the user says so, such as `17.01.31` with its year first.
    possible_orders: DateOrders,
}

/// A day, a month or a year, as it is written.
#[derive(Clone, Copy)]
enum Part {
    Digits { number: u32, count: usize },
    MonthName(u32),
}

impl Part {
    fn number(self) -> u32 {
        match self {
            Self::Digits { number, .. } | Self::MonthName(number) => number,
        }
    }

    fn is_month_name(&self) -> bool {
        matches!(self, Self::MonthName(_))
    }

    /// Whether it is too long for a day or a month.
    fn must_be_year(self) -> bool {
        matches!(self, Self::Digits { count: 3.., .. })
    }
}

impl SpelledDate {
    pub fn of(date: NaiveDate) -> Self {
        Self {
            numbers: [date.year().unsigned_abs(), date.month(), date.day()],
            usual_orders: DateOrders::only(DateOrder::Ymd),
            possible_orders: DateOrders::NONE,
        }
    }

    /// The date that a text starts with, and what follows it.
    pub fn parse_start(text: &str) -> Option<(Self, &str)> {
        let mut parts: Vec<Part> = Vec::new();
        let mut first_separator = None;
        let mut rest = text;
        loop {
            let (token, after) = split_token(rest);
            if starts_with_digit(token) {
                if token.len() > 4 {
                    return None;
                }
                parts.push(Part::Digits { number: token.parse().ok()?, count: token.len() });
            } else if let Some(month) = month_named(token)
                && !parts.iter().any(Part::is_month_name)
            {
                parts.push(Part::MonthName(month));
            } else {
                let is_weekday = parts.is_empty() && token.len() >= 2;
                let ends_an_ordinal = ["st", "nd", "rd", "th"].contains(&token);
                if !is_weekday && !ends_an_ordinal {
                    return None;
                }
            }
            match parts[..] {
                [first, second, third] => {
                    return Some((Self::of_parts([first, second, third], first_separator), after));
                }
                [_] if first_separator.is_none() => first_separator = after.chars().next(),
                _ => {}
            }
            rest = after.trim_start_matches(SEPARATORS);
        }
    }

    fn of_parts(parts: [Part; 3], first_separator: Option<char>) -> Self {
        let [first, _, last] = parts;
        let has_month_name = parts.iter().any(Part::is_month_name);
        let usual_orders = if first.must_be_year() {
            DateOrders::only(DateOrder::Ymd)
        } else if first.is_month_name() {
            DateOrders::only(DateOrder::Mdy)
        } else if has_month_name || first_separator == Some('.') {
            DateOrders::only(DateOrder::Dmy)
        } else if first_separator == Some('-') && !last.must_be_year() {
            DateOrders::ANY
        } else {
            DateOrders::YEAR_LAST
        };
        let possible_orders = if has_month_name || first.must_be_year() {
            DateOrders::NONE
        } else if last.must_be_year() {
            DateOrders::YEAR_LAST
        } else {
            DateOrders::ANY
        };
        Self { numbers: parts.map(Part::number), usual_orders, possible_orders }
    }

    /// Takes the user's word for the order, unless the spelling rules it out.
    pub fn assume_order(&mut self, order: DateOrder) {
        if self.possible_orders.contains(order) {
            self.usual_orders = DateOrders::only(order);
        }
    }

    /// Whether its spelling leaves the order to its column.
    pub fn has_open_order(&self) -> bool {
        self.usual_orders.has_several()
    }

    /// The orders in which it is a day of the calendar.
    pub fn valid_orders(&self) -> DateOrders {
        DateOrders::matching(|order| self.in_order(order).is_some())
    }

    pub fn in_order(&self, order: DateOrder) -> Option<NaiveDate> {
        if !self.usual_orders.contains(order) {
            return None;
        }
        match (order, self.numbers) {
            (DateOrder::Dmy, [day, month, year])
            | (DateOrder::Mdy, [month, day, year])
            | (DateOrder::Ymd, [year, month, day]) => NaiveDate::from_ymd_opt(with_century(year) as i32, month, day),
        }
    }
}

fn with_century(year: u32) -> u32 {
    match year {
        ..69 => 2000 + year,
        69..100 => 1900 + year,
        _ => year,
    }
}

/// The digits or the letters that a text starts with, and what follows them.
fn split_token(text: &str) -> (&str, &str) {
    let end = if starts_with_digit(text) {
        text.find(|c: char| !c.is_ascii_digit())
    } else {
        text.find(|c: char| !c.is_alphabetic())
    };
    text.split_at(end.unwrap_or(text.len()))
}

fn month_named(word: &str) -> Option<u32> {
    let word = folded(word);
    // The last that fits, since the Czech July, "červenec", starts with June, "červen".
    let index = MONTH_STARTS.iter().rposition(|starts| starts.split(' ').any(|start| word.starts_with(start)))?;
    Some(index as u32 + 1)
}
