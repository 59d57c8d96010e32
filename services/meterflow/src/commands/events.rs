//! `meterflow events`: prints the committed events of a topic.

use crate::args::{KafkaArgs, one_of};
use crate::ending::Ending;
use crate::output::{Format, Printer, columns, note};
use anyhow::{Context, Result};
use meterflow_codec::{Decoder, rejected_from_json, rejected_to_json};
use meterflow_model::events::Rejected;
use meterflow_model::words;
use meterflow_worker::kafka::{Message, ReadRange, read_topic};
use meterflow_worker::topics::Topic;
use serde_json::Value;
use std::ops::ControlFlow;

words! { OutputTopic { Billing = "billing", Signals = "signals", Measurements = "measurements", Rejected = "rejected" } }

/// With --follow, so that a busy topic is shown too.
const EVENTS_BETWEEN_FLUSHES: usize = 200;

const AFTER_HELP: &str = "\
Examples:
  meterflow events billing --point P1 --brokers kafka:9092
  meterflow events signals --follow --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Which topic
    #[arg(value_parser = one_of!(OutputTopic))]
    topic: OutputTopic,
    /// How to print the events
    #[arg(long, default_value = "table", value_parser = one_of!(Format))]
    format: Format,
    /// Go on printing events as they come
    #[arg(long)]
    follow: bool,
    /// Only the events with this key
    #[arg(long, value_name = "ID")]
    point: Option<String>,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    let (topic, columns) = match args.topic {
        OutputTopic::Billing => (Topic::Billing, columns::BILLING),
        OutputTopic::Signals => (Topic::Signals, columns::SIGNALS),
        OutputTopic::Measurements => (Topic::Measurements, columns::MEASUREMENTS),
        OutputTopic::Rejected => (Topic::Rejected, columns::REJECTED),
    };
    let mut printer = Printer::new(args.format, &columns)?;
    let mut decoder = args.kafka.decoder()?;
    let range = if args.follow { ReadRange::Follow } else { ReadRange::ToTheEnd };
    let is_wanted = |message: &Message<'_>| args.point.as_ref().is_none_or(|id| message.key == Some(id.as_bytes()));
    read_topic(&args.kafka.cluster()?, topic, &range, |message| {
        match message {
            Some(message) if is_wanted(&message) => {
                printer.print(&event(topic, &message, &mut decoder)?)?;
                if args.follow && printer.count() % EVENTS_BETWEEN_FLUSHES == 0 {
                    printer.flush()?;
                }
            }
            // The topic is quiet for the moment.
            None if args.follow => printer.flush()?,
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    })?;
    printer.flush()?;
    if printer.count() == 0 && args.format == Format::Table {
        note(format_args!("there are no {} events", args.topic));
    }
    Ok(Ending::Done)
}

fn event(topic: Topic, message: &Message<'_>, decoder: &mut Decoder) -> Result<Value> {
    let place = || format!("offset {} of partition {}", message.offset, message.partition);
    let event = decoder.json(message.value).with_context(place)?;
    if topic == Topic::Rejected
        && let Some(rejected) = rejected_from_json(&event)
    {
        return Ok(readable(&rejected, decoder));
    }
    Ok(event)
}

/// An original in Avro is also given as JSON, which can be corrected and put in its place.
fn readable(rejected: &Rejected, decoder: &mut Decoder) -> Value {
    let mut shown = rejected_to_json(rejected);
    if shown["encoding"] == "hex"
        && let Some(decoded) = as_input(&rejected.original, decoder).or_else(|| decoder.json(&rejected.original).ok())
    {
        shown["decoded"] = decoded;
    }
    shown
}

/// The record's first input as a file would give it, if that is valid on its face.
fn as_input(record: &[u8], decoder: &mut Decoder) -> Option<Value> {
    let json = decoder.inputs(record, |parts| {
        let (input, _) = parts.first()?;
        Some(input.as_ref().ok()?.to_json())
    });
    json.ok()??.parse().ok()
}
