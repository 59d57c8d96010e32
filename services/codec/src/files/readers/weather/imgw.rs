//! IMGW's files, which have no header. All kinds begin with a station's code and name, a year and a month.
//!
//! | Kind | Cells | After the month |
//! |---|---|---|
//! | `k_d_t` | 13 | The day, then values that each have a status. The mean is the first |
//! | `k_d`, `s_d_t`, `s_d` | 18, 23, 65 | The same, but the mean is the third |
//! | `s_t` | 107 | The day, and the hour in UTC. The temperature is the 30th cell |
//! | `o_d` | 16 | The day, and precipitation |
//! | `k_t` | 22 | The day, and one of three terms |
//! | Monthly | 12 to 60 | No day |
//!
//! A spreadsheet drops a last column that is empty, so the cells tell the kind as much as their count does.

use crate::files::error::FileError;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::Options;
use crate::files::table::header::{Header, NO_LINE};
use crate::files::table::role::Role;
use std::ops::RangeInclusive;

const CODE: usize = 0;
const NAME: usize = 1;
const YEAR: usize = 2;
const MONTH: usize = 3;
const DAY: usize = 4;
const HOUR: usize = 5;
const FIRST_VALUE: usize = 5;
const SECOND_VALUE: usize = 7;
const THIRD_VALUE: usize = 9;
const HOURLY_TEMPERATURE: usize = 29;

const SHORT_DAILY_WIDTHS: RangeInclusive<usize> = 12..=14;
const PRECIPITATION_WIDTHS: RangeInclusive<usize> = 15..=16;
const TERM_WIDTHS: RangeInclusive<usize> = 21..=22;
const LEAST_HOURLY_WIDTH: usize = 100;

/// Not measured, and did not occur. The value beside either is 0 or empty.
pub const STATUSES_OF_NO_VALUE: [&str; 2] = ["8", "9"];

/// `None` if the file is not IMGW's. `head` is not empty.
pub fn header(head: &[NumberedRow], options: &Options) -> Result<Option<Header>, FileError> {
    let first = &head[0];
    let names_own_columns = options.columns.iter().any(|(role, _)| Role::named(role).is_some_and(Role::is_register));
    if names_own_columns || !is_imgw_row(&first.row) {
        return Ok(None);
    }
    let rows: Vec<&Row> = head.iter().map(|numbered| &numbered.row).filter(|row| is_imgw_row(row)).collect();
    let width = rows.iter().map(|row| row.width()).max().unwrap_or(first.row.width());
    let temperature = temperature_column(&rows, width).map_err(|kind| {
        let cause = format!("it is IMGW's {kind}; daily temperatures are in its files k_d, k_d_t, s_d, s_d_t and s_t");
        FileError::at_line(first.line, cause)
    })?;

    let mut names = vec![String::new(); width];
    names[NAME] = Role::Station.to_string();
    names[YEAR] = Role::Year.to_string();
    names[MONTH] = Role::Month.to_string();
    names[DAY] = Role::Day.to_string();
    if temperature == HOURLY_TEMPERATURE {
        names[HOUR] = "time UTC".to_owned();
    }
    names[temperature] = Role::MeanTemp.to_string();
    names[temperature + 1] = Role::Quality.to_string();
    Ok(Some(Header::new(NO_LINE, names, options)))
}

fn is_imgw_row(row: &Row) -> bool {
    let has_a_month = has_digits(row, YEAR, 4..=4) && has_digits(row, MONTH, 1..=2);
    has_digits(row, CODE, 9..=9) && has_a_month && row.width() >= *SHORT_DAILY_WIDTHS.start()
}

/// Or else what kind of file it is.
fn temperature_column(rows: &[&Row], width: usize) -> Result<usize, &'static str> {
    let all_have_digits = |column| rows.iter().all(|row| has_digits(row, column, 1..=2));
    let all_have_a_status_after = |value: usize| rows.iter().all(|row| is_status(row.cell(value + 1)));
    let has_days = all_have_digits(DAY);
    let has_hours = has_days && all_have_digits(HOUR);
    // There, precipitation has its type: W for rain and S for snow.
    let has_a_second_value = rows.iter().any(|row| row.cell(SECOND_VALUE).bytes().any(|byte| byte.is_ascii_digit()));

    if has_hours && width >= LEAST_HOURLY_WIDTH {
        Ok(HOURLY_TEMPERATURE)
    } else if has_days && PRECIPITATION_WIDTHS.contains(&width) && !has_a_second_value {
        Err("file of precipitation (o_d), which has no temperature")
    } else if has_days && [FIRST_VALUE, SECOND_VALUE, THIRD_VALUE].into_iter().all(all_have_a_status_after) {
        Ok(if SHORT_DAILY_WIDTHS.contains(&width) { FIRST_VALUE } else { THIRD_VALUE })
    } else if has_hours && TERM_WIDTHS.contains(&width) {
        Err("file of three terms a day (k_t), which do not give its mean")
    } else {
        Err("file of months, or of another kind that has no daily mean")
    }
}

fn has_digits(row: &Row, column: usize, counts: RangeInclusive<usize>) -> bool {
    let text = row.cell(column);
    counts.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_status(text: &str) -> bool {
    text.is_empty() || STATUSES_OF_NO_VALUE.contains(&whole_part(text))
}

/// A status may have been saved as `8.0`.
pub fn whole_part(code: &str) -> &str {
    code.split(['.', ',']).next().unwrap_or(code)
}
