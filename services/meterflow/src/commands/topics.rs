//! `meterflow topics`: creates, checks, grows and repairs the topics.

use crate::args::{KafkaArgs, TopicArgs, one_of};
use crate::ending::Ending;
use crate::output::columns::Columns;
use crate::output::{Format, Printer, note, stdout};
use anyhow::{Result, bail};
use meterflow_worker::kafka::{Finding, Severity, check_topics, create_topics, require_sound_topics};
use std::io::Write;
use std::path::PathBuf;

const FINDINGS: Columns = Columns { always: &["severity", "topic", "problem", "correction"], csv_only: &[] };

const AFTER_HELP: &str = "\
Example:
  meterflow topics create --brokers kafka:9092";

#[derive(clap::Subcommand)]
#[command(after_help = AFTER_HELP)]
pub enum Command {
    /// Create the topics with the right settings, and check those that exist; safe to repeat
    Create(CreateArgs),
    /// Compare the topics' settings with what meterflow needs
    Check(CheckArgs),
    /// Raise the number of partitions, and move each point's state with it. Stop the workers first; safe to repeat
    Grow(GrowArgs),
    /// Write a worker's state again to a changelog that has lost its start. Stop the workers first; safe to repeat
    Repair(RepairArgs),
}

const CREATE_HELP: &str = "\
Example:
  meterflow topics create --partitions 8 --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = CREATE_HELP)]
pub struct CreateArgs {
    /// The most workers that can share the work. `topics grow` raises it [default: 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..=10_000))]
    partitions: Option<i32>,
    #[command(flatten)]
    settings: TopicArgs,
    #[command(flatten)]
    kafka: KafkaArgs,
}

const CHECK_HELP: &str = "\
It changes nothing. The exit status is 3 if it finds an error, with which workers do not run.

Example:
  meterflow topics check --strict --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = CHECK_HELP)]
pub struct CheckArgs {
    /// Exit with 3 on a warning too
    #[arg(long)]
    strict: bool,
    /// How to print the findings
    #[arg(long, default_value = "table", value_parser = one_of!(Format))]
    format: Format,
    #[command(flatten)]
    kafka: KafkaArgs,
}

const GROW_HELP: &str = "\
Example:
  meterflow topics grow --partitions 16 --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = GROW_HELP)]
pub struct GrowArgs {
    /// A multiple of the present number
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..=10_000))]
    partitions: i32,
    /// A folder with room for two partitions' state [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    #[command(flatten)]
    kafka: KafkaArgs,
}

const REPAIR_HELP: &str = "\
Example:
  meterflow topics repair --state /var/lib/meterflow --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = REPAIR_HELP)]
pub struct RepairArgs {
    /// The folder of a worker that ran until the workers were stopped
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub fn run(command: Command) -> Result<Ending> {
    match command {
        Command::Create(args) => create(args),
        Command::Check(args) => check(args),
        Command::Grow(args) => grow(args),
        Command::Repair(args) => repair(args),
    }
}

fn create(args: CreateArgs) -> Result<Ending> {
    let cluster = args.kafka.cluster()?;
    let created = create_topics(&cluster, args.settings.with_partitions(args.partitions), &args.settings.overrides)?;
    let names: Vec<String> = created.iter().map(|topic| cluster.kafka.topic(*topic)).collect();
    if names.is_empty() {
        note("all the topics exist");
    } else {
        note(format_args!("created {}", names.join(", ")));
    }
    require_sound_topics(&cluster)?;
    Ok(Ending::Done)
}

fn check(args: CheckArgs) -> Result<Ending> {
    let findings = check_topics(&args.kafka.cluster()?)?;
    print_findings(&findings, args.format)?;
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let warnings = findings.len() - errors;
    note(format_args!("checked the topics of `{}`; errors: {errors}, warnings: {warnings}", args.kafka.prefix));
    let has_failed = errors > 0 || (args.strict && warnings > 0);
    Ok(if has_failed { Ending::Partly } else { Ending::Done })
}

fn print_findings(findings: &[Finding], format: Format) -> Result<()> {
    // A command that is to be pasted needs a line of its own.
    if format == Format::Table {
        let mut out = stdout();
        for Finding { topic, severity, problem, correction, .. } in findings {
            writeln!(out, "{severity}: {topic}: {problem}\n    {correction}")?;
        }
        return Ok(out.flush()?);
    }
    let mut printer = Printer::new(format, &FINDINGS)?;
    for finding in findings {
        printer.print(finding)?;
    }
    Ok(printer.flush()?)
}

fn grow(args: GrowArgs) -> Result<Ending> {
    let scratch = args.scratch.unwrap_or_else(std::env::temp_dir);
    meterflow_worker::grow(&args.kafka.kafka()?, args.partitions, &scratch)?;
    note(format_args!("the topics have {} partitions; start the workers", args.partitions));
    Ok(Ending::Done)
}

fn repair(args: RepairArgs) -> Result<Ending> {
    let refilled = meterflow_worker::refill(&args.kafka.kafka()?, &args.state)?;
    for partition in &refilled.repaired {
        note(format_args!("partition {partition} is written to the changelog again"));
    }
    for lost in &refilled.still_lost {
        note(format_args!("partition {} still lacks its start: {}", lost.partition, lost.cause));
    }
    if !refilled.still_lost.is_empty() {
        bail!(
            "run this with the other workers' folders too; if none has these partitions, `meterflow restore` a backup"
        );
    }
    note("the changelog is whole: no partition lacks its start");
    Ok(Ending::Done)
}
