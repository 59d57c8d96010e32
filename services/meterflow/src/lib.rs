//! The command line. Data goes to standard output; logs and progress go to standard error.

mod cli;
mod commands;
mod config;
mod faults;
pub mod feed;
mod inputs;
mod local;
mod output;
mod pipe;
mod read_ahead;
mod render;
mod source;

use std::io::{ErrorKind, IsTerminal, Write};

pub use cli::command;

/// How a command ended, short of an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ending {
    Done = 0,
    /// Some input was rejected or found wanting, and the rest was dealt with.
    Partly = 3,
}

/// Returns the exit status.
pub fn main() -> i32 {
    let logs = tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    if std::io::stderr().is_terminal() {
        logs.without_time().init()
    } else {
        logs.init()
    }
    match config::parse().and_then(commands::run) {
        Ok(ending) => ending as i32,
        // The reader has what it wanted.
        Err(error) if is_closed_pipe(&error) => 0,
        Err(error) => {
            note(format_args!("error: {error:#}"));
            1
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}

/// A line on standard error. Users' text cannot steer the terminal, and a closed stream is no reason to stop.
fn note(message: impl std::fmt::Display) {
    writeln!(std::io::stderr(), "{}", meterflow_model::invalid::printable(&message.to_string())).unwrap_or_default();
}
