//! Goes through a whole report, to learn what each meter measures and which telegram has each field.

use super::flags::Flags;
use super::rows::{self, Found, Telegram};
use crate::files::error::{FileError, NO_ROW_IS_KEPT};
use crate::files::grid::Grid;
use crate::files::sink::SILENT;
use meterflow_model::Field;
use meterflow_model::invalid::quoted;
use meterflow_model::limits::ID_BYTES;
use std::collections::BTreeMap;

/// A gateway reads a few hundred, and reports may be joined.
const MAX_METERS: usize = 100_000;

/// By their numbers.
pub type Meters = BTreeMap<String, Meter>;

#[derive(Default)]
pub struct Meter {
    pub first_line: usize,
    /// Empty unless the report is an extended one.
    pub device_type: String,
    pub point: String,
    pub signs: Signs,
    /// For each `Field`, the first telegram that has it.
    pub telegrams: [Option<u32>; Field::COUNT],
    /// Why its values cannot be told. It matters only if the meter is read.
    pub doubt: Option<FileError>,
}

/// What its columns show.
#[derive(Default)]
pub struct Signs {
    pub energy: bool,
    pub joules: bool,
    pub volume: bool,
    pub pipe_temperatures: bool,
    pub electricity: bool,
}

pub fn of(grid: &Grid<'_>, flags: &Flags<'_>) -> Result<Meters, FileError> {
    let mut meters = Meters::new();
    let mut unseen_columns = flags.named_columns();
    let mut first_header_line = None;
    let mut has_left_out_rows = false;
    rows::visit(grid, flags, SILENT, |line, found| {
        match found {
            Found::Header(header) => {
                first_header_line.get_or_insert(line);
                unseen_columns.retain(|name| !header.has(name));
            }
            Found::Telegram(telegram) => {
                let meter = meters
                    .entry(telegram.meter().into())
                    .or_insert_with(|| Meter { first_line: line, ..Meter::default() });
                meter.learn(telegram);
                if meters.len() > MAX_METERS {
                    return Err(FileError::at_line(
                        line,
                        format!("the report is over the limit of {MAX_METERS} meters"),
                    ));
                }
            }
            Found::LeftOut => has_left_out_rows = true,
            Found::Fault(_) => {}
        }
        Ok(())
    })?;

    let line = first_header_line.unwrap_or(1);
    if let Some(name) = unseen_columns.first() {
        return Err(FileError::at_line(line, format!("no header of the report has the column {}", quoted(name))));
    }
    if meters.is_empty() && has_left_out_rows {
        return Err(FileError::at_line(line, NO_ROW_IS_KEPT));
    }
    Ok(meters)
}

impl Meter {
    fn learn(&mut self, telegram: Telegram<'_>) {
        let header = telegram.header;
        let start_of = |column| telegram.cell(column).chars().take(ID_BYTES).collect();
        if self.device_type.is_empty() {
            self.device_type = start_of(header.device_type);
        }
        if self.point.is_empty() {
            self.point = start_of(header.point);
        }
        for value in &header.values {
            self.signs.add(&value.quantity, &value.unit);
        }
        for source in &header.sources {
            if source.columns.iter().any(|column| telegram.has_value(*column)) {
                self.learn_field(source.field, &source.columns, telegram);
            }
        }
    }

    fn learn_field(&mut self, field: Field, columns: &[usize], telegram: Telegram<'_>) {
        let number = telegram.number();
        let first = self.telegrams[field as usize].map_or(number, |earlier| earlier.min(number));
        let is_in_two_telegrams =
            self.telegrams[field as usize].replace(first).is_some_and(|earlier| earlier != number);
        if self.doubt.is_some() {
            return;
        }
        let meter = telegram.meter();
        let cause = if columns.len() > 1 {
            format!(
                "several columns of the meter {meter} fit `{field}`: {}; name one with `meterflow import \
                 --where device-identification={meter} --column {field}=NUMBER`",
                telegram.header.listed(columns.iter().copied()),
            )
        } else if is_in_two_telegrams && field.is_register() {
            format!(
                "several telegrams of the meter {meter} have `{field}`; pick one with `meterflow import --where {}={first}`",
                super::header::TELEGRAM,
            )
        } else {
            return;
        };
        self.doubt = Some(FileError::at_line(telegram.header.line, cause));
    }
}

impl Signs {
    fn add(&mut self, quantity: &str, unit: &str) {
        match quantity {
            "energy" => {
                self.energy = true;
                self.joules |= unit.ends_with('J') || unit.ends_with("cal");
            }
            "volume" => self.volume = true,
            "return-temp" | "diff-temp" => self.pipe_temperatures = true,
            _ => self.electricity |= matches!(unit, "V" | "A"),
        }
    }
}
