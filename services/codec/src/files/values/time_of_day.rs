//! A time of day as people write it, such as `14.30`, `2:30 PM` or `14:30:00+02:00`.

use meterflow_model::Fixed;
use meterflow_model::time::{DAY, HOUR, MINUTE, SECOND};

#[derive(Debug, Clone, Copy)]
pub struct TimeOfDay {
    /// Since midnight. `24:00` is the day's end.
    pub millis: i64,
    /// How far it is ahead of UTC, if it says.
    pub offset_millis: Option<i64>,
}

impl TimeOfDay {
    /// What is left out counts as zero, so an empty text is midnight.
    pub fn parse(text: &str) -> Option<Self> {
        let digits_end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
        let (digits, words) = text.split_at(digits_end.unwrap_or(text.len()));
        let mut face = ClockFace::parse(digits)?;

        let words = words.trim().to_uppercase();
        let mut zone = words.as_str();
        for (word, first_hour) in [("AM", 0), ("PM", 12)] {
            if let Some(after) = words.strip_prefix(word) {
                if face.hours > 12 {
                    return None;
                }
                face.hours = first_hour + face.hours % 12;
                zone = after.trim();
            }
        }
        let offset_millis = if zone.is_empty() { None } else { Some(zone_offset_millis(zone)?) };

        let millis = face.hours * HOUR + face.minutes * MINUTE + face.seconds * SECOND + face.millis;
        if millis > DAY {
            return None;
        }
        Some(Self { millis, offset_millis })
    }
}

/// Such as `14:30`, or `14:30-14:45`.
pub fn holds_a_time_of_day(text: &str) -> bool {
    let start = text.split(['-', '–']).next().unwrap_or(text).trim();
    start.contains(':') && TimeOfDay::parse(start).is_some()
}

#[derive(Default)]
struct ClockFace {
    hours: i64,
    minutes: i64,
    seconds: i64,
    millis: i64,
}

impl ClockFace {
    /// `digits` holds nothing but digits and the marks between them.
    fn parse(digits: &str) -> Option<Self> {
        let mut face = Self::default();
        if digits.is_empty() {
            return Some(face);
        }
        for (index, part) in digits.split([':', '.', ',']).enumerate() {
            match index {
                0 => face.hours = two_digits_up_to(24, part)?,
                1 => face.minutes = two_digits_up_to(59, part)?,
                2 => face.seconds = two_digits_up_to(59, part)?,
                3 => face.millis = format!("{part:0<3}")[..3].parse().ok()?,
                _ => return None,
            }
        }
        Some(face)
    }
}

fn two_digits_up_to(most: i64, digits: &str) -> Option<i64> {
    let number = digits.parse().ok()?;
    if digits.len() <= 2 && number <= most { Some(number) } else { None }
}

/// `zone` is in upper case. A name in brackets, as in `+02:00[Europe/Prague]`, adds nothing.
fn zone_offset_millis(zone: &str) -> Option<i64> {
    let before_brackets = zone.split(['[', '(']).next()?.trim();
    match before_brackets {
        "Z" | "UTC" | "GMT" => Some(0),
        "CET" | "SEČ" | "MEZ" => Some(HOUR),
        "CEST" | "SELČ" | "MESZ" => Some(2 * HOUR),
        other => {
            let signed = other.trim_start_matches("UTC").trim_start_matches("GMT");
            signed_offset_millis(signed.trim_end_matches(|c: char| c.is_alphabetic() || c == ' '))
        }
    }
}

/// `+02:00`, `+0200` or `+2`.
fn signed_offset_millis(text: &str) -> Option<i64> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let digits = text.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match digits.split_once(':') {
        Some(both) => both,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let hours: u8 = hours.parse().ok()?;
    let minutes: u8 = minutes.parse().ok()?;
    if hours > 14 || minutes > 59 {
        return None;
    }
    Some(sign * (i64::from(hours) * HOUR + i64::from(minutes) * MINUTE))
}

/// A spreadsheet counts time in days. This is the nearest number of seconds.
pub fn days_to_seconds(days: Fixed) -> i64 {
    let seconds_in_a_day = i128::from(DAY / SECOND);
    ((days.0 * seconds_in_a_day + Fixed::ONE.0 / 2) / Fixed::ONE.0) as i64
}
