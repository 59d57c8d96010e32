//! Where the feed goes: to Kafka, or to standard output.

use super::args::{Args, Style};
use crate::output::stdout;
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
    Csv(BufWriter<Stdout>),
}

impl Sink {
    pub fn open(args: &Args) -> Result<Self> {
        if args.kafka.brokers.is_some() {
            let publisher = Publisher::new(&args.kafka.cluster()?, args.kafka.encoder(Encoding::Avro)?)?;
            return Ok(Self::Kafka(Box::new(publisher)));
        }
        let mut out = stdout();
        match args.format {
            Style::Json => Ok(Self::Json(out)),
            Style::Csv => {
                let meter = if args.names_meters() { ",meter" } else { "" };
                writeln!(out, "point,time,energy_unit,{}{meter}", CSV_FIELDS.map(Field::name).join(","))?;
                Ok(Self::Csv(out))
            }
        }
    }

    pub fn send(&mut self, input: &Input<'_>) -> Result<()> {
        match (self, input) {
            (Self::Kafka(publisher), _) => publisher.send(input)?,
            (Self::Json(out), _) => writeln!(out, "{}", input.to_json())?,
            (Self::Csv(out), Input::Reading(reading)) => write_csv(out, reading)?,
            (Self::Csv(_), Input::Fact(_)) => {}
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        match self {
            Self::Kafka(publisher) => publisher.flush(),
            Self::Json(out) | Self::Csv(out) => Ok(out.flush()?),
        }
    }
}

fn write_csv(out: &mut impl Write, reading: &Reading<'_>) -> std::io::Result<()> {
    write!(out, "{},{},GJ", reading.point, reading.sample.time)?;
    for field in CSV_FIELDS {
        match reading.sample.get(field) {
            Some(value) => write!(out, ",{value}")?,
            None => write!(out, ",")?,
        }
    }
    if !reading.meter.is_empty() {
        write!(out, ",{}", reading.meter)?;
    }
    writeln!(out)
}
