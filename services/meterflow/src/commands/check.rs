//! `meterflow check`: finds the faults of facts and terms without settling.

use crate::args::FileArgs;
use crate::ending::Ending;
use crate::input::{Faults, KeptLocation, open, read_reporting_to};
use crate::output::note;
use meterflow_model::Input;
use meterflow_settlement::{Checker, Remark, Severity};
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
    /// Count warnings as faults
    #[arg(long)]
    strict: bool,
    /// Give every fault a line, also where many have one cause
    #[arg(long)]
    each: bool,
    #[command(flatten)]
    reading: FileArgs,
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    let mut checker = Checker::default();
    let mut locations = BTreeMap::new();
    let reports = if args.each { Faults::telling_each() } else { Faults::default() };
    let counts = read_reporting_to(&reports, &args.files, &args.reading.options()?, open, |input, location| {
        let Input::Fact(fact) = input else { return Ok(Ok(())) };
        let is_in_force = match checker.add(fact) {
            Ok(is_in_force) => is_in_force,
            Err(invalid) => return Ok(Err(invalid)),
        };
        if is_in_force {
            locations.insert(fact.key.clone(), location.keep());
        }
        Ok(Ok(()))
    });
    reports.sum_up();
    let counts = counts?;

    let mut remarks: Vec<(&KeptLocation, Remark)> = Vec::new();
    for remark in checker.remarks() {
        if let Some(location) = locations.get(&remark.key) {
            remarks.push((location, remark));
        }
    }
    remarks.sort_by_key(|(location, _)| *location);
    let mut faults = counts.rejected;
    let mut warnings = 0;
    for (location, Remark { severity, invalid, .. }) in remarks {
        if severity == Severity::Warning && !args.strict {
            reports.report(location.borrowed(), format_args!("warning: {invalid}"));
            warnings += 1;
        } else {
            reports.report(location.borrowed(), invalid);
            faults += 1;
        }
    }
    reports.sum_up();
    if reports.has_left_out_places() {
        note("--each lists every place");
    }
    let of_warnings = if warnings == 0 { String::new() } else { format!("; warnings: {warnings}") };
    note(format_args!("checked {} records; faults: {faults}{of_warnings}", counts.taken + counts.rejected));
    Ok(if faults == 0 { Ending::Done } else { Ending::Partly })
}
