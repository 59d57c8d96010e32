//! `meterflow explain`: shows the evidence for a line.

use crate::args::{SourceArgs, one_of};
use crate::ending::Ending;
use crate::output::{TextOrJson, stdout};
use anyhow::{Result, ensure};
use meterflow_model::events::BillingEvent;
use meterflow_text::write_explanation;
use std::collections::BTreeMap;
use std::io::Write;

const AFTER_HELP: &str = "\
Examples:
  meterflow explain P1/2017-01/energy --state books
  meterflow explain P1/school/2017-01/energy#1 --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A line, an event's id, or some parts of a line, such as P1/2017-01/energy
    line: String,
    /// How to print the evidence
    #[arg(long, default_value = "text", value_parser = one_of!(TextOrJson))]
    format: TextOrJson,
    #[command(flatten)]
    source: SourceArgs,
}

/// What the user asked for.
struct Wanted<'a> {
    /// A whole line, or some of its parts.
    line: &'a str,
    /// Without one, the newest.
    revision: Option<i32>,
}

impl<'a> Wanted<'a> {
    fn parse(text: &'a str) -> Self {
        if let Some((line, revision)) = text.rsplit_once('#')
            && let Ok(revision) = revision.parse()
        {
            return Self { line, revision: Some(revision) };
        }
        Self { line: text, revision: None }
    }

    fn may_be_line_of(&self, event: &BillingEvent) -> bool {
        let line_has = |part| event.line.split('/').any(|own| own == part);
        event.point == self.line || self.line.split('/').all(line_has)
    }

    /// The revisions of each line. A line that is named in full is shown alone.
    fn lines<'e>(&self, events: &'e [BillingEvent]) -> Vec<Vec<&'e BillingEvent>> {
        let mut lines: BTreeMap<&str, Vec<&BillingEvent>> = BTreeMap::new();
        for event in events {
            lines.entry(&event.line).or_default().push(event);
        }
        match lines.remove(self.line) {
            Some(revisions) => vec![revisions],
            None => lines.into_values().collect(),
        }
    }

    fn pick<'e>(&self, revisions: &[&'e BillingEvent]) -> Option<&'e BillingEvent> {
        revisions.iter().copied().rfind(|event| self.revision.is_none_or(|wanted| event.revision == wanted))
    }
}

pub fn run(args: Args) -> Result<Ending> {
    let wanted = Wanted::parse(&args.line);
    let found = args.source.find(|event| wanted.may_be_line_of(event))?;
    let mut out = stdout();
    let mut has_shown = false;
    for revisions in wanted.lines(&found.events) {
        let Some(event) = wanted.pick(&revisions) else { continue };
        match args.format {
            TextOrJson::Text => write_explanation(&mut out, event, &revisions)?,
            TextOrJson::Json => write!(out, "{}", serde_json::to_string(event)?)?,
        }
        writeln!(out)?;
        has_shown = true;
    }
    ensure!(
        has_shown,
        "no line matches `{}`. A line is POINT/CUSTOMER/PERIOD/CODE, and one that is held or comes to 0.00 is never \
         published",
        args.line
    );
    out.flush()?;
    Ok(found.ending)
}
