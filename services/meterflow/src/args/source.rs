//! Where a command finds billing events: in files that it settles, in a state folder, or on the billing topic.

use super::files::FileArgs;
use super::kafka::KafkaArgs;
use crate::cluster::{read_billing, read_held_lines};
use crate::ending::Ending;
use crate::local::{Local, Outputs, read_state, require_state};
use crate::output::note;
use anyhow::{Context, Result};
use meterflow_engine::{Engine, check_close};
use meterflow_model::events::BillingEvent;
use meterflow_model::{Date, Days, Period};
use meterflow_statement::HeldLine;
use meterflow_worker::kafka::Cluster;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct SourceArgs {
    /// Files to settle first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// With files: close every period that ends by this date
    #[arg(long, value_name = "DATE")]
    until: Option<Date>,
    /// A folder that `settle --state` wrote; it is only read. With neither this nor files, the billing topic is read
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    #[command(flatten)]
    kafka: KafkaArgs,
    #[command(flatten)]
    reading: FileArgs,
}

pub struct Found {
    /// Each line's revisions come in order.
    pub events: Vec<BillingEvent>,
    pub ending: Ending,
    source: Source,
}

enum Source {
    Engine(Box<Engine>),
    Topics(Box<Cluster>),
}

impl Found {
    /// Whether a close has passed the period's end by the calendar. The billing topic does not tell.
    pub fn is_closed(&self, period: Period) -> Option<bool> {
        match &self.source {
            Source::Engine(engine) => Some(engine.closed_until().is_some_and(|until| until >= period.days().to)),
            Source::Topics(_) => None,
        }
    }

    /// `None`, with a note of why, if the topics do not tell.
    pub fn held_lines(&self, customer: &str) -> Result<Option<Vec<HeldLine>>> {
        match &self.source {
            Source::Engine(engine) => {
                let mut held = Vec::new();
                for point in engine.point_ids() {
                    held.extend(engine.held_lines(point, customer)?);
                }
                Ok(Some(held))
            }
            // The right to read the billing topic is enough for a statement.
            Source::Topics(cluster) => match read_held_lines(cluster, customer) {
                Ok(held) => Ok(Some(held)),
                Err(cause) => {
                    note(format_args!("cannot tell whether any line is held: {cause:#}"));
                    Ok(None)
                }
            },
        }
    }
}

impl SourceArgs {
    pub fn find(&self, is_wanted: impl FnMut(&BillingEvent) -> bool) -> Result<Found> {
        self.find_with(None, is_wanted)
    }

    /// Files are closed month by month, and without `--until` up to the period's end. So each revision is on the same
    /// statement, whichever one is asked for.
    pub fn find_for_statement(&self, period: Period, is_wanted: impl FnMut(&BillingEvent) -> bool) -> Result<Found> {
        self.find_with(Some(period), is_wanted)
    }

    fn find_with(&self, statement: Option<Period>, mut is_wanted: impl FnMut(&BillingEvent) -> bool) -> Result<Found> {
        let (source, ending) = self.open(statement)?;
        let mut events = Vec::new();
        let mut visit = |event: BillingEvent| {
            if is_wanted(&event) {
                events.push(event);
            }
        };
        match &source {
            Source::Engine(engine) => {
                for point in engine.point_ids() {
                    for event in engine.billing_events(point)? {
                        visit(event);
                    }
                }
            }
            Source::Topics(cluster) => read_billing(&mut self.kafka.decoder()?, cluster, visit)?,
        }
        Ok(Found { events, ending, source })
    }

    fn open(&self, statement: Option<Period>) -> Result<(Source, Ending)> {
        if !self.files.is_empty() {
            return self.settle_files(statement);
        }
        if self.until.is_some() {
            note(format_args!("--until closes nothing here, as no files are given"));
        }
        let source = match &self.state {
            Some(folder) => Source::Engine(Box::new(read_state(folder)?)),
            None => Source::Topics(Box::new(self.kafka.cluster()?)),
        };
        Ok((source, Ending::Done))
    }

    fn settle_files(&self, statement: Option<Period>) -> Result<(Source, Ending)> {
        let mut local = self.local()?;
        let until = self.until.or(statement.map(|period| period.days().to)).or(local.engine.closed_until());
        let until = until.context("files need --until, the date by which periods are closed")?;
        let ending = local.read(&self.files, &self.reading.options()?)?.ending();
        let mut closes = statement.map_or(Vec::new(), monthly_closes);
        closes.retain(|close| *close < until && check_close(*close, local.now).is_ok());
        closes.push(until);
        for close in closes {
            local.settle(close, |_| Ok(()))?;
        }
        Ok((Source::Engine(Box::new(local.engine)), ending))
    }

    fn local(&self) -> Result<Local> {
        let Some(folder) = &self.state else { return Local::in_memory(Outputs::Billing) };
        if require_state(folder).is_err() {
            note(format_args!("{} holds no state of `meterflow settle`, so only the files are used", folder.display()));
            return Local::in_memory(Outputs::Billing);
        }
        note(format_args!("the files are settled on top of the state in {}, and nothing is stored", folder.display()));
        Local::on_top_of(folder, Outputs::Billing)
    }
}

/// The closes that decide what is on a period's statement. Earlier years are over by the first of them. The last is a
/// month after the period, for a contract whose months start after the 1st.
fn monthly_closes(period: Period) -> Vec<Date> {
    let last_month = period.last_month();
    let days = Days::new(Days::year(last_month.year()).from, (last_month + 2).days().to);
    days.months().map(|month| month.first_day()).collect()
}
