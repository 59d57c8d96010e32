//! Where the feed goes: to Kafka, or to standard output.

use super::args::{Args, Style};
use crate::output::{Dialect, stdout};
use anyhow::Result;
use meterflow_codec::Encoding;
use meterflow_model::{Field, Input, Reading};
use meterflow_worker::kafka::Publisher;
use std::io::{BufWriter, Stdout, Write};

const CSV_FIELDS: [Field; 5] = [Field::Energy, Field::Volume, Field::ReturnVolume, Field::ReturnTemp, Field::Power];

pub enum Sink {
    Kafka(Box<Publisher>),
    Json(BufWriter<Stdout>),
    /// It takes only the readings.
    Csv(BufWriter<Stdout>, Dialect),
}

impl Sink {
    pub fn open(args: &Args) -> Result<Self> {
        if args.kafka.brokers.is_some() {
            let publisher = Publisher::new(&args.kafka.cluster()?, args.kafka.encoder(Encoding::Avro)?)?;
            return Ok(Self::Kafka(Box::new(publisher)));
        }
        let mut out = stdout();
        let dialect = match args.format {
            Style::Json => return Ok(Self::Json(out)),
            Style::Csv => Dialect::Commas,
            Style::CsvSemicolon => Dialect::Semicolons,
        };
        let mut columns = vec!["point", "time", "energy_unit"];
        columns.extend(CSV_FIELDS.map(Field::name));
        if args.names_meters() {
            columns.push("meter");
        }
        dialect.write_header(&mut out, &columns)?;
        Ok(Self::Csv(out, dialect))
    }

    pub fn send(&mut self, input: &Input<'_>) -> Result<()> {
        match (self, input) {
            (Self::Kafka(publisher), _) => publisher.send(input)?,
            (Self::Json(out), _) => writeln!(out, "{}", input.to_json())?,
            (Self::Csv(out, dialect), Input::Reading(reading)) => write_csv(out, *dialect, reading)?,
            (Self::Csv(..), Input::Fact(_)) => {}
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        match self {
            Self::Kafka(publisher) => publisher.flush(),
            Self::Json(out) | Self::Csv(out, _) => Ok(out.flush()?),
        }
    }
}

fn write_csv(out: &mut impl Write, dialect: Dialect, reading: &Reading<'_>) -> std::io::Result<()> {
    let delimiter = dialect.delimiter();
    write!(out, "{}{delimiter}{}{delimiter}GJ", reading.point, reading.sample.time)?;
    for field in CSV_FIELDS {
        write!(out, "{delimiter}")?;
        match (reading.sample.get(field), dialect) {
            (Some(value), Dialect::Commas) => write!(out, "{value}")?,
            (Some(value), Dialect::Semicolons) => write!(out, "{}", value.to_string().replace('.', ","))?,
            (None, _) => {}
        }
    }
    if !reading.meter.is_empty() {
        write!(out, "{delimiter}{}", reading.meter)?;
    }
    writeln!(out)
}
