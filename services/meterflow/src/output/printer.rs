//! Prints events of one kind as a table, CSV or JSON Lines.

use super::columns::Columns;
use super::csv::Dialect;
use super::terminal::{note, stdout};
use meterflow_model::words;
use meterflow_text::{Factors, Table, for_the_eye, multiplies_out};
use serde_json::Value;
use std::io::{BufWriter, Result, Stdout, Write};
use std::str::FromStr;

const MORE_STEPS: &str = "where an amount is not quantity × unit_price, `meterflow explain` shows its further steps";

words! { Format { Table = "table", Json = "json", Csv = "csv", CsvSemicolon = "csv-semicolon" } }
words! { TextOrJson { Text = "text", Json = "json" } }

impl Format {
    fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Csv => Some(Dialect::Commas),
            Self::CsvSemicolon => Some(Dialect::Semicolons),
            Self::Table | Self::Json => None,
        }
    }
}

pub struct Printer {
    out: BufWriter<Stdout>,
    format: Format,
    columns: Vec<&'static str>,
    /// A table's rows wait here until `flush`, so that its columns fit them all.
    table: Table,
    /// One of those rows has an amount that its quantity and price alone do not give.
    has_more_steps: bool,
    count: usize,
}

impl Printer {
    pub fn new(format: Format, columns: &Columns) -> Result<Self> {
        let mut out = stdout();
        let mut names = columns.always.to_vec();
        if let Some(dialect) = format.dialect() {
            names.extend(columns.csv_only);
            dialect.write_header(&mut out, &names)?;
        }
        Ok(Self { out, format, table: Table::new(&names), columns: names, has_more_steps: false, count: 0 })
    }

    /// How many events it has been given.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn print(&mut self, event: &impl serde::Serialize) -> Result<()> {
        self.count += 1;
        match self.format {
            Format::Json => {
                serde_json::to_writer(&mut self.out, event)?;
                self.out.write_all(b"\n")
            }
            Format::Csv => self.print_csv(Dialect::Commas, event),
            Format::CsvSemicolon => self.print_csv(Dialect::Semicolons, event),
            Format::Table => {
                let event = serde_json::to_value(event)?;
                self.table.row(self.columns.iter().map(|column| table_cell(&event, column)));
                self.has_more_steps |= has_more_steps(&event);
                Ok(())
            }
        }
    }

    fn print_csv(&mut self, dialect: Dialect, event: &impl serde::Serialize) -> Result<()> {
        let event = serde_json::to_value(event)?;
        dialect.write_row(&mut self.out, &self.columns, |column| cell(&event[column]))
    }

    pub fn flush(&mut self) -> Result<()> {
        if self.format == Format::Table && self.count > 0 {
            self.table.write(&mut self.out, "")?;
        }
        self.out.flush()?;
        if std::mem::take(&mut self.has_more_steps) {
            note(MORE_STEPS);
        }
        Ok(())
    }
}

fn table_cell(event: &Value, column: &str) -> String {
    let factors = || Factors::of(number(event, "quantity"), number(event, "unit_price"));
    match (column, event.get("decoded")) {
        ("quantity", _) => factors().quantity,
        ("unit_price", _) => factors().unit_price,
        // Nobody can read a rejected record's Avro as hex.
        ("original", Some(decoded)) => for_the_eye(column, cell(decoded)),
        _ => for_the_eye(column, cell(&event[column])),
    }
}

fn has_more_steps(event: &Value) -> bool {
    match (number(event, "quantity"), number(event, "unit_price"), number(event, "amount")) {
        (Some(quantity), Some(unit_price), Some(amount)) => !multiplies_out(quantity, unit_price, amount),
        _ => false,
    }
}

fn number<N: FromStr>(event: &Value, field: &str) -> Option<N> {
    cell(event.get(field)?).parse().ok()
}

pub fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
