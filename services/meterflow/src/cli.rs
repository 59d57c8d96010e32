//! The list of commands, and the dispatcher.

use crate::commands::*;
use crate::config;
use crate::ending::Ending;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Exit status: 0 done, 1 error, 2 wrong usage, 3 some input was rejected.

Example:
  meterflow settle facts.jsonl readings.csv --until 2017-02-01";

/// Turns heat and gas meter telemetry into exact, explained charges.
#[derive(Parser)]
#[command(name = "meterflow", version, after_help = AFTER_HELP)]
struct Cli {
    /// A TOML file with a value for any flag
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Settle a built-in, synthetic year and show the result
    Demo(demo::Args),
    /// Settle files, with no broker, and print billing events
    Settle(settle::Args),
    /// Show the evidence for a line
    Explain(explain::Args),
    /// Print a customer's month or year
    Statement(statement::Args),
    /// Validate facts and terms without settling
    Check(check::Args),
    /// Write a workbook to fill in with contracts, tariffs and other facts
    Template(template::Args),
    /// List the sets of terms, or print one
    Terms(terms::Args),
    /// Turn a foreign export, or weather, into JSON Lines
    Import(import::Args),
    /// Make a seeded SCADA feed, as history or live
    Simulate(simulate::Args),
    /// Manage the topics
    #[command(subcommand)]
    Topics(topics::Command),
    /// Run the stream processor
    Worker(worker::Args),
    /// Send readings and facts to their topics
    Publish(publish::Args),
    /// Close every period that ends by a date
    Close(close::Args),
    /// Settle every closed period again under this version's rules, and publish the differences
    Resettle(resettle::Args),
    /// Print the committed events of a topic
    Events(events::Args),
    /// Send rejected records again, corrected or as they were
    Resend(resend::Args),
    /// Settle the input topics afresh, and compare the billing topic line by line
    Audit(audit::Args),
    /// Save one consistent cut of the state, the facts and the billing events
    Backup(backup::Args),
    /// Make topics from a backup, under any prefix or on another cluster
    Restore(restore::Args),
    /// Serve the evidence page and the API from a folder that `settle --state` wrote
    Serve(serve::Args),
    /// Print shell completions, the man page or the reference of settings
    Manual(manual::Args),
}

pub fn run() -> anyhow::Result<Ending> {
    let matches = config::parse(command())?;
    let cli = Cli::from_arg_matches(&matches)?;
    match cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Settle(args) => settle::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Statement(args) => statement::run(args),
        Command::Check(args) => check::run(args),
        Command::Template(args) => template::run(args),
        Command::Terms(args) => terms::run(args),
        Command::Import(args) => import::run(args),
        Command::Resend(args) => resend::run(args),
        Command::Audit(args) => audit::run(args),
        Command::Backup(args) => backup::run(args),
        Command::Restore(args) => restore::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Manual(args) => manual::run(args, command()),
        Command::Simulate(args) => simulate::run(args),
        Command::Topics(command) => topics::run(command),
        Command::Worker(args) => worker::run(args),
        Command::Publish(args) => publish::run(args),
        Command::Close(args) => close::run(args),
        Command::Resettle(args) => resettle::run(args),
        Command::Events(args) => events::run(args),
    }
}

/// The command line, with an environment variable for every flag.
pub fn command() -> clap::Command {
    with_variables(Cli::command())
}

fn with_variables(command: clap::Command) -> clap::Command {
    command.mut_args(with_variable).mut_subcommands(with_variables)
}

fn with_variable(arg: clap::Arg) -> clap::Arg {
    let Some(long) = arg.get_long() else { return arg };
    let variable = format!("METERFLOW_{}", long.to_uppercase().replace('-', "_"));
    let takes_values = arg.get_action().takes_values();
    arg.env(variable).hide_env_values(true).ignore_case(takes_values)
}

#[cfg(test)]
mod tests {
    /// The words of each call of meterflow in a command's help, up to a pipe or a redirection.
    fn examples(command: &clap::Command) -> Vec<Vec<String>> {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let calls = help.lines().flat_map(|line| line.split(['|', '>'])).map(str::trim);
        let calls = calls.filter(|call| call.starts_with("meterflow "));
        calls.map(|call| call.split_whitespace().map(String::from).collect()).collect()
    }

    fn check(command: &clap::Command, path: &[&str]) {
        let examples = examples(command);
        let is_own = |words: &Vec<String>| words.iter().take(path.len()).eq(path);
        assert!(examples.iter().any(is_own), "`{}` has no example", path.join(" "));
        for words in examples {
            if let Err(error) = super::command().try_get_matches_from(&words) {
                panic!("{}: {error}", words.join(" "));
            }
        }
        for subcommand in command.get_subcommands() {
            check(subcommand, &[path, &[subcommand.get_name()]].concat());
        }
    }

    #[test]
    fn every_command_has_an_example_that_parses() {
        check(&super::command(), &["meterflow"]);
    }
}
