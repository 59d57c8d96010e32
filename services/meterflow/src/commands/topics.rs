use crate::cli::{KafkaArgs, one_of};
use crate::output::{Columns, Format, Printer, stdout};
use crate::{Ending, note};
use anyhow::{Result, bail};
use meterflow_worker::kafka::{Finding, Override, Severity, TopicSettings};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create the topics with the right settings, and check those that exist; safe to repeat
    Create(Args),
    /// Compare the topics' settings with what meterflow needs
    Check(CheckArgs),
    /// Raise the number of partitions, and move each point's state with it. Stop the workers first; safe to repeat
    Grow(GrowArgs),
    /// Write a worker's state again to a changelog that has lost its start. Stop the workers first; safe to repeat
    Repair(RepairArgs),
}

#[derive(clap::Args)]
pub struct Args {
    /// The most workers that can share the work. `topics grow` raises it [default: 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..=10_000))]
    partitions: Option<i32>,
    #[command(flatten)]
    settings: SettingArgs,
    #[command(flatten)]
    kafka: KafkaArgs,
}

#[derive(clap::Args)]
pub struct SettingArgs {
    /// Copies of each partition [default: 3, or as many as there are brokers]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..=100))]
    replicas: Option<i32>,
    /// Let the readings topic expire after so many days, even if it exists. `audit` then needs a backup [default: never]
    #[arg(long, value_name = "DAYS", value_parser = clap::value_parser!(i64).range(1..))]
    readings_days: Option<i64>,
    /// A setting for all topics or for one, such as changelog:segment.ms=14400000, even if they exist. No VALUE leaves it to the cluster
    #[arg(long = "topic-config", value_name = "[TOPIC:]KEY=VALUE", value_delimiter = ';')]
    pub overrides: Vec<Override>,
}

impl SettingArgs {
    pub fn with_partitions(&self, partitions: Option<i32>) -> TopicSettings {
        TopicSettings { partitions, replicas: self.replicas, readings_days: self.readings_days }
    }
}

#[derive(clap::Args)]
#[command(after_help = "It changes nothing. The exit status is 3 if it finds an error, with which workers do not run.")]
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

#[derive(clap::Args)]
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

#[derive(clap::Args)]
pub struct RepairArgs {
    /// The folder of a worker that ran until the workers were stopped
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub(crate) fn run(command: Command) -> Result<Ending> {
    match command {
        Command::Create(args) => create(args),
        Command::Check(args) => check(args),
        Command::Grow(args) => grow(args),
        Command::Repair(args) => repair(args),
    }
}

fn create(args: Args) -> Result<Ending> {
    let probe = args.kafka.probe()?;
    let created = probe.create_topics_with(args.settings.with_partitions(args.partitions), &args.settings.overrides)?;
    let names: Vec<String> = created.iter().map(|topic| probe.kafka.topic(*topic)).collect();
    note(if names.is_empty() { "all the topics exist".to_owned() } else { format!("created {}", names.join(", ")) });
    probe.require_sound_topics()?;
    Ok(Ending::Done)
}

fn check(args: CheckArgs) -> Result<Ending> {
    let findings = args.kafka.probe()?.check_topics()?;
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
    let mut printer = Printer::new(format, &Columns(&["severity", "topic", "problem", "correction"], &[]))?;
    findings.iter().try_for_each(|finding| printer.print(finding))?;
    Ok(printer.flush()?)
}

fn grow(args: GrowArgs) -> Result<Ending> {
    meterflow_worker::grow(&args.kafka.kafka()?, args.partitions, &args.scratch.unwrap_or_else(std::env::temp_dir))?;
    note(format_args!("the topics have {} partitions; start the workers", args.partitions));
    Ok(Ending::Done)
}

fn repair(args: RepairArgs) -> Result<Ending> {
    let refilled = meterflow_worker::refill(&args.kafka.kafka()?, &args.state)?;
    for partition in &refilled.repaired {
        note(format_args!("partition {partition} is written to the changelog again"));
    }
    for (partition, cause) in &refilled.still_lost {
        note(format_args!("partition {partition} still lacks its start: {cause}"));
    }
    if !refilled.still_lost.is_empty() {
        bail!(
            "run this with the other workers' folders too; if none has these partitions, `meterflow restore` a backup"
        );
    }
    note("the changelog is whole: no partition lacks its start");
    Ok(Ending::Done)
}
