//! `meterflow resend`: sends rejected records again, corrected or as they were.

use crate::args::KafkaArgs;
use crate::cluster::read_each;
use crate::ending::Ending;
use crate::input::{RowCounts, read_text};
use crate::output::note;
use anyhow::{Context, Result};
use meterflow_codec::{DecodeError, Decoder, Encoding, json, rejected_from_json};
use meterflow_model::events::Rejected;
use meterflow_model::time::DAY;
use meterflow_model::{Input, Invalid};
use meterflow_worker::kafka::{Cluster, Publisher, ReadRange};
use meterflow_worker::topics::Topic;
use std::path::{Path, PathBuf};

const AFTER_HELP: &str = "\
Each record goes to the topic that it belongs on. One that is still unreadable is reported, and not sent.

Example, with the file corrected between the two:
  meterflow events rejected --format json > rejected.jsonl
  meterflow resend rejected.jsonl";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// What `events rejected --format json` printed, with each `original` corrected [default: the whole rejected topic]
    file: Option<PathBuf>,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    let cluster = args.kafka.cluster()?;
    let publisher = Publisher::new(&cluster, args.kafka.encoder(Encoding::Avro)?)?;
    let mut resender = Resender { publisher, decoder: args.kafka.decoder()?, counts: RowCounts::default() };
    match &args.file {
        Some(path) => resender.send_file(path)?,
        None => resender.send_topic(&cluster)?,
    }
    resender.publisher.flush()?;
    note(format_args!("sent {} records again", resender.counts.taken));
    Ok(resender.counts.ending())
}

struct Resender {
    publisher: Publisher,
    decoder: Decoder,
    counts: RowCounts,
}

impl Resender {
    fn send_file(&mut self, path: &Path) -> Result<()> {
        for (line, number) in read_text(path)?.lines().zip(1..) {
            if !line.trim().is_empty() {
                let rejected = parse_line(line).with_context(|| format!("{}:{number}", path.display()))?;
                self.send(&rejected)?;
            }
        }
        Ok(())
    }

    fn send_topic(&mut self, cluster: &Cluster) -> Result<()> {
        read_each(cluster, Topic::Rejected, &ReadRange::ToTheEnd, |message| {
            let fault = || format!("offset {} of partition {} is no rejection", message.offset, message.partition);
            let rejected = rejected_from_json(&self.decoder.json(message.value)?).with_context(fault)?;
            self.send(&rejected)
        })
    }

    fn send(&mut self, rejected: &Rejected) -> Result<()> {
        let Self { publisher, decoder, counts } = self;
        let mut faults = Vec::new();
        let sent = decoder.inputs(&rejected.original, |parts| {
            for (input, _) in parts {
                match input {
                    Ok(Input::Reading(reading)) if reading.sample.time > meterflow_worker::now() + DAY => {
                        faults.push(Invalid::field("time", "is still more than a day ahead of the clock"));
                    }
                    Ok(input) => {
                        publisher.send(input)?;
                        counts.taken += 1;
                    }
                    Err(invalid) => faults.push(invalid.clone()),
                }
            }
            anyhow::Ok(())
        });
        match sent {
            Err(DecodeError::Invalid(invalid)) => faults.push(invalid),
            other => other??,
        }
        for fault in faults {
            counts.rejected += 1;
            note(format_args!("offset {} of {} [{}]: {fault}", rejected.offset, rejected.topic, rejected.partition));
        }
        Ok(())
    }
}

fn parse_line(line: &str) -> Result<Rejected> {
    let value = json::parse(line.as_bytes())?;
    rejected_from_json(&value).context("it is no line of `events rejected --format json`")
}
