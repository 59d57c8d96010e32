//! Goes through a report's rows, and gives each the header that stands last above it.

use super::flags::{Flags, is_same};
use super::header::Header;
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::grid::row::Row;
use crate::files::sink::Listener;
use crate::files::values::number::starts_with_digit;
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use meterflow_model::reading::means_absent;
use std::ops::ControlFlow;

/// The shortest telegram has its address and its fixed header.
const LEAST_TELEGRAM_DIGITS: usize = 30;
/// A secondary address has eight, and sixteen with its manufacturer, version and medium.
const MAX_METER_DIGITS: usize = 16;
const RAW: &str = "it is an Elvaco report of raw M-Bus telegrams, which is not read; \
                   have the gateway send a decoded report, such as template 2101 or 3101";
const NO_HEADER: &str = "it is an Elvaco report with no header, so nothing says what its values are; have the gateway \
                         send headers, or give `meterflow import --column meter=2 --column time=3 \
                         --column energy=NUMBER --energy-unit UNIT`";
const NO_DESCRIPTIONS: &str = "it is an Elvaco report whose header has no value such as `energy,Wh,inst-value,0,0,0`; \
                               have the gateway send a decoded report, such as template 2101 or 3101";

pub enum Found<'a> {
    Header(&'a Header),
    Telegram(Telegram<'a>),
    LeftOut,
    Fault(Invalid),
}

/// A row of values.
#[derive(Clone, Copy)]
pub struct Telegram<'a> {
    pub header: &'a Header,
    pub row: &'a Row,
}

impl<'a> Telegram<'a> {
    pub fn cell(self, column: Option<usize>) -> &'a str {
        column.map_or("", |column| self.row.cell(column))
    }

    pub fn meter(self) -> &'a str {
        self.row.cell(self.header.meter)
    }

    /// A meter with much to say answers one request with several telegrams, which count from 0.
    pub fn number(self) -> u32 {
        self.cell(self.header.telegram).parse().unwrap_or(0)
    }

    pub fn has_value(self, column: usize) -> bool {
        let text = self.row.cell(column);
        !text.is_empty() && !means_absent(text)
    }
}

/// Whether it starts as a report's rows do: the gateway, the meter, the time and the telegram's number.
pub fn is_bare_row(cells: &[&str]) -> bool {
    let [gateway, meter, time, telegram, _, ..] = cells else { return false };
    let has_digits =
        |text: &str, counts: &[usize]| counts.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_time = chrono::NaiveDateTime::parse_from_str(time, "%Y-%m-%d %H:%M:%S").is_ok();
    has_digits(gateway, &[8, 10]) && has_digits(meter, &[8]) && is_time && has_digits(telegram, &[2])
}

pub fn is_raw(row: &Row) -> bool {
    let is_hex = |text: &str| text.len() >= LEAST_TELEGRAM_DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    row.filled_cells().last().is_some_and(is_hex)
}

pub fn visit(
    grid: &Grid<'_>,
    flags: &Flags<'_>,
    listener: &dyn Listener,
    mut visit: impl FnMut(usize, Found<'_>) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let mut header: Option<Header> = None;
    let mut has_values = false;
    grid.visit_rows(listener, |line, row| {
        match row {
            Err(cause) => {
                // It may have been a header, and the rows below it must not be read by the one above.
                header = None;
                visit(line, Found::Fault(cause))?;
            }
            Ok(row) => match Header::parse(line, row, flags) {
                Some(next) => {
                    has_values |= !next.values.is_empty();
                    visit(line, Found::Header(header.insert(next)))?;
                }
                None if is_remark(row) => {}
                None if !has_values && is_raw(row) => return Err(FileError::at_line(line, RAW)),
                None => {
                    if opens_as_a_header(row) {
                        header = None;
                    }
                    visit(line, judge(row, header.as_ref(), flags))?;
                }
            },
        }
        Ok(ControlFlow::Continue(()))
    })?;
    match header {
        _ if has_values => Ok(()),
        Some(header) => Err(FileError::at_line(header.line, NO_DESCRIPTIONS)),
        None => Err(FileError::at_line(1, NO_HEADER)),
    }
}

/// A blank line, a title or `sep=;`.
fn is_remark(row: &Row) -> bool {
    !row.cells().any(starts_with_digit) && !opens_as_a_header(row)
}

fn opens_as_a_header(row: &Row) -> bool {
    row.cells().any(|cell| cell.contains("serial-number") || cell.contains("-value,"))
}

fn judge<'a>(row: &'a Row, header: Option<&'a Header>, flags: &Flags<'_>) -> Found<'a> {
    let Some(header) = header else { return Found::Fault(Invalid::new("no sound header stands above the row")) };
    let telegram = Telegram { header, row };
    let mut filters = header.filters.iter().zip(&flags.options.filters);
    if !filters.all(|(column, (_, value))| is_same(value, telegram.cell(*column))) {
        return Found::LeftOut;
    }
    let width = header.names.len();
    if row.cells().skip(width).any(|cell| !cell.is_empty()) {
        return Found::Fault(Invalid::new(
            "the row has more cells than its header, so its values cannot be told apart",
        ));
    }
    let meter = telegram.meter();
    if !(1..=MAX_METER_DIGITS).contains(&meter.len()) || !meter.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        let cause = format!("{} is no M-Bus address; give the report as the gateway sent it", quoted(meter));
        return Found::Fault(Invalid::field("meter", cause));
    }
    Found::Telegram(telegram)
}
