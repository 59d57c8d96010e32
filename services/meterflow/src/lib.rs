//! The command line: arguments in, a call, a table out. Data goes to standard output; logs and progress go to standard
//! error.
//!
//! `cli` picks one of the `commands`. They share the flags of `args`, read files through `input`, and print through
//! `output`. `local` is the engine on files, and `cluster` is what they ask of Kafka.

mod args;
mod cli;
mod cluster;
mod commands;
mod compat;
mod config;
mod ending;
mod idle_close;
mod input;
mod local;
mod output;
mod serving;
mod stop;

pub use cli::command;
#[doc(hidden)]
pub use compat::*;

use output::note;
use std::io::{ErrorKind, IsTerminal};

/// Returns the exit status.
pub fn main() -> i32 {
    start_logging();
    match cli::run() {
        Ok(ending) => ending as i32,
        // The reader has what it wanted.
        Err(error) if is_closed_pipe(&error) => 0,
        Err(error) => {
            note(format_args!("error: {}", config::with_sources(&format!("{error:#}"))));
            1
        }
    }
}

fn start_logging() {
    let logs = tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    if std::io::stderr().is_terminal() { logs.without_time().init() } else { logs.init() }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}
