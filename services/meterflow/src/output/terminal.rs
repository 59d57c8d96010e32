//! Standard output for data, and standard error for the user.

use indicatif::{ProgressBar, ProgressStyle};
use meterflow_model::invalid::printable;
use std::io::{BufWriter, Stdout, Write};

/// A line on standard error. Users' text cannot steer the terminal, and a closed stream is no reason to stop.
pub fn note(message: impl std::fmt::Display) {
    drop(writeln!(std::io::stderr(), "{}", printable(&message.to_string())));
}

pub fn stdout() -> BufWriter<Stdout> {
    BufWriter::with_capacity(1 << 16, std::io::stdout())
}

/// Shows nothing unless standard error is a terminal. With a total of 0, it only counts.
pub fn progress(what: impl Into<String>, total: u64) -> ProgressBar {
    let template = if total == 0 { "{spinner} {msg} {human_pos}" } else { "{msg} {wide_bar} {percent:>3} % {eta}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total)
        .with_style(style)
        .with_message(printable(&what.into()))
        .with_finish(indicatif::ProgressFinish::AndClear)
}
