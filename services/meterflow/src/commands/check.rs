//! `meterflow check`: finds the faults of facts and terms without settling.

use crate::args::FileArgs;
use crate::ending::Ending;
use crate::input::{Location, read_all};
use crate::output::note;
use meterflow_model::{Input, Invalid};
use meterflow_settlement::Checker;
use std::collections::BTreeMap;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Example:
  meterflow check contracts.jsonl tariffs.toml";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Facts, terms and readings; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: FileArgs,
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    let mut checker = Checker::default();
    let mut locations = BTreeMap::new();
    let counts = read_all(&args.files, &args.reading.options()?, |input, location| {
        let Input::Fact(fact) = input else { return Ok(Ok(())) };
        let is_in_force = match checker.add(fact) {
            Ok(is_in_force) => is_in_force,
            Err(invalid) => return Ok(Err(invalid)),
        };
        if is_in_force {
            locations.insert(fact.key.clone(), location);
        }
        Ok(Ok(()))
    })?;

    let mut findings: Vec<(Location<'_>, Invalid)> = Vec::new();
    for (key, finding) in checker.findings() {
        if let Some(location) = locations.get(&key) {
            findings.push((*location, finding));
        }
    }
    findings.sort_by_key(|(location, _)| *location);
    let mut faults = counts.rejected;
    for (location, finding) in findings {
        if is_warning(&finding) {
            note(format_args!("{location}: warning: {finding}"));
        } else {
            note(format_args!("{location}: {finding}"));
            faults += 1;
        }
    }
    note(format_args!("checked {} records; faults: {faults}", counts.taken + counts.rejected));
    Ok(if faults == 0 { Ending::Done } else { Ending::Partly })
}

/// Missing advances break the terms, but hold no line.
fn is_warning(finding: &Invalid) -> bool {
    finding.field.as_deref() == Some("advance")
}
